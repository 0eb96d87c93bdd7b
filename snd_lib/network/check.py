"""The independent checker: feasibility by (2.1) and cost by (2.3), from the raw instance.

It shares no code with the models. It computes exactly, and forgives only noise in loads and times.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from snd_lib.core.calendar import when
from snd_lib.core.errors import SolverError, require_plan
from snd_lib.core.numbers import exact, exact_time, plain, show
from snd_lib.core.steps import Checked, PlanT
from snd_lib.core.tolerances import LAST_DIGIT, at_most, vehicles_for
from snd_lib.network.instance import Commodity, Instance, require_timed
from snd_lib.network.plan import Leg, Plan


@dataclass(frozen=True, repr=False)
class Verdict:
    """What is wrong with a plan, or else what it costs. An infeasible plan costs infinity."""

    violations: tuple[str, ...]
    costs: Mapping[str, float]
    total: float

    @property
    def ok(self) -> bool:
        return not self.violations

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        if self.violations:
            return "\n- ".join(["The plan is not feasible:", *self.violations])
        parts = " + ".join(f"{part} {show(cost)}" for part, cost in self.costs.items())
        return f"The plan is feasible and costs {show(self.total)} = {parts}."


def check(instance: Instance, plan: Plan) -> Verdict:
    """Recompute a plan's feasibility and cost."""
    require_timed(instance)
    require_plan(plan, Plan)
    known = {commodity.id for commodity in instance.commodities}
    violations = [
        f"Commodity '{id}' is not in the instance." for id in plan.routes if id not in known
    ]
    start = min(commodity.release for commodity in instance.commodities)
    for commodity in instance.commodities:
        faults = _faults(instance, commodity, plan.routes.get(commodity.id, ()), start)
        violations += [f"Commodity '{commodity.id}' {fault}." for fault in faults]
    if violations:
        return Verdict(tuple(violations), {}, math.inf)
    costs = _costs(instance, plan)
    return Verdict((), {part: float(v) for part, v in costs.items()}, float(sum(costs.values())))


def certify(instance: Instance, plan: Plan) -> Checked[Plan]:
    """The only way into a result: an algorithm's plan passes the checker or the run fails."""
    verdict = check(instance, plan)
    return certified(plan, verdict, 0.0 if verdict.total else largest_cost(instance))


def largest_cost(instance: Instance) -> float:
    """About the most that one leg or one wait can cost. It measures noise if a plan is free."""
    arcs, nodes = instance.arcs, instance.nodes
    unit, rate = max(a.unit_cost for a in arcs), max(node.holding_cost for node in nodes)
    costs = [arc.fixed_cost for arc in arcs]
    for k in instance.commodities:
        costs.append(k.quantity * max([unit, *k.unit_costs.values()]))
        costs.append(k.quantity * max([rate, *k.holding_costs.values()]) * (k.due - k.release))
    return max(costs)


def certified(plan: PlanT, verdict: Verdict, size: float = 0.0) -> Checked[PlanT]:
    """`size` is that of `Checked`."""
    if not verdict.ok:
        raise SolverError(
            f"A computed plan failed its check, which is a fault in the kit. {verdict}"
        )
    return Checked(plan, verdict.costs, verdict.total, size)


def _faults(
    instance: Instance, commodity: Commodity, legs: Sequence[Leg], start: float
) -> Iterator[str]:
    if not legs:
        yield "has no route"
        return
    place, ready = commodity.origin, exact_time(commodity.release)
    visited = {place}
    for origin, destination, depart, _ in legs:
        if origin != place:
            yield f"leaves from '{origin}' while it is at '{place}'"
            return
        try:
            arc = instance.arc(origin, destination)
        except KeyError:
            yield f"travels '{origin}' -> '{destination}', which is not an arc"
            return
        if not math.isfinite(depart):
            yield f"leaves '{origin}' at {depart}, which is not a time"
            return
        if _later(ready, exact_time(depart), start, arc.travel_time):  # (2.1a), (2.1b)
            leaves, there = when(instance, depart), when(instance, plain(ready))
            yield f"leaves '{origin}' at {leaves}, but is not there until {there}"
        if destination in visited:
            yield f"visits '{destination}' twice"
        visited.add(destination)
        place, ready = destination, exact_time(depart) + exact_time(arc.travel_time)
    if place != commodity.destination:
        yield f"ends at '{place}', not at its destination '{commodity.destination}'"
    elif _later(ready, exact_time(commodity.due), start):  # (2.1c)
        arrives, due = when(instance, plain(ready)), when(instance, commodity.due)
        yield f"arrives at {arrives}, after its due time {due}"


def _later(time: int | Fraction, limit: int | Fraction, start: float, trip: float = 0) -> bool:
    """By more than noise. Times count from `start`, since they may be dates, far from 0."""
    if time <= limit:
        return False
    return not at_most(float(time - limit), 0, max(time - start, trip, LAST_DIGIT * time))


def _costs(instance: Instance, plan: Plan) -> dict[str, Decimal]:
    fixed = flow = holding = Decimal(0)
    loads: dict[Leg, Decimal] = defaultdict(Decimal)
    for commodity in instance.commodities:
        quantity, ready = exact(commodity.quantity), exact_time(commodity.release)
        for leg in plan.routes[commodity.id]:
            arc, depart = instance.arc(leg.origin, leg.destination), exact_time(leg.depart)
            loads[leg] += quantity
            flow += quantity * exact(instance.unit_cost(commodity, arc))
            rate = exact(instance.holding_cost(commodity, leg.origin))
            holding += _for(rate * quantity, depart - ready)
            ready = depart + exact_time(arc.travel_time)
        rate = exact(instance.holding_cost(commodity, commodity.destination))
        holding += _for(rate * quantity, exact_time(commodity.due) - ready)
    for leg, load in loads.items():
        arc = instance.arc(leg.origin, leg.destination)
        fixed += exact(arc.fixed_cost) * vehicles_for(float(load), arc.capacity)
    return {"fixed": fixed, "flow": flow, "holding": holding}


def _for(rate: Decimal, wait: int | Fraction) -> Decimal:
    return rate * max(0, wait.numerator) / wait.denominator
