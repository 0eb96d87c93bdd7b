"""The week as an acyclic network of (hub, day) nodes, in arrays. Every model is built on it."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from snd_lib.core.arrays import Floats
from snd_lib.core.errors import TooLargeError
from snd_lib.periodic.instance import PeriodicInstance
from snd_lib.periodic.plan import Itinerary, PeriodicPlan, Ride, Routes, Service

Index = NDArray[np.intp]
Path = tuple[int, ...]  # legs
Flows = Sequence[tuple[int, Path, float]]  # a shipment, a path and a quantity

MOST_PAIRS = 2 * 10**8  # of shipments and legs: pricing holds a number for each


class Grid:
    """Legs are numbered: first the truck `services`, then `express`, then the `nights`."""

    def __init__(self, instance: PeriodicInstance) -> None:
        self.instance, self.capacity = instance, instance.truck_capacity
        self.hubs, self.days = len(instance.nodes), instance.periods
        self._hub = {hub.id: n for n, hub in enumerate(instance.nodes)}
        _require_size(instance)
        trucks = [
            (Ride(*a.ends, day, "truck"), a.travel_time or 0, a.truck_cost)
            for a in instance.round_trip_links
            for day in range(1, self.days + 1 - (a.travel_time or 0))
        ]
        express = [
            (Ride(*a.ends, day, "express"), a.express_time, a.express_cost)
            for a in instance.arcs
            if a.express_time
            for day in range(1, self.days + 1 - a.express_time)
        ]
        nights = [(hub, day) for day in range(1, self.days) for hub in instance.nodes]
        self.rides = [ride for ride, _, _ in trucks + express]
        self.services = range(len(trucks))
        self.express = range(len(trucks), len(self.rides))
        self.nights = range(len(self.rides), len(self.rides) + len(nights))
        ends = [
            (self.node(r.origin, r.depart), self.node(r.destination, r.depart + time))
            for r, time, _ in trucks + express
        ] + [(self.node(hub.id, day), self.node(hub.id, day + 1)) for hub, day in nights]
        self.tail, self.head = np.array(ends).T
        self.truck_cost = np.array([cost for _, _, cost in trucks], dtype=float)
        rates = [cost for _, _, cost in express] + [hub.holding_cost for hub, _ in nights]
        self.unit_cost: Floats = np.array([0] * len(trucks) + rates, dtype=float)
        self.storage = {
            leg: hub.storage_capacity
            for leg, (hub, _) in zip(self.nights, nights, strict=True)
            if hub.storage_capacity is not None
        }
        shipments = instance.commodities
        self.source = np.array([self.node(k.origin, k.release) for k in shipments])
        self.sink = np.array([self.node(k.destination, k.due) for k in shipments])
        self.probability = np.array([probability for probability, _ in instance.weeks])
        self.quantity = np.array([[*q.values()] for _, q in instance.weeks], dtype=float)

    def node(self, hub: str, day: int) -> int:
        return (day - 1) * self.hubs + self._hub[hub]

    def place(self, node: int) -> tuple[str, int]:
        return self.instance.nodes[node % self.hubs].id, node // self.hubs + 1

    @cached_property
    def arriving(self) -> list[Index]:
        """The legs into each node."""
        return self._by_node(self.head)

    @cached_property
    def leaving(self) -> list[Index]:
        return self._by_node(self.tail)

    @cached_property
    def arrivals_by_day(self) -> list[tuple[Index, Index]]:
        """From day 2 on: the legs that end on that day, by hub, and where each hub's begin."""
        days = [self.arriving[n * self.hubs : (n + 1) * self.hubs] for n in range(1, self.days)]
        return [(np.concatenate(day), np.cumsum([0, *map(len, day[:-1])])) for day in days]

    @cached_property
    def usable(self) -> NDArray[np.bool_]:
        """By shipment and leg: whether some itinerary takes the leg."""
        nodes, each = range(self.hubs * self.days), np.arange(len(self.source))
        reached, reaches = np.zeros((2, len(each), len(nodes)), dtype=bool)
        reached[each, self.source] = reaches[each, self.sink] = True
        for n in nodes:
            reached[:, n] |= reached[:, self.tail[self.arriving[n]]].any(axis=1)
        for n in reversed(nodes):
            reaches[:, n] |= reaches[:, self.head[self.leaving[n]]].any(axis=1)
        return np.asarray(reached[:, self.tail] & reaches[:, self.head])

    def fleet(self, trucks: Floats) -> Floats:
        """The fewest trucks that each hub must start with, by (3) and (4)."""
        size, count = self.hubs * self.days, len(self.services)
        out, into = (np.bincount(end[:count], trucks, size) for end in (self.tail, self.head))
        lacking = (out - into).reshape(self.days, self.hubs).cumsum(axis=0)
        return np.asarray(lacking.max(axis=0, initial=0))

    def design_cost(self, trucks: Floats) -> float:
        fleet = self.instance.truck_fixed_cost * self.fleet(trucks).sum()
        return float(fleet + self.truck_cost @ trucks)

    def loads(self, flows: Flows) -> Floats:
        """The quantity on each leg."""
        loads = np.zeros(len(self.tail))
        for _, path, amount in flows:
            loads[list(path)] += amount
        return loads

    def by_service(self, values: Floats) -> dict[Service, float]:
        return {self.rides[a][:3]: float(values[a]) for a in np.flatnonzero(abs(values) > 1e-7)}

    def rides_of(self, path: Iterable[int]) -> tuple[Ride, ...]:
        return tuple(self.rides[leg] for leg in path if leg not in self.nights)

    def routes(self, flows: Flows) -> Routes:
        shipments = self.instance.commodities
        routes: dict[str, list[Itinerary]] = {k.id: [] for k in shipments}
        for k, path, amount in flows:
            routes[shipments[k].id].append(Itinerary(float(f"{amount:.12g}"), self.rides_of(path)))
        return routes

    def plan(self, trucks: Floats, flows: Sequence[Flows]) -> PeriodicPlan:
        fleet = zip(self._hub, self.fleet(trucks), strict=True)
        return PeriodicPlan(
            {hub: round(count) for hub, count in fleet if count},
            {service: round(count) for service, count in self.by_service(trucks).items()},
            [self.routes(week) for week in flows],
        )

    def _by_node(self, end: Index) -> list[Index]:
        sizes = np.bincount(end, minlength=self.hubs * self.days)
        return np.split(np.argsort(end, kind="stable"), np.cumsum(sizes)[:-1])


def _require_size(instance: PeriodicInstance) -> None:
    legs = (2 * len(instance.arcs) + len(instance.nodes)) * instance.periods
    if legs * max(len(instance.commodities), 100) > MOST_PAIRS:
        raise TooLargeError(
            f"{len(instance.commodities):,} shipments on up to {legs:,} timed legs are too many. "
            "Use fewer and longer periods, or merge shipments."
        )
