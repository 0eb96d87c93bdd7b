"""From any flat solution to a checked plan: Algorithm 2 of Shu (2022)."""

from contextlib import suppress
from typing import NamedTuple

from snd_lib.continuous.flat import Consolidation, FlatSolution
from snd_lib.continuous.timing import Obstacle, cheapest_times, earliest_times, timed_plan
from snd_lib.core.errors import SolverError
from snd_lib.core.run import Run, Stopped
from snd_lib.core.steps import Checked
from snd_lib.network.check import certify
from snd_lib.network.plan import Plan
from snd_lib.network.ticks import Ticks

OVERTIME_SECONDS = 1.0  # allowed past the deadline, so that a solver's last answer is not wasted


class Broken(NamedTuple):
    """A consolidation that had to be given up: a member of J_C ("cycle") or J_P ("path")."""

    kind: str
    consolidation: Consolidation
    late: int | None


def repair(
    ticks: Ticks, flat: FlatSolution, run: Run
) -> tuple[Checked[Plan] | None, tuple[Broken, ...]]:
    """Break the cheapest consolidation of each obstacle until the rest can be timed; time them.

    There is no plan only if the deadline cuts the repair short, or a path is too slow by itself.
    """
    clock = _at_least_overtime(run)
    broken: list[Broken] = []
    while isinstance(found := earliest_times(ticks, flat), Obstacle):
        if clock.over or not found.consolidations:
            return None, tuple(broken)
        prices = {r: ticks.fixed[flat.consolidations[r].arc] for r in found.consolidations}
        cheapest = min(prices, key=prices.__getitem__)
        broken.append(Broken(found.kind, flat.consolidations[cheapest], found.late))
        flat = flat.dissolved(cheapest)
    plan = timed_plan(ticks, flat, best_times(ticks, flat, run))
    return certify(ticks.instance, plan), tuple(broken)


def best_times(ticks: Ticks, flat: FlatSolution, run: Run) -> list[int]:
    """The cheapest times of an implementable solution, or its earliest if time runs out."""
    times = earliest_times(ticks, flat)
    if isinstance(times, Obstacle):
        raise SolverError("A computed plan cannot be timed, which is a fault in the kit.")
    if ticks.has_holding:
        with suppress(Stopped):
            times = cheapest_times(ticks, flat, _at_least_overtime(run))
    return times


def _at_least_overtime(run: Run) -> Run:
    return run.overtime(OVERTIME_SECONDS) if run.remaining < OVERTIME_SECONDS else run
