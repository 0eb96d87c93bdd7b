"""Relocate, exchange and 2-opt (§2.4.1): what each move costs, and making it.

Between two routes, every move builds each new route from a head, at most one customer and a
tail. Running sums up to each stop give its worst-case load without a walk along it.
"""

import math
from typing import NamedTuple

import numpy as np

from snd_lib.core.arrays import Floats, Indices
from snd_lib.routing.compiled import compiled
from snd_lib.routing.demand.loads import load
from snd_lib.routing.demand.problem import Arrays
from snd_lib.routing.demand.search.state import NONE, State, driving, excess, refresh

RELOCATE, EXCHANGE, TWO_OPT = range(3)

Pieces = tuple[int, int, int]  # the head's last stop, a customer, the tail's first stop; or NONE


class Links(NamedTuple):
    """For each customer: its neighbours and place on its route, and the totals as far as it."""

    before: Indices
    after: Indices
    place: Indices
    driven: Floats
    sums: Floats
    new_sums: Floats
    new_stops: Indices


def new_links(state: State) -> Links:
    n, width = len(state.route_of), state.sums.shape[1]
    before, after, place = (np.full(n, NONE, dtype=np.int64) for _ in range(3))
    scratch = np.zeros(width), np.zeros((2, n), dtype=np.int64)
    return Links(before, after, place, np.zeros(n), np.zeros((n, width)), *scratch)


@compiled
def relink(data: Arrays, state: State, links: Links, slot: int) -> None:
    size, last = state.size[slot], NONE
    for column in range(state.sums.shape[1]):
        state.sums[slot, column] = 0.0
    for n in range(size):
        stop = state.stops[slot, n]
        links.before[stop], links.place[stop] = last, n
        links.after[stop] = state.stops[slot, n + 1] if n + 1 < size else NONE
        links.driven[stop] = links.driven[last] + data.distance[last, stop] if n else 0.0
        for column in range(state.sums.shape[1]):
            state.sums[slot, column] += data.terms[stop, column]
            links.sums[stop, column] = state.sums[slot, column]
        last = stop
    refresh(data, state, slot)


@compiled
def pieces(links: Links, move: int, i: int, j: int, behind: bool) -> tuple[Pieces, Pieces]:
    """The two new routes when i moves beside j, or in its place. If j is NONE, a route is new."""
    ahead, beyond = (NONE, NONE) if j == NONE else (links.before[j], links.after[j])
    if move == RELOCATE:
        taker = (j, i, beyond) if behind else (ahead, i, j)
        return (links.before[i], NONE, links.after[i]), taker
    if move == EXCHANGE:
        return (links.before[i], j, links.after[i]), (ahead, i, beyond)
    return (i, NONE, j), (ahead, NONE, links.after[i])


@compiled
def price(
    data: Arrays,
    state: State,
    links: Links,
    route: Pieces,
    released: tuple[int, int],
    penalty: float,
    exact: bool,
) -> tuple[float, int, float, int]:
    """(2.12) for a new route with its best type, and with its second best.

    The `released` types count as free. Unless `exact`, the load is a quick lower bound.
    """
    head, middle, tail = route
    first, last, inner, sums = middle, middle, 0.0, links.new_sums
    width = len(sums) if exact else 1
    for column in range(width):
        sums[column] = 0.0 if middle == NONE else data.terms[middle, column]
    if head != NONE:
        first, inner = state.stops[state.route_of[head], 0], links.driven[head]
        inner += 0.0 if middle == NONE else data.distance[head, middle]
        last = head if middle == NONE else middle
        for column in range(width):
            sums[column] += links.sums[head, column]
    if tail != NONE:
        slot = state.route_of[tail]
        inner += state.inner[slot] - links.driven[tail]
        inner += 0.0 if last == NONE else data.distance[last, tail]
        first, last = tail if first == NONE else first, state.stops[slot, state.size[slot] - 1]
        for column in range(width):
            sums[column] += state.sums[slot, column] - links.sums[tail, column]
            sums[column] += data.terms[tail, column]
    if first == NONE:
        return 0.0, NONE, 0.0, NONE
    carried = load(data.form, sums) if exact else sums[0]
    best, chosen, second, other = math.inf, NONE, math.inf, NONE
    for type in range(len(state.free)):
        if state.free[type] or type == released[0] or type == released[1]:
            over = max(0.0, carried - data.capacity[type])
            cost = driving(data, type, inner, first, last)
            cost += penalty * (excess(data, type, sums, carried) if exact else over)
            if cost < best:
                best, chosen, second, other = cost, type, best, chosen
            elif cost < second:
                second, other = cost, type
    return best, chosen, second, other


@compiled
def write(state: State, links: Links, route: Pieces, row: int) -> int:
    """Put a new route's stops into a row of `new_stops`, and return their number."""
    (head, middle, tail), size = route, 0
    for n in range(0 if head == NONE else links.place[head] + 1):
        links.new_stops[row, size], size = state.stops[state.route_of[head], n], size + 1
    if middle != NONE:
        links.new_stops[row, size], size = middle, size + 1
    while tail != NONE:
        links.new_stops[row, size], size, tail = tail, size + 1, links.after[tail]
    return size


@compiled
def within(
    data: Arrays, state: State, links: Links, move: int, i: int, j: int, behind: bool
) -> tuple[float, Pieces, Pieces]:
    """What a move within one route adds, and its new edges. The load stays as it is."""
    type = state.type[state.route_of[i]]
    home = data.depot[type]
    a, b, c, d = links.before[i], links.after[i], links.before[j], links.after[j]
    none = (NONE, NONE, NONE)
    if move == RELOCATE:
        u, v = (j, d) if behind else (c, j)
        if j == (a if behind else b):
            return math.inf, none, none
        new, old = ((a, NONE, b), (u, i, v)), ((a, i, b), (u, NONE, v))
    elif move == EXCHANGE:
        if abs(links.place[i] - links.place[j]) == 1:
            return math.inf, none, none
        new, old = ((a, j, b), (c, i, d)), ((a, i, b), (c, j, d))
    else:
        u, v = (b, d) if behind else (a, c)
        if j == u or i == v:
            return math.inf, none, none
        new, old = ((i, NONE, j), (u, NONE, v)), ((i, NONE, u), (j, NONE, v))
    added = _span(data.distance, home, new[0]) + _span(data.distance, home, new[1])
    added -= _span(data.distance, home, old[0]) + _span(data.distance, home, old[1])
    return data.rate[type] * added, new[0], new[1]


@compiled
def _span(distance: Floats, home: int, route: Pieces) -> float:
    head, middle, tail = route
    head, tail = home if head == NONE else head, home if tail == NONE else tail
    span: float = distance[head, tail if middle == NONE else middle]
    return span if middle == NONE else span + distance[middle, tail]


@compiled
def rearrange(state: State, links: Links, move: int, i: int, j: int, behind: bool) -> None:
    stops, p, q = state.stops[state.route_of[i]], links.place[i], links.place[j]
    if move == EXCHANGE:
        stops[p], stops[q] = j, i
    elif move == TWO_OPT:
        reverse(stops, min(p, q) + behind, max(p, q) - 1 + behind)
    else:
        target = q + behind - (p < q)
        step = 1 if p < target else -1
        for n in range(p, target, step):
            stops[n] = stops[n + step]
        stops[target] = i


@compiled
def reverse(stops: Indices, first: int, last: int) -> None:
    while first < last:
        stops[first], stops[last], first, last = stops[last], stops[first], first + 1, last - 1
