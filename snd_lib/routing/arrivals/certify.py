"""The way by which a plan of either chapter becomes an upper bound."""

from dataclasses import replace
from typing import Any

from snd_lib.core.steps import Checked, PlanT
from snd_lib.network.check import Verdict, certified


def certify(instance: Any, plan: PlanT, verdict: Verdict) -> Checked[PlanT]:
    """A plan may cost 0. The shortest distance above 0 then tells a solver's noise from a bound."""
    checked, distances = certified(plan, verdict), instance.distances
    if checked.total or not distances.any():
        return checked
    return replace(checked, size=float(distances[distances > 0].min()))
