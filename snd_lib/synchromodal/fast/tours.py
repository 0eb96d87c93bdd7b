"""What the local search works with: one barge's calls, and the containers that ride along.

Containers that change barges do so at an agreed time. So barges never wait for each other, and
each tour has a cost of its own.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from snd_lib.synchromodal.fast.ways import Way, Ways
from snd_lib.synchromodal.instance import Barge
from snd_lib.synchromodal.plan import HinterlandPlan, Lot, Trip

# Of equal tours, prefer one that leaves room for more: fewer calls, and then an earlier end.
PER_CALL = 1e-7  # as a share of the problem's small cost

Rides = tuple[tuple[Way, int], ...]


class Tour(NamedTuple):
    """`calls` leaves out what the barge only passes. `cost` is its lateness less its savings."""

    calls: tuple[str, ...]
    rides: Rides = ()
    cost: float = 0.0
    arrivals: tuple[int, ...] = ()


def sail(ways: Ways, barge: Barge, calls: tuple[str, ...], rides: Rides) -> Tour:
    """The tour at its earliest times. Its cost is infinite if it cannot be sailed."""
    problem, passages, impossible = ways.problem, ways.passages, Tour(calls, rides, math.inf)
    boarding: dict[str, int] = {}
    for way, _ in rides:
        if way.ready > boarding.get(way.board, 0):
            boarding[way.board] = way.ready
    now, arrive = problem.ready[barge.id], {}
    for here, there in pairwise(calls):
        if (here, there) not in passages:
            return impossible
        arrive[there] = max(now, boarding.get(here, 0)) + passages[here, there][0]
        now = arrive[there] + problem.service[there]
    if ways.sparse and len(set(route := ways.route(calls))) < len(route):
        return impossible
    cost = PER_CALL * problem.small_cost * (len(calls) + now / problem.horizon)
    overdue: dict[tuple[str, ...], int] = {}
    for way, containers in rides:
        cost -= containers * way.saving
        if arrive[way.alight] - way.due > overdue.get(way.after, 0):
            if not way.after:
                return impossible
            overdue[way.after] = arrive[way.alight] - way.due
    return Tour(calls, rides, cost + problem.fine(sum(overdue.values())), (0, *arrive.values()))


def additions(
    ways: Ways, barge: Barge, tour: Tour, options: Sequence[Way], containers: int
) -> Iterator[Tour]:
    """The tour with as many of the containers as fit, in each way and at each place."""
    aboard = dict.fromkeys(tour.calls, 0)
    for way, count in tour.rides:
        for call in tour.calls[tour.calls.index(way.board) : tour.calls.index(way.alight)]:
            aboard[call] += count
    for way in options:
        for calls in _calling(tour.calls, way.board, way.alight):
            first, last = calls.index(way.board), calls.index(way.alight)
            fullest = aboard[way.board if way.board in aboard else calls[first - 1]]
            for call in calls[first + 1 : last]:
                fullest = max(fullest, aboard[call])
            if count := min(containers, barge.capacity - fullest):
                yield sail(ways, barge, calls, (*tour.rides, (way, count)))


def routing(ways: Ways, tours: Sequence[Tour], trucked: Mapping[str, int]) -> HinterlandPlan | None:
    """None if a container is left that no road can take."""
    trips: list[Trip] = []

    def add(barge: str | None, stops: Sequence[str]) -> list[int]:
        first = len(trips)
        trips.extend(Trip(barge, i, j) for i, j in pairwise(stops))
        return list(range(first, len(trips)))

    parts = []
    for barge, tour in zip(ways.problem.instance.barges, tours, strict=True):
        route = ways.route(tour.calls)
        sailed = add(barge.id, route)
        onward = {way.after: add(None, way.after) for way, _ in tour.rides}
        for way, count in tour.rides:
            on_board = sailed[route.index(way.board) : route.index(way.alight)]
            parts.append((way, count, add(None, way.before) + on_board + onward[way.after]))
    handed: dict[tuple[str, str, int, int], list[list[int]]] = defaultdict(list)
    for way, count, taken in parts:
        if not way.after:
            handed[way.order, way.alight, way.due + ways.problem.service[way.alight], count] += [
                taken
            ]
    lots = [
        Lot(
            way.order,
            count,
            ([] if way.before else handed[way.order, way.board, way.ready, count].pop()) + taken,
        )
        for way, count, taken in parts
        if way.after
    ]
    for order, count in trucked.items():
        if count and (haul := ways.direct[order]):
            lots.append(Lot(order, count, add(None, haul.stops)))
        elif count:
            return None
    return HinterlandPlan(trips, lots)


def _calling(calls: tuple[str, ...], board: str, alight: str) -> Iterator[tuple[str, ...]]:
    """Each way to add the two calls, where they are missing, with `board` first."""
    for some in [calls] if board in calls else _inserted(calls, board, 1):
        first = some.index(board)
        if alight not in some:
            yield from _inserted(some, alight, first + 1)
        elif first < some.index(alight):
            yield some


def _inserted(calls: tuple[str, ...], call: str, first: int) -> list[tuple[str, ...]]:
    return [(*calls[:n], call, *calls[n:]) for n in range(first, len(calls) + 1)]
