"""A short tour through hundreds of customers, as a template, in a fraction of a second.

It is simulated annealing on distance alone. So a move is priced by its three new edges, and only
moves that join near neighbours are tried.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from snd_lib.core.arrays import Floats, Indices
from snd_lib.core.run import Run
from snd_lib.routing.compiled import below, compiled

STAGES, MOVES = 40, 100  # in each stage, for each customer
HOT, COLD = 0.5, 0.03  # temperatures, as multiples of the mean distance to a neighbour
NEIGHBOURS, LONGEST = 8, 3


def short_tour(
    distances: Floats, customers: Sequence[int], rng: Generator, run: Run, seconds: float
) -> list[int]:
    """It ignores directions, and cools down faster if `seconds` would not be enough."""
    places, size = [*customers, -1], len(customers)
    edges = (distances + distances.T)[np.ix_(places, places)]
    near = np.argsort(edges[:-1, :-1], kind="stable")[:, 1 : NEIGHBOURS + 1].copy()
    usual = float(np.median(np.take_along_axis(edges[:-1], near, axis=1)))
    tour, at = np.array([size, *range(size), size]), np.arange(1, size + 1)
    began, stage, cooled = run.seconds, 0, 0.0
    while cooled < 1:
        _anneal(edges, near, tour, at, rng, usual * HOT * (COLD / HOT) ** cooled, MOVES * size)
        run.heartbeat("finding a template")
        stage += 1
        cooled = max(stage / STAGES, (run.seconds - began) / seconds if seconds else 1)
    return [places[n] for n in tour[1:-1]]


@compiled
def _anneal(
    edges: Floats,
    near: Indices,
    tour: Indices,
    at: Indices,
    rng: Generator,
    temperature: float,
    moves: int,
) -> None:
    """Swap the stretches tour[x:y] and tour[y:z], and turn each round if that is shorter."""
    for _ in range(moves):
        i, side, length = below(rng, len(at)), below(rng, 2), 1 + below(rng, LONGEST)
        one, two = at[i] + side, at[near[i, below(rng, near.shape[1])]] + below(rng, 2)
        three = one - length if side else one + length
        x, z = min(one, two, three), max(one, two, three)
        y = one + two + three - x - z
        if not 0 < x < y < z < len(tour):
            continue
        best, turns = math.inf, 0
        for choice in range(4):
            a, b = (tour[z - 1], tour[y]) if choice & 1 else (tour[y], tour[z - 1])
            c, d = (tour[y - 1], tour[x]) if choice & 2 else (tour[x], tour[y - 1])
            new = edges[tour[x - 1], a] + edges[b, c] + edges[d, tour[z]]
            if new < best:
                best, turns = new, choice
        old = 0.0
        for cut in (x, y, z):
            old += edges[tour[cut - 1], tour[cut]]
        if best < old - temperature * math.log(1 - rng.random()):
            _reverse(tour, at, y, y if turns & 1 else z)
            _reverse(tour, at, x, x if turns & 2 else y)
            _reverse(tour, at, x, z)


@compiled
def _reverse(tour: Indices, at: Indices, first: int, end: int) -> None:
    for n in range((end - first) // 2):
        a, b = first + n, end - 1 - n
        tour[a], tour[b] = tour[b], tour[a]
        at[tour[a]], at[tour[b]] = a, b
