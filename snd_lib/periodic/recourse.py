"""The second stage (23)-(27), (29): the cheapest way to move one week's freight on given trucks."""

import itertools

import numpy as np

from snd_lib.core.arrays import Floats
from snd_lib.core.mip import Expr, Model, Solution
from snd_lib.core.run import Run, Stopped
from snd_lib.periodic.grid import Flows, Grid
from snd_lib.periodic.itineraries import Itineraries, opening_penalty
from snd_lib.periodic.pricing import by_express


class Recourse:
    """One linear program for any trucks and quantities. It keeps the columns that it has priced."""

    def __init__(self, grid: Grid, run: Run, quantity: Floats | None = None) -> None:
        self.grid, self.run, self._model = grid, run, Model()
        self.z = [self._model.var(upper=0) for _ in grid.services]
        self._trucks = np.zeros(len(self.z))
        quantity = grid.quantity[0] if quantity is None else quantity
        self.week = Itineraries(self._model, grid, quantity, self._room, grid.unit_cost)
        self.week.charge(opening_penalty(grid))
        for column in by_express(grid).items():
            self.week.add_column(*column)

    def route(self, trucks: Floats, quantity: Floats) -> Flows | None:
        """The cheapest flows, or None if the freight has no way."""
        week, closed = self.week, np.zeros(len(self.grid.tail))
        closed[np.flatnonzero(trucks == 0)] = np.inf
        week.ask(quantity)
        solution = self.solve(trucks, closed)
        if week.leaves_unserved(solution):  # is there no way, or is the penalty too low?
            week.reprice(0 * self.grid.unit_cost)
            hopeless = week.leaves_unserved(self.solve(trucks, closed))
            week.reprice(self.grid.unit_cost)
            if hopeless:
                return None
            while week.leaves_unserved(solution := self.solve(trucks, closed)):
                week.charge(10 * week.penalty)
        return week.flows(solution)

    def route_all(self, trucks: Floats) -> list[Flows] | None:
        flows = []
        for quantity in self.grid.quantity:
            if (week := self.route(trucks, quantity)) is None:
                return None
            flows.append(week)
        return flows

    def solve(self, trucks: Floats, surcharge: Floats | float = 0) -> Solution:
        """Column generation. The cost includes the penalty for any unserved freight."""
        for a in np.flatnonzero(trucks != self._trucks):
            self._model.set_bounds(self.z[a], trucks[a], trucks[a])
        self._trucks = trucks.copy()
        for count in itertools.count():
            solution = self._model.solve(self.run, relax=True, primal=count > 0)
            if solution.outcome != "optimal":
                raise Stopped
            self.run.check("routing freight")
            if not self.week.price(solution, self.week.prices(solution) + surcharge)[0]:
                break
        return solution

    def _room(self, leg: int) -> Expr | float | None:
        grid = self.grid
        return grid.capacity * self.z[leg] if leg in grid.services else grid.storage.get(leg)
