"""The master by enumeration: every fleet of one vehicle, then of two, and so on.

Fleets come in the order of a bound that ignores time. Nearly all fail on a known day at once, and
the few that pass meet the adversary. Unlike a MIP, it never starts again when a day is added.
"""

import math
from collections.abc import Iterator
from itertools import chain, combinations_with_replacement, count, islice

import numpy as np
from numpy.typing import NDArray

from snd_lib.core.drain import Infeasible
from snd_lib.vehicle_paths import ccg, descent
from snd_lib.vehicle_paths.duel import Duel, PathStep
from snd_lib.vehicle_paths.explain import why_no_fleet
from snd_lib.vehicle_paths.routes import Routes, flat_bounds

FEW_FLEETS = 20_000  # of one size. Before a size with more, a descent looks for a good plan.
MOST_FLEETS = 15_000_000  # a size with more is left to the MIP, as are all larger ones
MOST_STATIC_FLEETS = 200_000  # with one day only, the MIP is quicker much sooner
MOST_VEHICLES = 8
BATCH = 50_000


def steps(duel: Duel) -> Iterator[PathStep]:
    problem, routes = duel.problem, duel.recourse.routes
    if routes is None:
        yield from ccg.steps(duel)
        return
    cheapest = min(problem.cost([path]) for path in problem.paths)
    flow = sum(choices[0].cost for choices in routes)
    most = MOST_STATIC_FLEETS if duel.promise == "static" else MOST_FLEETS
    descended = False

    def least(size: int) -> float:
        """No fleet of this size or more costs less."""
        return math.inf if size > (problem.instance.fleet or size) else size * cheapest + flow

    for size in count(1):
        if least(size) == duel.bounds.upper == math.inf:
            raise Infeasible(why_no_fleet(problem, duel.days))
        duel.raise_bound(min(least(size), duel.bounds.upper))
        fleets = (
            math.inf if size > MOST_VEHICLES else math.comb(len(problem.paths) + size - 1, size)
        )
        if fleets > FEW_FLEETS and not descended:
            yield from descent.steps(duel, routes)
            descended = True
        if not duel.closed:
            larger = least(size + 1)
            yield from ccg.steps(duel, size) if fleets > most else _sift(duel, routes, size, larger)
        if duel.closed or fleets > most:
            return


def _sift(duel: Duel, routes: Routes, size: int, larger: float) -> Iterator[PathStep]:
    """`larger` is a bound on all fleets of more than this size."""
    for bound, fleet in zip(*_promising(duel, routes, size), strict=True):
        duel.raise_bound(min(bound, larger, duel.bounds.upper))
        if duel.closed or bound >= duel.bounds.upper:
            return
        vehicles = tuple(duel.problem.paths[p] for p in fleet)
        if duel.passes(vehicles, duel.bounds.upper):
            yield duel.examine(vehicles, duel.bounds.upper)


def _promising(
    duel: Duel, routes: Routes, size: int
) -> tuple[NDArray[np.float64], NDArray[np.int16]]:
    """The fleets of this size whose bound is below the best plan, lowest first."""
    every = chain.from_iterable(combinations_with_replacement(range(len(duel.problem.paths)), size))
    bounds, fleets = [], []
    while len(batch := np.fromiter(islice(every, BATCH * size), np.int16).reshape(-1, size)):
        duel.run.check(f"fleets of {size}")
        bound = flat_bounds(duel.problem, routes, batch)
        bounds.append(bound[bound < duel.bounds.upper])
        fleets.append(batch[bound < duel.bounds.upper])
    order = np.argsort(np.concatenate(bounds), kind="stable")
    return np.concatenate(bounds)[order], np.concatenate(fleets)[order]
