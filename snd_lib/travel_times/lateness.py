"""How late the budget can make each commodity, if every truck leaves as early as it can."""

from itertools import pairwise
from typing import NamedTuple

from snd_lib.continuous.flat import FlatSolution
from snd_lib.continuous.timing import Obstacle, earliest_times
from snd_lib.core.errors import SolverError
from snd_lib.travel_times.problem import Problem

Spend = tuple[int, int]  # the number of whole deviations, and of fractional ones


class Chain(NamedTuple):
    """A time in ticks, and the delays that lead to it, as (consolidation, δ)."""

    time: float
    delays: tuple[tuple[int, float], ...] = ()


def forced_lateness(problem: Problem, flat: FlatSolution) -> dict[int, tuple[float, ...]]:
    """For each commodity that can be forced to be late, the scenario that makes it latest."""
    ticks, times = problem.ticks, earliest_times(problem.ticks, flat)
    if isinstance(times, Obstacle):
        raise SolverError("A computed plan cannot be timed, which is a fault in the kit.")
    feeders: list[set[int]] = [set() for _ in times]
    for r, s in (link for rides in flat.rides for link in pairwise(rides)):
        feeders[s].add(r)
    arrivals: dict[int, dict[Spend, Chain]] = {}
    for r in sorted(range(len(times)), key=times.__getitem__):
        starts = [((0, 0), Chain(times[r])), *(e for s in feeders[r] for e in arrivals[s].items())]
        arrivals[r] = _arrivals(problem, r, flat.consolidations[r].arc, starts)
    scenarios = {}
    for k, rides in enumerate(flat.rides):
        latest = max(arrivals[rides[-1]].values())
        if problem.late_by(k, latest.time - ticks.due[k]):
            delta = dict(latest.delays)
            scenarios[k] = tuple(delta.get(r, 0.0) for r in range(len(times)))
    return scenarios


def _arrivals(
    problem: Problem, r: int, a: int, starts: list[tuple[Spend, Chain]]
) -> dict[Spend, Chain]:
    """The latest arrival of consolidation r, which is on arc a, for each spend."""
    most, part = divmod(problem.budget, 1)
    latest: dict[Spend, Chain] = {}
    for (whole, partial), (time, delays) in starts:
        options = [(0.0, (whole, partial))]
        if problem.deviation[a] and whole < most:
            options.append((1.0, (whole + 1, partial)))
        if problem.deviation[a] and part and not partial:
            options.append((part, (whole, 1)))
        for delta, spend in options:
            arrival = time + problem.ticks.travel[a] + delta * problem.deviation[a]
            if spend not in latest or arrival > latest[spend].time:
                latest[spend] = Chain(arrival, (*delays, (r, delta)) if delta else delays)
    return latest
