"""Every route of every commodity, where they are few, and the bound on a fleet that they give."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from snd_lib.core.run import Run
from snd_lib.vehicle_paths.problem import Path, Problem

MOST_ROUTES = 20_000  # counting those that are begun and cannot be finished
MOST_COMMODITIES = 200


class Route(NamedTuple):
    """`mask` has a bit for each of the `arcs`."""

    cost: float
    mask: int
    arcs: Path


Routes = Sequence[Sequence[Route]]


def list_routes(problem: Problem, paths: Sequence[Path]) -> Routes | None:
    """Each commodity's routes along the paths' arcs, cheapest first. None if they are too many."""
    ticks, driven = problem.ticks, {a for path in paths for a in path}

    def begun(k: int, arcs: Path, visited: tuple[int, ...], ready: int) -> Iterator[Path]:
        for a in ticks.leaving[visited[-1]]:
            in_time = a in ticks.windows(k) and ready <= ticks.windows(k)[a][1]
            if in_time and a in driven and ticks.head[a] not in visited:
                yield (*arcs, a)
                yield from begun(k, (*arcs, a), (*visited, ticks.head[a]), ready + ticks.travel[a])

    if len(ticks.commodities) > MOST_COMMODITIES:
        return None
    routes, left = [], MOST_ROUTES
    for k in ticks.commodities:
        found = list(islice(begun(k, (), (ticks.origin[k],), ticks.release[k]), left))
        if not (left := left - len(found)):
            return None
        whole = (arcs for arcs in found if ticks.head[arcs[-1]] == ticks.destination[k])
        routes.append(
            sorted(Route(sum(ticks.flow_cost(k, a) for a in r), mask_of(r), r) for r in whole)
        )
    return routes


def mask_of(arcs: Sequence[int]) -> int:
    return sum(1 << a for a in set(arcs))


def flat_bounds(
    problem: Problem, routes: Routes, fleets: NDArray[np.int16], run: Run
) -> NDArray[np.float64]:
    """Remark 7.1: each fleet's cost if nobody had to wait for anybody, and everything fitted.

    A fleet is a row of positions in the problem's paths. One that strands a commodity costs
    infinity.
    """
    drives = np.zeros((len(problem.ticks.travel), len(problem.paths)), dtype=bool)
    for p, path in enumerate(problem.paths):
        drives[list(path), p] = True
    driven = np.zeros((len(drives), len(fleets)), dtype=bool)
    for column in fleets.T:
        run.check(activity := f"fleets of {fleets.shape[1]}")
        driven |= drives[:, column]
    bounds = np.array(problem.path_costs)[fleets].sum(axis=1)
    for choices in routes:
        run.check(activity)
        cheapest = np.full(len(fleets), np.inf)
        for route in reversed(choices):
            cheapest[driven[list(route.arcs)].all(axis=0)] = route.cost
        bounds = bounds + cheapest
    return np.asarray(bounds, dtype=np.float64)
