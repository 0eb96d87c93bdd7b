"""The second stage (23)-(27), (29): the cheapest way to move one week's freight on given trucks."""

import itertools
import math

import numpy as np

from snd_lib.core.arrays import Floats
from snd_lib.core.mip import Expr, Model, Solution
from snd_lib.core.run import Run, Stopped
from snd_lib.periodic.grid import Flows, Grid, Index
from snd_lib.periodic.itineraries import Itineraries, opening_penalty
from snd_lib.periodic.pricing import by_express


class Recourse:
    """One linear program for any trucks and quantities. It keeps the columns that it has priced."""

    def __init__(self, grid: Grid, run: Run, quantity: Floats | None = None) -> None:
        self.grid, self.run, self._model = grid, run, Model(precise=True)
        self.z = [self._model.var(upper=0) for _ in grid.services]
        self._trucks = np.zeros(len(self.z))
        quantity = grid.quantity[0] if quantity is None else quantity
        self.week = Itineraries(self._model, grid, quantity, self._room, grid.unit_cost, run)
        self.week.charge(opening_penalty(grid))
        for column in by_express(grid).items():
            self.week.add_column(*column)

    def route(self, trucks: Floats, quantity: Floats) -> Flows | None:
        """The cheapest flows, or None if the freight has no way."""
        closed = np.zeros(len(self.grid.tail))
        closed[np.flatnonzero(trucks == 0)] = np.inf
        solution, served = self._serve(trucks, quantity, closed)
        return self.week.flows(solution) if served else None

    def bottlenecks(self, trucks: Floats) -> tuple[float, Index]:
        """The expected cost of the freight, and services of which one needs a truck to lower it.

        The cost is infinite if some freight has no way.
        """
        grid, cost, prices = self.grid, 0.0, np.zeros(len(self.grid.tail))
        for probability, quantity in zip(grid.probability, grid.quantity, strict=True):
            solution, served = self._serve(trucks, quantity, 0)
            if not served:
                return math.inf, np.flatnonzero(self.week.prices(solution)[: len(trucks)])
            cost += probability * solution.objective
            prices += self.week.prices(solution)
        return cost, np.flatnonzero(prices[: len(trucks)])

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

    def _serve(
        self, trucks: Floats, quantity: Floats, surcharge: Floats | float
    ) -> tuple[Solution, bool]:
        """The cheapest way to serve all freight, or else the way that leaves the least."""
        week = self.week
        week.ask(quantity)
        solution = self.solve(trucks, surcharge)
        if not week.leaves_unserved(solution):
            return solution, True
        week.reprice(0 * self.grid.unit_cost)  # is there no way, or is the penalty too low?
        solution = self.solve(trucks, surcharge)
        week.reprice(self.grid.unit_cost)
        if week.leaves_unserved(solution):
            return solution, False
        week.limit_unserved(solution)
        solution = self.solve(trucks, surcharge)
        week.limit_unserved(None)
        return solution, True

    def _room(self, leg: int) -> Expr | float | None:
        grid = self.grid
        return grid.capacity * self.z[leg] if leg in grid.services else grid.storage.get(leg)
