"""A day y for each order, (3.9), and the robust cover and cumulative capacity cuts on those."""

import math
from collections.abc import Collection, Iterator, Mapping

import numpy as np

from snd_lib.core.arrays import Floats
from snd_lib.core.mip import Expr, Model, total
from snd_lib.routing.cutting import Cut
from snd_lib.routing.orders.adversary import unpackable
from snd_lib.routing.orders.packing import Windows, overfull, runs_of_days
from snd_lib.routing.orders.problem import Problem


class Covers:
    """`routed` says that other rows already fit the pending orders alone into their days."""

    def __init__(self, problem: Problem, routed: bool) -> None:
        self.problem, self.routed = problem, routed
        self.safe: set[int] | None = None  # orders that the first day may leave, as is known
        self._known: dict[object, list[int] | None] = {}

    def add_to(self, model: Model, hire: float) -> None:
        problem = self.problem
        self.y = {
            (i, day): model.binary() for i in problem.planned for day in problem.orders[i].days
        }
        for i in problem.planned:
            model.add(total(self.y[i, day] for day in problem.orders[i].days) == 1)  # (3.10e)
        most = len(problem.orders) * problem.hiring
        self.extra = {day: model.integer(cost=hire, upper=most) for day in problem.days}  # θ

    def read(self, values: Floats) -> tuple[dict[int, int], dict[int, int]]:
        """Each order's day, and each day's extra vehicles."""
        days = {i: day for (i, day), y in self.y.items() if values[y.index] > 0.5}
        return days, {day: round(values[hired.index]) for day, hired in self.extra.items()}

    def set(self, values: Floats, days: Mapping[int, int], extra: Mapping[int, int]) -> None:
        values[[self.y[pair].index for pair in days.items()]] = 1
        for day, hired in extra.items():
            values[self.extra[day].index] = hired

    def separate(self, values: Floats, integral: bool, families: Collection[str]) -> Iterator[Cut]:
        problem = self.problem
        for day in problem.days:
            shares = self._shares(values, day)
            candidates = np.flatnonzero(shares > 1e-6).tolist()
            if self.routed and max(candidates, default=-1) < problem.n:
                continue
            vehicles = problem.vehicles + round(values[self.extra[day].index])
            there = {i: self.y[i, day] for i in self._open(day)}
            yield from self._volume(there, shares, problem.vehicles + self.extra[day], families)
            if integral:
                if bad := self._unpackable(dict.fromkeys(candidates, (day,)), {day: vehicles}):
                    yield self._cover(bad, day, vehicles + 1)
            elif "cover" in families:  # (3.16), by the greedy rule for a knapsack
                taken = problem.greedy(candidates, problem.demand / (1.001 - np.minimum(shares, 1)))
                over = np.cumsum(problem.demand[taken]) > vehicles * problem.room
                if over.any():
                    yield self._cover(taken[: over.argmax() + 1], day, vehicles + 1)
        if problem.model == "anticipative" and problem.potential:
            yield from self._after_first_day(values, integral, families)

    def _volume(
        self,
        there: Mapping[int, Expr],
        shares: Floats,
        vehicles: Expr | int,
        families: Collection[str],
    ) -> Iterator[Cut]:
        """(3.13) and (3.19). The family "packing" is ours: the same rows with rounded sizes."""
        for kind, sizes in enumerate(self.problem.sizes):
            family = "packing" if kind else "cumulative"
            if family in families and sizes[[*there]] @ shares[[*there]] > self.problem.vehicles:
                taken = self.problem.greedy(there, sizes * (shares + 1e-6))
                yield Cut(family, taken, total(sizes[i] * there[i] for i in taken) <= vehicles)

    def _cover(self, orders: list[int], day: int, needed: int) -> Cut:
        """(3.11), lifted to (3.12) by the heavier pending orders unless vehicles can be hired."""
        problem, orders = self.problem, sorted(orders, key=lambda i: self.problem.demand[i])
        while problem.demand[orders[1:]].sum() > (needed - 1) * problem.room:
            del orders[0]
        needed = max(needed, math.ceil(problem.demand[orders].sum() / problem.room))
        heavier = [
            i
            for i in self._open(day)
            if i < problem.n and i not in orders and problem.demand[i] >= problem.demand[orders[-1]]
        ]
        staying = total(self.y[i, day] for i in (*orders, *heavier * (not problem.hiring)))
        row = problem.vehicles + self.extra[day] + len(orders) - staying >= needed
        return Cut("cover", orders, row)

    def _after_first_day(
        self, values: Floats, integral: bool, families: Collection[str]
    ) -> Iterator[Cut]:
        problem, (first, *later) = self.problem, self.problem.days
        left, fleet = 1 - self._shares(values, first), dict.fromkeys(later, problem.vehicles)
        windows = {i: [d for d in o.days if d != first] for i, o in enumerate(problem.orders)}

        def early(i: int) -> Expr:
            return total([self.y.get((i, first), 0)])

        for inside, vehicles in runs_of_days(windows, fleet, [i for i in windows if windows[i]]):
            yield from self._volume({i: 1 - early(i) for i in inside}, left, vehicles, families)
        if integral:  # (3.18)
            waiting = {i: days for i, days in windows.items() if left[i] > 0.5}
            known = self.safe is not None and self.safe >= waiting.keys()
            if not known and (bad := self._unpackable(waiting, fleet)):
                bad = overfull(problem, waiting, fleet, bad) or bad
                yield Cut("cover", bad, total(map(early, bad)) >= 1)

    def _unpackable(self, windows: Windows, fleet: Mapping[int, int]) -> list[int] | None:
        key = (frozenset(windows), *fleet.items())
        if key not in self._known:
            self._known[key] = unpackable(self.problem, windows, fleet)
        return self._known[key]

    def _open(self, day: int) -> list[int]:
        return [i for i in self.problem.planned if (i, day) in self.y]

    def _shares(self, values: Floats, day: int) -> Floats:
        shares, open = np.zeros(len(self.problem.orders)), self._open(day)
        shares[open] = values[[self.y[i, day].index for i in open]]
        return shares
