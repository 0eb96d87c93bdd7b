"""One tour with time windows, from a graph of states."""

import math
from collections.abc import Callable

import numpy as np

from snd_lib.core.run import Run
from snd_lib.routing.arrivals.day import Day, Routed, Routes
from snd_lib.routing.arrivals.listing import Listing
from snd_lib.routing.arrivals.problem import Task
from snd_lib.routing.consistent.fast import states, walk


class ListedTours(Listing):
    def __init__(self, day: Day, run: Run, beyond: Callable[[Task], Routed]) -> None:
        super().__init__(day, run, beyond, _dearest(day))

    def relax(self) -> float:
        self.relaxation = states.Relaxation(self.day, self.run)
        return self.relaxation.bound

    def extend(self, limit: float) -> int:
        self.graph = states.build(self.relaxation, limit, self.run)
        return len(self.graph.lasts)

    def cheapest(self, day: Day, below: float) -> Routes | None:
        tour = walk.cheapest(self.graph, day, below, self.run)
        return None if tour is None else [tour]


def _dearest(day: Day) -> float:
    """No feasible tour costs more."""
    distances, times = day.own(day.distances), day.own(day.times)
    with np.errstate(divide="ignore", invalid="ignore"):
        speed = np.where(distances > 0, distances / times, 0).max()
    in_time = speed * day.due[-1] if speed < math.inf else math.inf
    return float(min(distances.max(axis=1).sum(), in_time))
