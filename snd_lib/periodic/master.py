"""The master problem (11)-(14), and column generation on it."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from snd_lib.core.arrays import Floats
from snd_lib.core.mip import Expr, Model, Solution
from snd_lib.core.run import Run, Stopped
from snd_lib.periodic.cuts import Point
from snd_lib.periodic.fleet import add_fleet, reduced_costs, values
from snd_lib.periodic.grid import Flows, Grid
from snd_lib.periodic.itineraries import Column, Itineraries, opening_penalty
from snd_lib.periodic.pricing import by_express


class Round(NamedTuple):
    """One solve of the master, and the pricing after it.

    bound: the least that the master could cost with every column.
    reduced: by service, what one more truck would add to that, at the least.
    prices: by leg, the dual price of a unit of room in every scenario.
    """

    solution: Solution
    trucks: Floats
    bound: float
    reduced: Floats
    prices: Floats
    columns: Sequence[Column]


class Master:
    """One linear program that grows. Each solve starts from the basis of the one before."""

    def __init__(self, grid: Grid, run: Run) -> None:
        self.grid, self.run, self.model = grid, run, Model()
        self.z, self.size = add_fleet(self.model, grid)
        self.lower, self.upper = np.zeros(len(self.z)), np.full(len(self.z), np.inf)
        self.weeks = []
        for quantity, probability in zip(grid.quantity, grid.probability, strict=True):
            week = Itineraries(self.model, grid, quantity, self._room, probability * grid.unit_cost)
            week.charge(probability * opening_penalty(grid))
            self.weeks.append(week)

    @classmethod
    def from_express(cls, grid: Grid, run: Run) -> "Master":
        """The start of §4: no trucks, and everything sent by express."""
        master = cls(grid, run)
        for week, column in itertools.product(master.weeks, by_express(grid).items()):
            week.add_column(*column)
        return master

    def slimmed(self, last: Round, upper: Floats | None = None) -> "Master":
        """A new master with the cuts that bind, and the columns that `upper` leaves open."""
        slim = Master(self.grid, self.run)
        closed = set() if upper is None else set(np.flatnonzero(upper == 0).tolist())
        for old, new in zip(self.weeks, slim.weeks, strict=True):
            new.charge(old.penalty)
            for k, path in old.columns:
                if closed.isdisjoint(path):
                    new.add_column(k, path)
            for cut in old.binding(last.solution):
                new.add_cut(cut, slim.z)
        return slim

    def restrict(self, lower: Floats, upper: Floats) -> None:
        for a in np.flatnonzero((lower != self.lower) | (upper != self.upper)):
            self.model.set_bounds(self.z[a], lower[a], upper[a])
        self.lower, self.upper = lower.copy(), upper.copy()

    def rounds(self, cutoff: float = math.inf) -> Iterator[Round]:
        """Until no column is missing or the bound reaches `cutoff`. None if trucks cannot rotate.

        While freight stays unserved its penalty rises, so the bound passes any finite cutoff if
        there is no way to serve it. Whatever the penalty, the bound is valid.
        """
        for count in itertools.count():
            solution = self.model.solve(self.run, relax=True, primal=count > 0)
            if solution.outcome == "infeasible":
                return
            if solution.outcome != "optimal":
                raise Stopped
            last = self._price(solution)
            yield last
            short = [] if last.columns else [w for w in self.weeks if w.leaves_unserved(solution)]
            if last.bound >= cutoff or not (last.columns or short):
                return
            for week in short:
                week.charge(10 * week.penalty)

    def solve(self, cutoff: float = math.inf) -> Round | None:
        """The last round, or None if nothing here costs less than `cutoff`."""
        *_, last = None, *self.rounds(cutoff)
        return last if last and last.bound < cutoff else None

    def relaxation(self) -> Round:
        """The last round with no limit on any service. The instance must have a plan."""
        self.restrict(np.zeros(len(self.z)), np.full(len(self.z), np.inf))
        *_, last = self.rounds()
        return last

    def flows(self, solution: Solution) -> list[Flows]:
        return [week.flows(solution) for week in self.weeks]

    def points(self, last: Round) -> list[tuple[Itineraries, Point]]:
        return [(week, week.point(last.solution, last.trucks)) for week in self.weeks]

    def _room(self, leg: int) -> Expr | float | None:
        return self.grid.capacity * self.z[leg] if leg < len(self.z) else self.grid.storage.get(leg)

    def _price(self, solution: Solution) -> Round:
        # An idle service's dual is not unique. Taking the largest keeps pointless columns out.
        idle, reduced = np.zeros(len(self.grid.tail)), reduced_costs(solution, self.z)
        idle[: len(self.z)] = np.maximum(reduced, 0) * (self.lower == 0)
        idle[np.flatnonzero(self.upper == 0)] = np.inf
        bound, prices, columns = solution.objective, np.zeros(len(idle)), []
        for week, probability in zip(self.weeks, self.grid.probability, strict=True):
            self.run.check("pricing")
            own = week.prices(solution) + probability * idle / self.grid.capacity
            found, saving = week.price(solution, own)
            bound, prices = bound - saving, prices + own
            columns += found
        trucks = values(solution, self.z).clip(self.lower, self.upper)
        return Round(solution, trucks, bound, reduced, prices, columns)
