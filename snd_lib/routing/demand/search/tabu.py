"""Robust tabu search (§2.4.2). An edge that a move takes out may not come back for a while."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from snd_lib.core.arrays import Indices
from snd_lib.core.run import Run
from snd_lib.core.tolerances import NOISE
from snd_lib.routing.compiled import compiled
from snd_lib.routing.demand.problem import Arrays, Problem, Tour
from snd_lib.routing.demand.search import moves
from snd_lib.routing.demand.search.moves import RELOCATE, TWO_OPT, Links, Pieces
from snd_lib.routing.demand.search.state import (
    NONE,
    State,
    copy_slot,
    new_state,
    retype,
    spare_slot,
    totals,
    tours_of,
)

TENURE, PATIENCE = 30, 500  # ν and ζ
NEIGHBOURS = 25  # a move brings a customer beside one of its nearest, or into its place


class Solution(NamedTuple):
    """`value` is (2.12)."""

    value: float
    feasible: bool
    tours: list[Tour]


def tabu_search(
    problem: Problem, tours: Sequence[Tour], penalty: float, rng: Generator, run: Run
) -> Solution:
    """The best solution met until PATIENCE moves in a row have found none better."""
    state, best, n = new_state(problem, tours), new_state(problem, tours), problem.n
    links, until = moves.new_links(state), np.zeros((n + 1, n + 1), dtype=np.int64)
    clock, last_gain, chunk = 0, 0, max(10, 20_000 // n)
    while True:
        arguments = (penalty, rng, clock, last_gain, chunk)
        clock, last_gain = _search(problem.arrays, state, best, links, until, *arguments)
        run.heartbeat("tabu search")
        if clock - last_gain >= PATIENCE or run.over:
            cost, over = totals(best)
            return Solution(cost + penalty * over, over == 0, tours_of(best))


@compiled
def _search(
    data: Arrays,
    state: State,
    best: State,
    links: Links,
    until: Indices,
    penalty: float,
    rng: Generator,
    clock: int,
    last_gain: int,
    iterations: int,
) -> tuple[int, int]:
    for slot in range(len(state.size)):
        moves.relink(data, state, links, slot)
    cost, over = totals(best)
    record, stop = cost + penalty * over, clock + iterations
    cost, over = totals(state)
    while clock < stop and clock - last_gain < PATIENCE:
        clock, move, aspired = clock + 1, int(rng.random() * 3), record - cost - penalty * over
        start = int(rng.random() * len(state.route_of))
        i, j, behind, types = _choice(
            data, state, links, until, move, start, clock, aspired, penalty
        )
        if i != NONE:
            _make(data, state, links, until, move, i, j, behind, types, clock + TENURE, rng)
        cost, over = totals(state)
        if cost + penalty * over < record * (1 - NOISE):
            record, last_gain = cost + penalty * over, clock
            for slot in range(len(state.size)):
                copy_slot(state, best, slot)
    return clock, last_gain


@compiled
def _choice(
    data: Arrays,
    state: State,
    links: Links,
    until: Indices,
    move: int,
    start: int,
    clock: int,
    aspired: float,
    penalty: float,
) -> tuple[int, int, bool, tuple[int, int]]:
    """The first move that improves, or else the least bad. A tabu one must set a new record."""
    n, least, chosen = len(state.route_of), math.inf, (NONE, NONE, False, (NONE, NONE))
    reach, spare = min(NEIGHBOURS, n - 1), spare_slot(state)
    for turn in range(n):
        i = (start + turn) % n
        own = state.route_of[i]
        for rank in range(reach + (spare != NONE and move != moves.EXCHANGE)):
            j = data.near[i, rank] if rank < reach else NONE
            other = spare if j == NONE else state.route_of[j]
            types = released = (state.type[own], state.type[other])
            now = state.cost[own] + state.cost[other]
            now += penalty * (state.excess[own] + state.excess[other])
            for side in range(2 if move == RELOCATE or (move == TWO_OPT and own == other) else 1):
                if own == other:
                    added, one, two = moves.within(data, state, links, move, i, j, side == 1)
                else:
                    one, two = moves.pieces(links, move, i, j, side == 1)
                    added = moves.price(data, state, links, one, released, penalty, False)[0] - now
                    if added < least:
                        added += moves.price(data, state, links, two, released, penalty, False)[0]
                if added >= least:
                    continue
                tabu = _is_tabu(until, one, clock) or _is_tabu(until, two, clock)
                if own != other and not (tabu and added >= aspired):
                    cost, types = _with_types(data, state, links, one, two, released, penalty)
                    added = cost - now
                if added >= least or abs(added) <= NOISE * now:
                    continue
                if not tabu or added < aspired - NOISE * now:
                    least, chosen = added, (i, j, side == 1, types)
        if least < 0:
            break
    return chosen


@compiled
def _is_tabu(until: Indices, route: Pieces, clock: int) -> bool:
    """NONE, the depot, is the last row and column."""
    head, middle, tail = route
    if middle == NONE:
        return bool(until[head, tail] > clock)
    return bool(until[head, middle] > clock or until[middle, tail] > clock)


@compiled
def _with_types(
    data: Arrays,
    state: State,
    links: Links,
    one: Pieces,
    two: Pieces,
    released: tuple[int, int],
    penalty: float,
) -> tuple[float, tuple[int, int]]:
    """The best types for two new routes that keep to (C2)."""
    a, type_a, second_a, other_a = moves.price(data, state, links, one, released, penalty, True)
    b, type_b, second_b, other_b = moves.price(data, state, links, two, released, penalty, True)
    available = state.free[type_a] + (released[0] == type_a) + (released[1] == type_a)
    if type_a != type_b or type_a == NONE or available > 1:
        return a + b, (type_a, type_b)
    if second_a + b < a + second_b:
        return second_a + b, (other_a, type_b)
    return a + second_b, (type_a, other_b)


@compiled
def _make(
    data: Arrays,
    state: State,
    links: Links,
    until: Indices,
    move: int,
    i: int,
    j: int,
    behind: bool,
    types: tuple[int, int],
    expiry: int,
    rng: Generator,
) -> None:
    slots = (state.route_of[i], spare_slot(state) if j == NONE else state.route_of[j])
    routes = 1 if slots[0] == slots[1] else 2
    if routes == 1:
        moves.rearrange(state, links, move, i, j, behind)
    else:
        one, two = moves.pieces(links, move, i, j, behind)
        sizes = (moves.write(state, links, one, 0), moves.write(state, links, two, 1))
        for row in range(2):
            state.size[slots[row]] = sizes[row]
            for n in range(sizes[row]):
                state.stops[slots[row], n] = links.new_stops[row, n]
            retype(state, slots[row], types[row])
    for row in range(routes):
        stops, size = state.stops[slots[row]], state.size[slots[row]]
        if rng.random() < 0.5:  # so that 2-opt between routes gets to join them either way
            moves.reverse(stops, 0, size - 1)
        for n in range(size):
            stop = stops[n]
            ahead, beyond = stops[n - 1] if n else NONE, stops[n + 1] if n + 1 < size else NONE
            for former in (links.before[stop], links.after[stop]):
                if former != ahead and former != beyond:
                    until[stop, former] = until[former, stop] = expiry
    for row in range(routes):
        moves.relink(data, state, links, slots[row])
