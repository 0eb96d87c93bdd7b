"""Shortest tours through many sets of customers at once, by Held and Karp's recursion."""

import math
from collections.abc import Sequence

import numpy as np

from snd_lib.core.arrays import Floats, Indices
from snd_lib.routing.compiled import compiled


def tour_lengths(distance: Floats, home: int, customers: Sequence[int], masks: Indices) -> Floats:
    """For each mask over `customers`. The masks ascend, and hold every subset of any of them."""
    return _tables(distance, home, customers, masks)[0]


def shortest_tour(distance: Floats, home: int, customers: Sequence[int]) -> list[int]:
    _, paths = _tables(distance, home, customers, np.arange(1, 1 << len(customers)))
    mask, tour = len(paths), [home]
    while mask:
        last = int(np.argmin(paths[mask - 1] + distance[list(customers), tour[0]]))
        mask, tour = mask ^ 1 << last, [customers[last], *tour]
    return tour[:-1]


def members(mask: int) -> list[int]:
    return [n for n in range(int(mask).bit_length()) if mask >> n & 1]


def _tables(
    distance: Floats, home: int, customers: Sequence[int], masks: Indices
) -> tuple[Floats, Floats]:
    row = np.full(1 << len(customers), -1)
    row[masks] = np.arange(len(masks))
    lengths, paths = np.full(len(masks), np.inf), np.full((len(masks), len(customers)), np.inf)
    places = [*customers, home]
    _recur(np.ascontiguousarray(distance[np.ix_(places, places)]), masks, row, paths, lengths)
    return lengths, paths


@compiled
def _recur(distance: Floats, masks: Indices, row: Indices, paths: Floats, lengths: Floats) -> None:
    """paths[r, i] is the shortest way from home through the r-th set that ends at i."""
    n = len(distance) - 1
    for r in range(len(masks)):
        for last in range(n):
            rest = masks[r] ^ 1 << last
            if rest > masks[r] or (rest and row[rest] < 0):
                continue
            shortest = math.inf if rest else distance[n, last]
            for before in range(n if rest else 0):
                shortest = min(shortest, paths[row[rest], before] + distance[before, last])
            paths[r, last] = shortest
            lengths[r] = min(lengths[r], shortest + distance[last, n])
