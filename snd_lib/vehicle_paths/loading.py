"""A second-stage decision without its times: who travels with whom, and in which order."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from graphlib import TopologicalSorter
from heapq import heappop, heappush
from itertools import count, pairwise
from typing import NamedTuple

from snd_lib.network.plan import Leg
from snd_lib.vehicle_paths.day import Day
from snd_lib.vehicle_paths.plan import Timetable
from snd_lib.vehicle_paths.problem import Draw, Problem
from snd_lib.vehicle_paths.region import NOBODY, Lag, Room, Rule


class Timing(NamedTuple):
    """Each convoy's earliest tick, or else the (arc, tick) points that rule the loading out."""

    ticks: Sequence[int]
    conflicts: Sequence[tuple[int, int]]


@dataclass(frozen=True, eq=False)
class Loading:
    """A convoy is the vehicles and commodities that leave on one arc together.

    arcs: each convoy's arc.
    trips, routes: the convoys of each vehicle and of each commodity, in order.
    day: the day it was made for.
    """

    arcs: Sequence[int]
    trips: Sequence[Sequence[int]]
    routes: Sequence[Sequence[int]]
    day: Day

    @cached_property
    def cost(self) -> float:
        """(7.2)."""
        ticks = self.day.problem.ticks
        return sum(ticks.flow_cost(k, self.arcs[c]) for k, r in enumerate(self.routes) for c in r)

    def serves(self, draw: Draw | None) -> bool:
        """Whether it can be timed for this scenario of the set, or without one for all of them."""
        if draw is None:
            return not self.region
        delays = (*draw.delays, 0)
        return all(rule.holds(delays, draw.extras) for rule in self.region)

    def always_serves(self) -> bool:
        return not self.timing().conflicts and not self.region

    def timing(self) -> Timing:
        """Send each convoy off once everything in it is there. A chain may make someone late."""
        problem, arcs = self.day.problem, self.arcs
        travel = problem.ticks.travel
        first = [problem.start] * len(arcs)
        last = [problem.end - travel[a] for a in arcs]
        for windows, route in zip(self.day.windows, self.routes, strict=True):
            for c in route:
                first[c] = max(first[c], windows[arcs[c]][0])
                last[c] = min(last[c], windows[arcs[c]][1])
        conflicts: list[tuple[int, int]] = []
        failed: set[int] = set()
        order = count()
        queue: list[tuple[int, int, int, tuple[tuple[int, int], ...]]] = []
        for c, tick in enumerate(first):
            heappush(queue, (-tick, next(order), c, ()))
        while queue:
            negated, _, c, chain = heappop(queue)
            if -negated < first[c] or c in failed:
                continue
            if first[c] > last[c]:
                conflicts += [*chain, (arcs[c], int(last[c]) + 1)]
                failed.add(c)
                continue
            arrival = first[c] + travel[arcs[c]]
            for after in self._followers[c]:
                if arrival > first[after]:
                    first[after] = arrival
                    heappush(queue, (-arrival, next(order), after, (*chain, (arcs[c], first[c]))))
        return Timing(first, conflicts)

    def overloads(self) -> list[tuple[int, frozenset[int]]]:
        """The arc and the commodities of each convoy that is too small on the loading's own day."""
        load, extras = self.day.problem.load, self.day.extras
        return [(a, riders) for a, riders, room in self._convoys if load(riders, extras) > room]

    def timetable(self) -> Timetable:
        ticks, seen = self.day.problem.ticks, Counter[tuple[int, int]]()
        legs = []
        for a, tick in zip(self.arcs, self.timing().ticks, strict=True):
            legs.append(Leg(*ticks.instance.arcs[a].ends, ticks.time(tick), seen[a, tick]))
            seen[a, tick] += 1
        routes = zip(ticks.instance.commodities, self.routes, strict=True)
        return Timetable(
            {k.id: [legs[c] for c in route] for k, route in routes},
            [[legs[c] for c in trip] for trip in self.trips],
        )

    @cached_property
    def region(self) -> tuple[Rule, ...]:
        """The rules for a scenario to be served. Those that the whole set keeps are left out."""
        return (*self._lags(self.day.problem), *self._rooms(self.day.problem))

    def _lags(self, problem: Problem) -> Iterator[Lag]:
        """Whoever follows k through a chain of convoys must still arrive in time."""
        ticks, most = problem.ticks, (*problem.delays.most, 0)
        sources = [(k, {route[0]: ticks.release[k]}) for k, route in enumerate(self.routes)]
        backwards = list(TopologicalSorter(dict(enumerate(self._followers))).static_order())
        for later, leave in (*sources, (NOBODY, dict.fromkeys(backwards, problem.start))):
            arrive = {}
            for c in reversed(backwards):
                if c in leave:
                    arrive[c] = leave[c] + ticks.travel[self.arcs[c]]
                    for after in self._followers[c]:
                        leave[after] = max(leave.get(after, arrive[c]), arrive[c])
            slacks = {NOBODY: problem.end - max(arrive.values())}
            for k, route in enumerate(self.routes):
                if route[-1] in arrive:
                    sooner = k if problem.sliding and most[k] else NOBODY
                    slack: float = ticks.due[k] - arrive[route[-1]]
                    slacks[sooner] = min(slack, slacks.get(sooner, math.inf))
            for sooner, slack in slacks.items():
                if sooner != later and slack < problem.stride * most[later]:
                    yield Lag(later, sooner, int(slack // problem.stride))

    def _rooms(self, problem: Problem) -> Iterator[Room]:
        """(7.5)."""
        for _, riders, room in self._convoys:
            if problem.load(riders) > room:
                spare = room - problem.load(riders, problem.calm.extras)
                yield Room(riders, spare // problem.grain)

    @cached_property
    def _convoys(self) -> list[tuple[int, frozenset[int], int]]:
        """Each one's arc, commodities and room."""
        riders: list[set[int]] = [set() for _ in self.arcs]
        for k, route in enumerate(self.routes):
            for c in route:
                riders[c].add(k)
        room, vehicles = self.day.problem.room, Counter(c for trip in self.trips for c in trip)
        return [(a, frozenset(riders[c]), room(a, vehicles[c])) for c, a in enumerate(self.arcs)]

    @cached_property
    def _followers(self) -> list[set[int]]:
        followers: list[set[int]] = [set() for _ in self.arcs]
        for convoys in (*self.trips, *self.routes):
            for c, after in pairwise(convoys):
                followers[c].add(after)
        return followers
