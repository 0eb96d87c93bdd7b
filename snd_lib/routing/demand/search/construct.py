"""The randomised insertion heuristic of §2.4.2."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.random import Generator

from snd_lib.core.arrays import Floats, Indices
from snd_lib.core.tolerances import NOISE
from snd_lib.routing.demand.problem import Problem, Tour

CANDIDATES = 3  # η

Proposer = Callable[[int, set[int]], Sequence[int]]  # a route for a type, of unrouted customers


def completed(
    problem: Problem, tours: Sequence[Tour], rng: Generator, propose: Proposer | None = None
) -> list[Tour]:
    """Add routes until every customer has one. Each time, the types compete on cost per unit."""
    done = [(type, list(stops)) for type, stops in tours]
    left = set(range(problem.n)).difference(*(stops for _, stops in done))
    while left:
        used = np.bincount([type for type, _ in done], minlength=len(problem.types))
        offers = [
            (type, list(stops))
            for type in np.flatnonzero(used < problem.count).tolist()
            if (stops := (propose and propose(type, left)) or grown(problem, type, left, rng))
        ]
        if not offers:
            break
        done.append(min(offers, key=lambda tour: cost_per_unit(problem, tour)))
        left -= set(done[-1][1])
    for customer in sorted(left):
        _force(problem, done, customer, rng)
    return [*done]


def cost_per_unit(problem: Problem, tour: Tour) -> float:
    return problem.cost(*tour) / max(problem.load(tour[1]), NOISE * problem.capacity.max())


def grown(problem: Problem, type: int, left: set[int], rng: Generator) -> list[int]:
    """From a random customer, keep inserting one of the η cheapest that still fit."""
    stops: list[int] = []
    open = np.array(sorted(left))
    open, sums = open[problem.visits[open, type]], np.zeros(problem.form.width)
    while len(open):
        detours = _detours(problem, type, stops, open)
        nearest = np.argsort(detours.min(axis=0))[: CANDIDATES if stops else None]
        chosen = nearest[rng.integers(len(nearest))]
        stops.insert(int(detours[:, chosen].argmin()), int(open[chosen]))
        sums, open = sums + problem.terms[open[chosen]], np.delete(open, chosen)
        open = open[problem.loads(sums + problem.terms[open]) <= problem.arrays.capacity[type]]
    return stops


def _detours(problem: Problem, type: int, stops: list[int], customers: Indices) -> Floats:
    """By position and customer."""
    places = np.array([problem.depot[type], *stops, problem.depot[type]])
    away = problem.distance[places[:, None], customers]
    return np.asarray(away[:-1] + away[1:] - problem.distance[places[:-1], places[1:], None])


def _force(
    problem: Problem, tours: list[tuple[int, list[int]]], customer: int, rng: Generator
) -> None:
    """With no vehicle left, overload one: by a random mix of overload and detour."""
    weight, options = rng.random(), []
    for type, stops in tours:
        detours = problem.rate[type] * _detours(problem, type, stops, np.array([customer]))
        over = problem.overload(type, [*stops, customer])
        options.append((weight * over + (1 - weight) * detours.min(), int(detours.argmin()), stops))
    _, place, stops = min(options)
    stops.insert(place, customer)
