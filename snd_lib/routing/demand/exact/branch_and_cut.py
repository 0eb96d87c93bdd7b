"""The algorithm of §2.5.2, from a heuristic's plan."""

import math
from collections.abc import Collection, Iterator
from contextlib import suppress
from functools import partial

from snd_lib.core.drain import Infeasible
from snd_lib.core.run import Run
from snd_lib.core.steps import Bounds, Step
from snd_lib.routing.cutting import BranchAndCut
from snd_lib.routing.demand.exact.formulation import FleetFormulation
from snd_lib.routing.demand.plan import RoutePlan
from snd_lib.routing.demand.problem import Problem


def steps(
    problem: Problem, run: Run, known: Bounds[RoutePlan], families: Collection[str], probe: float
) -> Iterator[Step[RoutePlan]]:
    formulation = FleetFormulation(problem, families)
    search = BranchAndCut(formulation, run)
    return search.steps(known, partial(_drop_types, formulation, search, probe))


def _drop_types(
    formulation: FleetFormulation,
    search: BranchAndCut[RoutePlan],
    probe: float,
    bounds: Bounds[RoutePlan],
) -> None:
    """Drop each type whose use lifts the bound above the best plan, given `probe` s of a tree."""
    if bounds.best is None:
        return
    problem = formulation.problem
    used = {type for type, _ in problem.tours(bounds.best.plan)}
    for type in sorted(set(problem.types) - used):
        vehicles, count, bound = formulation.layers[type].vehicles, problem.count[type], math.inf
        search.model.set_bounds(vehicles, min(1, count), count)
        with suppress(Infeasible):
            points = (point.objective for point, _ in search.rounds())
            if all(value < bounds.upper for value in points):
                bound = search.tree(seconds=probe).bound if probe else -math.inf
        if bound >= bounds.upper:
            formulation.dropped.add(type)
        search.model.set_bounds(vehicles, 0, 0 if type in formulation.dropped else count)
