"""Every tour of a day up to some length, as a graph on Held and Karp's states.

A state is a set of visited customers and the last of them. It is kept only if the cost of reaching
it, plus a spanning tree over the rest, is within the limit. The trees use the multipliers of the
subtour relaxation, so they are at least as strong as that.
"""

import math
from typing import NamedTuple

import numpy as np

from snd_lib.core.arrays import Floats, Indices
from snd_lib.core.mip import Model
from snd_lib.core.run import Run
from snd_lib.core.tolerances import NOISE
from snd_lib.routing.arrivals.day import Day
from snd_lib.routing.arrivals.listing import TooMany, relaxed
from snd_lib.routing.compiled import compiled
from snd_lib.routing.consistent.mip.arcs import Arcs
from snd_lib.routing.consistent.mip.tour_cuts import subtour_sets

BITS = 6  # of a state's key that hold its last customer
MOST_CUSTOMERS, MOST_STATES, CHUNK = 63 - BITS, 6_000_000, 50_000


class Graph(NamedTuple):
    """State 0 is the depot. The arcs of s go to heads[firsts[s]:firsts[s + 1]], cheapest first.

    lasts: by position among the day's `places`.
    onward: the cost of the cheapest way home, without time windows.
    """

    lasts: Indices
    firsts: Indices
    heads: Indices
    onward: Floats


class Relaxation:
    """The subtour relaxation's `bound`, and `costs` less the prices of leaving and entering."""

    def __init__(self, day: Day, run: Run) -> None:
        model = Model()
        arcs = Arcs(model, day, run)
        while True:
            point = relaxed(model, run)
            assert point.values is not None
            assert point.duals is not None
            if not (sets := [*subtour_sets(arcs, point.values)]):
                break
            for own in sets:
                run.check("adding subtour cuts")
                model.add(arcs.between(own, own) <= len(own) - 1)
        leaving, entering = point.duals[arcs.leaving], point.duals[arcs.entering]
        self.bound, self.prices = point.objective, float(leaving.sum() + entering.sum())
        self.distances = day.own(day.distances)
        self.costs = self.distances - leaving[:, None] - entering


def build(relaxation: Relaxation, limit: float, run: Run) -> Graph:
    """It holds every tour that costs at most `limit`."""
    costs, size = relaxation.costs, len(relaxation.costs) - 1
    if size > MOST_CUSTOMERS:
        raise TooMany
    room = limit - relaxation.prices + NOISE * (limit + abs(costs).max())
    keys, spent = np.array([size]), np.zeros(1)
    layers, links, count = [(keys, spent)], [], 0
    for _ in range(size):
        parts = []
        for start in range(0, max(len(keys), 1), CHUNK):
            run.check("listing tours")
            part = _extended(keys[start : start + CHUNK], spent[start : start + CHUNK], costs, room)
            parts.append((part[0] + start, *part[1:]))
            if (count := count + len(part[0])) > 3 * MOST_STATES:
                raise TooMany
        tails, reached, totals = map(np.concatenate, zip(*parts, strict=True))
        keys, heads = np.unique(reached, return_inverse=True)
        spent = np.full(len(keys), np.inf)
        np.minimum.at(spent, heads, totals)
        layers.append((keys, spent))
        links.append((tails, heads))
        if sum(len(own) for own, _ in layers) > MOST_STATES:
            raise TooMany
    return _trimmed(layers, links, relaxation, room)


def _extended(
    keys: Indices, spent: Floats, costs: Floats, room: float
) -> tuple[Indices, Indices, Floats]:
    size = len(costs) - 1
    tails, reached = np.empty((2, len(keys) * size), np.int64)
    totals, work = np.empty(len(tails)), (np.empty(size, np.int64), np.empty(size))
    edges = np.minimum(costs, costs.T)
    count = _extend(keys, spent, costs, edges, room, tails, reached, totals, *work)
    return tails[:count], reached[:count].copy(), totals[:count].copy()


def _trimmed(
    layers: list[tuple[Indices, Floats]],
    links: list[tuple[Indices, Indices]],
    relaxation: Relaxation,
    room: float,
) -> Graph:
    """Going backwards gives exact costs to go, which rule out most of the states."""
    costs, distances = relaxation.costs, relaxation.distances
    lasts = [keys & (1 << BITS) - 1 for keys, _ in layers]
    rests, onward = [costs[lasts[-1], -1]], [distances[lasts[-1], -1]]
    kept: list[tuple[Indices, Indices]] = []
    for k in reversed(range(len(links))):
        tails, heads = links[k]
        rest = costs[lasts[k][tails], lasts[k + 1][heads]] + rests[0][heads]
        order = np.flatnonzero(layers[k][1][tails] + rest <= room)
        order = order[np.lexsort((rest[order], tails[order]))]
        tails, heads = tails[order], heads[order]
        way = distances[lasts[k][tails], lasts[k + 1][heads]] + onward[0][heads]
        for values, each in ((rests, rest[order]), (onward, way)):
            values.insert(0, np.full(len(lasts[k]), np.inf))
            values[0][tails[::-1]] = each[::-1]  # the cheapest is written last
        kept.insert(0, (tails, heads))
    starts, live = np.cumsum([0, *map(len, lasts)]), np.isfinite(np.concatenate(onward))
    live[0] = True
    number = np.cumsum(live) - 1
    tails, heads = (
        number[np.concatenate([pair[side] + starts[k + side] for k, pair in enumerate(kept)])]
        for side in (0, 1)
    )
    firsts = np.searchsorted(tails, np.arange(live.sum() + 1))
    return Graph(np.concatenate(lasts)[live], firsts, heads, np.concatenate(onward)[live])


@compiled
def _extend(
    keys: Indices,
    spent: Floats,
    costs: Floats,
    edges: Floats,
    room: float,
    tails: Indices,
    reached: Indices,
    totals: Floats,
    rest: Indices,
    nearest: Floats,
) -> int:
    """The keys ascend, so the states of one set are together and share its tree."""
    size, count, known, tree = len(costs) - 1, 0, -1, 0.0
    for s in range(len(keys)):
        visited, last = keys[s] >> BITS, keys[s] & (1 << BITS) - 1
        if visited != known:
            known, tree = visited, _tree(visited, costs, edges, rest, nearest)
        for j in range(size):
            if not visited >> j & 1 and spent[s] + costs[last, j] + tree <= room:
                tails[count], totals[count] = s, spent[s] + costs[last, j]
                reached[count], count = (visited | 1 << j) << BITS | j, count + 1
    return count


@compiled
def _tree(visited: int, costs: Floats, edges: Floats, rest: Indices, nearest: Floats) -> float:
    """Prim's tree over the unvisited customers, and their cheapest arc home."""
    size, left, home, weight = len(costs) - 1, 0, math.inf, 0.0
    for j in range(size):
        if not visited >> j & 1:
            rest[left], nearest[left], left = j, math.inf, left + 1
            home = min(home, costs[j, size])
    left -= 1
    newest = rest[left]
    while left:
        best = 0
        for n in range(left):
            nearest[n] = min(nearest[n], edges[newest, rest[n]])
            best = n if nearest[n] < nearest[best] else best
        weight, newest, left = weight + nearest[best], rest[best], left - 1
        rest[best], nearest[best] = rest[left], nearest[left]
    return weight + home
