"""The cuts that a minimum cut finds: generalised subtours and fractional capacities."""

from collections.abc import Iterator

import numpy as np

from snd_lib.core.arrays import Floats, Indices
from snd_lib.routing.compiled import compiled
from snd_lib.routing.cutting import Cut
from snd_lib.routing.layers import Layer

WORTHWHILE = 0.02  # the least violation of a cut that is not needed


def subtour_cuts(layer: Layer, values: Floats) -> Iterator[Cut]:
    """(2.13l) and (3.14), with the visits Σy in place of the thesis's |S|."""
    weights, shares = layer.weights(values), layer.shares(values)
    ones, covered = np.ones(len(shares)), shares <= WORTHWHILE
    for customer in np.argsort(-shares, kind="stable").tolist():
        if not covered[customer]:
            supply = 2 * shares * (np.arange(len(shares)) == customer)
            if members := starved(weights, supply):
                covered[members] = True
                row = (
                    layer.inside(members) <= layer.weighted(members, ones) - layer.visits[customer]
                )
                yield Cut("subtour", members, row)


def fractional_cuts(layer: Layer, values: Floats, fills: Floats) -> Iterator[Cut]:
    """(2.13m) and (3.15), likewise. `fills` are the demands as shares of a vehicle."""
    if members := starved(layer.weights(values), 2 * fills * layer.shares(values)):
        row = layer.inside(members) <= layer.weighted(members, 1 - fills)
        yield Cut("fractional", members, row)


def starved(weights: Floats, supply: Floats) -> list[int]:
    """The set whose supply most exceeds the edges that leave it, if that is worth a cut."""
    left, parent, queue = supply.copy(), *np.zeros((2, len(weights)), dtype=np.int64)
    _drain(weights.copy(), left, parent, queue)
    return np.flatnonzero(parent >= 0).tolist() if left.sum() > WORTHWHILE else []


@compiled
def _drain(room: Floats, supply: Floats, parent: Indices, queue: Indices) -> None:
    """Send supply to the last node by shortest paths. What it still reaches ends with a parent."""
    sink = len(supply)
    while True:
        reached = head = 0
        for i in range(sink + 1):
            parent[i] = -1
            if i < sink and supply[i] > 1e-9:
                parent[i], queue[reached], reached = i, i, reached + 1
        while head < reached and parent[sink] < 0:
            for j in range(sink + 1):
                if parent[j] < 0 and room[queue[head], j] > 1e-9:
                    parent[j], queue[reached], reached = queue[head], j, reached + 1
            head += 1
        if parent[sink] < 0:
            return
        amount, i = np.inf, sink
        while parent[i] != i:
            amount, i = min(amount, room[parent[i], i]), parent[i]
        amount, j = min(amount, supply[i]), sink
        supply[i] -= amount
        while parent[j] != j:
            room[parent[j], j] -= amount
            room[j, parent[j]] += amount
            j = parent[j]
