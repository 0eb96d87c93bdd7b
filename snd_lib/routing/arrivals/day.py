"""One routing problem with time windows: a period of Chapter 4, or a scenario of Chapter 5."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from snd_lib.core.arrays import Floats
from snd_lib.core.tolerances import NOISE

# Relative, on times and loads. It adds up along a schedule, which must still pass the checker.
SLACK = NOISE / 50

Route = Sequence[int]
Routes = Sequence[Route]


class Limit(NamedTuple):
    """One side of (4.21) or (5.5)."""

    customer: int
    earliest: float = 0.0
    latest: float = math.inf


class Forbidden(NamedTuple):
    """One side of (5.8): no route takes `duration` or more between these, apart from waiting."""

    origin: int
    destination: int
    duration: float


class Routed(NamedTuple):
    """The best routes and their cost. Without routes, `cost` is a lower bound."""

    cost: float
    routes: Routes | None = None


@dataclass(frozen=True, eq=False)
class Day:
    """Places are positions: the instance's customers in their order, and the depot last.

    customers: those that are served.
    times: from the start of service at one place to the arrival at the next.
    earliest, latest: for the start of service. The depot's are for leaving and for returning.
    forbidden: paths that no route may hold.
    """

    customers: Sequence[int]
    distances: Floats
    times: Floats
    earliest: Floats
    latest: Floats
    demands: Floats
    capacity: float = math.inf
    waiting: bool = True
    forbidden: Sequence[Forbidden] = ()

    @property
    def depot(self) -> int:
        return len(self.earliest) - 1

    def cost(self, routes: Routes) -> float:
        legs = (leg for route in routes for leg in pairwise((-1, *route, -1)))
        return math.fsum(self.distances[leg] for leg in legs)

    def arrivals(self, route: Route) -> list[float]:
        """As early as possible, and lastly at the depot."""
        times = [float(self.earliest[-1])]
        for i, j in pairwise((-1, *route, -1)):
            time = times[-1] + self.times.item(i, j)
            times.append(max(time, self.earliest.item(j)) if self.waiting else time)
        return times[1:]

    def allows(self, route: Route) -> bool:
        """Whether one vehicle can drive it."""
        stops = zip((*route, -1), self.arrivals(route), strict=True)
        if any(self.earliest[i] > padded(time) or time > self.due[i] for i, time in stops):
            return False
        if self.demands[list(route)].sum() > padded(self.capacity):
            return False
        return not self.forbidden or not any(self.forbidden_parts(route))

    def forbidden_parts(self, route: Route) -> Iterator[Route]:
        """The stretches of a route that are forbidden paths."""
        for i, j, duration in self.forbidden:
            if i in route and j in route and (part := route[route.index(i) : route.index(j) + 1]):
                time = 0.0
                for leg in pairwise(part):
                    time += self.times.item(leg)
                if time >= duration:
                    yield part

    def paths(self, route: Route) -> Iterator[Forbidden]:
        """Each pair of stops in order, with the time between them apart from waiting."""
        for n, origin in enumerate(route):
            time = 0.0
            for i, j in pairwise(route[n:]):
                time += self.times.item(i, j)
                yield Forbidden(origin, j, time)

    def under(self, rule: Limit | Forbidden) -> "Day":
        if isinstance(rule, Forbidden):
            return replace(self, forbidden=(*self.forbidden, rule))
        earliest, latest, i = self.earliest.copy(), self.latest.copy(), rule.customer
        earliest[i], latest[i] = max(earliest[i], rule.earliest), min(latest[i], rule.latest)
        return replace(self, earliest=earliest, latest=latest)

    @cached_property
    def due(self) -> Floats:
        """`latest`, with room for rounding."""
        return self.latest * (1 + SLACK)

    @cached_property
    def usual_time(self) -> float:
        """The size of the day's times, by which a model is scaled."""
        times = self.own(self.times)
        return float(np.median(times[times > 0]) if times.any() else self.latest.max())

    @cached_property
    def places(self) -> list[int]:
        return [*self.customers, self.depot]

    def own(self, matrix: Floats) -> Floats:
        """The rows and columns of `places`."""
        return matrix[np.ix_(self.places, self.places)]

    def own_forbidden(self) -> list[Forbidden]:
        """By position among `places`."""
        at = {i: n for n, i in enumerate(self.customers)}
        return [
            Forbidden(at[i], at[j], time) for i, j, time in self.forbidden if i in at and j in at
        ]

    def quickest(self) -> Floats:
        """Between `places`, by way of any of the day's customers."""
        times = self.own(self.times)
        np.fill_diagonal(times, 0)
        for k in range(len(self.customers)):
            times = np.minimum(times, times[:, k, None] + times[k])
        return times


def padded(value: float) -> float:
    return value * (1 + SLACK)
