"""The cheapest tour with time windows in a graph of states."""

import math
from typing import NamedTuple

import numpy as np

from snd_lib.core.arrays import Floats, Indices
from snd_lib.core.run import Run
from snd_lib.routing.arrivals.day import SLACK, Day
from snd_lib.routing.compiled import compiled
from snd_lib.routing.consistent.fast.states import Graph

STRIDE = 2_000_000  # arcs between two looks at the clock
REORDERED = SLACK / 100  # relative: room for the same sum, taken in another order


class Trail(NamedTuple):
    """By depth: the state, its next arc, and in `clock` the cost, the time and the time driven.

    reached: the depth of each customer on the way so far, and 0 for the others.
    """

    states: Indices
    arcs: Indices
    reached: Indices
    clock: Floats


def cheapest(graph: Graph, day: Day, below: float, run: Run) -> list[int] | None:
    """None if no feasible tour of the graph costs less than `below`."""
    rules = (
        day.own(day.distances),
        day.own(day.times),
        day.earliest[day.places],
        day.due[day.places],
    )
    size, labels = len(day.places), np.empty((len(graph.lasts), 3))
    _sweep(graph, *rules, day.waiting, below, labels)
    if labels[0, 0] >= below:
        return None
    states, arcs, tour, reached = np.zeros((4, size), np.int64)
    trail, best = Trail(states, arcs, reached, np.zeros((size, 3))), np.array([below])
    seen, depth = np.full((min(4 * len(labels), 1 << 19) + 1021, 3), -1.0), 0
    bans = np.array(day.own_forbidden(), float).reshape(-1, 3)
    while depth >= 0:
        run.check("searching tours")
        depth = _descend(
            graph, *rules[:3], day.waiting, bans, labels, seen, trail, depth, best, tour
        )
    return [day.places[n] for n in tour[1:]] if best[0] < below else None


@compiled
def _sweep(
    graph: Graph,
    distances: Floats,
    times: Floats,
    earliest: Floats,
    due: Floats,
    waiting: bool,
    below: float,
    labels: Floats,
) -> None:
    """Leaves in `labels` each state's cost to go, and the range of times from which it can."""
    lasts, firsts, heads, onward = graph
    for s in range(len(lasts)):
        labels[s, 0], labels[s, 1], labels[s, 2] = math.inf, math.inf, -math.inf
    labels[0, 0], labels[0, 1], labels[0, 2] = 0, 0, 0
    for s in range(len(lasts)):
        cost, early, late, i = labels[s, 0], labels[s, 1], labels[s, 2], lasts[s]
        for arc in range(firsts[s], firsts[s + 1] if cost < below else 0):
            head, j = heads[arc], lasts[heads[arc]]
            if cost + distances[i, j] + onward[head] >= below:
                break
            first = max(early + times[i, j], earliest[j] * (1 - SLACK))
            last = due[j] if waiting else min(late + times[i, j], due[j])
            if first <= last:
                labels[head, 0] = min(labels[head, 0], cost + distances[i, j])
                labels[head, 1] = min(labels[head, 1], first)
                labels[head, 2] = max(labels[head, 2], last)
    for s in range(len(lasts) - 1, -1, -1):
        cost, i = labels[s, 0], lasts[s]
        rest, early, late = math.inf, math.inf, -math.inf
        if s and firsts[s] == firsts[s + 1]:
            rest, early, late = onward[s], 0.0, due[-1] - times[i, -1]
        for arc in range(firsts[s], firsts[s + 1] if cost < below else 0):
            head, j = heads[arc], lasts[heads[arc]]
            first = 0.0 if waiting else labels[head, 1] * (1 - REORDERED) - times[i, j]
            last = labels[head, 2] * (1 + REORDERED) - times[i, j]
            total = distances[i, j] + labels[head, 0]
            if cost + total < below and max(first, labels[s, 1]) <= min(last, labels[s, 2]):
                rest, early, late = min(rest, total), min(early, first), max(late, last)
        labels[s, 1], labels[s, 2] = max(early, labels[s, 1]), min(late, labels[s, 2])
        labels[s, 0] = rest if cost < below else math.inf


@compiled
def _descend(
    graph: Graph,
    distances: Floats,
    times: Floats,
    earliest: Floats,
    waiting: bool,
    bans: Floats,
    labels: Floats,
    seen: Floats,
    trail: Trail,
    depth: int,
    best: Floats,
    tour: Indices,
) -> int:
    """Depth first. Without waiting, earlier is not better, so only equal times are compared."""
    (lasts, firsts, heads, _), (states, arcs, reached, clock) = graph, trail
    for _ in range(STRIDE):
        s = states[depth]
        if arcs[depth] == firsts[s + 1]:
            reached[lasts[s]], depth = 0, depth - 1
            if depth < 0:
                break
            continue
        head, arcs[depth] = heads[arcs[depth]], arcs[depth] + 1
        i, j = lasts[s], lasts[head]
        cost, time = clock[depth, 0] + distances[i, j], clock[depth, 1] + times[i, j]
        time, driven = max(time, earliest[j]) if waiting else time, clock[depth, 2] + times[i, j]
        allowed, unsettled = cost + labels[head, 0] < best[0], False
        for n in range(len(bans)):
            since = reached[int(bans[n, 0])]
            if since and not reached[int(bans[n, 1])]:
                allowed, unsettled = allowed and driven - clock[since, 2] < bans[n, 2], True
        if not allowed or not labels[head, 1] <= time <= labels[head, 2]:
            continue
        slot = (head * 7919 + (0 if waiting else int(math.frexp(time)[0] * 1e9))) % len(seen)
        no_later = seen[slot, 2] <= time if waiting else seen[slot, 2] == time
        if seen[slot, 0] == head and seen[slot, 1] <= cost and no_later:
            continue
        if not unsettled:  # or its past may yet rule out what another's allows
            seen[slot, 0], seen[slot, 1], seen[slot, 2] = head, cost, time
        depth += 1
        states[depth], arcs[depth], reached[j] = head, firsts[head], depth
        clock[depth, 0], clock[depth, 1], clock[depth, 2] = cost, time, driven
        if depth == len(states) - 1:
            best[0] = cost + labels[head, 0]
            for n in range(len(states)):
                tour[n] = lasts[states[n]]
    return depth
