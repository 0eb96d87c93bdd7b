"""A plan that needs no master: every commodity in vehicles of its own."""

import math
from contextlib import suppress

from snd_lib.continuous.flat import FlatSolution
from snd_lib.core.drain import Infeasible
from snd_lib.core.run import Run, Stopped
from snd_lib.core.steps import Bounds
from snd_lib.network.distances import adjacency, distances
from snd_lib.network.plan import Plan
from snd_lib.travel_times.check import worst_scenario
from snd_lib.travel_times.plan import HedgedPlan
from snd_lib.travel_times.problem import Problem
from snd_lib.travel_times.referee import certify, hedged


def baseline(problem: Problem, run: Run) -> Bounds[Plan]:
    """What a run returns if it is cut off before it has a plan of its own.

    The checker needs no integer program for such a plan, so this is quick at any size.
    """
    ticks, budget = problem.ticks, problem.budget
    with suppress(Infeasible, Stopped):
        plan = hedged(ticks, safest(problem, run), [], run)
        worst = worst_scenario(ticks.instance, plan, budget, problem.strict, run)
        return Bounds(best=certify(problem, HedgedPlan(plan.routes, [worst]), budget, None, run))
    return Bounds()


def safest(problem: Problem, run: Run) -> FlatSolution:
    """Fastest paths. A strict plan takes those that are fastest in their worst case."""
    ticks, paths = problem.ticks, []
    for k in ticks.commodities:
        run.check("finding a first plan")
        path = ticks.fastest_path(k)
        if problem.risk_alone(k, path) == math.inf:
            path = _surest_path(problem, k)
        if problem.risk_alone(k, path) == math.inf:
            raise Infeasible(
                f"Within this budget, commodity '{ticks.instance.commodities[k].id}' can be late "
                "on every path. Lower the budget, or drop strict robustness."
            )
        paths.append(path)
    return FlatSolution.grouped([[(a, k) for a in path] for k, path in enumerate(paths)])


def _surest_path(problem: Problem, k: int) -> list[int]:
    """It is a shortest path once the deviations above some threshold are added."""
    ticks, arcs, paths = problem.ticks, problem.ticks.windows(k), []
    for threshold in {0.0, *(problem.deviation[a] for a in arcs)}:
        time = {a: ticks.travel[a] + max(0.0, problem.deviation[a] - threshold) for a in arcs}
        backward = adjacency((ticks.head[a], ticks.tail[a], time[a]) for a in arcs)
        until, i, path = distances(backward, ticks.destination[k], 0.0), ticks.origin[k], []
        while i != ticks.destination[k]:
            onward = (a for a in ticks.leaving[i] if a in arcs)
            path.append(min(onward, key=lambda a: time[a] + until.get(ticks.head[a], math.inf)))
            i = ticks.head[path[-1]]
        paths.append(path)
    return min(paths, key=lambda p: sum(ticks.travel[a] for a in p) + problem.longest_delay(p))
