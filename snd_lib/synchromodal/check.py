"""The independent checker: it follows every barge and container, on the worst day for each.

It reads the raw instance and shares no code with the models. Every condition is linear in the
delays, so its worst day is found by sorting, not by duality. Times are added up exactly, and
those that differ only by noise are equal.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from snd_lib.core.errors import InputError, require_plan
from snd_lib.core.numbers import exact, exact_time, show
from snd_lib.core.steps import Checked
from snd_lib.core.tolerances import at_most
from snd_lib.network.check import Verdict, certified
from snd_lib.synchromodal.instance import Hinterland, Order, require_hinterland
from snd_lib.synchromodal.plan import HinterlandPlan, Lot, Rule, Trip

# Lateness is a difference of two times, so its noise grows with the times and not with itself.
LATENESS_SIZE = 0.01  # as a share of the last arrival


def check(instance: Hinterland, plan: HinterlandPlan) -> Verdict:
    """Recompute feasibility for every release in the set, and the worst-case cost of (5.30)."""
    audit = _Audit(instance, plan)
    faults = list(audit.unknowns()) or [*audit.barges(), *audit.containers()]
    faults = faults or list(audit.deliveries())
    if faults:
        return Verdict(tuple(dict.fromkeys(faults)), {}, math.inf)
    trucked = [(lot.quantity, plan.trips[n]) for lot in plan.lots for n in lot.trips]
    prices = [(n, instance.arc(*trip[1:3]).price) for n, trip in trucked if trip.barge is None]
    parts = {"trucking": math.fsum(n * price for n, price in prices)}
    if instance.late_penalty is not None:
        parts["lateness"] = instance.late_penalty * float(max(0, audit.most(*audit.lateness)))
    costs = {part: float(exact(cost)) for part, cost in parts.items()}
    return Verdict((), costs, float(sum(map(exact, costs.values()))))


def certify(instance: Hinterland, plan: HinterlandPlan) -> Checked[HinterlandPlan]:
    checked = certified(plan, check(instance, plan))
    size = min((arc.price for arc in instance.arcs if arc.price), default=0)
    if instance.late_penalty and (checked.costs["lateness"] or not size):
        times = (trip.depart.base + trip.duration(instance) for trip in plan.trips)
        size = LATENESS_SIZE * instance.late_penalty * instance.noise_scale(max(times, default=0))
    return replace(checked, size=size)


def require_routes(instance: Hinterland, plan: HinterlandPlan) -> None:
    """Raise an error for any fault of the plan that is not about its times."""
    audit = _Untimed(instance, plan)
    for fault in list(audit.unknowns()) or [*audit.barges(), *audit.containers()]:
        raise InputError(f"This is not a plan for {instance}. {fault}")


class _Audit:
    def __init__(self, instance: Hinterland, plan: HinterlandPlan) -> None:
        require_hinterland(instance)
        require_plan(plan, HinterlandPlan)
        self.instance, self.plan = instance, plan
        self.orders = {k.id: k for k in instance.commodities}
        self.lateness: list[Rule] = []
        self._least_size = max(instance.widths.values(), default=0)

    def most(self, *rules: Rule, less: Rule | None = None) -> int | Fraction:
        """The largest value, over the set of releases, of the rules' sum minus `less`."""
        base: int | Fraction = 0
        swings = defaultdict[str, float](float)
        for sign, rule in [*((1, rule) for rule in rules), (-1, less or Rule())]:
            base += sign * exact_time(rule.base)
            for id, slope in rule.slopes.items():
                swings[id] += sign * slope * self.instance.widths.get(id, 0)
        budget = len(swings) if self.instance.budget is None else exact_time(self.instance.budget)
        for rank, swing in enumerate(sorted(swings.values(), reverse=True)):
            if swing > 0 and rank < budget:
                base += exact_time(swing) * min(1, budget - rank)
        return base

    def excess(self, *rules: Rule, over: Rule) -> float:
        """By how much the rules' sum can exceed `over`. It is 0 if that is only noise."""
        most = float(self.most(*rules, less=over))
        latest = max(abs(rule.base) for rule in (*rules, over))
        size = max(self._least_size, self.instance.noise_scale(latest))
        return 0 if at_most(most, 0, size) else most

    def unknowns(self) -> Iterator[str]:
        barges = {barge.id for barge in self.instance.barges}
        arcs = {arc.ends: arc for arc in self.instance.arcs}
        for trip in self.plan.trips:
            arc, rules = arcs.get(trip[1:3]), (trip.depart, trip.late or Rule())
            if trip.barge is not None and trip.barge not in barges:
                yield f"Barge '{trip.barge}' is not in the instance."
            elif not (arc and (arc.truck_time if trip.barge is None else arc.barge_time)):
                yield f"The {trip} has no {'road' if trip.barge is None else 'waterway'}."
            for id in {id for rule in rules for id in rule.slopes} - self.orders.keys():
                yield f"The {trip} depends on order '{id}', which is not in the instance."
            if not all(math.isfinite(v) for r in rules for v in (r.base, *r.slopes.values())):
                yield f"The {trip} has a time that is not a number."
        for id, quantity, trips in self.plan.lots:
            if id not in self.orders:
                yield f"Order '{id}' is not in the instance."
            if not quantity > 0 or quantity % 1:  # (4.16)
                yield f"Order '{id}' has a lot of {quantity} containers."
            if not all(isinstance(n, int) and 0 <= n < len(self.plan.trips) for n in trips):
                yield f"Order '{id}' takes a trip that the plan does not have."

    def barges(self) -> Iterator[str]:
        loads = Counter[int]()
        for lot in self.plan.lots:
            for position in lot.trips:
                loads[position] += lot.quantity
        schedule = defaultdict(list)
        for sailing in self.instance.sailings:
            schedule[sailing.barge, sailing.origin, sailing.destination].append(sailing.depart)
        for barge in self.instance.barges:
            calls, free = [barge.start], [Rule(barge.ready)]
            for position, trip in enumerate(self.plan.trips):
                if trip.barge != barge.id:
                    continue
                if loads[position] > barge.capacity:  # (4.3)
                    yield f"The {trip} holds {barge.capacity} containers, not {loads[position]}."
                if self.instance.sailings:
                    times = schedule[barge.id, trip.origin, trip.destination]
                    if not _take(times, trip.depart, self.instance):
                        yield f"The {trip} at {trip.depart} is not in the schedule, or is twice."
                    continue
                if trip.origin != calls[-1]:  # (4.1)
                    yield f"The {trip} does not start from '{calls[-1]}', where the barge is."
                elif trip.destination in calls:  # (4.15)
                    yield f"Barge '{barge.id}' calls at '{trip.destination}' twice."
                elif early := self.excess(*free, over=trip.depart):  # (4.11), (4.12)
                    yield f"The {trip} can leave {show(early)} before the barge is ready."
                calls.append(trip.destination)
                free = self._arrival(trip, served=True)

    def containers(self) -> Iterator[str]:
        sent = Counter[str]()
        for lot in self.plan.lots:
            sent[lot.order] += lot.quantity
            if fault := self._follow(self.orders[lot.order], lot):
                yield f"Order '{lot.order}' {fault}."
        for k in self.instance.commodities:
            if sent[k.id] != k.quantity:  # (4.2)
                yield f"Order '{k.id}' sends {sent[k.id]} of its {k.quantity} containers."

    def deliveries(self) -> Iterator[str]:
        """A vehicle is as late at a stop as its most urgent order is: (4.14)."""
        urgent = {
            lot.trips[-1]: self.orders[lot.order]
            for lot in sorted(self.plan.lots, key=lambda lot: -self.orders[lot.order].due)
        }
        for position, k in urgent.items():
            trip = self.plan.trips[position]
            overdue = (*self._arrival(trip, served=False), Rule(-k.due))
            worst = float(self.most(*overdue))
            worst = 0 if at_most(worst, 0, self.instance.noise_scale(k.due)) else worst
            if self.instance.late_penalty is None:
                if worst:  # (3.19)
                    yield f"Order '{k.id}' can arrive {show(worst)} after it is due at {k.due}."
            elif trip.late is None:
                self.lateness.append(Rule(worst))
            elif self.excess(*overdue, over=trip.late) or self.excess(over=trip.late):
                yield f"The {trip} can be later than its rule says, or that rule can be negative."
            else:
                self.lateness.append(trip.late)

    def _follow(self, k: Order, lot: Lot) -> str:
        place, ready = k.origin, [Rule(self.instance.earliest[k.id], {k.id: 1})]
        for trip in (self.plan.trips[position] for position in lot.trips):
            if trip.origin != place:
                return f"takes the {trip}, but is at '{place}'"
            if place == k.destination:  # (4.7)
                return f"goes on from its destination '{place}'"
            if early := self.excess(*ready, over=trip.depart):  # (4.10), (4.13)
                return f"can miss the {trip} by {show(early)}"
            place, ready = trip.destination, self._arrival(trip, served=True)
        return "" if place == k.destination else f"ends at '{place}', not at '{k.destination}'"

    def _arrival(self, trip: Trip, served: bool) -> list[Rule]:
        """The parts that add up to it."""
        arc, end = self.instance.arc(*trip[1:3]), self.instance.node(trip.destination)
        times = [arc.truck_time] if trip.barge is None else [arc.barge_time, end.waiting_time]
        times += [end.service_time] * served
        return [trip.depart, *(Rule(time) for time in times if time)]


class _Untimed(_Audit):
    def excess(self, *rules: Rule, over: Rule) -> float:
        return 0


def _take(scheduled: list[float], depart: Rule, instance: Hinterland) -> bool:
    """Whether the departure is one of these times, which is then removed from them."""
    for time in () if depart.slopes else scheduled:
        if at_most(abs(time - depart.base), 0, instance.noise_scale(time)):
            scheduled.remove(time)
            return True
    return False
