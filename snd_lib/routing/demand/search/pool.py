"""The feasible routes that a search has met: for each set of customers, the cheapest order."""

from typing import NamedTuple

import numpy as np

from snd_lib.core.arrays import Floats, Indices
from snd_lib.routing.compiled import compiled
from snd_lib.routing.demand.problem import Problem
from snd_lib.routing.demand.search.state import State

PROBES = 4


class Pool(NamedTuple):
    """A hash table. Where routes collide, the one from the dearer solution gives way.

    marks: a random number for each customer and type. A route's key combines them.
    merit: the cost of the best solution that had the route.
    """

    marks: Indices
    key: Indices
    stops: Indices
    size: Indices
    type: Indices
    cost: Floats
    merit: Floats


def new_pool(problem: Problem, places: int) -> Pool:
    marks = np.random.default_rng(0).integers(1, 2**62, problem.n + len(problem.types))
    key, size, type = (np.zeros(places, dtype=np.int64) for _ in range(3))
    stops = np.zeros((places, min(problem.n, 40)), dtype=np.int64)
    return Pool(marks, key, stops, size, type, np.zeros(places), np.full(places, np.inf))


@compiled
def remember(pool: Pool, state: State, slot: int, merit: float) -> None:
    size = state.size[slot]
    if not size or size > pool.stops.shape[1] or state.excess[slot] > 0:
        return
    key = pool.marks[len(state.route_of) + state.type[slot]]
    for n in range(size):
        key ^= pool.marks[state.stops[slot, n]]
    place = key % len(pool.key)
    for probe in range(PROBES):
        other = (key + probe) % len(pool.key)
        if pool.key[other] == key:
            place = other
            break
        if pool.merit[other] > pool.merit[place]:
            place = other
    known = pool.key[place] == key
    if state.cost[slot] < pool.cost[place] if known else merit < pool.merit[place]:
        pool.key[place], pool.size[place] = key, size
        pool.type[place], pool.cost[place] = state.type[slot], state.cost[slot]
        for n in range(size):
            pool.stops[place, n] = state.stops[slot, n]
    pool.merit[place] = min(pool.merit[place], merit)


def best_routes(pool: Pool, most: int) -> list[tuple[int, list[int]]]:
    places = np.argsort(pool.merit, kind="stable")[: min(most, np.count_nonzero(pool.size))]
    return [(int(pool.type[p]), pool.stops[p, : pool.size[p]].tolist()) for p in places]
