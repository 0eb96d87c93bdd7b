"""The independent checker: it drives the trucks and the freight through the week, day by day.

It reads the raw instance and shares no code with the models. Shipments split into fractions, so
quantities are compared to within a millionth of a truckload or of themselves.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping

from snd_lib.core.errors import require_plan
from snd_lib.core.numbers import show
from snd_lib.core.steps import Checked
from snd_lib.network.check import Verdict, certified
from snd_lib.periodic.instance import PeriodicInstance, Shipment, require_periodic
from snd_lib.periodic.plan import Itinerary, PeriodicPlan, Routes, Service

TOLERANCE = 1e-6


def check(instance: PeriodicInstance, plan: PeriodicPlan) -> Verdict:
    """Recompute feasibility and cost. With scenarios, express and storage are expected costs."""
    require_periodic(instance)
    require_plan(plan, PeriodicPlan)
    faults = list(_timetable_faults(instance, plan)) or list(_rotation_faults(instance, plan))
    if len(plan.routes) != len(instance.weeks):
        faults.append(f"It routes {len(plan.routes)} scenarios, not {len(instance.weeks)}.")
    express = storage = 0.0
    for s, (probability, quantities) in enumerate(() if faults else instance.weeks):
        week = _Week(instance, plan.trucks)
        where = f"In scenario {s + 1}: " if instance.scenarios else ""
        faults += [where + fault for fault in week.faults(quantities, plan.routes[s])]
        express += probability * week.express_bill
        storage += probability * week.storage_bill
    if faults:
        return Verdict(tuple(faults), {}, math.inf)
    driving = sum(n * (instance.arc(i, j).truck_cost or 0) for (i, j, _), n in plan.trucks.items())
    fleet = instance.truck_fixed_cost * sum(plan.fleet.values())
    costs = {"fleet": fleet, "driving": driving, "express": express, "storage": storage}
    costs = {part: round(float(cost), 9) for part, cost in costs.items()}
    return Verdict((), costs, sum(costs.values()))


def certify(instance: PeriodicInstance, plan: PeriodicPlan) -> Checked[PeriodicPlan]:
    return certified(plan, check(instance, plan))


def _timetable_faults(instance: PeriodicInstance, plan: PeriodicPlan) -> Iterator[str]:
    hubs, days = {hub.id for hub in instance.nodes}, range(1, instance.periods + 1)
    times = {arc.ends: arc.travel_time for arc in instance.arcs}
    yield from (f"Trucks start at '{i}', which is no hub." for i in plan.fleet if i not in hubs)
    for count in (*plan.fleet.values(), *plan.trucks.values()):  # (10)
        if count < 0 or count % 1:
            yield f"{count} is not a number of trucks."
    for i, j, day in plan.trucks:
        if not (time := times.get((i, j))):
            yield f"No truck can drive '{i}' -> '{j}'."
        elif day not in days or day + time not in days:
            yield f"The truck '{i}' -> '{j}' of day {day} does not drive within the week."


def _rotation_faults(instance: PeriodicInstance, plan: PeriodicPlan) -> Iterator[str]:
    change: Counter[tuple[str, int]] = Counter()
    for (i, j, day), count in plan.trucks.items():
        change[i, day] -= count
        change[j, day + (instance.arc(i, j).travel_time or 0)] += count
    for hub in instance.nodes:
        present = first = plan.fleet.get(hub.id, 0)
        for day in range(1, instance.periods + 1):
            present += change[hub.id, day]
            if present < 0 and change[hub.id, day] < 0:  # (3), (4)
                yield f"On day {day}, more trucks leave '{hub.id}' than are there."
        if present != first:  # (5)
            yield f"'{hub.id}' starts the week with {first} trucks and ends it with {present}."


class _Week:
    """One scenario's ledger."""

    def __init__(self, instance: PeriodicInstance, trucks: Mapping[Service, int]) -> None:
        self.instance, self.trucks = instance, trucks
        self.links = {arc.ends: arc for arc in instance.arcs}
        self.hubs = {hub.id: hub for hub in instance.nodes}
        self.loads: dict[Service, float] = defaultdict(float)
        self.stock: dict[tuple[str, int], float] = defaultdict(float)
        self.express_bill = self.storage_bill = 0.0

    def faults(self, quantities: Mapping[str, float], routes: Routes) -> Iterator[str]:
        yield from (f"Shipment '{id}' is unknown." for id in routes if id not in quantities)
        for k in self.instance.commodities:
            own, asked = routes.get(k.id, ()), quantities[k.id]
            sent = sum(itinerary.quantity for itinerary in own)
            if self._exceeds(sent, asked) or self._exceeds(asked, sent):  # (6)
                yield f"Shipment '{k.id}' sends {show(sent)} of its {show(asked)}."
            yield from (f"Shipment '{k.id}' {f}." for each in own if (f := self._follow(k, each)))
        for (i, j, day), load in self.loads.items():  # (2)
            room = self.trucks.get((i, j, day), 0) * self.instance.truck_capacity
            if self._exceeds(load, room):
                yield f"Trucks '{i}' -> '{j}' of day {day} hold {show(room)}, not {show(load)}."
        for (i, day), stock in self.stock.items():  # (8)
            most = self.hubs[i].storage_capacity
            if most is not None and self._exceeds(stock, most):
                yield f"After day {day}, '{i}' stores {show(stock)}, above its {show(most)}."

    def _follow(self, k: Shipment, itinerary: Itinerary) -> str:
        """Enter an itinerary in the ledger, and return its first fault."""
        amount, hub, today = itinerary.quantity, k.origin, k.release
        if not amount >= 0:
            return f"has a part of {amount}"
        for i, j, day, mode in itinerary.rides:
            link = self.links.get((i, j))
            time = link and {"truck": link.travel_time, "express": link.express_time}.get(mode)
            if not link or not time:
                return f"goes '{i}' -> '{j}' by {mode}, which is not offered"
            if i != hub or day < today or day % 1:
                return f"leaves '{i}' on day {day}, but is at '{hub}' from day {today}"
            if day + time > k.due:
                return f"reaches '{j}' on day {day + time}, after it is due on day {k.due}"
            self._store(hub, range(today, int(day)), amount)
            if mode == "truck":
                self.loads[i, j, day] += amount
            else:
                self.express_bill += amount * (link.express_cost or 0)
            hub, today = j, int(day) + time
        self._store(hub, range(today, k.due), amount)
        return "" if hub == k.destination else f"ends at '{hub}', not at '{k.destination}'"

    def _store(self, hub: str, days: range, amount: float) -> None:
        self.storage_bill += amount * len(days) * self.hubs[hub].holding_cost
        for day in days:
            self.stock[hub, day] += amount

    def _exceeds(self, amount: float, limit: float) -> bool:
        return amount > limit + TOLERANCE * max(limit, self.instance.truck_capacity)
