"""The exact method for about 20 customers: the best route for each set, then a partition."""

import math
from collections.abc import Callable, Iterator

import numpy as np
from scipy.sparse import csr_array

from snd_lib.core.arrays import Floats, Indices
from snd_lib.core.drain import Infeasible
from snd_lib.core.run import Run
from snd_lib.core.steps import Bounds
from snd_lib.routing.compiled import compiled
from snd_lib.routing.demand.exact.partition import Columns, choices
from snd_lib.routing.demand.plan import RoutePlan, RouteStep
from snd_lib.routing.demand.problem import Problem, Tour
from snd_lib.routing.tours import members, shortest_tour, tour_lengths

CHUNK = 1 << 16  # sets between two looks at the clock


def steps(
    problem: Problem, run: Run, heuristic: Callable[[], Bounds[RoutePlan]]
) -> Iterator[RouteStep]:
    """A recursion over sets ignores the fleet's limits. If they bind, a MIP follows."""
    masks, costs = _routes(problem, run)
    cheapest, first = np.full(1 << problem.n, np.inf), np.zeros(1 << problem.n, dtype=np.int64)
    alone = np.full(len(cheapest), np.inf)
    alone[masks], cheapest[0] = costs.min(axis=0), 0
    for start in range(1, len(alone), CHUNK):
        run.check("partitioning")
        _partition(alone, cheapest, first, start, min(start + CHUNK, len(alone)))
    tours, left = [], len(alone) - 1
    while left:
        type = int(costs[:, np.searchsorted(masks, first[left])].argmin())
        tours.append(_tour(problem, type, first[left]))
        left ^= int(first[left])
    used = np.bincount([type for type, _ in tours], minlength=len(problem.types))
    bounds = Bounds(best=problem.certified(tours)) if (used <= problem.count).all() else heuristic()
    bounds = bounds.tightened(cheapest[-1])
    yield RouteStep(1, run.seconds, bounds, problem.instance, "partitioning", bounds.best)
    if not bounds.within(run.options.gap):
        yield from _within_limits(problem, run, masks, costs, bounds)


def _routes(problem: Problem, run: Run) -> tuple[Indices, Floats]:
    """The sets that some vehicle can carry, and each type's cost for them, or infinity."""
    n, half = problem.n, problem.n // 2
    low, high = (_bits(np.arange(1 << len(t)), len(t)) @ t for t in np.split(problem.terms, [half]))
    loads = np.concatenate([problem.loads(low + sums) for sums in high])
    masks = np.flatnonzero(loads <= problem.arrays.capacity[problem.count > 0].max())[1:]
    lengths, costs = {}, np.full((len(problem.types), len(masks)), np.inf)
    for k in problem.types:
        run.check("finding every route")
        if (home := problem.depot[k]) not in lengths:
            lengths[home] = tour_lengths(problem.distance, home, range(n), masks)
        barred = sum(1 << i for i in range(n) if not problem.visits[i, k])
        fits = (loads[masks] <= problem.arrays.capacity[k]) & (masks & barred == 0)
        costs[k, fits] = problem.fixed[k] + problem.rate[k] * lengths[home][fits]
    return masks, costs


@compiled
def _partition(alone: Floats, cheapest: Floats, first: Indices, start: int, stop: int) -> None:
    """A route that beats every split of its set is joined to each set of earlier customers."""
    for route in range(start, stop):
        if alone[route] < cheapest[route]:
            earlier = (1 << int(math.log2(route + 0.5))) - 1 & ~route
            rest = earlier
            while rest >= 0:
                cost = alone[route] + cheapest[rest]
                if cost < cheapest[route | rest]:
                    cheapest[route | rest], first[route | rest] = cost, route
                rest = rest - 1 & earlier if rest else -1


def _within_limits(
    problem: Problem, run: Run, masks: Indices, costs: Floats, bounds: Bounds[RoutePlan]
) -> Iterator[RouteStep]:
    types, sets = np.nonzero(np.isfinite(costs))
    columns = Columns(csr_array(_bits(masks, problem.n))[sets], types, costs[types, sets])
    start = [
        int(np.flatnonzero((types == type) & (masks[sets] == sum(1 << i for i in stops)))[0])
        for type, stops in (problem.tours(bounds.best.plan) if bounds.best else ())
    ]
    for round, (bound, chosen) in enumerate(choices(problem, columns, run, start), start=2):
        if bound == math.inf:
            raise Infeasible("No choice of routes serves every customer with this fleet.")
        tours = [_tour(problem, types[n], masks[sets[n]]) for n in chosen]
        bounds = bounds.tightened(plan=problem.certified(tours) if tours else None).tightened(bound)
        yield RouteStep(
            round, run.seconds, bounds, problem.instance, "keeping to the fleet", bounds.best
        )
        if bounds.within(run.options.gap):
            return


def _tour(problem: Problem, type: int, mask: int) -> Tour:
    return type, shortest_tour(problem.distance, problem.depot[type], members(mask))


def _bits(masks: Indices, width: int) -> Indices:
    bytes = masks.astype("<u4")[:, None].view(np.uint8)
    return np.unpackbits(bytes, axis=1, count=width, bitorder="little")  # type: ignore[return-value]
