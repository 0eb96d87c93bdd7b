"""A local search for a packing. Where it finds none, there may still be one."""

import math

import numpy as np
from numpy.random import Generator

from snd_lib.core.arrays import Floats, Indices
from snd_lib.routing.compiled import compiled

MOVES = 2000  # for each order
HEAT = 0.01  # as a share of a vehicle


def shuffled(fills: Floats, open: Indices) -> Indices | None:
    """A vehicle for each order. `fills` is by order and scenario, `open` by order and vehicle."""
    loads, vehicle = np.zeros((open.shape[1], fills.shape[1])), np.zeros(len(open), dtype=np.int64)
    totals = np.zeros(len(loads))
    for order in np.argsort(-fills.max(axis=1), kind="stable"):  # the emptiest vehicle first
        vehicle[order] = np.argmin(np.where(open[order], totals, np.inf))
        loads[vehicle[order]] += fills[order]
        totals[vehicle[order]] += fills[order].max() or fills.max() / 2
    fitting = _search(fills, open, vehicle, loads, np.random.default_rng(0), MOVES * len(open))
    return vehicle if fitting else None


@compiled
def _search(
    fills: Floats, open: Indices, vehicle: Indices, loads: Floats, rng: Generator, moves: int
) -> bool:
    """Move an order, or swap two, to lower the sum of the overloads."""
    (orders, vehicles), over = open.shape, 0.0
    for n in range(vehicles):
        for scenario in range(fills.shape[1]):
            over += max(0.0, loads[n, scenario] - 1)
    for _ in range(moves):
        if over < 1e-13:
            return True
        i, j, swap = int(rng.random() * orders), int(rng.random() * orders), rng.random() < 0.7
        a, b = vehicle[i], vehicle[j] if swap else int(rng.random() * vehicles)
        if a == b or not open[i, b] or (swap and not open[j, a]):
            continue
        rise = 0.0
        for scenario in range(fills.shape[1]):
            moved = fills[i, scenario] - swap * fills[j, scenario]
            here, there = loads[a, scenario] - 1, loads[b, scenario] - 1
            rise += max(0.0, here - moved) + max(0.0, there + moved)
            rise -= max(0.0, here) + max(0.0, there)
        if rise < -HEAT * math.log(1 - rng.random()):
            for scenario in range(fills.shape[1]):
                moved = fills[i, scenario] - swap * fills[j, scenario]
                loads[a, scenario] -= moved
                loads[b, scenario] += moved
            vehicle[j] = a if swap else vehicle[j]
            vehicle[i], over = b, over + rise
    return False
