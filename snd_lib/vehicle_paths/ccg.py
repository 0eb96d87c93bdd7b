"""The master as a MIP, and the loop of column-and-constraint generation (§7.3).

Over a sample it is the scenario MIP (7.12)-(7.21), and over the static day (7.33)-(7.41).
"""

import math
from collections.abc import Iterator, Sequence

from snd_lib.core.drain import Infeasible
from snd_lib.core.mip import Model, total
from snd_lib.vehicle_paths.day import Day
from snd_lib.vehicle_paths.duel import Duel, PathStep
from snd_lib.vehicle_paths.explain import why_no_fleet
from snd_lib.vehicle_paths.problem import Problem, Vehicles
from snd_lib.vehicle_paths.recourse import by_mip, refined
from snd_lib.vehicle_paths.stage import Stage

SHARE = 0.9  # of the time left, so that the master's last answer can still be examined
WHOLE = 1e-3  # a relaxed number of vehicles that is this little above a whole one counts as that


class Master:
    """Among the fleets of `fewest` vehicles or more, on these `days`. It has no objective yet."""

    def __init__(self, duel: Duel, fewest: int, days: Sequence[Day]) -> None:
        problem, self.model = duel.problem, Model()
        # x is a whole number, since several vehicles may drive one path.
        self.x = {path: self.model.integer() for path in problem.paths}
        most = problem.instance.fleet or math.inf
        self.size = self.model.var(lower=fewest, upper=most, integer=True)
        self.model.add(total(self.x.values()) == self.size)  # (7.10)
        self.stages = [Stage(self.model, day, self.x, duel.run) for day in days]  # (7.14)-(7.19)

    def minimise_cost(self, problem: Problem) -> None:
        costs = problem.flow_costs or [1.0]
        unit = math.sqrt(min(costs) * max(costs))  # so that the coefficients of (7.13) are near 1
        η = self.model.var(cost=unit)
        self.model.add_cost(total(problem.cost([path]) * x for path, x in self.x.items()))
        for stage in self.stages:
            self.model.add(η >= stage.cost * (1 / unit))  # (7.13)


def fewest_vehicles(duel: Duel, fewest: int) -> float:
    """What the relaxed master needs on the hardest day. Infinite if no fleet is enough."""
    master = Master(duel, fewest, duel.days[:1])
    master.model.add_cost(master.size)
    solution = master.model.solve(duel.run, relax=True)
    if solution.outcome == "optimal":
        return math.ceil(solution.objective - WHOLE)
    return math.inf if solution.outcome == "infeasible" else fewest


def steps(duel: Duel, fewest: int = 1, seconds: float = math.inf) -> Iterator[PathStep]:
    """Any fleet below `fewest` must already have been ruled out, or be no better than the best."""
    run, settled, deadline = duel.run, set[Vehicles](), duel.run.seconds + seconds
    while not duel.closed and run.seconds < deadline:
        master = Master(duel, fewest, duel.days)
        master.minimise_cost(duel.problem)
        left = max(0, min(SHARE * run.remaining, deadline - run.seconds))
        solution = master.model.solve(run, seconds=left, heuristics=not duel.best)
        if solution.outcome == "infeasible" and not duel.best:
            raise Infeasible(why_no_fleet(duel.problem, duel.days))
        lower = math.inf if solution.outcome == "infeasible" else solution.bound
        duel.raise_bound(lower if fewest == 1 else min(lower, duel.bounds.upper))
        if duel.closed:
            return
        if solution.values is None:
            run.check()
            continue
        vehicles = tuple(path for path, x in master.x.items() for _ in range(round(solution[x])))
        learnt = [refined(stage.loading(solution, vehicles)) for stage in master.stages]
        if vehicles in settled and solution.outcome == "optimal" and not any(learnt):
            return  # only rounding keeps the gap open
        yield duel.examine(vehicles)
        if not duel.closed:
            by_mip(duel.days[0], vehicles, run)  # so that the master cannot underrate them again
            settled.add(vehicles)
