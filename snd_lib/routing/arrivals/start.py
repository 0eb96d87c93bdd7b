"""A plan of the user's, as the first upper bound."""

from collections.abc import Callable
from typing import Any

from snd_lib.core.errors import InputError
from snd_lib.core.steps import Bounds, PlanT
from snd_lib.network.check import Verdict
from snd_lib.routing.arrivals.certify import certify


def started(
    instance: Any, start: PlanT | None, check: Callable[[Any, PlanT], Verdict]
) -> Bounds[PlanT]:
    if start is None:
        return Bounds()
    if not (verdict := check(instance, start)):
        raise InputError(f"start is not feasible. {verdict.violations[0]} Solve without it.")
    return Bounds(best=certify(instance, start, verdict))
