"""An order book as arrays. The pending orders come first."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations

import numpy as np

from snd_lib.core.arrays import Floats
from snd_lib.core.drain import Infeasible
from snd_lib.core.numbers import common_divisor, fraction
from snd_lib.core.run import Run
from snd_lib.core.steps import Checked
from snd_lib.core.tolerances import NOISE
from snd_lib.routing.orders.check import certify
from snd_lib.routing.orders.instance import OrderBook
from snd_lib.routing.orders.plan import OrderPlan

OVERTIME = 3.0  # seconds for checking the last plan
SLIVER = 1e-3  # a share of a vehicle. A solver may not notice a smaller overload.

Tours = Mapping[int, Sequence[Sequence[int]]]  # by day


class Problem:
    """hiring: extra vehicles are allowed. ccg: search for bad scenarios by §3.10 in every case."""

    def __init__(
        self, instance: OrderBook, model: str, run: Run, hiring: bool = False, ccg: bool = False
    ) -> None:
        self.instance, self.model, self.run, self.hiring = instance, model, run, hiring
        orders = list(instance.orders.values())
        self.n = sum(order.placed is None for order in orders)
        self.orders = orders[: self.n] if model == "deterministic" else orders
        self.pending, self.potential = range(self.n), range(self.n, len(self.orders))
        self.planned = range(len(orders) if model == "conservative" else self.n)  # those with a y
        self.days, self.vehicles = instance.days, instance.vehicles
        self.demand = np.array([order.demand for order in self.orders], dtype=float)
        self.room = instance.capacity * (1 + NOISE / 2)
        self.sizes = _sizes(self.demand / self.room)
        amounts = [fraction(amount) for amount in {*self.demand.tolist(), instance.capacity}]
        self.has_slivers = common_divisor(amounts) < SLIVER * instance.capacity
        places = [*(instance.index[order.customer] for order in orders[: self.n]), -1]
        self.distance = instance.distances[np.ix_(places, places)]
        rows = [[row.weights.get(o.id, 0) for o in self.orders] for row in instance.limits]
        self.weights = np.reshape(rows, (len(rows), len(self.orders))).astype(float)
        self.limits = np.array([row.limit * (1 + NOISE) for row in instance.limits])
        self._budgets = [
            [(row, float(own[row])) for row in np.flatnonzero(own).tolist()]
            for own in self.weights.T
        ]
        self.as_published, self.greedy_is_worst = ccg, not ccg and self._nested()

    def greedy(self, candidates: Iterable[int], gains: Floats | None = None) -> list[int]:
        """Take orders by falling gain, or demand, while the budgets allow: Proposition 3.7."""
        gain = (self.demand if gains is None else gains).tolist()
        left, taken = self.limits.tolist(), []
        for order in sorted(candidates, key=gain.__getitem__, reverse=True):
            for row, weight in self._budgets[order]:
                if weight > left[row]:
                    break
            else:
                for row, weight in self._budgets[order]:
                    left[row] -= weight
                taken.append(order)
        return taken

    def certified(
        self, tours: Tours, days: Mapping[int, int], extra: Mapping[int, int]
    ) -> Checked[OrderPlan]:
        ids = [order.id for order in self.orders]
        routes = {
            day: [[ids[i] for i in tour] for tour in sorted(min([*t], [*t][::-1]) for t in own)]
            for day, own in tours.items()
        }
        assigned = {ids[i]: days[i] for i in self.planned[self.n :]}
        return self.checked(OrderPlan(routes, self.model, assigned, extra=extra))

    def checked(self, plan: OrderPlan) -> Checked[OrderPlan]:
        late = self.run.remaining < OVERTIME
        return certify(self.instance, plan, self.run.overtime(OVERTIME) if late else self.run)

    def require_possible(self) -> None:
        for i in np.flatnonzero(self.demand > self.room).tolist():
            order, capacity = self.orders[i], self.instance.capacity
            raise Infeasible(
                f"Order '{order.id}' is for {order.demand}, and a vehicle holds {capacity}."
            )

    def _nested(self) -> bool:
        """Budgets that count orders and are disjoint or nested form a matroid.

        Its greedy scenario is then at least as heavy, order by order, as any other.
        """
        sets = [set(np.flatnonzero(row)) for row in self.weights]
        counting = all(len(set(row[row > 0])) <= 1 for row in self.weights)
        return counting and all(a <= b or b <= a or not a & b for a, b in combinations(sets, 2))


def _sizes(fills: Floats) -> Floats:
    """The orders' shares of a vehicle, then roundings of them that still sum to 1 at most in one.

    These are the dual feasible functions of Fekete and Schepers (2001).
    """
    steps = [np.maximum(np.ceil((k + 1) * fills - 1e-12) - 1, 0) / k for k in (1, 2, 3, 4)]
    gaps = [np.where(fills > 1 - e, 1, fills * (fills >= e)) for e in (0.1, 0.2, 0.3, 0.4)]
    return np.array([fills, *steps, *gaps])
