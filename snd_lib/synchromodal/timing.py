"""From who carries what, to when: every trip leaves as soon as its vehicle and cargo are there."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from snd_lib.synchromodal.instance import Hinterland
from snd_lib.synchromodal.plan import HinterlandPlan, Lot, Rule, Trip
from snd_lib.synchromodal.problem import Problem


class Deadlock(Exception):
    """These trips wait for each other in a circle, each for the one before it."""

    def __init__(self, trips: Sequence[int]) -> None:
        self.trips = trips


class Timing(NamedTuple):
    """In ticks. `waited_for` is the trip that decided each departure, if a trip did."""

    depart: list[int]
    waited_for: list[int | None]
    overdue: dict[int, int]


def in_sequence(plan: HinterlandPlan) -> list[tuple[int, list[int]]]:
    """Each trip with those it waits for, which all come before it."""
    before: dict[int, list[int]] = {position: [] for position in range(len(plan.trips))}
    for first, second in plan.handovers():
        before[second].append(first)
    try:
        return [(trip, before[trip]) for trip in TopologicalSorter(before).static_order()]
    except CycleError as error:
        raise Deadlock(error.args[1][:-1]) from None


def duration(problem: Problem, trip: Trip) -> int:
    return (problem.road if trip.barge is None else problem.water)[trip.origin, trip.destination]


def earliest(problem: Problem, routing: HinterlandPlan) -> Timing:
    """The least solution of (4.10)-(4.14). The routing's own times are ignored."""
    trips = routing.trips
    depart = [0 if trip.barge is None else problem.ready[trip.barge] for trip in trips]
    waited_for: list[int | None] = [None] * len(trips)
    for lot in routing.lots:
        depart[lot.trips[0]] = max(depart[lot.trips[0]], problem.loads[lot.order].release)
    for position, before in in_sequence(routing):
        for other in before:
            served = duration(problem, trips[other]) + problem.service[trips[other].destination]
            if depart[other] + served > depart[position]:
                depart[position], waited_for[position] = depart[other] + served, other
    overdue: dict[int, int] = {}
    for order, _, (*_, last) in routing.lots:
        late = problem.loads[order].overdue(depart[last] + duration(problem, trips[last]))
        if late > overdue.get(last, 0):
            overdue[last] = late
    return Timing(depart, waited_for, overdue)


def timed(problem: Problem, routing: HinterlandPlan) -> HinterlandPlan | None:
    """The routing at its earliest times, or None if it cannot be timed."""
    lots = []
    for lot in routing.lots:  # a container that passes its destination stays there, by (4.7)
        stops = [routing.trips[trip].destination for trip in lot.trips]
        lots.append(lot._replace(trips=lot.trips[: stops.index(stops[-1]) + 1]))
    routing = without_idle_trips(HinterlandPlan(routing.trips, lots))
    try:
        timing = earliest(problem, routing)
    except Deadlock:
        return None
    if problem.hard and timing.overdue:
        return None
    times = zip(routing.trips, timing.depart, strict=True)
    trips = [Trip(*trip[:3], Rule(problem.time(tick))) for trip, tick in times]
    return merged(problem.instance, trips, routing.lots)


def merged(instance: Hinterland, trips: Sequence[Trip], lots: Iterable[Lot]) -> HinterlandPlan:
    """Trips in order of departure, with trucks that leave together as one, and likewise lots."""
    position: dict[Trip, int] = {}
    moved: dict[int, int] = {}
    for old in sorted(range(len(trips)), key=lambda n: trips[n].depart.base):
        moved[old] = position.setdefault(trips[old], len(position))
    together: dict[tuple[str, tuple[int, ...]], int] = defaultdict(int)
    for order, quantity, taken in lots:
        together[order, tuple(moved[trip] for trip in taken)] += quantity
    rank = {k.id: n for n, k in enumerate(instance.commodities)}
    listed = sorted(together.items(), key=lambda each: (rank[each[0][0]], each[0][1]))
    return HinterlandPlan(list(position), [Lot(id, count, on) for (id, on), count in listed])


def without_idle_trips(routing: HinterlandPlan) -> HinterlandPlan:
    """Drop empty trucks, and what a barge sails after its last load."""
    loaded, busy, kept = {trip for lot in routing.lots for trip in lot.trips}, set(), []
    for position, trip in reversed(list(enumerate(routing.trips))):
        if position in loaded or trip.barge in busy:
            busy |= {trip.barge} - {None}
            kept.append(position)
    moved = {old: new for new, old in enumerate(reversed(kept))}
    lots = [lot._replace(trips=[moved[trip] for trip in lot.trips]) for lot in routing.lots]
    return HinterlandPlan([routing.trips[old] for old in moved], lots)
