"""The second stage, (3.36)-(3.47): when trucks leave once their travel times are known."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from snd_lib.continuous.flat import FlatSolution
from snd_lib.core.errors import SolverError
from snd_lib.core.mip import Expr, Model
from snd_lib.core.run import Run, Stopped
from snd_lib.core.tolerances import NOISE
from snd_lib.travel_times.problem import Problem


class Schedule(NamedTuple):
    """In ticks: `departures` by consolidation, and `lateness` by commodity."""

    departures: list[float]
    lateness: list[float]
    holding: float
    penalty: float


class Recourse:
    """LP(x, z, τ̃) for one flat solution. A new scenario changes only bounds, so it is quick."""

    def __init__(self, problem: Problem, flat: FlatSolution) -> None:
        self._problem, self._flat = problem, flat
        ticks, model = problem.ticks, Model(precise=True)
        self._model, scale = model, ticks.scale
        self._depart = depart = [model.var() for _ in flat.consolidations]
        self._travel = travel = [model.var() for _ in flat.consolidations]
        # A larger penalty gives the same schedule, and would hide the holding costs from a solver.
        most = problem.deterrent or min(filter(None, problem.penalty), default=0)
        self._late = [model.var(cost=min(penalty, most) / scale) for penalty in problem.penalty]
        self._waits: list[tuple[float, Expr]] = []  # those that cost anything, with their rates
        for k, (path, rides) in enumerate(zip(flat.paths, flat.rides, strict=True)):
            waits = [depart[rides[0]] - scale * ticks.release[k]]
            waits += [depart[s] - depart[r] - travel[r] for r, s in pairwise(rides)]
            waits += [scale * ticks.due[k] + self._late[k] - depart[rides[-1]] - travel[rides[-1]]]
            stops = [ticks.origin[k], *(ticks.head[a] for a in path)]
            for i, wait in zip(stops, waits, strict=True):
                model.add(wait >= 0)  # (3.37)-(3.39)
                model.add_cost(ticks.holding[k][i] / scale * wait)  # (3.43)
                if ticks.holding[k][i]:
                    self._waits.append((ticks.holding[k][i], wait))

    def solve(self, scenario: Sequence[float], run: Run) -> Schedule:
        """`scenario` gives δ for each consolidation."""
        problem, ticks = self._problem, self._problem.ticks
        for variable, (a, _), delta in zip(
            self._travel, self._flat.consolidations, scenario, strict=True
        ):
            time = ticks.scale * (ticks.travel[a] + delta * problem.deviation[a])
            self._model.set_bounds(variable, time, time)
        solution = self._model.solve(run)
        if solution.outcome == "stopped":
            raise Stopped
        if solution.values is None:
            raise SolverError(f"The recourse LP was {solution.outcome}, against Lemma 1.")
        departures, lateness = (
            [solution[variable] / ticks.scale for variable in variables]
            for variables in (self._depart, self._late)
        )
        lateness = [problem.late_by(k, late) for k, late in enumerate(lateness)]
        penalty = sum(g * late for g, late in zip(problem.penalty, lateness, strict=True))
        waits = ((rate, solution[wait] / ticks.scale) for rate, wait in self._waits)
        holding = sum(rate * wait for rate, wait in waits if wait > NOISE)
        return Schedule(departures, lateness, holding, penalty)
