"""The independent checker: it drives the trucks and the freight through the week, day by day.

It reads the raw instance and shares no code with the models. Shipments split into fractions, so
quantities are compared but for noise.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

from snd_lib.core.errors import require_plan
from snd_lib.core.numbers import show
from snd_lib.core.steps import Checked
from snd_lib.core.tolerances import at_most
from snd_lib.network.check import Verdict, certified
from snd_lib.periodic.instance import PeriodicInstance, Shipment, require_periodic
from snd_lib.periodic.plan import Itinerary, PeriodicPlan, Routes, Service

SMALL_LOAD = 0.1  # of a truckload. Smaller amounts, and 0, may have as much noise as this one.


def check(instance: PeriodicInstance, plan: PeriodicPlan) -> Verdict:
    """Recompute feasibility and cost. With scenarios, express and storage are expected costs."""
    require_periodic(instance)
    require_plan(plan, PeriodicPlan)
    faults = list(_timetable_faults(instance, plan)) or list(_rotation_faults(instance, plan))
    if len(plan.routes) != len(instance.weeks):
        faults.append(f"It routes {len(plan.routes)} scenarios, not {len(instance.weeks)}.")
    express = storage = 0.0
    week = _Week(instance, plan.trucks)
    for s, (probability, quantities) in enumerate(() if faults else instance.weeks):
        where = f"In scenario {s + 1}: " if instance.scenarios else ""
        faults += [where + fault for fault in week.faults(quantities, plan.routes[s])]
        express += probability * week.express_bill
        storage += probability * week.storage_bill
    if faults:
        return Verdict(tuple(faults), {}, math.inf)
    driving = sum(n * (instance.arc(i, j).truck_cost or 0) for (i, j, _), n in plan.trucks.items())
    fleet = instance.truck_fixed_cost * sum(plan.fleet.values())
    costs = {"fleet": fleet, "driving": driving, "express": express, "storage": storage}
    costs = {part: float(f"{cost:.12g}") for part, cost in costs.items()}
    return Verdict((), costs, sum(costs.values()))


def certify(instance: PeriodicInstance, plan: PeriodicPlan) -> Checked[PeriodicPlan]:
    checked = certified(plan, check(instance, plan))
    rates = [a.express_cost or 0 for a in instance.arcs] + [n.holding_cost for n in instance.nodes]
    costs = [instance.truck_fixed_cost, *(a.truck_cost or 0 for a in instance.arcs)]
    costs += [rate * instance.truckload for rate in rates]
    return replace(checked, size=min(filter(None, costs), default=0.0))


def told_apart(one: float, other: float) -> tuple[str, str]:
    """Two amounts for a message, with all their digits if they would otherwise look equal."""
    if show(one) != show(other):
        return show(one), show(other)
    return f"{one:,.12g}", f"{other:,.12g}"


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
    """The ledger of one scenario at a time."""

    def __init__(self, instance: PeriodicInstance, trucks: Mapping[Service, int]) -> None:
        self.instance, self.trucks = instance, trucks
        self.links = {arc.ends: arc for arc in instance.arcs}
        self.hubs = {hub.id: hub for hub in instance.nodes}
        self.small_load = SMALL_LOAD * instance.truckload
        self.loads: dict[Service, float] = defaultdict(float)
        self.stock: dict[tuple[str, int], float] = defaultdict(float)
        self.express_bill = self.storage_bill = 0.0

    def faults(self, quantities: Mapping[str, float], routes: Routes) -> Iterator[str]:
        self.loads.clear()
        self.stock.clear()
        self.express_bill = self.storage_bill = 0.0
        yield from (f"Shipment '{id}' is unknown." for id in routes if id not in quantities)
        for k in self.instance.commodities:
            own, asked = routes.get(k.id, ()), quantities[k.id]
            sent = 0.0
            for itinerary in own:
                sent += itinerary.quantity
                if fault := self._follow(k, itinerary):
                    yield f"Shipment '{k.id}' {fault}."
            if sent != asked and (self._exceeds(sent, asked) or self._exceeds(asked, sent)):  # (6)
                yield "Shipment '{}' sends {} of its {}.".format(k.id, *told_apart(sent, asked))
        for (i, j, day), load in self.loads.items():  # (2)
            room = self.trucks.get((i, j, day), 0) * self.instance.truck_capacity
            if self._exceeds(load, room):
                held, loaded = told_apart(room, load)
                yield f"Trucks '{i}' -> '{j}' of day {day} hold {held}, not {loaded}."
        for (i, day), stock in self.stock.items():  # (8)
            most = self.hubs[i].storage_capacity
            if most is not None and self._exceeds(stock, most):
                stored, allowed = told_apart(stock, most)
                yield f"After day {day}, '{i}' stores {stored}, above its {allowed}."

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
            if day > today:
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
        return not at_most(amount, limit, self.small_load)
