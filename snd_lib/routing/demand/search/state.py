"""A solution as the compiled searches hold it, and the price of a route by (2.12)."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from snd_lib.core.arrays import Floats, Indices
from snd_lib.core.tolerances import NOISE
from snd_lib.routing.compiled import compiled
from snd_lib.routing.demand.loads import load
from snd_lib.routing.demand.problem import Arrays, Problem, Tour

NONE = -1


class State(NamedTuple):
    """A slot for each possible route. One without a vehicle has the type NONE.

    inner: the distance from its first stop to its last.
    excess: its worst-case overload, with visits that its type is not admitted to.
    free: the vehicles of each type that no slot holds.
    """

    stops: Indices
    size: Indices
    type: Indices
    sums: Floats
    inner: Floats
    cost: Floats
    excess: Floats
    route_of: Indices
    free: Indices


def new_state(problem: Problem, tours: Iterable[Tour] = ()) -> State:
    slots = int(min(problem.n + 1, problem.count.sum()))
    state = State(
        np.zeros((slots, problem.n), dtype=np.int64),
        np.zeros(slots, dtype=np.int64),
        np.full(slots, NONE, dtype=np.int64),
        np.zeros((slots, problem.arrays.terms.shape[1])),
        np.zeros(slots),
        np.zeros(slots),
        np.zeros(slots),
        np.full(problem.n, NONE, dtype=np.int64),
        problem.count.astype(np.int64),
    )
    for slot, (type, stops) in enumerate(tours):
        state.stops[slot, : len(stops)], state.size[slot] = stops, len(stops)
        state.type[slot] = type
        state.free[type] -= 1
        state.sums[slot] = problem.arrays.terms[list(stops)].sum(axis=0)
        refresh(problem.arrays, state, slot)
    return state


def tours_of(state: State) -> list[Tour]:
    used = np.flatnonzero(state.size)
    return [(int(state.type[r]), state.stops[r, : state.size[r]].tolist()) for r in used]


@compiled
def refresh(data: Arrays, state: State, slot: int) -> None:
    """Bring a slot up to date with its stops, its sums and its type."""
    size, type, inner = state.size[slot], state.type[slot], 0.0
    for n in range(size):
        state.route_of[state.stops[slot, n]] = slot
        if n:
            inner += data.distance[state.stops[slot, n - 1], state.stops[slot, n]]
    state.inner[slot], state.cost[slot], state.excess[slot] = inner, 0.0, 0.0
    if size:
        first, last = state.stops[slot, 0], state.stops[slot, size - 1]
        state.cost[slot] = driving(data, type, inner, first, last)
        state.excess[slot] = excess(data, type, state.sums[slot], load(data.form, state.sums[slot]))


@compiled
def driving(data: Arrays, type: int, inner: float, first: int, last: int) -> float:
    """c(R, k)."""
    cost: float = data.rate[type] * inner + data.ends[first, type] + data.ends[last, type]
    return cost


@compiled
def excess(data: Arrays, type: int, sums: Floats, carried: float) -> float:
    barred = sums[data.form.width + type]
    over: float = max(0.0, carried - data.capacity[type])
    return over + barred if barred > NOISE * data.capacity[type] else over


@compiled
def retype(state: State, slot: int, type: int) -> None:
    if state.type[slot] != NONE:
        state.free[state.type[slot]] += 1
    if type != NONE:
        state.free[type] -= 1
    state.type[slot] = type


@compiled
def spare_slot(state: State) -> int:
    for slot in range(len(state.type)):
        if state.type[slot] == NONE:
            return slot
    return NONE


@compiled
def totals(state: State) -> tuple[float, float]:
    """The cost and the overload."""
    cost = over = 0.0
    for slot in range(len(state.size)):
        cost, over = cost + state.cost[slot], over + state.excess[slot]
    return cost, over


@compiled
def copy_slot(source: State, target: State, slot: int) -> None:
    for n in range(source.size[slot]):
        target.stops[slot, n] = source.stops[slot, n]
        target.route_of[source.stops[slot, n]] = slot
    for column in range(source.sums.shape[1]):
        target.sums[slot, column] = source.sums[slot, column]
    retype(target, slot, source.type[slot])
    target.size[slot], target.inner[slot] = source.size[slot], source.inner[slot]
    target.cost[slot], target.excess[slot] = source.cost[slot], source.excess[slot]
