"""The second stage by backtracking: seat one commodity after another on the vehicles' legs.

Each leg keeps its earliest and latest departure. A seat that closes such a window is undone. With
a few vehicles this takes a tenth of a millisecond, where a MIP takes a tenth of a second.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import pairwise, product
from typing import NamedTuple

from snd_lib.vehicle_paths.day import Day
from snd_lib.vehicle_paths.loading import Loading
from snd_lib.vehicle_paths.problem import Path, Problem, Vehicles
from snd_lib.vehicle_paths.routes import Routes, mask_of

MOST_ITINERARIES = 5000
MOST_WORK = 2_000_000  # itineraries looked at in one search: about half a second
COPY_WORK = 40  # a new state takes as long as so many itineraries
LITTLE_WORK = 10_000  # a search that takes more first compares each arc's room with its load
MOST_VEHICLES = 200  # each one that joins a convoy takes a level of recursion

Itinerary = tuple[float, tuple[int, ...]]  # a cost, and legs
Link = tuple[int, int, int]  # a leg, a leg that leaves later, and by how much at least
Choices = Sequence[tuple[int, Sequence[Itinerary]]]


class TooHard(Exception):
    """The search gives up, so a MIP must decide."""


class State(NamedTuple):
    """By leg. Legs that share their room have one `convoy`, a leg which lists the `riders`."""

    first: list[int]
    last: list[int]
    after: list[tuple[tuple[int, int], ...]]
    before: list[tuple[tuple[int, int], ...]]
    convoy: list[int]
    riders: list[tuple[int, ...]]


class Seating:
    """The legs of some vehicles, numbered, and each commodity's ways to ride them."""

    def __init__(self, problem: Problem, routes: Routes, vehicles: Vehicles) -> None:
        if len(vehicles) > MOST_VEHICLES:
            raise TooHard
        self._problem, self.vehicles = problem, vehicles
        self._arcs = [a for path in vehicles for a in path]
        self._travel = [problem.ticks.travel[a] for a in self._arcs]
        self._legs_on: dict[int, list[int]] = defaultdict(list)
        for c, a in enumerate(self._arcs):
            self._legs_on[a].append(c)
        self._empty = State([], [], [], [], [], [])
        self._trips = [add_trip(self._empty, problem, path) for path in vehicles]
        # By leg: its own trip, and that of the last vehicle before it on the same path.
        self._twins: dict[int, tuple[range, range]] = {}
        latest: dict[Path, range] = {}
        for path, trip in zip(vehicles, self._trips, strict=True):
            if path in latest:
                self._twins |= dict.fromkeys(trip, (trip, latest[path]))
            latest[path] = trip
        self._choices = self._itineraries(routes)

    def search(self, day: Day, cap: float, cheapest: bool) -> Loading | None:
        """A loading that costs less than `cap`, or the cheapest such. None if there is none."""
        with suppress(TooHard):
            return self._search(day, cap, cheapest, min(LITTLE_WORK, MOST_WORK))
        return None if self._lacks_room(day) else self._search(day, cap, cheapest, MOST_WORK)

    def _lacks_room(self, day: Day) -> bool:
        """Whether an arc's vehicles together are too small for those who cannot avoid it."""
        problem, riders = self._problem, defaultdict(list)
        for k, itineraries in self._choices:
            ways = [
                {self._arcs[c] for c in legs}
                for _, legs in self._timely(self._empty, k, itineraries)
            ]
            for a in set.intersection(*ways) if ways else ():
                riders[a].append(k)
        return any(
            problem.load(ks, day.extras) > problem.room(a, len(self._legs_on[a]))
            for a, ks in riders.items()
        )

    def _search(self, day: Day, cap: float, cheapest: bool, most_work: int) -> Loading | None:
        self._day, self._cap, self._work, self._most_work, found = day, cap, 0, most_work, None
        for state, cost, seats in self._seat(self._empty, self._choices, 0.0, {}):
            found, self._cap = self._loading(state, seats), cost - self._problem.tie
            if not cheapest:
                break
        return found

    def _itineraries(self, routes: Routes) -> Choices:
        absent, legs_on = ~mask_of(self._arcs), self._legs_on
        choices, left = [], MOST_ITINERARIES
        for k, each in enumerate(routes):
            itineraries: list[Itinerary] = []
            for cost, mask, arcs in each:
                if not mask & absent:
                    options = [legs_on[a] for a in arcs]
                    if (left := left - math.prod(map(len, options))) < 0:
                        raise TooHard
                    itineraries += [(cost, legs) for legs in product(*options)]
            choices.append((k, itineraries))
        return choices

    def _seat(
        self, state: State, waiting: Choices, spent: float, seats: dict[int, tuple[int, ...]]
    ) -> Iterator[tuple[State, float, dict[int, tuple[int, ...]]]]:
        """Each way to seat those waiting, for less than the cap at that moment."""
        left, least, blame = [], spent, self._day.blame
        for k, itineraries in waiting:
            if not (timely := self._timely(state, k, itineraries)):
                blame[k] += 1
                return
            left.append((k, timely))
            least += timely[0][0]
        if least >= self._cap:
            return
        if not left:
            yield state, spent, seats
            return
        k, timely = hardest = min(left, key=lambda each: len(each[1]) / blame[each[0]])
        left.remove(hardest)
        for cost, legs in timely:
            if least - timely[0][0] + cost >= self._cap:
                return
            if self._twins and any(self._has_idle_twin(state, c, legs) for c in legs):
                continue
            for seated in self._board(state, k, legs):
                yield from self._seat(seated, left, spent + cost, {**seats, k: legs})
        blame[k] += 1

    def _timely(self, state: State, k: int, itineraries: Sequence[Itinerary]) -> list[Itinerary]:
        first, last, travel = state.first, state.last, self._travel
        release, due = self._day.release[k], self._day.due[k]
        self._work += len(itineraries) + 4
        timely = []
        for itinerary in itineraries:
            tick = release
            for c in itinerary[1]:
                if first[c] > tick:
                    tick = first[c]
                if tick > last[c]:
                    break
                tick += travel[c]
            else:
                if tick <= due:
                    timely.append(itinerary)
        return timely

    def _board(self, state: State, k: int, legs: Sequence[int]) -> Iterator[State]:
        state, travel, day = self._copy(state), self._travel, self._day
        state.first[legs[0]] = max(state.first[legs[0]], day.release[k])
        state.last[legs[-1]] = min(state.last[legs[-1]], day.due[k] - travel[legs[-1]])
        for c in legs:
            state.riders[state.convoy[c]] += (k,)
        if tighten(state, legs, [(c, after, travel[c]) for c, after in pairwise(legs)]):
            yield from self._make_room(state, legs)

    def _make_room(self, state: State, legs: Sequence[int], joined: int = -1) -> Iterator[State]:
        """(7.5) pools the vehicles that leave together, so a full convoy may take in another.

        The order does not matter, so the first leg's convoy takes only those after `joined`.
        """
        problem, convoy = self._problem, state.convoy
        for n, leg in enumerate(legs):
            c = convoy[leg]
            room = problem.room(self._arcs[c], convoy.count(c))
            if problem.load(state.riders[c], self._day.extras) <= room:
                continue
            for other in self._legs_on[self._arcs[c]]:
                is_new = other != c and convoy[other] == other and (n or other > joined)
                if is_new and not self._has_idle_twin(state, other):
                    larger = self._copy(state)
                    larger.convoy[:] = [c if each == other else each for each in convoy]
                    larger.riders[c] += state.riders[other]
                    if tighten(larger, (c, other), [(c, other, 0), (other, c, 0)]):
                        yield from self._make_room(larger, legs[n:], other)
            return
        yield state

    def _copy(self, state: State) -> State:
        self._work += COPY_WORK + len(self._arcs)
        if self._work > self._most_work:
            raise TooHard
        return State(*map(list.copy, state))  # type: ignore[arg-type]

    def _has_idle_twin(self, state: State, c: int, taken: Sequence[int] = ()) -> bool:
        """Idle vehicles on one path are alike, so only the first of them is tried."""
        if c not in self._twins:
            return False
        own, twin = self._twins[c]
        return not any(leg in twin for leg in taken) and not any(
            state.riders[leg] or state.after[leg] != self._empty.after[leg] for leg in (*own, *twin)
        )

    def _loading(self, state: State, seats: dict[int, tuple[int, ...]]) -> Loading:
        number = {c: n for n, c in enumerate(dict.fromkeys(state.convoy))}
        trips, routes = (
            [[number[state.convoy[c]] for c in legs] for legs in each]
            for each in (self._trips, [seats[k] for k in sorted(seats)])
        )
        return Loading([self._arcs[c] for c in number], trips, routes, self._day)


def add_trip(state: State, problem: Problem, path: Path) -> range:
    """Add the legs of an empty vehicle, and give their numbers."""
    trip = range(len(state.first), len(state.first) + len(path))
    first = problem.start
    last = int(min(problem.end - problem.duration(path), problem.last_due))
    before: tuple[tuple[int, int], ...] = ()
    for c, a in zip(trip, path, strict=True):
        travel = problem.ticks.travel[a]
        state.first.append(first)
        state.last.append(last)
        state.after.append(((c + 1, travel),) if c + 1 in trip else ())
        state.before.append(before)
        state.convoy.append(c)
        state.riders.append(())
        first, last, before = first + travel, last + travel, ((c, travel),)
    return trip


def tighten(state: State, changed: Sequence[int], links: Sequence[Link]) -> bool:
    """Add the links and narrow every window that they reach. False if one closes."""
    first, last, after, before, *_ = state
    for c, later, lag in links:
        after[c] += ((later, lag),)
        before[later] += ((c, lag),)
    # A chain of more waits than legs is a cycle, which would close even a very long window.
    stack, waits = list(changed), [0] * len(first)
    while stack:
        c = stack.pop()
        if first[c] > last[c] or waits[c] > len(first):
            return False
        for other, lag in after[c]:
            if first[c] + lag > first[other]:
                first[other], waits[other] = first[c] + lag, waits[c] + 1
                stack.append(other)
    stack = list(changed)
    while stack:
        c = stack.pop()
        for other, lag in before[c]:
            if last[c] - lag < last[other]:
                last[other] = last[c] - lag
                stack.append(other)
    return True
