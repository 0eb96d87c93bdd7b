"""(5.4) as one integer program, and its part for one scenario."""

import math
import threading
from collections.abc import Iterator, Sequence
from itertools import pairwise, permutations

import numpy as np

from snd_lib.core.drain import Infeasible
from snd_lib.core.mip import Expr, Model, Solution, Var, total
from snd_lib.core.mip.expression import Constraint
from snd_lib.core.run import Run, Stopped
from snd_lib.core.steps import Bounds, Step
from snd_lib.core.tolerances import vehicles_for
from snd_lib.routing.arrivals.day import Day, Route, Routed, Routes, padded
from snd_lib.routing.arrivals.problem import Task
from snd_lib.routing.arrivals.schedule import Schedule
from snd_lib.routing.windows.plan import WindowPlan
from snd_lib.routing.windows.problem import WindowProblem

_ONE_AT_A_TIME = threading.Lock()  # each thread's Gurobi would take a licence of its own


class Flows:
    """Arcs, the loads that they carry, and arrival times."""

    def __init__(self, model: Model, day: Day, run: Run, weight: float = 1.0) -> None:
        self.day, depot, early, t = day, day.depot, day.earliest, day.times
        late, whole = np.maximum(early, day.latest), float(day.demands.sum())
        shares = day.demands / (min(day.capacity, whole) or 1)  # of the most that a vehicle carries
        self.times = {
            i: model.var(lower=early[i], upper=late[i], unit=day.usual_time) for i in day.customers
        }
        self.arcs: dict[tuple[int, int], Var] = {}
        loads: dict[tuple[int, int], Var] = {}
        for i, j in permutations(day.places, 2):
            run.check("building the model")
            usable = early[i] + t[i, j] <= day.due[j] and shares[i] + shares[j] <= padded(1)
            used = model.integer(cost=weight * day.distances[i, j], upper=float(usable))
            self.arcs[i, j] = used
            if not usable:
                continue
            leave, arrive = self.times.get(i, early[depot]), self.times.get(j, late[depot])
            there = (early[i] if i == depot else late[i]) + t[i, j]
            if there > padded(soonest := (late if j == depot else early)[j]):
                model.add(leave + t[i, j] - arrive <= (there - soonest) * (1 - used))
            if j != depot:
                loads[i, j] = model.var()
                model.add(loads[i, j] <= (1 - shares[i]) * used)
                model.add(loads[i, j] >= shares[j] * used)
        for i in day.customers:
            run.check("building the model")
            others = [j for j in day.places if j != i]
            model.add(total(self.arcs[i, j] for j in others) == 1)
            model.add(total(self.arcs[j, i] for j in others) == 1)
            kept = total(loads.get((j, i), 0) - loads.get((i, j), 0) for j in others)
            model.add(kept == shares[i])
        if day.customers:
            fewest = vehicles_for(whole, day.capacity)
            model.add(total(self.arcs[depot, i] for i in day.customers) >= fewest)

    def routes(self, point: Solution) -> list[Route]:
        used = [arc for arc, variable in self.arcs.items() if point[variable] > 0.5]
        following, routes = dict(used), [[j] for i, j in used if i == self.day.depot]
        for route in routes:
            while following[route[-1]] != self.day.depot:
                route.append(following[route[-1]])
        return [*routes]

    def unused(self, path: Route) -> Expr:
        """How many of the path's arcs are not driven."""
        return total(1 - self.arcs[arc] for arc in pairwise(path))

    def faults(self, point: Solution) -> Iterator[Constraint]:
        """Forbidden paths, and what the solver's tolerances let through."""
        day, routes = self.day, self.routes(point)
        if stray := set(day.customers).difference(*routes):
            yield total(self.arcs[arc] for arc in permutations(stray, 2)) <= len(stray) - 1
        for route in routes:
            yield from (self.unused(part) >= 1 for part in day.forbidden_parts(route))
            if not day.allows(route):
                yield self.unused([day.depot, *route, day.depot]) >= 1


def one_scenario(task: Task, run: Run) -> Routed:
    """Where there are too many routes to list."""
    if (task.day.earliest > task.day.due)[task.day.places].any():
        return Routed(math.inf)
    with _ONE_AT_A_TIME:
        model = Model()
        flows = Flows(model, task.day, run)
        if task.cutoff < math.inf:
            model.add(
                total(task.day.distances[a] * x for a, x in flows.arcs.items()) <= task.cutoff
            )
        point = model.solve(run, gap=0, lazy=lambda p, whole: flows.faults(p) if whole else ())
    if point.outcome == "infeasible":
        return Routed(math.inf)
    if point.outcome != "optimal":
        raise Stopped
    return Routed(task.day.cost(routes := flows.routes(point)), routes)


def steps(problem: WindowProblem, bounds: Bounds[WindowPlan]) -> Iterator[Step[WindowPlan]]:
    model, run, round = Model(), problem.run, 0
    days = [Flows(model, day, run, p) for day, p in zip(problem.days, problem.weights, strict=True)]
    unit, latest = max(day.usual_time for day in problem.days), problem.days[0].latest
    for i, width in enumerate(np.minimum(problem.promises.widths, latest)[:-1].tolist()):
        picks = {(a, b): model.binary() for a, b in problem.promises.candidates(i)}
        opens = total(a * pick for (a, _), pick in picks.items()) if picks else model.var(unit=unit)
        closes = total(b * pick for (_, b), pick in picks.items()) if picks else opens + width
        if picks:
            model.add(total(picks.values()) == 1)  # (5.2)
        for time in (flows.times[i] for flows in days if i in flows.times):
            model.add(time >= opens)
            model.add(time <= closes)
    while True:
        point, round = model.solve(run), round + 1
        if point.outcome == "infeasible":
            raise Infeasible("The direct model has no solution.")
        rows: list[Constraint] = []
        if point.values is not None:
            rows, routes = (
                [r for f in days for r in f.faults(point)],
                [f.routes(point) for f in days],
            )
            plan = None if rows else problem.checked(routes)
            if not rows and not plan:  # the windows are missed by a hair
                depot, conflict = days[0].day.depot, _conflict(problem, routes)
                rows = [total(days[n].unused([depot, *own, depot]) for n, own in conflict) >= 1]
            bounds = bounds.tightened(plan=plan)
        yield Step(round, run.seconds, bounds := bounds.tightened(point.bound))
        if not rows:
            return
        for row in rows:
            model.add(row)


def _conflict(problem: WindowProblem, routes: Sequence[Routes]) -> list[tuple[int, Route]]:
    """A minimal set of these routes, each with its scenario, that cannot share windows."""
    needed = [(n, route) for n, own in enumerate(routes) for route in own]
    for each in [*needed]:
        problem.run.check("finding a conflict")
        rest = [other for other in needed if other != each]
        by_day = [[route for n, route in rest if n == day] for day in range(len(routes))]
        if not Schedule(problem.days, by_day, problem.promises).keeps(problem.days[0]):
            needed = rest
    return needed
