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
    reduced: by service, the reduced cost of a truck. It ignores the columns that are missing, so
        it proves nothing. `Master.least_with_a_truck` does.
    prices: by leg, the dual price of a unit of room in every scenario.
    """

    solution: Solution
    trucks: Floats
    bound: float
    reduced: Floats
    prices: Floats
    columns: Sequence[Column]


class Master:
    """One linear program that grows. Each solve starts from the basis of the one before.

    exact: its solutions are to become plans. So it is solved precisely, and serves all freight.
    """

    def __init__(self, grid: Grid, run: Run, *, exact: bool = False) -> None:
        self.grid, self.run, self.model, self.exact = grid, run, Model(precise=exact), exact
        self.z, self.size = add_fleet(self.model, grid)
        self.lower, self.upper = np.zeros(len(self.z)), np.full(len(self.z), np.inf)
        self.weeks = []
        for quantity, probability in zip(grid.quantity, grid.probability, strict=True):
            unit_cost = probability * grid.unit_cost
            week = Itineraries(self.model, grid, quantity, self._room, unit_cost, run)
            week.charge(probability * opening_penalty(grid))
            self.weeks.append(week)

    @classmethod
    def from_express(cls, grid: Grid, run: Run, *, exact: bool = False) -> "Master":
        """The start of §4: no trucks, and everything sent by express."""
        master = cls(grid, run, exact=exact)
        for week, column in itertools.product(master.weeks, by_express(grid).items()):
            week.add_column(*column)
        return master

    def slimmed(self, last: Round, upper: Floats | None = None, *, exact: bool = False) -> "Master":
        """A new master with the cuts that bind, and the columns that `upper` leaves open."""
        slim = Master(self.grid, self.run, exact=exact)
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

        While freight stays unserved its penalty rises. Whatever the penalty, the bound is valid.
        If an exact master has no way to serve it, the last round has an infinite bound.
        """
        while True:
            last = None
            for last in self._generate_columns(cutoff):
                yield last
            if last is None or last.bound >= cutoff:
                return
            weeks = zip(self.weeks, self.grid.probability, strict=True)
            short = [(week, p) for week, p in weeks if week.leaves_unserved(last.solution)]
            if not sum(week.raise_penalty(10, probability) for week, probability in short):
                break
        if short and self.exact:
            yield from self._serving_all(last, cutoff)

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

    def points(self, last: Round) -> Iterator[tuple[Itineraries, Point]]:
        return ((week, week.point(last.solution, last.trucks)) for week in self.weeks)

    def least_with_a_truck(self, root: Round) -> Floats:
        """By service, a lower bound on every plan that has a truck on it.

        `root.bound` charges an idle service's reduced cost to the freight, as a price of room.
        A truck there adds only the part of this price that deters no freight. That is the least
        reduced cost of filling the truck, where empty room counts at the full price.
        """
        grid, idle = self.grid, self._idle_prices(root.reduced)
        least = np.full(len(self.z), root.bound)
        for week, probability in zip(self.weeks, grid.probability, strict=True):
            assert root.solution.duals is not None
            own = probability * idle
            cheapest = week.cheapest(root.solution, week.prices(root.solution) + own)
            best = np.minimum(cheapest.cost, root.solution.duals[week.demand])
            price = own[: len(self.z)]
            detour = (cheapest.by_way_of_services() - best[:, None]).clip(0, price)
            order = np.argsort(detour, axis=0)
            filled = week.quantity[order].cumsum(axis=0).clip(0, grid.capacity)
            aboard = np.diff(filled, axis=0, prepend=0)
            least += (aboard * np.take_along_axis(detour, order, axis=0)).sum(axis=0)
            least += (grid.capacity - filled[-1]) * price
        return least

    def _generate_columns(self, cutoff: float) -> Iterator[Round]:
        for count in itertools.count():
            solution = self.model.solve(self.run, relax=True, primal=count > 0)
            if solution.outcome == "infeasible":
                return
            if solution.outcome != "optimal":
                raise Stopped
            yield (last := self._price(solution))
            if last.bound >= cutoff or not last.columns:
                return

    def _serving_all(self, last: Round, cutoff: float) -> Iterator[Round]:
        """No penalty is high enough for a sliver of freight. So first find a way at any cost."""
        grid = self.grid
        design = Expr({z.index: cost for z, cost in zip(self.z, grid.truck_cost, strict=True)})
        design += grid.instance.truck_fixed_cost * self.size
        self.model.add_cost(-design)
        for week in self.weeks:
            week.reprice(0 * grid.unit_cost)
        *_, way = last, *self._generate_columns(math.inf)
        self.model.add_cost(design)
        for week, probability in zip(self.weeks, grid.probability, strict=True):
            week.reprice(probability * grid.unit_cost)
        served = None
        if not any(week.leaves_unserved(way.solution) for week in self.weeks):
            for week in self.weeks:
                week.limit_unserved(way.solution)
            for served in self._generate_columns(cutoff):
                yield served
            for week in self.weeks:
                week.limit_unserved(None)
        if served is None:
            yield last._replace(bound=math.inf)

    def _room(self, leg: int) -> Expr | float | None:
        return self.grid.capacity * self.z[leg] if leg < len(self.z) else self.grid.storage.get(leg)

    def _idle_prices(self, reduced: Floats) -> Floats:
        """An idle service's dual is not unique. Taking the largest keeps pointless columns out."""
        idle = np.zeros(len(self.grid.tail))
        idle[: len(self.z)] = np.maximum(reduced, 0) * (self.lower == 0) / self.grid.capacity
        idle[np.flatnonzero(self.upper == 0)] = np.inf
        return idle

    def _price(self, solution: Solution) -> Round:
        idle = self._idle_prices(reduced := reduced_costs(solution, self.z))
        bound, prices, columns = solution.objective, np.zeros(len(idle)), []
        for week, probability in zip(self.weeks, self.grid.probability, strict=True):
            own = week.prices(solution) + probability * idle
            found, saving = week.price(solution, own)
            bound, prices = bound - saving, prices + own
            columns += found
        trucks = values(solution, self.z).clip(self.lower, self.upper)
        return Round(solution, trucks, bound, reduced, prices, columns)
