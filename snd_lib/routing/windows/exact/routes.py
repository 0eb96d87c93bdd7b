"""Every feasible route of a day whose reduced cost is below a limit, depth first.

No route is dropped for another through the same customers: it may be the only one that a node's
windows and forbidden paths allow.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from snd_lib.core.arrays import Floats, Indices
from snd_lib.core.run import Run
from snd_lib.routing.arrivals.day import padded
from snd_lib.routing.arrivals.listing import TooMany
from snd_lib.routing.compiled import compiled
from snd_lib.routing.windows.exact.prices import Prices
from snd_lib.routing.windows.insertion import Rules

MOST_CUSTOMERS, MOST_ROUTES = 62, 3_000_000
STRIDE, MOST_STRIDES = 5_000_000, 400
UNITS = 120  # into which the completion bound divides a vehicle
PRICED = 4000  # routes, after which a round of pricing stops


class Found(NamedTuple):
    """`stops` is padded with the depot. `masks` are the sets of customers."""

    stops: NDArray[np.int8]
    masks: Indices
    costs: Floats
    reduced: Floats

    def take(self, rows: Indices) -> "Found":
        return Found(self.stops[rows], self.masks[rows], self.costs[rows], self.reduced[rows])


def routes_below(
    rules: Rules, prices: Prices, limit: float, run: Run, pricing: bool = False
) -> Found:
    """In order of reduced cost. `pricing` gives only some, but at least one if there is any."""
    size, room = len(prices.customers), PRICED if pricing else MOST_ROUTES
    longest = int((np.sort(rules.demands[:-1]).cumsum() <= padded(rules.capacity)).sum())
    arcs = rules.distances - np.append(prices.customers, prices.vehicle)
    units, whole = (rules.demands * (UNITS / rules.capacity)).astype(np.int64), UNITS
    if not units[:-1].all():
        units, whole = np.ones_like(units), longest
    onward = np.full((whole + 1, size, 3), np.inf)
    _complete(arcs, units, onward)
    found = Found(
        np.empty((room, longest + 1), np.int8), np.empty(room, np.int64), *np.empty((2, room))
    )
    path, sums = np.zeros((longest + 2, 4), np.int64), np.zeros((longest + 2, 4))
    path[0], sums[0, 2] = (size, 0, 0, whole), rules.earliest[-1]
    order, cursor = np.argsort(arcs[:, :-1]), np.zeros(2, np.int64)
    limits = np.array([limit, 0.7 if pricing else 0])
    for _ in range(MOST_STRIDES):
        run.check("listing routes")
        _descend(rules, arcs, order, units, onward, limits, path, sums, cursor, found)
        if cursor[0] < 0 or (pricing and cursor[1]):
            return found.take(np.argsort(found.reduced[: cursor[1]], kind="stable"))
        if cursor[1] == room:
            break
    raise TooMany


@compiled
def _complete(arcs: Floats, units: Indices, onward: Floats) -> None:
    """The cheapest way home with so much room, its next stop, and the cheapest by another.

    It may visit a customer again, though not straight back and forth, and it knows no windows.
    """
    depot = len(units) - 1
    for room in range(len(onward)):
        for i in range(depot):
            best, following, second = arcs[i, depot], depot, math.inf
            for j in range(depot):
                if j != i and units[j] <= room:
                    rest = room - units[j]
                    cost = arcs[i, j] + onward[rest, j, 2 if onward[rest, j, 1] == i else 0]
                    if cost < best:
                        best, following, second = cost, j, best
                    else:
                        second = min(second, cost)
            onward[room, i, 0], onward[room, i, 1], onward[room, i, 2] = best, following, second


@compiled
def _descend(
    rules: Rules,
    arcs: Floats,
    order: Indices,
    units: Indices,
    onward: Floats,
    limits: Floats,
    path: Indices,
    sums: Floats,
    cursor: Indices,
    found: Found,
) -> None:
    """`path` has each stop, its next branch, the set and the room. `sums` has the reduced cost,
    the cost, the time and the load. A route lowers the limit to limits[1] times its own."""
    depot, depth, count = len(units) - 1, cursor[0], cursor[1]
    for _ in range(STRIDE):
        if depth < 0 or count == len(found.masks):
            break
        if path[depth, 1] == depot:
            depth -= 1
            continue
        i, j = path[depth, 0], order[path[depth, 0], path[depth, 1]]
        path[depth, 1] += 1
        room, load = path[depth, 3] - units[j], sums[depth, 3] + rules.demands[j]
        if path[depth, 2] >> j & 1 or load > rules.capacity or room < 0:
            continue
        reduced = sums[depth, 0] + arcs[i, j]
        time = max(sums[depth, 2] + rules.times[i, j], rules.earliest[j])
        rest = onward[room, j, 2 if onward[room, j, 1] == i and depth else 0]
        if reduced + rest >= limits[0] or time > rules.due[j]:
            continue
        mask, cost = path[depth, 2] | 1 << j, sums[depth, 1] + rules.distances[i, j]
        depth += 1
        path[depth, 0], path[depth, 1], path[depth, 2], path[depth, 3] = j, 0, mask, room
        sums[depth, 0], sums[depth, 1], sums[depth, 2], sums[depth, 3] = reduced, cost, time, load
        reduced += arcs[j, depot]
        if reduced < limits[0] and time + rules.times[j, depot] <= rules.due[depot]:
            for n in range(found.stops.shape[1]):
                found.stops[count, n] = path[n + 1, 0] if n < depth else depot
            found.masks[count], found.reduced[count] = mask, reduced
            found.costs[count], count = cost + rules.distances[j, depot], count + 1
            limits[0] = min(limits[0], limits[1] * reduced) if limits[1] else limits[0]
    cursor[0], cursor[1] = depth, count
