"""From a solution of the relaxation to a routing."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from snd_lib.core.mip import Solution
from snd_lib.synchromodal.fast.clock import Leg, Ride
from snd_lib.synchromodal.fast.relaxation import Relaxation
from snd_lib.synchromodal.plan import HinterlandPlan, Lot, Trip
from snd_lib.synchromodal.problem import Load, Problem


class Guess(NamedTuple):
    """A routing, with the start of the cell in which the relaxation has each trip leave.

    overdue: the lateness that it paid for, by trip.
    """

    routing: HinterlandPlan
    starts: list[int]
    overdue: dict[int, int]

    def called_twice(self, problem: Problem) -> set[str]:
        calls = {barge.id: [barge.start] for barge in problem.instance.barges}
        for trip in self.routing.trips:
            if trip.barge is not None:
                calls[trip.barge].append(trip.destination)
        return {place for own in calls.values() for place in own if own.count(place) > 1}


def unravel(relaxation: Relaxation, solution: Solution) -> Guess:
    trips: list[Trip] = []
    starts: list[int] = []
    room: dict[Leg, dict[int, int]] = defaultdict(dict)
    for barge, leg in _voyages(relaxation, solution):
        room[leg][len(trips)] = leg.capacity or 0
        trips.append(Trip(barge, leg.origin, leg.destination))
        starts.append(leg.start)
    paths = [
        (k.id, *path)
        for k in relaxation.problem.loads.values()
        for path in _paths(relaxation, solution, k)
    ]
    lots, overdue, late_trucks = [], dict[int, int](), dict[Leg, int]()
    # Late containers board first, and the latest together, as the relaxation has counted them.
    ends = []
    for id, quantity, path in sorted(paths, key=lambda each: -each[2][-1].overdue):
        while quantity:
            count, last = quantity, None
            if path[-1].leg.capacity is not None:
                seats = room[path[-1].leg]
                last = next(trip for trip in seats if seats[trip])
                count = min(count, seats[last])
                seats[last] -= count
            ends.append((id, count, path, last))
            quantity -= count
    for id, quantity, path, last in ends:
        while quantity:
            count, taken = quantity, [] if last is None else [last]
            for leg, _, late in reversed(path[: len(path) - len(taken)]):
                if leg.capacity is not None:
                    seats, onward = room[leg], trips[taken[-1]].barge if taken else None
                    free = (trip for trip in seats if seats[trip])
                    taken.append(min(free, key=lambda trip: trips[trip].barge != onward))
                    count = min(count, seats[taken[-1]])
                elif late and leg in late_trucks:
                    taken.append(late_trucks[leg])
                else:
                    taken.append(len(trips))
                    trips.append(Trip(None, leg.origin, leg.destination))
                    starts.append(leg.start)
                    late_trucks |= {leg: taken[-1]} if late else {}
            for trip, ride in zip(reversed(taken), path, strict=True):
                if trip != last and ride.leg.capacity is not None:
                    room[ride.leg][trip] -= count
            overdue.setdefault(taken[0], path[-1].overdue)
            lots.append(Lot(id, count, taken[::-1]))
            quantity -= count
    return Guess(HinterlandPlan(trips, lots), starts, overdue)


def _voyages(relaxation: Relaxation, solution: Solution) -> Iterator[tuple[str, Leg]]:
    """Each barge in turn takes the first leg still open to it, which strands no later barge."""
    problem = relaxation.problem
    left = {
        state: [move for move in moves for _ in range(round(solution[move.barges]))]
        for state, moves in relaxation.moves.items()
    }
    for barge in problem.instance.barges:
        state = relaxation.first_state(barge)
        now = relaxation.clock.cell(barge.start, problem.ready[barge.id])[1]
        while open := [move for move in left.get(state, ()) if move.leg.start >= now]:
            move = min(open, key=lambda move: move.leg.start)
            left[state] = [*left[state]]
            left[state].pop(next(n for n, m in enumerate(left[state]) if m is move))
            yield barge.id, move.leg
            state, now = move.to, move.lands


def _paths(relaxation: Relaxation, solution: Solution, k: Load) -> Iterator[tuple[int, list[Ride]]]:
    left = {ride: round(solution[flow]) for ride, flow in relaxation.flows[k.id].items()}
    left = {ride: count for ride, count in left.items() if count}
    waiting = k.quantity
    while waiting:
        (place, now), path = relaxation.clock.cell(k.origin, k.release), list[Ride]()
        while place != k.destination:
            open = (
                r
                for r in left
                if r.leg.origin == place and r.leg.start >= now and left[r] > path.count(r)
            )
            path.append(min(open, key=lambda ride: ride.leg.start))
            place, now = path[-1].lands
        count = min(waiting, *(left[ride] // path.count(ride) for ride in path))
        for ride in path:
            left[ride] -= count
        waiting -= count
        yield count, _without_loops(path)


def _without_loops(path: Sequence[Ride]) -> list[Ride]:
    last = {ride.leg.origin: ride for ride in path}
    short = [last[path[0].leg.origin]]
    while short[-1].leg.destination in last:
        short.append(last[short[-1].leg.destination])
    return short
