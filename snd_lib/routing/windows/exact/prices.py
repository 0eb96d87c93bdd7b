"""The linear relaxation of the set-partitioning model (5.9), with a row for the fewest vehicles."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from snd_lib.core.arrays import Floats
from snd_lib.core.mip import Expr, Model
from snd_lib.core.run import Run
from snd_lib.routing.arrivals.listing import relaxed
from snd_lib.routing.tours import members
from snd_lib.routing.windows.insertion import Rules

TOLERANCE = 1e-7  # of a reduced cost, relative to the longest arc


class Prices(NamedTuple):
    """No route's reduced cost is below `-slack`."""

    customers: Floats
    vehicle: float
    fewest: int
    slack: float

    @property
    def bound(self) -> float:
        lost = self.slack * len(self.customers)
        return float(self.customers.sum()) + self.vehicle * self.fewest - lost


class Master:
    """It starts with a column for each row that costs more than any routes do."""

    def __init__(self, rules: Rules, run: Run, dear: float) -> None:
        self.run, self.model, size = run, Model(), len(rules.demands) - 1
        self.scale = float(rules.distances.max()) or 1.0
        self.fewest = math.ceil(rules.demands.sum() / rules.capacity)
        for row in range(size + 1):
            spare: Expr = self.model.var(cost=dear / self.scale + 1)
            self.model.add(spare == 1 if row < size else spare >= self.fewest)

    def add(self, masks: Iterable[int], costs: Iterable[float]) -> None:
        for mask, cost in zip(masks, costs, strict=True):
            rows = dict.fromkeys([*members(mask), self.model.rows - 1], 1.0)
            self.model.var(cost=cost / self.scale, column=rows)

    def prices(self) -> Prices:
        duals = relaxed(self.model, self.run, primal=True).duals
        assert duals is not None
        duals = duals * self.scale
        return Prices(
            duals[:-1], max(float(duals[-1]), 0), self.fewest, 10 * TOLERANCE * self.scale
        )
