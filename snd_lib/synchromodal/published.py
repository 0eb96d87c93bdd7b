"""Running the thesis's models: `mip`, `static` and `affine`."""

import math
from collections.abc import Iterator
from itertools import pairwise

from snd_lib.core.drain import Infeasible
from snd_lib.core.run import Run, Stopped
from snd_lib.core.steps import Bounds, Checked, Step
from snd_lib.synchromodal.check import certify
from snd_lib.synchromodal.milp import Milp
from snd_lib.synchromodal.paths import direct, hauls
from snd_lib.synchromodal.plan import HinterlandPlan, Lot, Trip
from snd_lib.synchromodal.problem import Problem
from snd_lib.synchromodal.releases import centre
from snd_lib.synchromodal.rules import with_rule
from snd_lib.synchromodal.timing import timed, without_idle_trips

OVERTIME = 5.0  # seconds for timing the solver's last routes


def steps(
    problem: Problem, trucks: int, adjustable: bool, run: Run
) -> Iterator[Step[HinterlandPlan]]:
    """One step. `problem` is the day on which every order is late."""
    instance = problem.instance
    milp = Milp(instance, trucks, horizon(problem), adjustable, run)
    milp.model.add_cost(milp.worst)
    solution = milp.model.solve(run)
    if solution.outcome == "infeasible":
        raise Infeasible(f"No plan exists with at most {trucks} trucks from each location.")
    plan = None
    if solution.values is not None:
        routing = without_idle_trips(milp.routing(solution))
        plan = timed(problem, routing)
        if plan and adjustable and instance.widths:
            plan = with_rule(instance, routing, run.overtime(OVERTIME), adapt=False) or plan
    best = certify(instance, plan) if plan else None
    yield Step(1, run.seconds, Bounds[HinterlandPlan](0).tightened(solution.bound, best))


def cheapest_at_centre(
    problem: Problem, trucks: int, worst: float, run: Run
) -> HinterlandPlan | None:
    """Of the routes whose worst case is at most `worst`, the best for the centre of the set."""
    try:
        milp = Milp(problem.instance, trucks, horizon(problem), True, run)
    except Stopped:
        return None
    milp.model.add(milp.worst <= worst)
    milp.model.add_cost(milp.cost.at(centre(problem.instance)))
    solution = milp.model.solve(run)
    if solution.values is None:
        return None
    return with_rule(
        problem.instance, without_idle_trips(milp.routing(solution)), run.overtime(OVERTIME)
    )


def by_road(problem: Problem) -> Checked[HinterlandPlan] | None:
    """The plan that trucks everything, if there is one."""
    trips: list[Trip] = []
    lots = []
    for k in problem.loads.values():
        if not (haul := direct(problem, k, hauls(problem, k.origin))):
            return None
        first = len(trips)
        trips += [Trip(None, i, j) for i, j in pairwise(haul.stops)]
        lots.append(Lot(k.id, k.quantity, range(first, len(trips))))
    plan = timed(problem, HinterlandPlan(trips, lots))
    return certify(problem.instance, plan) if plan else None


def horizon(problem: Problem) -> float:
    """Nothing arrives later in an optimal plan: its lateness would cost more than trucking all."""
    instance = problem.instance
    last_due = max(k.due for k in instance.commodities)
    first = max(*problem.releases.values(), *(barge.ready for barge in instance.barges))
    if instance.late_penalty is None:
        return max(first, last_due)
    trucked = by_road(problem)
    spare = trucked.total - problem.least_trucking if trucked else math.inf
    longest = max([*problem.water.values(), *problem.road.values()])
    latest = problem.time(problem.horizon + longest)
    return max(first, min(last_due + spare / instance.late_penalty, latest))
