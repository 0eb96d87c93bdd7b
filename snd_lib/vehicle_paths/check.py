"""The independent checker: does a plan keep its promise, and at what cost?

It reads the raw instance, computes in fractions, and shares no code with the models.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from heapq import heapify, heappop, heappush
from itertools import pairwise
from typing import NamedTuple

from snd_lib.core.errors import require_plan
from snd_lib.core.interrupts import stop_on_interrupt
from snd_lib.core.mip import Expr, Model, Solution, total
from snd_lib.core.numbers import fraction, plain
from snd_lib.core.options import Options
from snd_lib.core.run import Run, Stopped
from snd_lib.core.steps import Checked
from snd_lib.core.tolerances import NOISE
from snd_lib.network.check import Verdict, certified
from snd_lib.network.instance import Instance
from snd_lib.network.plan import Leg
from snd_lib.vehicle_paths.instance import FleetInstance, with_fleet
from snd_lib.vehicle_paths.plan import FleetPlan, Scenario, Timetable

MOST_WHOLE_STEPS = 10_000  # beyond this, a big M blurs one step with the next


class Row(NamedTuple):
    """Σ ξ[plus] - Σ ξ[minus] ≤ most. ξ lists the steps of all delays, and then of all extras."""

    plus: tuple[int, ...]
    minus: tuple[int, ...]
    most: int

    def side(self, ξ: Sequence[Expr]) -> Expr:
        return total(ξ[n] for n in self.plus) - total(ξ[n] for n in self.minus)

    def holds(self, ξ: Sequence[int]) -> bool:
        return sum(ξ[n] for n in self.plus) - sum(ξ[n] for n in self.minus) <= self.most


@stop_on_interrupt()
def check(instance: Instance, plan: FleetPlan) -> Verdict:
    """Verify the plan's promise. Its cost is that of its vehicles and its dearest timetable."""
    require_plan(plan, FleetPlan)
    return _verdict(with_fleet(instance), plan, Run(Options(solver="highs")))


def certify(
    instance: FleetInstance, plan: FleetPlan, run: Run, size: float = 0.0
) -> Checked[FleetPlan]:
    return replace(certified(plan, _verdict(instance, plan, run)), size=size)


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
    noise = _time_noise(instance)
    for chain in (*timetable.trips, *timetable.routes.values()):
        for leg, after in pairwise(chain) if legs.issuperset(chain) else ():
            if fraction(after.depart) + noise < fraction(leg.depart) + _travel(instance, leg):
                yield f"something leaves '{after.origin}' at {after.depart}, before it is there"


def _broken_promises(instance: FleetInstance, plan: FleetPlan, run: Run) -> Iterator[str]:
    regions: list[list[Row]] = []
    for timetable in plan.timetables:
        if regions:  # a first plan has one timetable, and is checked even when time is up
            run.check("checking a plan")
        regions.append(list(_rows(instance, timetable, plan.promise == "static")))
    if plan.promise != "sampled":
        if missed := _uncovered(instance, regions, run):
            yield f"No timetable serves the scenario in which {missed}."
        return
    if not plan.scenarios:
        yield "A sampled plan needs its scenarios."
    for each in plan.scenarios:
        ξ = [
            math.ceil(kind.steps_in(fraction(given.get(k.id, 0))))
            for given, kind in ((each.delays, instance.delays), (each.extras, instance.extras))
            for k in instance.commodities
        ]
        if not any(all(row.holds(ξ) for row in rows) for rows in regions):
            yield f"No timetable serves the scenario in which {each}."


def _rows(instance: FleetInstance, timetable: Timetable, frozen: bool) -> Iterator[Row]:
    """When the timetable works: at its own times if `frozen`, and else at the best times."""
    commodities, step, noise = instance.commodities, instance.delays.step, _time_noise(instance)
    legs = Counter(leg for trip in timetable.trips for leg in trip)
    followers: dict[Leg, set[Leg]] = {leg: set() for leg in legs}
    for chain in (*timetable.trips, *timetable.routes.values()):
        for leg, after in pairwise(chain):
            followers[leg].add(after)
    start = {leg: fraction(leg.depart) if frozen else Fraction(0) for leg in legs}
    yield Row((), (), math.floor(min(start.values())))
    sources: list[tuple[tuple[int, ...], Mapping[Leg, Fraction]]] = [((), start)]
    for k, commodity in enumerate(commodities):
        first, release = timetable.routes[commodity.id][0], fraction(commodity.release)
        if frozen:  # (7.29)
            yield Row((k,), (), (start[first] - release + noise) // step)
        else:
            sources.append(((k,), {first: release}))
    lasts = [timetable.routes[commodity.id][-1] for commodity in commodities]
    for source, ready in sources:
        arrivals = _arrivals(instance, followers, ready)
        if instance.end is not None:
            slack = instance.end - max(arrivals.values())
            yield Row(source, (), (slack + noise) // step)
        for k, last in enumerate(lasts):
            if last in arrivals:  # (7.30)
                slides = (k,) if instance.due_times == "sliding" else ()
                slack = fraction(commodities[k].due) - arrivals[last]
                yield Row(source, slides, (slack + noise) // step)
    riders: dict[Leg, list[int]] = defaultdict(list)
    for k, commodity in enumerate(commodities):
        for leg in timetable.routes[commodity.id]:
            riders[leg].append(k)
    for leg, aboard in riders.items():  # (7.31)
        room = legs[leg] * fraction(instance.arc(*leg[:2]).capacity) * (1 + fraction(NOISE))
        spare = room - sum(fraction(commodities[k].quantity) for k in aboard)
        yield Row(tuple(len(commodities) + k for k in aboard), (), spare // instance.extras.step)


def _uncovered(
    instance: FleetInstance, regions: Sequence[Sequence[Row]], run: Run
) -> Scenario | None:
    """A scenario that breaks a row of every timetable, found by a MILP.

    Its choice of rows is confirmed without a big M. Rows that cannot break together are ruled out.
    """
    delays, extras, ids = instance.delays, instance.extras, [k.id for k in instance.commodities]
    most = (*delays.most, *extras.most)
    model, ξ = _uncertainty(instance, relaxed=max(most) > MOST_WHOLE_STEPS)
    broken = {}
    for row in dict.fromkeys(row for rows in regions for row in rows):
        reach = sum(most[n] for n in row.plus if n not in row.minus)
        if min(reach, extras.budget if max(row.plus, default=0) >= len(ids) else reach) > row.most:
            broken[row], least = model.binary(), -sum(most[n] for n in row.minus)
            model.add(row.side(ξ) >= least + (row.most + 1 - least) * broken[row])
    choices = [[row for row in dict.fromkeys(rows) if row in broken] for rows in regions]
    if not all(choices):
        return None
    for rows in choices:
        model.add(total(broken[row] for row in rows) >= 1)
    while solution := _solved(model, run):
        chosen = {max(rows, key=lambda row: solution[broken[row]]) for rows in choices}
        if steps := _breaking(instance, chosen, run):
            return Scenario(
                {id: plain(steps[k] * delays.step) for k, id in enumerate(ids)},
                {id: plain(steps[len(ids) + k] * extras.step) for k, id in enumerate(ids)},
            )
        for row in sorted(chosen):
            if not _breaking(instance, chosen - {row}, run):
                chosen.remove(row)
        model.add(total(broken[row] for row in chosen) <= len(chosen) - 1)
    return None


def _breaking(instance: FleetInstance, rows: Iterable[Row], run: Run) -> list[int] | None:
    """The steps of a scenario that breaks all these rows, if there is one."""
    model, ξ = _uncertainty(instance, relaxed=False)
    for row in sorted(rows):
        model.add(row.side(ξ) >= row.most + 1)
    solution = _solved(model, run)
    return [round(solution[each]) for each in ξ] if solution else None


def _uncertainty(instance: FleetInstance, relaxed: bool) -> tuple[Model, list[Expr]]:
    model, ξ = Model(), list[Expr]()
    for kind in (instance.delays, instance.extras):
        own = [model.var(upper=most, integer=not relaxed, unit=most) for most in kind.most]
        model.add(total(own) <= kind.budget)
        ξ += own
    return model, ξ


def _solved(model: Model, run: Run) -> Solution | None:
    solution = model.solve(run, heuristics=False)
    if solution.outcome == "infeasible":
        return None
    if solution.values is None:
        raise Stopped
    return solution


def _arrivals(
    instance: FleetInstance, followers: Mapping[Leg, set[Leg]], ready: Mapping[Leg, Fraction]
) -> dict[Leg, Fraction]:
    """The earliest arrival of each leg that must wait, directly or not, for one in `ready`."""
    leaves, arrivals = dict(ready), dict[Leg, Fraction]()
    heapify(queue := [(leg.depart, leg) for leg in ready])
    while queue:  # a leg's stated departure is later than that of any leg which it waits for
        _, leg = heappop(queue)
        arrivals[leg] = arrival = leaves[leg] + _travel(instance, leg)
        for after in followers[leg]:
            if after not in leaves:
                heappush(queue, (after.depart, after))
            leaves[after] = max(leaves.get(after, arrival), arrival)
    return arrivals


def _time_noise(instance: Instance) -> Fraction:
    """Times that differ by less are equal. A float also loses the last digits of a late time."""
    shortest = min(arc.travel_time for arc in instance.arcs)
    return Fraction(NOISE * shortest + 4 * math.ulp(max(k.due for k in instance.commodities)))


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
