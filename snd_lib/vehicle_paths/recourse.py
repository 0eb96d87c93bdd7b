"""The second stage for given vehicles: by search where that is quick, and else as a MIP."""

import math
from collections.abc import Sequence
from contextlib import suppress

from snd_lib.core.errors import SolverError
from snd_lib.core.mip import Model
from snd_lib.core.run import Run, Stopped
from snd_lib.vehicle_paths.day import Day
from snd_lib.vehicle_paths.loading import Loading
from snd_lib.vehicle_paths.problem import Path, Problem, Vehicles
from snd_lib.vehicle_paths.routes import list_routes
from snd_lib.vehicle_paths.seating import Seating, TooHard
from snd_lib.vehicle_paths.stage import Stage


class Recourse:
    """For vehicles on any of these `paths`."""

    def __init__(self, problem: Problem, paths: Sequence[Path], run: Run) -> None:
        self.problem, self.run = problem, run
        self.routes = list_routes(problem, paths)
        self._seating: Seating | None = None

    def solve(
        self, day: Day, vehicles: Vehicles, cap: float = math.inf, cheapest: bool = True
    ) -> Loading | None:
        """The cheapest loading, or just any, that costs less than `cap`. None if there is none."""
        self.run.check("second stage")
        if self.routes is not None:
            with suppress(TooHard):
                if self._seating is None or self._seating.vehicles != vehicles:
                    self._seating = Seating(self.problem, self.routes, vehicles)
                return self._seating.search(day, cap, cheapest)
        return by_mip(day, vehicles, self.run, cap)


def by_mip(day: Day, vehicles: Vehicles, run: Run, cap: float = math.inf) -> Loading | None:
    """(7.2)-(7.8), refining the day's network until the cheapest loading can be timed.

    Afterwards any model on that network knows what these vehicles cost, or that it is over `cap`.
    """
    while all(day.windows):
        run.check("second stage")
        model = Model()
        stage = Stage(model, day, {path: vehicles.count(path) for path in vehicles}, run)
        model.add_cost(stage.cost)
        solution = model.solve(run, gap=0, heuristics=False)
        if solution.outcome == "stopped":
            raise Stopped
        if solution.outcome == "infeasible":
            break
        loading = stage.loading(solution, vehicles)
        if loading.cost >= cap:
            break
        if not refined(loading):
            return loading
    return None


def refined(loading: Loading) -> bool:
    """Whether the loading cannot be timed, or does not fit. If so, its day rules it out."""
    day, conflicts, overloads = loading.day, loading.timing().conflicts, loading.overloads()
    known = all(riders in day.overloads[a] for a, riders in overloads)
    if (conflicts and not day.refine(conflicts)) or (overloads and known):
        raise SolverError("A solution broke a row of its own model. Try another solver.")
    for a, riders in overloads:
        day.overloads[a].add(riders)
    return bool(conflicts or overloads)
