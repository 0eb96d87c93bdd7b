"""The master as a MIP, and the loop of column-and-constraint generation (§7.3).

Over a sample it is the scenario MIP (7.12)-(7.21), and over the static day (7.33)-(7.41).
"""

import math
from collections.abc import Iterator

from snd_lib.core.drain import Infeasible
from snd_lib.core.mip import Model, total
from snd_lib.vehicle_paths.duel import Duel, PathStep
from snd_lib.vehicle_paths.explain import why_no_fleet
from snd_lib.vehicle_paths.problem import Vehicles
from snd_lib.vehicle_paths.recourse import by_mip, refined
from snd_lib.vehicle_paths.stage import Stage

SHARE = 0.9  # of the time left, so that the master's last answer can still be examined


class Master:
    """Among the fleets of `fewest` vehicles or more."""

    def __init__(self, duel: Duel, fewest: int) -> None:
        problem, self.model = duel.problem, Model()
        # x is a whole number, since several vehicles may drive one path.
        self.x = {path: self.model.integer(cost=problem.cost([path])) for path in problem.paths}
        size = self.model.var(lower=fewest, upper=problem.instance.fleet or math.inf, integer=True)
        self.model.add(total(self.x.values()) == size)  # (7.10)
        η = self.model.var(cost=1)
        self.stages = []
        for day in duel.days:
            duel.run.check("building the master")
            self.stages.append(Stage(self.model, day, self.x))  # (7.14)-(7.19)
            self.model.add(η >= self.stages[-1].cost)  # (7.13)


def steps(duel: Duel, fewest: int = 1) -> Iterator[PathStep]:
    """Any fleet below `fewest` must already have been ruled out, or be no better than the best."""
    run, settled = duel.run, set[Vehicles]()
    while not duel.closed:
        master = Master(duel, fewest)
        solution = master.model.solve(run, seconds=SHARE * run.remaining, heuristics=not duel.best)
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
        if vehicles in settled and solution.outcome == "optimal":
            return  # only rounding keeps the gap open
        for stage in master.stages:
            refined(stage.loading(solution, vehicles))
        yield duel.examine(vehicles)
        if not duel.closed:
            by_mip(duel.days[0], vehicles, run)  # so that the master cannot underrate them again
            settled.add(vehicles)
