"""The routing heuristic of §5.4.3: Solomon's insertion I1, then a descent over four moves."""

import math
from typing import NamedTuple

import numpy as np

from snd_lib.core.arrays import Floats, Indices
from snd_lib.core.run import Run
from snd_lib.core.tolerances import NOISE
from snd_lib.routing.arrivals.day import Day, Route, Routes, padded
from snd_lib.routing.compiled import compiled

LONGEST = 3  # of the stretch that an Or-opt move takes
STRIDE = 10_000_000  # stops that are timed, between two looks at the clock
WEIGHTS = (1.0, 2.0)  # Solomon's λ, the pull of the customers far from the depot


class Rules(NamedTuple):
    distances: Floats
    times: Floats
    earliest: Floats
    due: Floats
    demands: Floats
    capacity: float

    @classmethod
    def of(cls, day: Day) -> "Rules":
        """By position among the day's `places`."""
        vectors = (each[day.places] for each in (day.earliest, day.due, day.demands))
        earliest, due, demands = vectors
        return cls(
            day.own(day.distances), day.own(day.times), earliest, due, demands, padded(day.capacity)
        )


def heuristic_routes(day: Day, run: Run, start: Routes = (), quick: bool = False) -> Routes | None:
    """Tried afresh, and from what is still feasible of `start`. Forbidden paths are ignored.

    `quick` makes one try, and leaves out the descent.
    """
    rules, size, found = Rules.of(day), len(day.customers), []
    kept = [own for route in start if (own := _feasible_part(day, route))]
    tries = [(weight, list[Route]()) for weight in WEIGHTS] + [(1.0, [*kept])] * bool(kept)
    for weight, given in tries[-1:] if quick else tries:
        stops, sizes = np.zeros((size + 1, size + 1), np.int64), np.zeros(size + 1, np.int64)
        left, spare = np.ones(size, np.int64), np.zeros((2, size + 1), np.int64)
        for k, route in enumerate(given):
            own = [day.customers.index(i) for i in route]
            stops[k, : len(own)], sizes[k], left[own] = own, len(own), 0
        k, cursor = 0, np.zeros(3, np.int64)
        while k < size:
            run.check("inserting customers")
            k = _insert(rules, stops, sizes, left, spare, weight, k)
        if not left.any():
            while not quick and not _descend(rules, stops, sizes, spare, cursor):
                run.check("improving routes")
            rows = (row[:count] for row, count in zip(stops.tolist(), sizes, strict=True) if count)
            found.append([[day.customers[n] for n in row] for row in rows])
    return min(found, key=day.cost, default=None)


def _feasible_part(day: Day, route: Route) -> list[int]:
    if day.allows(route):
        return list(route)
    kept: list[int] = []
    for i in route:
        kept += [i] * day.allows([*kept, i])
    return kept


@compiled
def _length(rules: Rules, stops: Indices, k: int, size: int) -> float:
    """Infinite if the route is not feasible."""
    i = depot = len(rules.due) - 1
    length, load, time = 0.0, 0.0, rules.earliest[depot]
    for n in range(size + 1 if size else 0):
        j = stops[k, n] if n < size else depot
        time = max(time + rules.times[i, j], rules.earliest[j])
        i, length, load = j, length + rules.distances[i, j], load + rules.demands[j]
        if time > rules.due[j] or load > rules.capacity:
            return math.inf
    return length


@compiled
def _put(source: Indices, k: int, first: int, end: int, into: Indices, row: int, at: int) -> int:
    for n in range(first, end):
        into[row, at + n - first] = source[k, n]
    return at + end - first


@compiled
def _insert(
    rules: Rules,
    stops: Indices,
    sizes: Indices,
    left: Indices,
    spare: Indices,
    weight: float,
    first: int,
) -> int:
    """One route at a time. An empty one thus starts with the farthest customer.

    It begins at the route `first`, and gives the route at which the next call goes on.
    """
    work = 0
    for k in range(first, len(left)):
        while True:
            if work > STRIDE:
                return k
            work += len(left) * (sizes[k] + 1) ** 2
            old, best, chosen, place = _length(rules, stops, k, sizes[k]), -math.inf, -1, 0
            for i in range(len(left)):
                for at in range(sizes[k] + 1 if left[i] else 0):
                    spare[0, _put(stops, k, 0, at, spare, 0, 0)] = i
                    new = _length(rules, spare, 0, _put(stops, k, at, sizes[k], spare, 0, at + 1))
                    pull = weight * rules.distances[-1, i] - (new - old if sizes[k] else 0)
                    if new < math.inf and pull > best:
                        best, chosen, place = pull, i, at
            if chosen < 0:
                break
            for n in range(sizes[k], place, -1):
                stops[k, n] = stops[k, n - 1]
            stops[k, place], left[chosen], sizes[k] = chosen, 0, sizes[k] + 1
    return len(left)


@compiled
def _descend(rules: Rules, stops: Indices, sizes: Indices, spare: Indices, cursor: Indices) -> bool:
    """Whether a whole pass over the routes has found no better ones.

    `cursor` has the pass's next route, its count of moves so far, and its empty route.
    """
    k, moves, idle, work = cursor[0], cursor[1], cursor[2], 0
    while work < STRIDE:
        if k == 0:
            moves, idle = 0, 0
            while sizes[idle]:
                idle += 1
        work += 2 * LONGEST * sizes[k] ** 2 * len(sizes) + 1
        moves += _within(rules, stops, k, sizes[k], spare)
        for other in range(len(sizes) if sizes[k] else 0):
            if other != k and (sizes[other] or other == idle):
                moves += _between(rules, stops, sizes, k, other, spare)
        k = (k + 1) % len(sizes)
        if k == 0 and not moves:
            return True
    cursor[0], cursor[1], cursor[2] = k, moves, idle
    return False


@compiled
def _within(rules: Rules, stops: Indices, k: int, size: int, spare: Indices) -> bool:
    """2-opt turns a stretch round. Relocate and Or-opt swap it with the next one."""
    old = _length(rules, stops, k, size)
    for a in range(size):
        for c in range(a + 2, size + 1):
            for b in range(a, c):
                if min(b - a, c - b) > LONGEST:
                    continue
                _put(stops, k, 0, size, spare, 0, 0)
                _put(stops, k, a, b, spare, 0, _put(stops, k, b, c, spare, 0, a))
                for n in range(c - a if b == a else 0):
                    spare[0, a + n] = stops[k, c - 1 - n]
                if _length(rules, spare, 0, size) < old * (1 - NOISE):
                    _put(spare, 0, 0, size, stops, k, 0)
                    return True
    return False


@compiled
def _between(rules: Rules, stops: Indices, sizes: Indices, k: int, m: int, spare: Indices) -> bool:
    """Relocate and Or-opt hand a stretch to the other route. 2-opt* swaps their tails."""
    old = _length(rules, stops, k, sizes[k]) + _length(rules, stops, m, sizes[m])
    for a in range(sizes[k] + 1):
        for b in range(sizes[m] + 1):
            for count in range(min(LONGEST, sizes[k] - a) + 1):
                a_end, b_end = (a + count, b) if count else (sizes[k], sizes[m])
                one = _put(stops, m, b, b_end, spare, 0, _put(stops, k, 0, a, spare, 0, 0))
                one = _put(stops, k, a_end, sizes[k], spare, 0, one)
                two = _put(stops, k, a, a_end, spare, 1, _put(stops, m, 0, b, spare, 1, 0))
                two = _put(stops, m, b_end, sizes[m], spare, 1, two)
                new = _length(rules, spare, 0, one) + _length(rules, spare, 1, two)
                if new < old * (1 - NOISE):
                    sizes[k] = _put(spare, 0, 0, one, stops, k, 0)
                    sizes[m] = _put(spare, 1, 0, two, stops, m, 0)
                    return True
    return False
