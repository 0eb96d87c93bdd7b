"""The independent checker: does a plan keep its promise, and at what cost?

It reads the raw instance, computes in fractions, and shares no code with the models.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from snd_lib.core.errors import require_plan
from snd_lib.core.mip import Model, total
from snd_lib.core.numbers import fraction, plain
from snd_lib.core.options import Options
from snd_lib.core.run import Run, Stopped
from snd_lib.core.steps import Checked
from snd_lib.network.check import Verdict, certified
from snd_lib.network.instance import Instance
from snd_lib.network.plan import Leg
from snd_lib.vehicle_paths.instance import FleetInstance, with_fleet
from snd_lib.vehicle_paths.plan import FleetPlan, Scenario, Timetable


class Row(NamedTuple):
    """Σ ξ[plus] - Σ ξ[minus] ≤ most. ξ lists the steps of all delays, and then of all extras."""

    plus: tuple[int, ...]
    minus: tuple[int, ...]
    most: int

    def holds(self, ξ: Sequence[int]) -> bool:
        return sum(ξ[n] for n in self.plus) - sum(ξ[n] for n in self.minus) <= self.most


def check(instance: Instance, plan: FleetPlan) -> Verdict:
    """Verify the plan's promise. Its cost is that of its vehicles and its dearest timetable."""
    require_plan(plan, FleetPlan)
    return _verdict(with_fleet(instance), plan, Run(Options(solver="highs")))


def certify(instance: FleetInstance, plan: FleetPlan, run: Run) -> Checked[FleetPlan]:
    return certified(plan, _verdict(instance, plan, run))


def _verdict(instance: FleetInstance, plan: FleetPlan, run: Run) -> Verdict:
    faults = list(_fleet_faults(instance, plan))
    for n, timetable in enumerate(() if faults else plan.timetables, start=1):
        faults += [f"In timetable {n}, {fault}." for fault in _faults(instance, plan, timetable)]
    faults = faults or list(_broken_promises(instance, plan, run))
    if faults:
        return Verdict(tuple(faults), {}, math.inf)
    legs = [instance.arc(*ends) for path in plan.vehicles for ends in pairwise(path)]
    costs = {
        "vehicles": fraction(instance.vehicle_cost) * len(plan.vehicles),
        "driving": sum(fraction(arc.fixed_cost) for arc in legs),
        "flow": max(_flow_cost(instance, timetable) for timetable in plan.timetables),
    }
    return Verdict((), {part: float(v) for part, v in costs.items()}, float(sum(costs.values())))


def _fleet_faults(instance: FleetInstance, plan: FleetPlan) -> Iterator[str]:
    arcs = {arc.ends for arc in instance.arcs}
    if len(plan.vehicles) > (instance.fleet or math.inf):  # (7.10)
        yield f"There are {len(plan.vehicles)} vehicles, but the fleet has {instance.fleet}."
    for v, path in enumerate(plan.vehicles, start=1):
        if len(path) < 2 or not arcs.issuperset(pairwise(path)):
            yield f"The path of vehicle {v} does not follow the arcs."
        elif instance.paths and path not in instance.paths:
            yield f"The path of vehicle {v} is not one of the instance's paths."
    if not plan.timetables or (plan.promise == "static" and len(plan.timetables) > 1):
        yield f"A {plan.promise} plan cannot have {len(plan.timetables)} timetables."


def _faults(instance: FleetInstance, plan: FleetPlan, timetable: Timetable) -> Iterator[str]:
    """What would be wrong in any scenario."""
    driven = [[leg[:2] for leg in trip] for trip in timetable.trips]
    if driven != [list(pairwise(path)) for path in plan.vehicles]:
        yield "the trips are not the vehicles' paths"
        return
    for id in timetable.routes.keys() - {k.id for k in instance.commodities}:
        yield f"commodity '{id}' is not in the instance"
    legs = {leg for trip in timetable.trips for leg in trip}
    for k in instance.commodities:
        route = timetable.routes.get(k.id, ())
        stops = [k.origin, *(leg.destination for leg in route)]
        if [leg.origin for leg in route] != stops[:-1] or stops[-1] != k.destination:
            yield f"commodity '{k.id}' does not get from '{k.origin}' to '{k.destination}'"
        elif len(set(stops)) < len(stops):
            yield f"commodity '{k.id}' visits a terminal twice"
        elif not legs.issuperset(route):
            yield f"commodity '{k.id}' takes a leg that no vehicle drives"
    for chain in (*timetable.trips, *timetable.routes.values()):
        for leg, after in pairwise(chain) if legs.issuperset(chain) else ():
            if fraction(after.depart) < fraction(leg.depart) + _travel(instance, leg):
                yield f"something leaves '{after.origin}' at {after.depart}, before it is there"


def _broken_promises(instance: FleetInstance, plan: FleetPlan, run: Run) -> Iterator[str]:
    regions = [list(_rows(instance, each, plan.promise == "static")) for each in plan.timetables]
    if plan.promise != "sampled":
        if missed := _uncovered(instance, regions, run):
            yield f"No timetable serves the scenario in which {missed}."
        return
    if not plan.scenarios:
        yield "A sampled plan needs its scenarios."
    for each in plan.scenarios:
        ξ = [
            math.ceil(fraction(given.get(k.id, 0)) / kind.step)
            for given, kind in ((each.delays, instance.delays), (each.extras, instance.extras))
            for k in instance.commodities
        ]
        if not any(all(row.holds(ξ) for row in rows) for rows in regions):
            yield f"No timetable serves the scenario in which {each}."


def _rows(instance: FleetInstance, timetable: Timetable, frozen: bool) -> Iterator[Row]:
    """When the timetable works: at its own times if `frozen`, and else at the best times."""
    commodities, step = instance.commodities, instance.delays.step
    legs = Counter(leg for trip in timetable.trips for leg in trip)
    start = {leg: fraction(leg.depart) if frozen else Fraction(0) for leg in legs}
    yield Row((), (), math.floor(min(start.values())))
    sources: list[tuple[tuple[int, ...], Mapping[Leg, Fraction]]] = [((), start)]
    for k, commodity in enumerate(commodities):
        first, release = timetable.routes[commodity.id][0], fraction(commodity.release)
        if frozen:  # (7.29)
            yield Row((k,), (), (start[first] - release) // step)
        else:
            sources.append(((k,), {first: release}))
    for source, ready in sources:
        arrivals = _arrivals(instance, timetable, ready)
        if instance.horizon is not None:
            yield Row(source, (), (fraction(instance.horizon) - max(arrivals.values())) // step)
        for k, commodity in enumerate(commodities):
            if (last := timetable.routes[commodity.id][-1]) in arrivals:  # (7.30)
                slides = (k,) if instance.due_times == "sliding" else ()
                yield Row(source, slides, (fraction(commodity.due) - arrivals[last]) // step)
    for leg, vehicles in legs.items():  # (7.31)
        riders = [k for k, each in enumerate(commodities) if leg in timetable.routes[each.id]]
        room = vehicles * fraction(instance.arc(*leg[:2]).capacity)
        spare = room - sum(fraction(commodities[k].quantity) for k in riders)
        yield Row(tuple(len(commodities) + k for k in riders), (), spare // instance.extras.step)


def _uncovered(
    instance: FleetInstance, regions: Sequence[Sequence[Row]], run: Run
) -> Scenario | None:
    """A scenario that breaks a row of every timetable, found by a MILP."""
    delays, extras, ids = instance.delays, instance.extras, [k.id for k in instance.commodities]
    most, model = (*delays.most, *extras.most), Model()
    ξ = [model.integer(upper=each) for each in most]
    model.add(total(ξ[: len(ids)]) <= delays.budget)
    model.add(total(ξ[len(ids) :]) <= extras.budget)
    broken = {}
    for row in dict.fromkeys(row for rows in regions for row in rows):
        reach = sum(most[n] for n in row.plus if n not in row.minus)
        if min(reach, extras.budget if max(row.plus, default=0) >= len(ids) else reach) > row.most:
            broken[row], least = model.binary(), -sum(most[n] for n in row.minus)
            value = total(ξ[n] for n in row.plus) - total(ξ[n] for n in row.minus)
            model.add(value >= least + (row.most + 1 - least) * broken[row])
    for rows in regions:
        if not broken.keys() & rows:
            return None
        model.add(total(broken[row] for row in dict.fromkeys(rows) if row in broken) >= 1)
    solution = model.solve(run, heuristics=False)
    if solution.outcome == "infeasible":
        return None
    if solution.values is None:
        raise Stopped
    steps = [round(solution[each]) for each in ξ]
    return Scenario(
        {id: plain(steps[k] * delays.step) for k, id in enumerate(ids)},
        {id: plain(steps[len(ids) + k] * extras.step) for k, id in enumerate(ids)},
    )


def _arrivals(
    instance: FleetInstance, timetable: Timetable, ready: Mapping[Leg, Fraction]
) -> dict[Leg, Fraction]:
    """The earliest arrival of each leg that must wait, directly or not, for one in `ready`."""
    waits_for: dict[Leg, set[Leg]] = defaultdict(set)
    for chain in (*timetable.trips, *timetable.routes.values()):
        for leg, after in pairwise(chain):
            waits_for[after].add(leg)
    arrivals: dict[Leg, Fraction] = {}
    for leg in sorted({leg for trip in timetable.trips for leg in trip}, key=lambda x: x.depart):
        times = [arrivals[before] for before in waits_for[leg] if before in arrivals]
        if times := times + ([ready[leg]] if leg in ready else []):
            arrivals[leg] = max(times) + _travel(instance, leg)
    return arrivals


def _travel(instance: Instance, leg: Leg) -> Fraction:
    return fraction(instance.arc(leg.origin, leg.destination).travel_time)


def _flow_cost(instance: Instance, timetable: Timetable) -> Fraction:
    return sum(
        (
            fraction(k.quantity) * fraction(instance.unit_cost(k, instance.arc(*leg[:2])))
            for k in instance.commodities
            for leg in timetable.routes[k.id]
        ),
        Fraction(0),
    )
