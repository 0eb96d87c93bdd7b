"""A first plan for large instances: each commodity in turn takes its cheapest way.

It rides the vehicles hired so far where they have room and time, and hires more where they do not.
It keeps to its static window, so one loading serves every scenario. A commodity whose static window
is empty shares no vehicle.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from itertools import pairwise
from random import Random
from typing import NamedTuple

from snd_lib.core.run import SEED, Run
from snd_lib.vehicle_paths.day import Day
from snd_lib.vehicle_paths.duel import Duel, PathStep
from snd_lib.vehicle_paths.loading import Loading
from snd_lib.vehicle_paths.problem import Path, Problem, Vehicles
from snd_lib.vehicle_paths.seating import State, add_trip, tighten

MANY_VEHICLES = 16  # a plan with more is too large for the descent to improve quickly
ROUNDS, ROUNDS_WITHOUT_A_PLAN = 4, 24


class Hire(NamedTuple):
    """New `vehicles` on a path, whose `legs` the commodity rides."""

    path: Path
    vehicles: int
    legs: range


Ride = int | Hire  # a leg of a vehicle that is hired already, or new vehicles


def steps(duel: Duel) -> Iterator[PathStep]:
    """It does nothing if there is a plan with few vehicles."""
    if 0 < len(duel.best) <= MANY_VEHICLES:
        return
    problem, random = duel.problem, Random(SEED)
    static = Day(problem, None)
    order = sorted(problem.ticks.commodities, key=lambda k: static.due[k] - static.release[k])
    for n in range(ROUNDS_WITHOUT_A_PLAN):
        if duel.best and n >= ROUNDS:
            return
        # A long path costs more, but later commodities may ride it. Odd rounds ignore that.
        prices = [
            cost / (1 if n % 2 else len(path))
            for path, cost in zip(problem.paths, problem.path_costs, strict=True)
        ]
        fleet, before = _Fleet(problem, static, prices, duel.run), duel.bounds.upper
        if all(map(fleet.insert, order)):
            vehicles, loading = fleet.plan(duel.days[0])
            if loading.always_serves():
                duel.offer(vehicles, [loading], None)
        if duel.bounds.upper < before:
            yield duel.step()
        if n % 2:
            random.shuffle(order)


class _Fleet:
    """The vehicles hired so far. Those hired together share their numbered legs."""

    def __init__(self, problem: Problem, static: Day, prices: Sequence[float], run: Run) -> None:
        self._problem, self._static, self._run = problem, static, run
        self._calm = Day(problem, problem.calm)
        self._state = State([], [], [], [], [], [])
        self._hired: list[tuple[Hire, range]] = []
        self._routes: dict[int, list[int]] = {}
        self._shared: dict[int, list[tuple[int, int]]] = defaultdict(list)  # by arc: leg and room
        self._stops: dict[int, list[tuple[Path, int, float]]] = defaultdict(list)  # by arc
        for path, price in zip(problem.paths, prices, strict=True):
            for position, a in enumerate(path):
                self._stops[a].append((path, position, price))

    def insert(self, k: int) -> bool:
        """Whether a way was found. Two legs that each suit k may not suit each other."""
        day = self._static if self._static.windows[k] or not self._problem.sliding else self._calm
        for sharing in (True, False) if day is self._static else (False,):
            rides = self._cheapest(k, day, sharing)
            if rides and self._board(k, day, rides):
                return True
        return False

    def plan(self, day: Day) -> tuple[Vehicles, Loading]:
        arcs = [a for hire, _ in self._hired for a in hire.path]
        each = [(hire.path, trip) for hire, trip in self._hired for _ in range(hire.vehicles)]
        routes = [self._routes[k] for k in self._problem.ticks.commodities]
        return tuple(path for path, _ in each), Loading(arcs, [t for _, t in each], routes, day)

    def _cheapest(self, k: int, day: Day, sharing: bool) -> tuple[Ride, ...]:
        """Dijkstra's search by cost. A dearer way to a terminal counts only if it is earlier."""
        ticks, earliest, count = self._problem.ticks, dict[int, float](), 0
        queue: list[tuple[float, int, int, tuple[int, ...], tuple[Ride, ...]]]
        queue = [(0.0, day.release[k], count, (ticks.origin[k],), ())]
        while queue:
            cost, tick, _, visited, rides = heappop(queue)
            if visited[-1] == ticks.destination[k]:
                return rides
            if tick >= earliest.get(visited[-1], math.inf):
                continue
            earliest[visited[-1]] = tick
            self._run.check("a first plan")
            for price, arrival, arcs, ride in self._rides(k, day, sharing, visited[-1], tick):
                stops = (*visited, *(ticks.head[a] for a in arcs))
                if len(set(stops)) == len(stops):
                    total, count = (
                        cost + price + sum(ticks.flow_cost(k, a) for a in arcs),
                        count + 1,
                    )
                    heappush(queue, (total, arrival, count, stops, (*rides, ride)))
        return ()

    def _rides(
        self, k: int, day: Day, sharing: bool, i: int, tick: int
    ) -> Iterator[tuple[float, int, Path, Ride]]:
        """The ways on from terminal i, each after its price, its arrival and its arcs."""
        problem, state, windows = self._problem, self._state, day.windows[k]
        ticks = problem.ticks
        end = problem.end - (self._static.release[k] - day.release[k])  # leaves time for a delay
        load = problem.load([k])
        for a in (a for a in ticks.leaving[i] if a in windows):
            for c, room in self._shared[a] if sharing else ():
                leaves = max(tick, state.first[c])
                in_time = leaves <= min(state.last[c], windows[a][1])
                if in_time and problem.load((*state.riders[c], k)) <= room:
                    yield 0.0, leaves + ticks.travel[a], (a,), c
            for path, first, price in self._stops[a]:
                leaves, count = max(tick, problem.start + problem.duration(path[:first])), 1
                if leaves + problem.duration(path[first:]) > end:
                    continue
                for last, b in enumerate(path[first:], start=first + 1):
                    if b not in windows or leaves > windows[b][1]:
                        break
                    leaves += ticks.travel[b]
                    count = max(count, problem.vehicles_for(b, load))
                    yield (
                        count * price,
                        leaves,
                        path[first:last],
                        Hire(path, count, range(first, last)),
                    )

    def _board(self, k: int, day: Day, rides: Sequence[Ride]) -> bool:
        problem, travel = self._problem, self._problem.ticks.travel
        state = State(*map(list.copy, self._state))  # type: ignore[arg-type]
        hired, legs = list(self._hired), list[int]()
        for ride in rides:
            if isinstance(ride, Hire):
                hired.append((ride, trip := add_trip(state, problem, ride.path)))
                legs += [trip[position] for position in ride.legs]
            else:
                legs.append(ride)
        arcs = [a for hire, _ in hired for a in hire.path]
        state.first[legs[0]] = max(state.first[legs[0]], day.release[k])
        state.last[legs[-1]] = min(state.last[legs[-1]], day.due[k] - travel[arcs[legs[-1]]])
        if not tighten(state, legs, [(c, after, travel[arcs[c]]) for c, after in pairwise(legs)]):
            return False
        for c in legs:
            state.riders[c] += (k,)
        for hire, trip in hired[len(self._hired) :] if day is self._static else ():
            for c in trip:
                self._shared[arcs[c]].append((c, problem.room(arcs[c], hire.vehicles)))
        self._state, self._hired, self._routes[k] = state, hired, legs
        return True
