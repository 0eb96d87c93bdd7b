"""Early plans: a vehicle for each commodity, and then fewer and better ones."""

import math
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from snd_lib.vehicle_paths.day import Day
from snd_lib.vehicle_paths.duel import Duel, PathStep
from snd_lib.vehicle_paths.loading import Loading
from snd_lib.vehicle_paths.problem import Problem, Vehicles
from snd_lib.vehicle_paths.routes import Routes, flat_bounds

MOST_NEIGHBOURS = 200_000


def alone(problem: Problem, day: Day) -> tuple[Vehicles, Loading] | None:
    """Each commodity in vehicles of its own, on the fastest path that has just its ends.

    That may be more vehicles than the fleet has.
    """
    ticks = problem.ticks
    by_ends = {
        (ticks.tail[path[0]], ticks.head[path[-1]]): path
        for path in sorted(problem.paths, key=problem.duration, reverse=True)
    }
    vehicles, arcs, trips, routes = [], list[int](), [], []
    for k in ticks.commodities:
        path = by_ends.get((ticks.origin[k], ticks.destination[k]))
        if path is None or not all(a in day.windows[k] for a in path):
            return None
        if len({ticks.head[a] for a in path}) < len(path):
            return None
        routes.append(range(len(arcs), len(arcs) + len(path)))
        count = max(problem.vehicles_for(a, problem.load([k])) for a in path)
        vehicles += [path] * count
        trips += [routes[-1]] * count
        arcs += path
    loading = Loading(arcs, trips, routes, day)
    return (tuple(vehicles), loading) if loading.always_serves() else None


def steps(duel: Duel, routes: Routes) -> Iterator[PathStep]:
    """Descend against the known days, and ask the adversary only at the bottom.

    Without a plan, it starts from more vehicles than the fleet has.
    """
    problem, vehicles, cost = duel.problem, duel.best, duel.bounds.upper
    if not vehicles and (found := alone(problem, duel.days[0])):
        vehicles, cost = found[0], problem.cost(found[0]) + found[1].cost
    examined = {vehicles}
    while vehicles and not duel.closed:
        bottom = _descend(duel, routes, vehicles, cost)
        if bottom in examined or not problem.allows(len(bottom)):
            return
        examined.add(bottom)
        yield duel.examine(bottom, duel.bounds.upper)
        if duel.best:
            vehicles, cost = duel.best, duel.bounds.upper


def _descend(duel: Duel, routes: Routes, vehicles: Vehicles, cost: float) -> Vehicles:
    while True:
        for near in _near(duel, routes, vehicles, cost):
            if duel.passes(near, cost):
                lower = duel.problem.cost(near) + duel.on_known_days(near).cost
                if lower < cost:  # with very large costs, rounding can let a tie pass
                    vehicles, cost = near, lower
                    break
        else:
            return vehicles


def _near(duel: Duel, routes: Routes, vehicles: Vehicles, cost: float) -> Iterator[Vehicles]:
    """Drop a vehicle, put one in place of two, or swap one. Each kind comes best bound first."""
    paths = duel.problem.paths
    own = [paths.index(path) for path in vehicles]
    for dropped, added in ((1, 0), (2, 1), (1, 1)):
        size = len(own) - dropped + added
        if (
            len(own) < dropped
            or not size
            or math.comb(len(own), dropped) * len(paths) ** added > MOST_NEIGHBOURS
        ):
            continue
        kept = sorted(set(combinations(sorted(own), len(own) - dropped)))
        rows = [(*k, p) for k in kept for p in range(len(paths))] if added else kept
        fleets = np.array(rows, dtype=np.int16)
        bounds = flat_bounds(duel.problem, routes, fleets, duel.run)
        promising = np.count_nonzero(bounds < cost - duel.problem.tie)
        for n in np.argsort(bounds, kind="stable")[:promising]:
            yield tuple(paths[p] for p in sorted(fleets[n]))
