"""How many fixed timetables do Schrotenboer's vehicle paths need?"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from snd_lib.adaptability.applications.paths import ZERO
from snd_lib.adaptability.expression import Bilinear
from snd_lib.adaptability.instance import TwoStage
from snd_lib.core.errors import IncompleteError
from snd_lib.core.tolerances import at_most
from snd_lib.network.instance import Arc, Commodity, Instance
from snd_lib.vehicle_paths.instance import Budgeted, checked_path, with_fleet


class Leg(NamedTuple):
    vehicle: int
    arc: Arc
    depart: Bilinear


def timetables(instance: Instance, vehicles: Sequence[Sequence[str]]) -> TwoStage:
    """Which of these `vehicles` to run is decided now. A plan fixes all times and all loads.

    A path that is listed twice offers two vehicles. They do not pool their room, as a convoy would.
    """
    fleet, problem = with_fleet(instance), TwoStage(instance.name)
    end = max(k.due + (k.max_release or k.release) - k.release for k in fleet.commodities)
    end += max(
        sum(fleet.arc(*e).travel_time for e in pairwise(checked_path(fleet, p))) for p in vehicles
    )
    end, runs, legs, cost = fleet.horizon or end, [], list[Leg](), ZERO
    for v, path in enumerate(vehicles):
        runs.append(problem.first(f"vehicle {v + 1}: {' → '.join(path)}", 0, 1, integer=True))
        arcs = [fleet.arc(*ends) for ends in pairwise(path)]
        own = [
            Leg(
                v,
                arc,
                problem.second(
                    f"vehicle {v + 1}, leg {n}, leaves", 0, max(0, end - arc.travel_time)
                ),
            )
            for n, arc in enumerate(arcs, start=1)
        ]
        for leg, after in pairwise(own):
            problem.add(after.depart >= leg.depart + leg.arc.travel_time * runs[v])
        legs, cost = (
            legs + own,
            cost + (fleet.vehicle_cost + sum(a.fixed_cost for a in arcs)) * runs[v],
        )
    if fleet.fleet:
        problem.add(sum(runs, ZERO) <= fleet.fleet, "fleet")
    delays = _deviations(problem, "delay", fleet.commodities, fleet.delays)
    extras = _deviations(problem, "extra", fleet.commodities, fleet.extras)
    loads = defaultdict[int, Bilinear](lambda: ZERO)
    for k, delay, extra in zip(fleet.commodities, delays, extras, strict=True):
        ready, due = (
            problem.second(f"{k.id} leaves", 0, end),
            problem.second(f"{k.id} arrives", 0, end),
        )
        problem.add(ready >= k.release + delay, f"release of {k.id}")
        problem.add(due <= k.due + delay * (fleet.due_times == "sliding"), f"due time of {k.id}")
        taken, rides = ZERO, defaultdict[int, Bilinear](lambda: ZERO)
        for route in _routes(legs, k, []):
            y = problem.second(
                f"{k.id} on legs {', '.join(str(n + 1) for n in route)}", 0, 1, integer=True
            )
            ends = (legs[n].depart + legs[n].arc.travel_time for n in route)
            for before, after_ in zip(
                [ready, *ends], [*(legs[n].depart for n in route), due], strict=True
            ):
                problem.add(after_ >= before - end * (1 - y))
            for n in route:
                rides[n] += y
                cost += k.quantity * fleet.unit_cost(k, legs[n].arc) * y
            taken += y
        if not rides:
            raise IncompleteError(f"None of these vehicles can carry '{k.id}' in time. Add one.")
        problem.add(taken == 1, f"one route for {k.id}")
        for n, ride in rides.items():
            problem.add(ride <= runs[legs[n].vehicle])
            loads[n] += (k.quantity + extra) * ride
    for n, load in loads.items():
        problem.add(load <= legs[n].arc.capacity, f"room on leg {n + 1}")
    problem.minimise(cost)
    return problem


def _deviations(
    problem: TwoStage, kind: str, commodities: Sequence[Commodity], budgeted: Budgeted
) -> list[Bilinear]:
    """The parameters count whole steps."""
    pairs = zip(commodities, budgeted.most, strict=True)
    steps = [
        problem.uncertain(f"{kind} of {k.id}", 0, most, integer=True) if most else ZERO
        for k, most in pairs
    ]
    if sum(budgeted.most) > budgeted.budget:
        problem.add(sum(steps, ZERO) <= budgeted.budget, f"{kind} budget")
    return [float(budgeted.step) * each for each in steps]


def _routes(legs: Sequence[Leg], k: Commodity, route: list[int]) -> Iterator[list[int]]:
    """Those that visit no terminal twice, and are quick enough."""
    stops = [k.origin, *(legs[n].arc.destination for n in route)]
    if not at_most(k.release + sum(legs[n].arc.travel_time for n in route), k.due):
        return
    if stops[-1] == k.destination:
        yield route
        return
    for n, leg in enumerate(legs):
        if leg.arc.origin == stops[-1] and leg.arc.destination not in stops:
            yield from _routes(legs, k, [*route, n])
