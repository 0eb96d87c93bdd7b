"""What an algorithm yields: immutable snapshots with a lower bound and the best checked plan."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from snd_lib.core.errors import SolverError
from snd_lib.core.tolerances import CONTRADICTION, NOISE, ROUNDING

PlanT = TypeVar("PlanT")


@dataclass(frozen=True)
class Checked(Generic[PlanT]):
    """A plan that passed its family's checker, with the costs the checker computed.

    size: a usual cost of the instance. It is the measure of noise where `total` is 0 or near it.
    """

    plan: PlanT
    costs: Mapping[str, float]
    total: float
    size: float = 0.0


@dataclass(frozen=True)
class Bounds(Generic[PlanT]):
    """The interval known to hold the optimum: a proved bound and the best plan so far."""

    lower: float = -math.inf
    best: Checked[PlanT] | None = field(default=None, repr=False)

    @property
    def upper(self) -> float:
        return math.inf if self.best is None else self.best.total

    @property
    def gap(self) -> float:
        return relative_gap(self.lower, self.upper)

    def within(self, gap: float) -> bool:
        return self.gap <= gap + ROUNDING

    def tightened(
        self, lower: float = -math.inf, plan: Checked[PlanT] | None = None
    ) -> "Bounds[PlanT]":
        """These bounds, improved by a new lower bound or a cheaper plan."""
        best = plan if plan is not None and plan.total < self.upper else self.best
        lower = max(self.lower, float(lower))
        if best is None:
            return Bounds(lower, None)
        if lower > best.total + CONTRADICTION * (max(abs(best.total), best.size) or 1.0):
            raise SolverError(
                f"The solver's lower bound {lower} exceeds the cost {best.total} of a checked "
                "plan, so it cannot be trusted. Try another solver, or rescale extreme numbers."
            )
        return Bounds(best.total if lower >= best.total - NOISE * best.size else lower, best)


@dataclass(frozen=True)
class Step(Generic[PlanT]):
    """One moment of an algorithm. An algorithm's own step adds what its pictures need."""

    iteration: int
    seconds: float
    bounds: Bounds[PlanT]


def relative_gap(lower: float, upper: float) -> float:
    """(upper - lower) / upper, and infinite while either is unknown."""
    if not (math.isfinite(lower) and math.isfinite(upper)):
        return math.inf
    if upper <= lower:
        return 0.0
    return (upper - lower) / abs(upper) if upper else math.inf
