"""Running the thesis's models: `mip`, `static` and `affine`."""

import math
from collections.abc import Iterator
from functools import cache, partial
from itertools import pairwise

from snd_lib.core.drain import Infeasible
from snd_lib.core.mip import Solution
from snd_lib.core.run import Run, Stopped
from snd_lib.core.steps import Bounds, Checked
from snd_lib.core.tolerances import NOISE
from snd_lib.synchromodal.check import certify
from snd_lib.synchromodal.milp import Milp, fleet
from snd_lib.synchromodal.paths import direct, hauls
from snd_lib.synchromodal.plan import HinterlandPlan, Lot, Trip
from snd_lib.synchromodal.problem import Problem
from snd_lib.synchromodal.releases import adjusting_can_pay, centre
from snd_lib.synchromodal.rules import overtime, with_rule
from snd_lib.synchromodal.timing import timed, without_idle_trips


def bounds(
    problem: Problem, trucks: int, adjustable: bool, run: Run
) -> Iterator[Bounds[HinterlandPlan]]:
    """For plans with at most `trucks` from each location. One solve is enough as a rule.

    `problem` is the day on which every order is late.
    """
    milp = Milp(problem, trucks, horizon(problem, trucks, adjustable), adjustable, run)
    milp.model.add_cost(milp.worst)
    known: Bounds[HinterlandPlan] = Bounds(problem.least_trucking)
    while True:
        solution = milp.model.solve(run)
        if solution.outcome == "infeasible" and not known.best:
            raise Infeasible(f"No plan exists with at most {trucks} trucks from each location.")
        found = _plan(problem, milp, solution, adjustable, run)
        known = known.tightened(solution.bound, found)
        yield known
        if solution.outcome != "optimal" or known.within(run.options.gap) or run.over:
            return
        if not milp.correct(solution, found.costs.get("lateness", 0) if found else math.inf):
            return


def _plan(
    problem: Problem, milp: Milp, solution: Solution, adjustable: bool, run: Run
) -> Checked[HinterlandPlan] | None:
    instance, routing = problem.instance, solution.values is not None and milp.routing(solution)
    if not routing or not (static := timed(problem, routing)):
        return None
    plans = [static]
    if adjustable and instance.widths:
        ruled = with_rule(instance, without_idle_trips(routing), overtime(run), adapt=False)
        plans = [ruled, static] if ruled else plans
    return min((certify(instance, plan) for plan in plans), key=lambda each: each.total)


def cheapest_at_centre(
    problem: Problem, trucks: int, worst: float, run: Run
) -> HinterlandPlan | None:
    """Of the routes whose worst case is at most `worst`, the best for the centre of the set."""
    try:
        milp = Milp(problem, trucks, horizon(problem, trucks, True), True, run)
    except Stopped:
        return None
    milp.model.add(milp.worst <= worst * (1 + NOISE))
    milp.model.add_cost(milp.cost.at(centre(problem.instance)))
    solution = milp.model.solve(run)
    routing = solution.values is not None and milp.routing(solution)
    return without_idle_trips(routing) if routing and timed(problem, routing) else None


def by_road(problem: Problem) -> Checked[HinterlandPlan] | None:
    """The plan that trucks everything, if there is one."""
    trips: list[Trip] = []
    lots, roads = [], cache(partial(hauls, problem))
    for k in problem.loads.values():
        if not (haul := direct(problem, k, roads(k.origin))):
            return None
        first = len(trips)
        trips += [Trip(None, i, j) for i, j in pairwise(haul.stops)]
        lots.append(Lot(k.id, k.quantity, range(first, len(trips))))
    plan = timed(problem, HinterlandPlan(trips, lots))
    return certify(problem.instance, plan) if plan else None


def horizon(problem: Problem, trucks: int, adjustable: bool) -> float:
    """Nothing arrives later in some optimal plan of the model, on any day of the set."""
    instance, orders = problem.instance, problem.loads.values()
    last_due = problem.time(max((k.due + k.noise for k in orders), default=0))
    first = max(*problem.releases.values(), *(barge.ready for barge in instance.barges))
    longest = max([*problem.water.values(), *problem.road.values()])
    latest = problem.time(problem.horizon + longest)
    if instance.late_penalty is None:
        return max(first, min(last_due, latest))
    if adjustable and adjusting_can_pay(instance) and (instance.budget or 0) > 1:
        # A rule may then be later than any fixed timetable, but not by more than that timetable's
        # whole lateness. With a smaller budget, it can be prompt at every vertex of the set.
        deliveries = min(sum(k.quantity for k in orders), len(orders) * len(fleet(problem, trucks)))
        overdue = latest - problem.time(min((k.due for k in orders), default=0))
        latest = last_due + deliveries * overdue if overdue > 0 else latest
    # Greater lateness would cost more than trucking everything, if the model has the trucks for it.
    trucked = by_road(problem) if trucks >= len(orders) else None
    spare = trucked.total - problem.least_trucking if trucked else math.inf
    return max(first, min(last_due + spare / instance.late_penalty, latest))
