"""Arrival times for fixed routes: (4.22), (4.25) and (5.7), without a linear program.

If two schedules keep the promises, so does the earlier of the two at each stop. So there is an
earliest one, which also waits least, and pushing arrivals forward finds it.
"""

from collections.abc import Iterable, Sequence
from itertools import islice, pairwise

import numpy as np

from snd_lib.core.arrays import Floats, Indices
from snd_lib.routing.arrivals.day import SLACK, Day, Routes
from snd_lib.routing.arrivals.promises import Promises
from snd_lib.routing.compiled import compiled

MOST_HALVINGS, PRECISION = 100, 1e-10  # of the least stretch, relative to itself

Arrivals = list[list[list[float]]]  # by day, route and stop


class Schedule:
    def __init__(self, days: Sequence[Day], routes: Sequence[Routes], promises: Promises) -> None:
        self.routes, self.promises = routes, promises
        legs = [
            (j, day.times.item(i, j))
            for day, own in zip(days, routes, strict=True)
            for route in own
            for i, j in pairwise((day.depot, *route, day.depot))
        ]
        self.stops = np.array([j for j, _ in legs], np.int64)
        self.legs, self.times = np.array([time for _, time in legs], float), np.zeros(len(legs))
        self.floors, self.chosen = np.zeros_like(promises.widths), np.zeros_like(promises.counts)

    def keeps(self, limits: Day, stretch: float = 0.0) -> bool:
        """Whether the promises hold within a day's windows, if each may be missed by `stretch`."""
        rules = (limits.due, limits.waiting, *self.promises, stretch)
        self.floors[:] = limits.earliest
        return _push(self.stops, self.legs, self.times, self.floors, self.chosen, *rules)

    def focus(self, limits: Day, order: Iterable[int]) -> None:
        """Drop, in this order, each promise without which the others still cannot be kept."""
        widths, slots, counts = self.promises
        self.promises = own = Promises(widths.copy(), slots, counts.copy())
        for i in order:
            own.widths[i], own.counts[i] = np.inf, 0
            if self.keeps(limits):
                own.widths[i], own.counts[i] = widths[i], counts[i]

    def closest(self, limits: Day) -> None:
        """Miss the promises by as little as possible. Each route must be feasible by itself."""
        least, most = 0.0, float(limits.latest.max())
        for _ in range(MOST_HALVINGS if limits.waiting else 0):
            if most - least <= PRECISION * most:
                break
            middle = (least + most) / 2
            least, most = (least, middle) if self.keeps(limits, middle) else (middle, most)
        self.keeps(limits, most)

    def arrivals(self) -> Arrivals:
        times = iter(self.times.tolist())
        return [[[*islice(times, len(route) + 1)][:-1] for route in own] for own in self.routes]

    def spans(self) -> dict[int, tuple[float, float]]:
        """Each customer's first and last arrival."""
        spans: dict[int, tuple[float, float]] = {}
        for i, time in zip(self.stops.tolist(), self.times.tolist(), strict=True):
            first, last = spans.get(i, (time, time))
            spans[i] = min(first, time), max(last, time)
        spans.pop(len(self.floors) - 1, None)
        return spans


@compiled
def _push(
    stops: Indices,
    legs: Floats,
    times: Floats,
    floors: Floats,
    chosen: Indices,
    due: Floats,
    waiting: bool,
    widths: Floats,
    slots: Floats,
    counts: Indices,
    stretch: float,
) -> bool:
    """A late arrival lifts its customer's floor on every day. Endless lifting shows a cycle."""
    depot, passes = len(floors) - 1, 0
    for i in range(depot):
        chosen[i] = 0
    while passes <= depot + 1:
        time, lifted, passes = floors[depot], False, passes + 1
        for n in range(len(stops)):
            i, time = stops[n], time + legs[n]
            time = max(time, floors[i]) if waiting else time
            room = SLACK * time  # a subsolver's route may have used up its own room
            if time > due[i] + room or time + 2 * (room + SLACK * widths[i]) < floors[i]:
                return False
            times[n], floor = time, time - widths[i] - stretch
            if counts[i]:
                while chosen[i] < counts[i] - 1 and slots[i, chosen[i], 1] + stretch + room < time:
                    chosen[i], passes = chosen[i] + 1, 0
                floor = slots[i, chosen[i], 0] - stretch
            if floor > floors[i] + room:
                floors[i], lifted = floor, True
            time = floors[depot] if i == depot else time
        if not lifted:
            return True
    return False
