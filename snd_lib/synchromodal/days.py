"""What becomes of a plan once the releases are known."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

from snd_lib.core.errors import InputError
from snd_lib.core.numbers import exact, exact_time, plain, show
from snd_lib.core.tolerances import at_most
from snd_lib.synchromodal.check import require_routes
from snd_lib.synchromodal.generate import with_releases
from snd_lib.synchromodal.instance import Hinterland
from snd_lib.synchromodal.paths import hauls
from snd_lib.synchromodal.plan import HinterlandPlan, Lot, Rule, Trip
from snd_lib.synchromodal.problem import Problem
from snd_lib.synchromodal.releases import worst_releases
from snd_lib.synchromodal.timing import Deadlock, in_sequence, merged


@dataclass(frozen=True, repr=False)
class Day:
    """`instance` has the true releases, and `plan` the true times.

    held: by how much trips had to leave after their planned time, by their position in `plan`.
    missed: the containers of each order that missed a fixed sailing.
    late: by how much orders were late. It is infinite for one that nothing could deliver.
    total: infinite if a hard due time was broken.
    """

    instance: Hinterland
    plan: HinterlandPlan
    held: Mapping[int, float]
    missed: Mapping[str, int]
    late: Mapping[str, float]
    costs: Mapping[str, float]
    total: float

    def __repr__(self) -> str:
        return "\n".join(self.lines())

    def lines(self) -> list[str]:
        parts = " + ".join(f"{part} {show(cost)}" for part, cost in self.costs.items())
        cost = f"The day costs {show(self.total)} = {parts}."
        lines = [cost if self.total < math.inf else f"A hard due time is broken, at {parts}."]
        lines += [f"The {self.plan.trips[n]} is held for {show(t)}." for n, t in self.held.items()]
        lines += [
            f"{n} containers of order '{id}' miss their barge." for id, n in self.missed.items()
        ]
        for id, by in self.late.items():
            lines.append(f"Order '{id}' is {f'{show(by)} late' if by < math.inf else 'stranded'}.")
        return lines


def replay(
    instance: Hinterland,
    plan: HinterlandPlan,
    releases: Mapping[str, float] | str = "early",
    *,
    promptly: bool = False,
) -> Day:
    """Run a plan under any releases, inside its set or not.

    releases: times by order, with the earliest for those left out, or "early", "middle" or "late".
    promptly: ignore the plan's times, and let every vehicle leave as soon as it can.

    A vehicle waits for cargo that is late. A barge on a fixed schedule does not: what misses it
    is trucked from there.
    """
    require_routes(instance, plan)
    day, missed, stranded = with_releases(instance, releases), Counter[str](), list[str]()
    delays = {
        id: min(max(day.earliest[id] - instance.earliest[id], 0), width)
        for id, width in instance.widths.items()
    }
    if instance.sailings:
        plan = _diverted(day, plan, delays, promptly, missed, stranded)
    planned = [trip.depart.at(delays) for trip in plan.trips]
    ready = {barge.id: barge.ready for barge in instance.barges}
    times = [ready.get(trip.barge or "", 0) for trip in plan.trips]
    for n, trip in enumerate(plan.trips):
        if not promptly or (instance.sailings and trip.barge):
            times[n] = max(times[n], planned[n])
    for lot in plan.lots:
        times[lot.trips[0]] = max(times[lot.trips[0]], day.earliest[lot.order])
    try:
        for n, before in in_sequence(plan):
            times[n] = max([times[n], *(_free(day, plan.trips[b], times[b]) for b in before)])
    except Deadlock as circle:
        names = ", ".join(str(plan.trips[n]) for n in circle.trips)
        raise InputError(f"These trips wait for each other in a circle: {names}.") from None
    trips = [
        Trip(*t[:3], Rule(plain(exact_time(at)))) for t, at in zip(plan.trips, times, strict=True)
    ]
    size = max(instance.widths.values(), default=0)
    waits = {
        t: plain(exact_time(at) - exact_time(was))
        for t, at, was in zip(trips, times, planned, strict=True)
        if instance.is_later(at, was, size)
    }
    return _settled(day, merged(day, trips, plan.lots), waits, missed, stranded)


def worst_day(instance: Hinterland, plan: HinterlandPlan) -> dict[str, float]:
    """The releases at which the plan's rules for lateness add up to most."""
    harm: dict[str, float] = dict.fromkeys(instance.widths, 0)
    for trip in plan.trips:
        for id, slope in trip.late.slopes.items() if trip.late else ():
            harm[id] += slope
    return worst_releases(instance, harm)


def _free(day: Hinterland, trip: Trip, depart: float) -> float:
    return depart + trip.duration(day) + day.node(trip.destination).service_time


def _diverted(
    day: Hinterland,
    plan: HinterlandPlan,
    delays: Mapping[str, float],
    promptly: bool,
    missed: Counter[str],
    stranded: list[str],
) -> HinterlandPlan:
    """Each lot gets its own trucks. One that misses a sailing takes the cheapest timely road."""
    problem, orders = Problem(day, day.earliest), {k.id: k for k in day.commodities}
    trips, lots = list(plan.trips), []
    for id, quantity, taken in plan.lots:
        k, now, own = orders[id], day.earliest[id], []
        for position in taken:
            trip = plan.trips[position]
            if trip.barge and day.is_later(now, trip.depart.base):
                missed[id] += quantity
                roads = hauls(problem, trip.origin)[k.destination]
                last = k.due + day.node(k.destination).service_time
                timely = [r for r in roads if not day.is_later(now + problem.time(r.ticks), last)]
                timely = timely or roads[:1]
                stranded += [] if roads else [id]
                for i, j in pairwise(timely[-1].stops if roads else ()):
                    own.append(len(trips))
                    trips.append(Trip(None, i, j, Rule(now)))
                    now = _free(day, trips[-1], now)
                break
            own.append(position if trip.barge else len(trips))
            trips += [] if trip.barge else [trip]
            planned = trip.depart.at(delays) if trip.barge or not promptly else now
            now = _free(day, trip, max(now, planned))
        lots += [Lot(id, quantity, own)] if own else []
    loaded = {n for lot in lots for n in lot.trips}
    kept = {n: trip for n, trip in enumerate(trips) if trip.barge or n in loaded}
    moved = {old: new for new, old in enumerate(kept)}
    return HinterlandPlan(
        list(kept.values()), [Lot(id, n, [moved[t] for t in on]) for id, n, on in lots]
    )


def _settled(
    day: Hinterland,
    plan: HinterlandPlan,
    waits: Mapping[Trip, float],
    missed: Mapping[str, int],
    stranded: list[str],
) -> Day:
    due, late, by_trip = (
        {k.id: k.due for k in day.commodities},
        dict[str, float](),
        dict[int, float](),
    )
    trucking = 0.0
    for id, quantity, taken in plan.lots:
        trips = [plan.trips[n] for n in taken]
        trucking += quantity * sum(day.arc(*t[1:3]).price for t in trips if t.barge is None)
        arrival = exact_time(trips[-1].depart.base) + exact_time(trips[-1].duration(day))
        overdue = plain(arrival - exact_time(due[id]))
        if not at_most(overdue, 0, day.noise_scale(due[id])):
            late[id] = max(late.get(id, 0), overdue)
            by_trip[taken[-1]] = max(by_trip.get(taken[-1], 0), overdue)
    late |= dict.fromkeys(stranded, math.inf)
    costs = {"trucking": float(exact(trucking))}
    if day.late_penalty is not None:
        costs["lateness"] = float(exact(day.late_penalty * math.fsum(by_trip.values())))
    broken = late and day.late_penalty is None
    held = {n: waits[trip] for n, trip in enumerate(plan.trips) if trip in waits}
    total = math.inf if broken else float(sum(map(exact, costs.values())))
    return Day(day, plan, held, dict(missed), late, costs, total)
