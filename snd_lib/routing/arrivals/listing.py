"""A subsolver that lists a day's cheapest options once, so that each node only sifts them.

The list holds whatever costs at most `limit` under the root's windows. If a node finds nothing in
it, the limit is a bound for that node. The list grows only when the search is waiting for it.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress

from snd_lib.core.mip import Model, Solution
from snd_lib.core.options import Options
from snd_lib.core.run import Run, Stopped
from snd_lib.core.tolerances import ROUNDING
from snd_lib.routing.arrivals.day import Day, Routed, Routes
from snd_lib.routing.arrivals.problem import Task

FIRST_REACH, GROWTH = 0.005, 1.3  # of the limit beyond the relaxation's bound
SMALL = 3000  # entries, up to which growing costs less than putting a node off
MANY_CUSTOMERS = 20


class TooMany(Exception):
    pass


def relaxed(model: Model, run: Run, primal: bool = False) -> Solution:
    """The optimum of a linear program, always by HiGHS, which restarts from its last basis."""
    run.check("solving a relaxation")
    options = Options(time_limit=min(run.remaining, 1e9), solver="highs")
    clock = Run(options, heartbeat=run.heartbeat, parent=run)
    if (point := model.solve(clock, relax=True, primal=primal)).duals is None:
        raise Stopped
    return point


class Listing(ABC):
    """`beyond` takes over where the list would be too long. No routes cost more than `dearest`."""

    def __init__(
        self, day: Day, run: Run, beyond: Callable[[Task], Routed], dearest: float
    ) -> None:
        self.day, self.run, self.beyond, self.dearest = day, run, beyond, dearest
        self.bound = self.reach = self.limit = 0.0
        self.size, self.relaxed, self.full = 0, False, False

    @abstractmethod
    def relax(self) -> float:
        """A bound for the day."""

    @abstractmethod
    def extend(self, limit: float) -> int:
        """Make the list, and give its size."""

    @abstractmethod
    def cheapest(self, day: Day, below: float) -> Routes | None: ...

    def __call__(self, task: Task) -> Routed:
        if not self.day.customers:
            return Routed(0.0, [])
        if not self.relaxed:
            self.relaxed = self.full = True
            with suppress(TooMany):
                self.bound, self.full = max(self.relax(), 0.0), False
            self.limit = self.bound * (1 - ROUNDING)
            if len(self.day.customers) > MANY_CUSTOMERS:  # so that the search has a bound at once
                return Routed(self.limit)
        while True:
            below = min(task.cutoff, self.limit * (1 + 1e-12) or 1.0)  # 0 only if `dearest` is
            untried = (
                task.known.routes is not None or task.known.cost < self.limit or not self.limit
            )
            if self.size and untried and (routes := self.cheapest(task.day, below)):
                return Routed(task.day.cost(routes), routes)
            if self.size and self.limit >= min(task.cutoff, self.dearest):
                return Routed(math.inf)
            small = not self.full and self.size < SMALL
            if not small and (not task.urgent or task.known.cost < self.limit):
                return Routed(self.limit)
            if self.full:
                return self.beyond(task)
            self._grow(task)

    def _grow(self, task: Task) -> None:
        least = FIRST_REACH * (self.bound or self.dearest)
        reach = max(self.reach * GROWTH, least, task.known.cost - self.bound + least / 4)
        limit = min(self.bound + reach, self.dearest)
        try:
            self.size, self.reach, self.limit = max(self.extend(limit), 1), reach, limit
        except TooMany:
            self.full = True
