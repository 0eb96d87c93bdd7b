"""One day's problem, with known releases and in whole ticks, so that times compare exactly."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from snd_lib.core.calendar import when
from snd_lib.core.errors import IncompleteError
from snd_lib.core.numbers import common_divisor, fraction, plain
from snd_lib.core.tolerances import FEASIBILITY, NOISE, at_most
from snd_lib.network.distances import adjacency, distances
from snd_lib.network.validate import lateness_remedy
from snd_lib.synchromodal.instance import Hinterland

Ends = tuple[str, str]


class Load(NamedTuple):
    """An order, with its times in ticks. An arrival within `noise` of `due` is on time."""

    id: str
    origin: str
    destination: str
    quantity: int
    release: int
    due: int
    noise: int

    def overdue(self, arrival: int) -> int:
        return arrival - self.due if arrival > self.due + self.noise else 0


class Problem:
    """water, road: the ticks from departure to arrival. penalty: per tick, infinite if hard."""

    def __init__(self, instance: Hinterland, releases: Mapping[str, float]) -> None:
        self.instance, self.releases = instance, releases
        water = {a.ends: instance.duration(*a.ends, True) for a in instance.arcs if a.barge_time}
        road = {a.ends: a.truck_time for a in instance.arcs if a.truck_time}
        times = [*water.values(), *road.values(), *releases.values()]
        times += [k.due for k in instance.commodities] + [n.service_time for n in instance.nodes]
        times += [b.ready for b in instance.barges] + [s.depart for s in instance.sailings]
        self.tick: Fraction = common_divisor([fraction(time) for time in times])
        self.water = {ends: self.ticks(time) for ends, time in water.items()}
        self.road = {ends: self.ticks(time) for ends, time in road.items()}
        self.price = {ends: instance.arc(*ends).price for ends in road}
        self.service = {node.id: self.ticks(node.service_time) for node in instance.nodes}
        self.ready = {barge.id: self.ticks(barge.ready) for barge in instance.barges}
        self.loads = {
            k.id: Load(k.id, k.origin, k.destination, k.quantity, *window, self.noise(k.due))
            for k in instance.commodities
            if k.quantity and (window := (self.ticks(releases[k.id]), self.ticks(k.due)))
        }
        self.hard = instance.late_penalty is None
        self.penalty = (instance.late_penalty or math.inf) * float(self.tick)

    def ticks(self, time: float) -> int:
        return int(fraction(time) / self.tick)

    def time(self, ticks: int) -> float:
        return plain(ticks * self.tick)

    def noise(self, time: float) -> int:
        """The most ticks after `time` that count as the same time. It is 0 for short decimals."""
        size = self.instance.noise_scale(time)
        ticks = int(Fraction(NOISE * size) / self.tick)
        return ticks + at_most(float((ticks + 1) * self.tick), 0, size)  # at a tie, as floats

    def fine(self, overdue: float) -> float:
        """The cost of a vehicle that arrives this many ticks after a due time."""
        return self.penalty * overdue if overdue > 0 else 0.0

    def require_in_time(self) -> None:
        """Name an order that cannot meet a hard due time, even by itself."""
        for k in self.loads.values() if self.hard else ():
            ticks = self.fastest[k.origin][k.destination] - self.service[k.destination]
            if k.overdue(k.release + ticks):
                times = (k.release, k.due, k.release + ticks)
                release, due, arrival = (when(self.instance, self.time(t)) for t in times)
                raise IncompleteError(
                    f"Order '{k.id}' is due at {due}, but no vehicle can meet that: released at "
                    f"{release}, it reaches '{k.destination}' at {arrival} at the earliest. "
                    f"{lateness_remedy(self.instance, k)} A late penalty would allow lateness."
                )

    @cached_property
    def fastest(self) -> dict[str, dict[str, int]]:
        """The least ticks from leaving one location to being able to leave another."""
        arcs = [*self.water.items(), *self.road.items()]
        onward = adjacency((i, j, ticks + self.service[j]) for (i, j), ticks in arcs)
        return {i: distances(onward, i, 0) for i in self.service}

    @cached_property
    def cheapest(self) -> dict[str, dict[str, float]]:
        """The least trucking per container, if every waterway had barges to spare."""
        arcs = [*((ends, 0.0) for ends in self.water), *self.price.items()]
        onward = adjacency((i, j, float(price)) for (i, j), price in arcs)
        return {i: distances(onward, i, 0.0) for i in self.service}

    @cached_property
    def least_trucking(self) -> float:
        return sum(k.quantity * self.cheapest[k.origin][k.destination] for k in self.loads.values())

    @cached_property
    def needs_precision(self) -> bool:
        """Whether a container could ride on the part of a vehicle that a solver rounds to 0."""
        return FEASIBILITY * sum(k.quantity for k in self.loads.values()) > 0.1

    @cached_property
    def small_cost(self) -> float:
        """The cheapest road's price, or the penalty for being late by the shortest trip."""
        shortest = min([*self.water.values(), *self.road.values()])
        costs = [*self.price.values(), self.fine(shortest)]
        return min((cost for cost in costs if 0 < cost < math.inf), default=1.0)

    @cached_property
    def enough_trucks(self) -> dict[str, int]:
        """For each location, a number of trucks from it that some optimal plan does not exceed.

        With the times fixed, an order is a minimum-cost flow in which only barge trips have a
        capacity. A basic solution of that has at most one path more than there are barge trips.
        Besides, containers of an order that came on one vehicle can share a truck on each road.
        """
        waterways = adjacency((i, j, ticks) for (i, j), ticks in self.water.items())
        starts = Counter(barge.start for barge in self.instance.barges)
        callers = Counter[str]()
        for start, barges in starts.items():
            callers.update(dict.fromkeys(distances(waterways, start, 0).keys() - {start}, barges))
        trucks, paths = dict.fromkeys(self.service, 0), 1 + callers.total()
        for k in self.loads.values():
            for place, count in self._trucks_for(k, callers, min(k.quantity, paths)).items():
                trucks[place] += count
        return trucks

    def _trucks_for(self, k: Load, callers: Mapping[str, int], most: int) -> dict[str, int]:
        """At each location, the vehicles that may bring `k` times the roads that may take it on."""
        reach, onward = self.fastest, defaultdict[str, list[str]](list)
        for i, j in self.road:
            useful = i in reach[k.origin] and k.destination in reach[j]
            if useful and i != k.destination and j != k.origin:  # (4.7)
                onward[i].append(j)
        bringing = Counter[str]()
        added = Counter({i: 1 if i == k.origin else callers[i] for i in onward})
        while added := +added:
            arrived, added = added, Counter[str]()
            for i in arrived.keys() & onward.keys():
                if more := min(arrived[i], most - bringing[i]):
                    bringing[i] += more
                    added.update(dict.fromkeys(onward[i], more))
        return {i: min(most, bringing[i] * len(roads)) for i, roads in onward.items()}

    @cached_property
    def horizon(self) -> int:
        """No trip of a plan without idle time leaves later.

        A chain of waiting trips holds each barge trip once, with at most a path of trucks between.
        """
        places = len(self.service)
        longest = max(self.service.values())
        sail, drive = (max(arcs.values(), default=0) + longest for arcs in (self.water, self.road))
        barge_trips = len(self.ready) * (len({j for _, j in self.water}))
        first = max([0, *self.ready.values(), *(k.release for k in self.loads.values())])
        return first + barge_trips * sail + (barge_trips + 1) * places * drive
