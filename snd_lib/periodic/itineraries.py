"""One scenario's freight as a linear program over itineraries, and the pricing that extends it.

The printed master (11)-(14) has a column per truck route and keeps every balance row. A column
here is a whole itinerary, with its express and storage, so one row per shipment replaces those.
"""

from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from snd_lib.core.arrays import Floats
from snd_lib.core.mip import Expr, Model, Solution, Var
from snd_lib.core.run import Run
from snd_lib.periodic.cuts import Cut, Point
from snd_lib.periodic.fleet import values
from snd_lib.periodic.grid import TOLERATED, Flows, Grid, Path
from snd_lib.periodic.pricing import Cheapest

LEAST_SAVING = 1e-12  # by a new column, as a share of the whole program's cost
MOST_PENALTY = 1000  # trips, for a truckload. A solver would lose the small costs beside more.


class Column(NamedTuple):
    shipment: int
    path: Path
    reduced_cost: float


class Itineraries:
    """Rows and columns in `model`. A shipment may stay `unserved`, at a `penalty` per unit.

    limit: how much a leg holds, or None for any amount.
    unit_cost: by leg, with the scenario's probability in it.
    """

    def __init__(
        self,
        model: Model,
        grid: Grid,
        quantity: Floats,
        limit: Callable[[int], Expr | float | None],
        unit_cost: Floats,
        run: Run,
    ) -> None:
        run.check("building the model")
        self.model, self.grid, self.limit, self.unit_cost = model, grid, limit, unit_cost
        self.quantity, self.penalty, self.run = quantity, 0.0, run
        self.unserved = [model.var() for _ in quantity]
        self._asked = [model.var(lower=q, upper=q) for q in quantity]
        self.demand = [model.add(u == q) for u, q in zip(self.unserved, self._asked, strict=True)]
        self.room: dict[int, int] = {}  # rows (12) and (8) by leg, made when first needed
        self.columns: dict[tuple[int, Path], Var] = {}
        self.cuts: dict[int, Cut] = {}
        self._riders: dict[tuple[int, int], list[int]] = defaultdict(list)
        self._cuts_on: dict[int, list[int]] = defaultdict(list)

    def ask(self, quantity: Floats) -> None:
        self.quantity = quantity
        for asked, q in zip(self._asked, quantity, strict=True):
            self.model.set_bounds(asked, q, q)

    def charge(self, penalty: float) -> None:
        self.model.add_cost(Expr({u.index: penalty - self.penalty for u in self.unserved}))
        self.penalty = penalty

    def raise_penalty(self, factor: float, probability: float = 1) -> bool:
        """Says whether it could still be raised."""
        grid = self.grid
        if self.penalty >= probability * MOST_PENALTY * grid.trip_cost / grid.capacity:
            return False
        self.charge(factor * self.penalty)
        return True

    def limit_unserved(self, solution: Solution | None) -> None:
        """To the noise that `solution` leaves unserved. None lifts that limit."""
        for u in self.unserved:
            self.model.set_bounds(u, 0, np.inf if solution is None else max(0, solution[u]))

    def reprice(self, unit_cost: Floats) -> None:
        change, self.unit_cost = unit_cost - self.unit_cost, unit_cost
        terms = {x.index: change[list(path)].sum() for (_, path), x in self.columns.items()}
        self.model.add_cost(Expr(terms))

    def add_column(self, k: int, path: Path) -> bool:
        if (k, path) in self.columns:
            return False
        self.run.check("adding itineraries")
        rows: dict[int, float] = {self.demand[k]: 1}
        for leg in path:
            if leg not in self.room and (most := self.limit(leg)) is not None:
                self.room[leg] = self.model.add(Expr({}) <= most)
            if leg in self.room:
                rows[self.room[leg]] = 1
        for row in self._cuts_on[k]:
            flows = self.cuts[row].flows
            if entry := sum(flows.get(leg, 0) for leg in path):
                rows[row] = entry
        column = self.model.var(cost=self.unit_cost[list(path)].sum(), column=rows)
        self.columns[k, path] = column
        for leg in path:
            self._riders[k, leg].append(column.index)
        return True

    def add_cut(self, cut: Cut, z: list[Var]) -> None:
        terms: dict[int, float] = defaultdict(float)
        for k in cut.group:
            self.run.check("adding cuts")
            for leg, sign in cut.flows.items():
                for column in self._riders.get((k, leg), ()):
                    terms[column] += sign
            if cut.side is not None and cut.side[self.grid.source[k]] > cut.side[self.grid.sink[k]]:
                terms[self.unserved[k].index] = 1  # like express, it leaves the side
        terms.update({z[a].index: size for a, size in cut.trucks.items()})
        row = self.model.add(Expr({n: c for n, c in terms.items() if c}) >= cut.least)
        self.cuts[row] = cut
        for k in cut.group:
            self._cuts_on[k].append(row)

    def prices(self, solution: Solution) -> Floats:
        """By leg, the dual price of a unit of room: -μ for a service."""
        assert solution.duals is not None
        prices = np.zeros(len(self.grid.tail))
        prices[list(self.room)] = np.maximum(-solution.duals[list(self.room.values())], 0)
        return prices

    def cheapest(self, solution: Solution, prices: Floats) -> Cheapest:
        """Under these prices of room, the legs' own costs and the duals of the cuts."""
        assert solution.duals is not None
        duals, prices = solution.duals, prices + self.unit_cost
        if binding := [row for row in self.cuts if duals[row] > 0]:
            prices = np.tile(prices, (len(self.demand), 1))
        for row in binding:
            self.run.check("pricing")
            group, flows, *_ = self.cuts[row]
            prices[np.ix_(group, list(flows))] -= duals[row] * np.array([*flows.values()])
        self.run.check("pricing")
        return Cheapest(self.grid, prices)

    def price(self, solution: Solution, prices: Floats) -> tuple[list[Column], float]:
        """Add each shipment's best column if it pays. Also the most that all columns could save."""
        assert solution.duals is not None
        cheapest = self.cheapest(solution, prices)
        reduced = np.minimum(cheapest.cost - solution.duals[self.demand], 0)  # (15)
        savings = -self.quantity * reduced
        columns = [
            Column(k, path, float(reduced[k]))
            for k in np.flatnonzero(savings > LEAST_SAVING * abs(solution.objective)).tolist()
            if self.add_column(k, path := cheapest.path(k))
        ]
        return columns, float(savings.sum())

    def leaves_unserved(self, solution: Solution) -> bool:
        noise = TOLERATED / 2 * np.maximum(self.quantity, self.grid.small_load)
        return bool((values(solution, self.unserved) > noise).any())

    def flows(self, solution: Solution) -> Flows:
        amounts, keys = values(solution, list(self.columns.values())), list(self.columns)
        used = np.flatnonzero(amounts > TOLERATED / 10 * self.grid.small_load)
        return [(*keys[n], float(amounts[n])) for n in used]

    def point(self, solution: Solution, trucks: Floats) -> Point:
        self.run.check("looking for cuts")
        x = np.zeros((len(self.demand), len(self.grid.tail)))
        for k, path, amount in self.flows(solution):
            x[k, list(path)] += amount
        return Point(self.grid, self.quantity, x, trucks)

    def binding(self, solution: Solution) -> list[Cut]:
        return [cut for row, cut in self.cuts.items() if solution.dual(row) > 0]


def opening_penalty(grid: Grid) -> float:
    """A price for unserved freight above what a unit would usually cost to serve."""
    return float(grid.days * (grid.unit_cost.max() + 2 * grid.trip_cost / grid.capacity))
