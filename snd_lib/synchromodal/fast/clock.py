"""A coarse clock at each location, and the legs between its cells.

A cell runs from one time point to the next. A leg leaves at the start of its cell and lands in
the cell of its arrival, so it is never slower than a real trip: every plan fits on these legs.
"""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from snd_lib.core.tolerances import NOISE
from snd_lib.synchromodal.problem import Load, Problem

Point = tuple[str, int]  # a location and a tick


class Leg(NamedTuple):
    """`capacity` tells barges of different sizes apart. It is None for trucks."""

    capacity: int | None
    origin: str
    destination: str
    start: int
    ticks: int


class Ride(NamedTuple):
    """An order on a leg: the cell in which it lands, and the least by which it is then late."""

    leg: Leg
    lands: Point
    overdue: int


@dataclass(frozen=True)
class Clock:
    points: Mapping[str, tuple[int, ...]]
    horizon: int

    @classmethod
    def of(cls, problem: Problem) -> "Clock":
        """It starts with the releases, and the times at which the barges are ready."""
        points = [(k.origin, k.release) for k in problem.loads.values()]
        points += [(barge.start, problem.ready[barge.id]) for barge in problem.instance.barges]
        return cls(dict.fromkeys(problem.service, (0,)), problem.horizon).refined(points)

    @property
    def all(self) -> set[Point]:
        return {(place, tick) for place, own in self.points.items() for tick in own}

    def __len__(self) -> int:
        return sum(map(len, self.points.values()))

    def refined(self, points: Iterable[Point]) -> "Clock":
        more = {place: set(own) for place, own in self.points.items()}
        for place, tick in points:
            more[place].add(tick)
        return Clock({place: tuple(sorted(own)) for place, own in more.items()}, self.horizon)

    def cell(self, place: str, tick: int) -> Point:
        return place, self.points[place][bisect_right(self.points[place], tick) - 1]

    def since(self, place: str, tick: int) -> tuple[int, ...]:
        """The starts of the tick's cell and of all later ones, up to the horizon."""
        own = self.points[place]
        return own[bisect_right(own, tick) - 1 : bisect_right(own, self.horizon)]


def rides(problem: Problem, clock: Clock, k: Load, spare: float) -> Iterator[Ride]:
    """The legs that `k` can take in a plan that costs at most `spare` above the least trucking."""
    fastest, cheapest, service = problem.fastest, problem.cheapest, problem.service
    sizes = sorted({barge.capacity for barge in problem.instance.barges})
    arcs: list[tuple[int | None, str, str, int, float]]
    arcs = [(size, *ends, ticks, 0.0) for ends, ticks in problem.water.items() for size in sizes]
    arcs += [(None, *ends, ticks, problem.price[ends]) for ends, ticks in problem.road.items()]
    drive = problem.road.get((k.origin, k.destination))
    on_time = drive is not None and not k.overdue(k.release + drive)
    spare += NOISE * (spare + problem.least_trucking)
    by_road = problem.price[k.origin, k.destination] if on_time else math.inf
    for size, i, j, ticks, price in arcs:
        if i == k.destination or j == k.origin:  # (4.7)
            continue
        if i not in fastest[k.origin] or k.destination not in fastest[j]:
            continue
        least = cheapest[k.origin][i] + price + cheapest[j][k.destination]
        if least >= by_road and (size, i, j) != (None, k.origin, k.destination):
            continue  # its own truck is on time, and no dearer
        detour = least - cheapest[k.origin][k.destination]
        first = k.release + fastest[k.origin][i]
        for start in clock.since(i, first):
            ready = max(start, first) + ticks + service[j]
            overdue = k.overdue(ready + fastest[j][k.destination] - service[k.destination])
            if (problem.hard and overdue) or detour + problem.fine(overdue) > spare:
                break
            late = overdue if j == k.destination else 0
            yield Ride(Leg(size, i, j, start, ticks), clock.cell(j, ready), late)
