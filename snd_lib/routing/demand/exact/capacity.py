"""Separating rounded capacity cuts, by the tabu search over sets of customers of §2.5.2.

With the degree rows, each of (2.13h), (2.13k) and (3.10h) limits x(E(S)) to |S| less some
vehicles for S.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from snd_lib.core.arrays import Floats, Indices
from snd_lib.core.mip import total
from snd_lib.routing.compiled import compiled
from snd_lib.routing.cutting import Cut
from snd_lib.routing.demand.loads import load
from snd_lib.routing.demand.terms import Form
from snd_lib.routing.flows import WORTHWHILE
from snd_lib.routing.layers import Layer

TENURE, MOST_CUTS = 5, 10


def capacity_cuts(
    layers: Sequence[Layer], values: Floats, form: Form, terms: Floats, room: float, integral: bool
) -> Iterator[Cut]:
    """Exact at an integral point, where each route or subtour is a component."""
    weights = np.sum([layer.weights(values) for layer in layers], axis=0)[:-1, :-1]
    if integral:
        count, labels = connected_components(csr_array(weights), directed=False)
        sets = [np.flatnonzero(labels == label).tolist() for label in range(count)]
    else:
        sets = crowded(weights, form, terms, room, 1.0, 0.0)
    for members in sets:
        if len(members) > 1:
            needed = max(1, math.ceil(load(form, terms[members].sum(axis=0)) / room))
            inside = total(layer.inside(members) for layer in layers)
            yield Cut("capacity", members, inside <= len(members) - needed)


def crowded(
    weights: Floats, form: Form, terms: Floats, unit: float, step: float, spare: float
) -> list[list[int]]:
    """Sets with x(E(S)) - |S| + step · ⌈load / unit⌉ above `spare`, the most violated first."""
    n = len(weights)
    found, excess = np.zeros((n, n), dtype=np.int64), np.zeros(n)
    whole, scratch = np.zeros((2, n), dtype=np.int64), np.zeros((3, max(n, terms.shape[1])))
    _search(np.ascontiguousarray(weights), form, terms, unit, step, found, excess, whole, scratch)
    seeds = [seed for seed in np.argsort(-excess) if excess[seed] > spare + WORTHWHILE]
    distinct = dict.fromkeys(tuple(np.flatnonzero(found[seed]).tolist()) for seed in seeds)
    return [*map(list, distinct)][:MOST_CUTS]


@compiled
def _search(
    weights: Floats,
    form: Form,
    terms: Floats,
    unit: float,
    step: float,
    found: Indices,
    excess: Floats,
    whole: Indices,
    scratch: Floats,
) -> None:
    """From each customer in turn, add or drop the customer that leaves the most violation."""
    n, width = terms.shape
    member, until, attached, sums, trial = whole[0], whole[1], scratch[0], scratch[1], scratch[2]
    for seed in range(n):
        for i in range(n):
            member[i], until[i], attached[i] = 0, 0, 0.0
        for column in range(width):
            sums[column] = 0.0
        slack, size, chosen, excess[seed] = 0.0, 0, seed, -math.inf
        for move in range(n + 2 * TENURE):
            sign = 1 - 2 * member[chosen]
            slack, size = slack + sign * (attached[chosen] - 1), size + sign
            member[chosen], until[chosen] = 1 - member[chosen], move + TENURE
            for column in range(width):
                sums[column] += sign * terms[chosen, column]
            for i in range(n):
                attached[i] += sign * weights[chosen, i]
            violation = slack + step * max(1, math.ceil(load(form, sums) / unit))
            if violation > excess[seed] + 1e-9:
                excess[seed] = violation
                for i in range(n):
                    found[seed, i] = member[i]
            best, chosen = -math.inf, -1
            for i in range(n):
                if until[i] <= move and (size > 2 if member[i] else attached[i] > 1e-6):
                    sign = 1 - 2 * member[i]
                    for column in range(width):
                        trial[column] = sums[column] + sign * terms[i, column]
                    fills = load(form, trial) / unit
                    score = sign * (attached[i] - 1) + step * (math.ceil(fills) + fills / 10)
                    if score > best:
                        best, chosen = score, i
            if chosen < 0:
                break
