"""The master by enumeration: every fleet of one vehicle, then of two, and so on.

Fleets come in the order of a bound that ignores time. Nearly all fail on a known day at once, and
the few that pass meet the adversary. Unlike a MIP, it never starts again when a day is added.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, combinations_with_replacement, count, islice

import numpy as np
from numpy.typing import NDArray

from snd_lib.core.drain import Infeasible
from snd_lib.core.errors import TooLargeError
from snd_lib.vehicle_paths import ccg, descent
from snd_lib.vehicle_paths.duel import Duel, PathStep
from snd_lib.vehicle_paths.explain import why_no_fleet
from snd_lib.vehicle_paths.routes import Routes, flat_bounds

FEW_FLEETS = 20_000  # of one size. Before a size with more, a descent looks for a good plan.
MOST_FLEETS = 15_000_000  # a size with more is left to the MIP, as are all larger ones
MOST_STATIC_FLEETS = 200_000  # with one day only, the MIP is quicker much sooner
MOST_VEHICLES = 8
BATCH = 50_000
# Before many fleets are tested, the MIP gets a small share of the time that this would take. It
# is far quicker where capacity, not time, decides. Without a plan, it gets a larger share.
MIP_SECONDS_A_FLEET, WITHOUT_A_PLAN, LEAST_MIP_SECONDS = 3e-6, 20, 0.3


def steps(duel: Duel) -> Iterator[PathStep]:
    problem, routes = duel.problem, duel.recourse.routes
    if routes is None:
        yield from ccg.steps(duel)
        return
    cheapest, flow = min(problem.path_costs), sum(choices[0].cost for choices in routes)
    most = MOST_STATIC_FLEETS if duel.promise == "static" else MOST_FLEETS
    descended, fewest = False, 1.0

    def least(size: int) -> float:
        """No fleet of this size or more costs less."""
        possible = problem.allows(size) and fewest < math.inf
        return max(size, fewest) * cheapest + flow if possible else math.inf

    def prove(size: int) -> None:
        """Smaller fleets have been dealt with."""
        if least(size) == duel.bounds.upper == math.inf:
            raise Infeasible(why_no_fleet(problem, duel.days))
        duel.raise_bound(min(least(size), duel.bounds.upper))

    for size in count(1):
        fleets = (
            math.inf if size > MOST_VEHICLES else math.comb(len(problem.paths) + size - 1, size)
        )
        prove(size)
        if fleets > FEW_FLEETS and not descended:
            yield from descent.steps(duel, routes)
            descended = True
            with suppress(TooLargeError):  # for a solver's licence
                fewest = fewest if duel.closed else ccg.fewest_vehicles(duel, size)
            prove(size)
        if duel.closed:
            return
        if fleets > most:
            yield from ccg.steps(duel, int(max(size, fewest)))
            return
        if size >= fewest:
            yield from _sift(duel, routes, size, least(size + 1))
        if duel.closed:
            return


def _sift(duel: Duel, routes: Routes, size: int, larger: float) -> Iterator[PathStep]:
    """`larger` is a bound on all fleets of more than this size."""
    bounds, fleets = _promising(duel, routes, size)
    seconds = MIP_SECONDS_A_FLEET * len(fleets) * (1 if duel.best else WITHOUT_A_PLAN)
    if seconds >= LEAST_MIP_SECONDS:
        with suppress(TooLargeError):
            yield from ccg.steps(duel, size, seconds)
    for bound, fleet in zip(bounds, fleets, strict=True):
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
        bound = flat_bounds(duel.problem, routes, batch, duel.run)
        bounds.append(bound[bound < duel.bounds.upper])
        fleets.append(batch[bound < duel.bounds.upper])
    order = np.argsort(np.concatenate(bounds), kind="stable")
    return np.concatenate(bounds)[order], np.concatenate(fleets)[order]
