"""When a flat solution's consolidations should leave: the timing LP IM(S) of §2.2.3."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

from snd_lib.continuous.flat import FlatSolution
from snd_lib.core.errors import SolverError
from snd_lib.core.mip import Model
from snd_lib.core.run import Run, Stopped
from snd_lib.network.plan import Plan
from snd_lib.network.ticks import Ticks

Cause = tuple[int | None, int]  # the consolidation waited for (None: a release), and who links them


class Obstacle(NamedTuple):
    """An infeasible subsystem of IM(S), as the consolidations whose rows (2.14) take part in it.

    IM(S) has only difference constraints, so the subsystem is a cycle of consolidations that wait
    for one another, or a path from a release to the due time of commodity `late`.
    """

    kind: Literal["cycle", "path"]
    consolidations: tuple[int, ...]
    late: int | None = None


def earliest_times(ticks: Ticks, flat: FlatSolution) -> list[int] | Obstacle:
    """Each consolidation's earliest departure, by a longest-path pass, or why there is none."""
    count = len(flat.consolidations)
    times, waiting_for = [-1] * count, [0] * count
    cause: list[Cause] = [(None, -1)] * count
    onward: list[list[tuple[int, int]]] = [[] for _ in range(count)]
    for k, rides in enumerate(flat.rides):
        if ticks.release[k] > times[rides[0]]:
            times[rides[0]], cause[rides[0]] = ticks.release[k], (None, k)
        for r, s in pairwise(rides):
            onward[r].append((s, k))
            waiting_for[s] += 1

    ready = [r for r in range(count) if not waiting_for[r]]
    for r in ready:  # grows as consolidations become ready
        arrival = times[r] + ticks.travel[flat.consolidations[r].arc]
        for s, k in onward[r]:
            if arrival > times[s]:
                times[s], cause[s] = arrival, (r, k)
            waiting_for[s] -= 1
            if not waiting_for[s]:
                ready.append(s)
    if len(ready) < count:
        return _cycle(onward, waiting_for)

    for k, rides in enumerate(flat.rides):
        if times[rides[-1]] + ticks.travel[flat.paths[k][-1]] > ticks.due[k]:
            return _overlong_path(cause, rides[-1], k)
    return times


def cheapest_times(ticks: Ticks, flat: FlatSolution, run: Run) -> list[int]:
    """Solve IM(S), (2.11)-(2.19), for an implementable flat solution.

    Substituting (2.12) and (2.14) leaves one variable per consolidation: its departure.
    """
    count = len(flat.consolidations)
    slope, earliest, latest = [0.0] * count, [0] * count, [max(ticks.due)] * count
    gaps: dict[tuple[int, int], int] = {}
    for k, (path, rides) in enumerate(zip(flat.paths, flat.rides, strict=True)):
        rate = ticks.holding[k]
        for a, r in zip(path, rides, strict=True):
            slope[r] += rate[ticks.tail[a]] - rate[ticks.head[a]]  # (2.11)
        first, last = rides[0], rides[-1]
        earliest[first] = max(earliest[first], ticks.release[k])  # (2.15)
        latest[last] = min(latest[last], ticks.due[k] - ticks.travel[path[-1]])  # (2.16)
        gaps.update(zip(pairwise(rides), (ticks.travel[a] for a in path), strict=False))

    model = Model()
    depart = [model.var(lower=earliest[r], upper=latest[r], cost=slope[r]) for r in range(count)]
    for (r, s), travel in gaps.items():
        model.add(depart[s] - depart[r] >= travel)  # (2.13)
    solution = model.solve(run)
    if solution.outcome == "stopped":
        raise Stopped
    if solution.values is None:
        raise SolverError(f"The timing LP of an implementable solution was {solution.outcome}.")
    return [round(t) for t in solution.values.tolist()]  # whole already, by Proposition 1


def timed_plan(ticks: Ticks, flat: FlatSolution, times: Sequence[int]) -> Plan:
    return ticks.plan([[(flat.consolidations[r].arc, times[r]) for r in rs] for rs in flat.rides])


def _cycle(onward: list[list[tuple[int, int]]], waiting_for: list[int]) -> Obstacle:
    """Walk back through consolidations that never became ready until one repeats."""
    before = {s: (r, k) for r, links in enumerate(onward) if waiting_for[r] for s, k in links}
    order: dict[int, int] = {}
    r = next(iter(before))
    while r not in order:
        order[r] = len(order)
        r = before[r][0]
    loop = list(order)[order[r] :]
    handovers = [r for s, r in pairwise([*loop, loop[0]]) if before[s][1] != before[r][1]]
    return Obstacle("cycle", tuple(handovers))


def _overlong_path(cause: list[Cause], last: int, late: int) -> Obstacle:
    """Walk back from a late arrival, keeping the places where one commodity waits for another."""
    handovers = []
    r: int | None = last
    rider = late
    while r is not None:
        previous, awaited = cause[r]
        if awaited != rider:
            handovers.append(r)
        r, rider = previous, awaited
    return Obstacle("path", tuple(handovers), late)
