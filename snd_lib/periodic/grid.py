"""The week as an acyclic network of (hub, day) nodes, in arrays. Every model is built on it."""

import math
from collections.abc import Sequence
from functools import cached_property, reduce
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from snd_lib.core.arrays import Floats
from snd_lib.core.errors import TooLargeError
from snd_lib.core.numbers import exact
from snd_lib.core.tolerances import NOISE
from snd_lib.periodic.check import SMALL_LOAD
from snd_lib.periodic.instance import PeriodicInstance
from snd_lib.periodic.plan import Itinerary, PeriodicPlan, Ride, Routes, Service

Index = NDArray[np.intp]
Path = tuple[int, ...]  # legs
Flows = Sequence[tuple[int, Path, float]]  # a shipment, a path and a quantity

MOST_PAIRS = 2 * 10**8  # of shipments and legs: pricing holds a number for each
TRUCKLOAD = 16  # in the grid's unit of quantity, a truckload is between this and twice this
MOST_ROOM = 100  # times all the freight. More changes no plan, and a solver would see no truck.
TOLERATED = 0.9 * NOISE  # less than the checker allows, since a plan's amounts are rounded


class Grid:
    """Legs are numbered: first the truck `services`, then `express`, then the `nights`.

    Quantities are multiples of `unit`, which makes a truckload about 20. So a threshold on a
    quantity in any model is relative to a truckload. Costs stay in the instance's currency.
    """

    def __init__(self, instance: PeriodicInstance) -> None:
        self.instance = instance
        self.unit = 2.0 ** math.floor(math.log2(instance.truckload / TRUCKLOAD))  # loses no digit
        self.capacity = self._measured(min(instance.truck_capacity, MOST_ROOM * instance.truckload))
        self.small_load = SMALL_LOAD * instance.truckload / self.unit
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
        self.unit_cost: Floats = np.array([0] * len(trucks) + rates, dtype=float) * self.unit
        self.storage = {
            leg: self._measured(hub.storage_capacity)
            for leg, (hub, _) in zip(self.nights, nights, strict=True)
            if hub.storage_capacity is not None
        }
        shipments = instance.commodities
        self.source = np.array([self.node(k.origin, k.release) for k in shipments])
        self.sink = np.array([self.node(k.destination, k.due) for k in shipments])
        self.probability = np.array([probability for probability, _ in instance.weeks])
        self.quantity = np.array([[*map(self._measured, q.values())] for _, q in instance.weeks])
        self._rides_of: dict[Path, tuple[Ride, ...]] = {}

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

    @cached_property
    def trip_cost(self) -> float:
        """A usual cost: that of a truck for the dearest trip, or else of the dearest full load."""
        truck = self.instance.truck_fixed_cost + self.truck_cost.max(initial=0)
        return float(truck or self.capacity * self.unit_cost.max() or 1)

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
        legs = np.fromiter(chain.from_iterable(path for _, path, _ in flows), np.intp)
        amounts = np.repeat([amount for *_, amount in flows], [len(path) for _, path, _ in flows])
        return np.bincount(legs, amounts, len(self.tail)).astype(float)

    def trucks_for(self, flows: Sequence[Flows]) -> Floats:
        """By service, the fewest trucks that carry the flows of every scenario."""
        carried = reduce(np.maximum, map(self.loads, flows))[: len(self.services)]
        noise = TOLERATED / 2 * np.maximum(carried, self.small_load)
        return np.asarray(np.ceil((carried - noise) / self.capacity).clip(0) + 0)

    def misfit(self, trucks: Floats, quantity: Floats, flows: Flows, loads: Floats) -> float:
        """The largest share by which flows miss a shipment's quantity, or overfill a leg."""
        senders = np.array([k for k, *_ in flows], np.intp)
        sent = np.bincount(senders, [amount for *_, amount in flows], len(quantity))
        room = np.append(self.capacity * trucks, list(self.storage.values()))
        excess = np.append(loads[: len(trucks)], loads[list(self.storage)]) - room
        sizes = np.maximum(np.append(quantity, room), self.small_load)
        return float((np.append(abs(sent - quantity), excess) / sizes).max())

    def by_service(self, values: Floats, least: float = 1e-7) -> dict[Service, float]:
        return {self.rides[a][:3]: float(values[a]) for a in np.flatnonzero(abs(values) > least)}

    def rides_of(self, path: Path) -> tuple[Ride, ...]:
        if path not in self._rides_of:
            self._rides_of[path] = tuple(self.rides[leg] for leg in path if leg not in self.nights)
        return self._rides_of[path]

    def routes(self, flows: Flows) -> Routes:
        shipments = self.instance.commodities
        routes: dict[str, list[Itinerary]] = {k.id: [] for k in shipments}
        for k, path, amount in flows:
            quantity = float(f"{amount * self.unit:.12g}")
            routes[shipments[k].id].append(Itinerary(quantity, self.rides_of(path)))
        return routes

    def plan(self, trucks: Floats, flows: Sequence[Flows]) -> PeriodicPlan:
        fleet = zip(self._hub, self.fleet(trucks), strict=True)
        return PeriodicPlan(
            {hub: round(count) for hub, count in fleet if count},
            {service: round(count) for service, count in self.by_service(trucks).items()},
            [self.routes(week) for week in flows],
        )

    def _measured(self, quantity: float) -> float:
        """In the grid's unit, and without float noise, which can mislead HiGHS's presolve."""
        return float(exact(quantity)) / self.unit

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
