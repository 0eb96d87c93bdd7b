"""(5.4) as one integer program, and its part for one scenario."""

import math
import threading
from collections.abc import Iterator
from itertools import pairwise, permutations

from snd_lib.core.drain import Infeasible
from snd_lib.core.mip import Expr, Model, Solution, total
from snd_lib.core.mip.expression import Constraint
from snd_lib.core.run import Run, Stopped
from snd_lib.core.steps import Bounds, Step
from snd_lib.routing.arrivals.day import Day, Route, Routed
from snd_lib.routing.arrivals.problem import Task
from snd_lib.routing.windows.plan import WindowPlan
from snd_lib.routing.windows.problem import WindowProblem

_ONE_AT_A_TIME = threading.Lock()  # Gurobi's models share an environment


class Flows:
    """Arcs, the loads that they carry, and arrival times."""

    def __init__(self, model: Model, day: Day, weight: float = 1.0) -> None:
        self.day, depot, early, late, t = day, day.depot, day.earliest, day.latest, day.times
        self.times = {i: model.var(lower=early[i], upper=late[i]) for i in day.customers}
        self.arcs = {
            (i, j): model.binary(cost=weight * day.distances[i, j])
            for i, j in permutations(day.places, 2)
        }
        loads = {arc: model.var() for arc in self.arcs if arc[1] != depot}
        for (i, j), used in self.arcs.items():
            leave, arrive = self.times.get(i, early[depot]), self.times.get(j, late[depot])
            most = (
                (early[i] if i == depot else late[i]) + t[i, j] - (late if j == depot else early)[j]
            )
            model.add(leave + t[i, j] - arrive <= max(most, 0) * (1 - used))
            if j != depot:
                model.add(loads[i, j] <= (day.capacity - day.demands[i]) * used)
                model.add(loads[i, j] >= day.demands[j] * used)
        for i in day.customers:
            others = [j for j in day.places if j != i]
            model.add(total(self.arcs[i, j] for j in others) == 1)
            model.add(total(self.arcs[j, i] for j in others) == 1)
            model.add(total(loads[j, i] - loads.get((i, j), 0) for j in others) == day.demands[i])
        if day.customers:
            fewest = math.ceil(day.demands.sum() / day.capacity - 1e-9)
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
            for i, j, time in day.paths(route):
                if any(rule[:2] == (i, j) and time >= rule.duration for rule in day.forbidden):
                    yield self.unused(route[route.index(i) : route.index(j) + 1]) >= 1
            if not day.allows(route):
                yield self.unused([day.depot, *route, day.depot]) >= 1


def one_scenario(task: Task, run: Run) -> Routed:
    """Where there are too many routes to list."""
    if (task.day.earliest > task.day.latest)[task.day.places].any():
        return Routed(math.inf)
    with _ONE_AT_A_TIME:
        model = Model()
        flows = Flows(model, task.day)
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
    days = [Flows(model, *pair) for pair in zip(problem.days, problem.weights, strict=True)]
    for i, width in enumerate(problem.promises.widths[:-1].tolist()):
        picks = {(a, b): model.binary() for a, b in problem.promises.candidates(i)}
        opens = total(a * pick for (a, _), pick in picks.items()) if picks else model.var()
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
                paths = (
                    (f, [f.day.depot, *r]) for f, own in zip(days, routes, strict=True) for r in own
                )
                rows = [total(flows.unused([*path, path[0]]) for flows, path in paths) >= 1]
            bounds = bounds.tightened(plan=plan)
        yield Step(round, run.seconds, bounds := bounds.tightened(point.bound))
        if not rows:
            return
        for row in rows:
            model.add(row)
