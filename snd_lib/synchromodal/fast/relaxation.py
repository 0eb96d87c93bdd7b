"""The lower bound: barges and containers as flows on the coarse clock.

Barges of one size are one flow, so there is no symmetry and no big-M. That a barge calls nowhere
twice, (4.15), is enforced by remembering its calls at the `watched` locations.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import NamedTuple, TypeVar

from snd_lib.core.mip import Expr, Model, Var, total
from snd_lib.core.run import Run
from snd_lib.synchromodal.fast.clock import Clock, Leg, Ride, rides
from snd_lib.synchromodal.instance import Barge
from snd_lib.synchromodal.problem import Load, Problem

Key = TypeVar("Key")


class State(NamedTuple):
    """Where a barge is, and what is remembered of its way there."""

    capacity: int
    legs: int
    called: frozenset[str]
    place: str


class Move(NamedTuple):
    leg: Leg
    to: State
    lands: int
    barges: Var


class Relaxation:
    def __init__(
        self, problem: Problem, clock: Clock, watched: frozenset[str], spare: float, run: Run
    ) -> None:
        self.problem, self.clock, self.watched = problem, clock, watched
        self.model = Model(precise=problem.needs_precision)
        self.moves: dict[State, list[Move]] = {}
        self.sailing: dict[Leg, Var] = {}
        self.flows: dict[str, dict[Ride, Var]] = {}
        self._barges(run)
        for k in problem.loads.values():
            run.check("building the relaxation")
            self._containers(k, spare)
        self._capacities_and_lateness(run)

    def first_state(self, barge: Barge) -> State:
        return State(barge.capacity, 0, self.watched & {barge.start}, barge.start)

    def _barges(self, run: Run) -> None:
        problem, clock, model = self.problem, self.clock, self.model
        barges, quays = problem.instance.barges, len({j for _, j in problem.water})
        arriving: dict[State, dict[int, list[Expr | float]]] = defaultdict(
            lambda: defaultdict(list)
        )
        soonest: dict[State, int] = {}
        for barge in barges:
            state, ready = self.first_state(barge), problem.ready[barge.id]
            arriving[state][clock.cell(barge.start, ready)[1]].append(1)
            soonest[state] = min(ready, soonest.get(state, ready))
        on_leg: dict[Leg, list[Var]] = defaultdict(list)
        for legs in range(quays):
            for state in [state for state in arriving if state.legs == legs]:
                run.check("building the relaxation")
                leaving: dict[int, list[Expr | float]] = defaultdict(list)
                self.moves[state] = []
                for (i, j), ticks in problem.water.items():
                    if (
                        i != state.place
                        or j in state.called
                        or not self._callers(state.capacity, j)
                    ):
                        continue
                    to = State(state.capacity, legs + 1, state.called | (self.watched & {j}), j)
                    for start in clock.since(i, soonest[state]):
                        ready = max(start, soonest[state]) + ticks + problem.service[j]
                        leg, lands = (
                            Leg(state.capacity, i, j, start, ticks),
                            clock.cell(j, ready)[1],
                        )
                        count = model.integer(upper=len(barges))
                        self.moves[state].append(Move(leg, to, lands, count))
                        soonest[to] = min(ready, soonest.get(to, ready))
                        on_leg[leg].append(count)
                        leaving[start].append(count)
                        arriving[to][lands].append(count)
                self._wait(arriving[state], leaving, may_stay=True)
        calls: dict[tuple[int | None, str], list[Var]] = defaultdict(list)
        for leg, counts in on_leg.items():
            run.check("building the relaxation")
            self.sailing[leg] = model.integer(upper=self._callers(leg.capacity, leg.destination))
            model.add(self.sailing[leg] == total(counts))
            calls[leg.capacity, leg.destination].append(self.sailing[leg])
        for (capacity, place), counts in calls.items():
            if place not in self.watched:
                model.add(total(counts) <= self._callers(capacity, place))

    def _callers(self, capacity: int | None, place: str) -> int:
        return sum(
            b.capacity == capacity and b.start != place for b in self.problem.instance.barges
        )

    def _containers(self, k: Load, spare: float) -> None:
        arriving: dict[str, dict[int, list[Expr | float]]] = defaultdict(lambda: defaultdict(list))
        leaving: dict[str, dict[int, list[Expr | float]]] = defaultdict(lambda: defaultdict(list))
        arriving[k.origin][self.clock.cell(k.origin, k.release)[1]].append(k.quantity)
        self.flows[k.id] = {}
        for ride in rides(self.problem, self.clock, k, spare):
            leg = ride.leg
            if leg.capacity is None or leg in self.sailing:
                price = (
                    self.problem.price[leg.origin, leg.destination] if leg.capacity is None else 0
                )
                flow = self.flows[k.id][ride] = self.model.integer(cost=price, upper=k.quantity)
                leaving[leg.origin][leg.start].append(flow)
                arriving[leg.destination][ride.lands[1]].append(flow)
        for place in self.problem.service:
            if place != k.destination:
                self._wait(arriving[place], leaving[place], may_stay=False)

    def _wait(
        self,
        arriving: Mapping[int, Iterable[Expr | float]],
        leaving: Mapping[int, Iterable[Expr | float]],
        may_stay: bool,
    ) -> None:
        """Flow balance along one location's cells."""
        ticks, stock = sorted({*arriving, *leaving}), total([])
        for tick in ticks:
            balance = stock + total(arriving.get(tick, ())) - total(leaving.get(tick, ()))
            stock = self.model.var() if may_stay or tick != ticks[-1] else total([])
            self.model.add(balance == stock)

    def _capacities_and_lateness(self, run: Run) -> None:
        """On each leg, count the vehicles that are at least so late, from the latest down."""
        model, aboard = self.model, defaultdict(list)
        for id, flows in self.flows.items():
            for ride, flow in flows.items():
                aboard[ride.leg].append((ride.overdue, self.problem.loads[id].quantity, flow))
        for leg, cargo in aboard.items():
            run.check("building the relaxation")
            levels = sorted({overdue for overdue, _, _ in cargo} | {0}, reverse=True)
            most = 1 if leg.capacity is None else self._callers(leg.capacity, leg.destination)
            vehicles = {
                level: model.integer(cost=self.problem.fine(level - lower), upper=most)
                for level, lower in pairwise(levels)
            }
            if leg.capacity is not None:
                vehicles[0] = self.sailing[leg]
            for fewer, more in pairwise(vehicles.values()):
                model.add(fewer <= more)
            room = leg.capacity or math.inf
            for level, count in vehicles.items():
                as_late = [(n, flow) for overdue, n, flow in cargo if overdue >= level]
                if sum(n for n, _ in as_late) > room:
                    model.add(total(flow for _, flow in as_late) <= room * count)  # (4.3)
            for overdue, quantity, flow in cargo:
                if overdue in vehicles and (quantity < room or leg.capacity):
                    model.add(flow <= min(quantity, room) * vehicles[overdue])  # §4.2
