"""A master that cannot dodge a scenario by renumbering, and that knows every simple attack.

A consolidation is named after its leader: the rider that can be ready latest. So each seat shows
what waiting for the leader can cost, and a knapsack on the budget adds those costs up.
"""

import math
from collections import defaultdict

from snd_lib.continuous.capacity import add_capacity
from snd_lib.continuous.flat import FlatSolution
from snd_lib.core.mip import Expr, Model, Solution, Var, total
from snd_lib.core.run import Run
from snd_lib.core.tolerances import NOISE
from snd_lib.travel_times.leaders.legs import Leg, Route, Routes, part_load
from snd_lib.travel_times.schedules import Schedules, Slot, Use

MOST_PAIRS = 120_000
MOST_BUDGET = 24  # in the knapsack, whose rows grow with it


def pairs(routes: Routes) -> float:
    """The master's size: pairs of legs on one arc. It is infinite unless every route is listed."""
    count = sum(len(legs) ** 2 / 2 for legs in _by_arc(routes).values())
    return count if routes.complete else math.inf


class LeaderMaster:
    """The first stage. seats[leg][leader] is 1 if the leg rides in the leader's consolidation.

    With `by_number`, the leader is instead the rider that the instance lists first.
    """

    def __init__(self, routes: Routes, run: Run, by_number: bool = False) -> None:
        self.routes, self.problem, self.model = routes, routes.problem, Model()
        model = self.model
        self._x = {route: model.binary(cost=route.cost) for some in routes.of for route in some}
        for some in routes.of:
            model.add(total(self._x[route] for route in some) == 1)
        self._taken = {leg: x for route, x in self._x.items() for leg in route.legs}
        self._seats: dict[Leg, dict[Leg, Var]] = {leg: {} for leg in self._taken}
        self._rank: dict[Leg, int] = {}
        for legs in _by_arc(routes).values():
            run.check("building the master")
            legs.sort(key=lambda leg: leg.k if by_number else -leg.surely_ready)
            self._add_consolidations(legs)
        self.schedules = Schedules(
            model, self.problem, self._uses(), led=True, pull=routes.pull, run=run
        )
        self.schedules.add_nominal()

    def first_order_cost(self, most: float = math.inf, unit: float = 1) -> Expr:
        """A lower bound on the worst case: a longest path through the commodities' spends.

        It counts in `unit`. No seat is charged more than `most`, which keeps huge penalties out.
        """
        model, budget = self.model, min(math.floor(self.problem.budget), MOST_BUDGET)
        reached: list[Expr] = [total([])] * (budget + 1)
        for some in self.routes.of:
            self.schedules.run.check("building the master")
            costs, before = self._damage(some, most, unit), reached
            reached = [model.var() for _ in before]
            for spent, after in enumerate(reached):
                for spend in (spend for spend in costs if spend <= spent):
                    model.add(after >= before[spent - spend] + costs[spend])
        return reached[-1]

    def read(self, solution: Solution) -> dict[tuple[int, int], Slot]:
        legs = (leg for route, x in self._x.items() if solution[x] > 0.5 for leg in route.legs)
        return {
            (leg.k, leg.a): (leg.a, leader.k)
            for leg in legs
            for leader, z in self._seats[leg].items()
            if solution[z] > 0.5
        }

    def seat(
        self, flat: FlatSolution
    ) -> tuple[dict[tuple[int, int], Slot], dict[Var, float]] | None:
        """A flat solution in the master's names and variables, unless it takes a useless path."""
        chosen = [
            r
            for some, p in zip(self.routes.of, flat.paths, strict=True)
            for r in some
            if r.arcs == p
        ]
        if len(chosen) < len(flat.paths):
            return None
        legs = {(leg.k, leg.a): leg for route in chosen for leg in route.legs}
        values = {z: 0.0 for seats in self._seats.values() for z in seats.values()}
        values |= {x: float(route in chosen) for route, x in self._x.items()}
        seating: dict[tuple[int, int], Slot] = {}
        for a, riders in flat.consolidations:
            leader = min((legs[k, a] for k in riders), key=self._rank.__getitem__)
            seating |= {(k, a): (a, leader.k) for k in riders}
            values |= {self._seats[legs[k, a]][leader]: 1.0 for k in riders}
        return seating, values

    def _add_consolidations(self, legs: list[Leg]) -> None:
        model, damage = self.model, self.routes.damage
        for n, leader in enumerate(legs):
            self._rank[leader] = n
            leads = self._seats[leader][leader] = model.binary()
            aboard: dict[int, list[Var]] = defaultdict(list)
            for leg in legs[n + 1 :]:
                if leg.k != leader.k and damage(leg, leader) and damage(leader, leg):
                    self._seats[leg][leader] = model.binary()
                    aboard[leg.k].append(self._seats[leg][leader])
            model.add(total(self._seats[leader].values()) == self._taken[leader])
            self._add_vehicles(leader, leads, {k: total(seats) for k, seats in aboard.items()})

    def _add_vehicles(self, leader: Leg, leads: Var, riders: dict[int, Expr]) -> None:
        """Only part loads count here: full vehicles are in the routes' costs."""
        model, fixed = self.model, self.problem.ticks.fixed[leader.a]
        own = part_load(self.problem, leader.k, leader.a)
        share = {k: part_load(self.problem, k, leader.a) for k in riders}
        for rides in riders.values():
            model.add(rides <= leads)
        room = math.ceil(own) - own
        model.add_cost(fixed * math.ceil(own) * leads)
        if sum(share.values()) > room:
            more = model.integer(cost=fixed)
            loads = [(own, leads), *((share[k], rides) for k, rides in riders.items())]
            add_capacity(model, loads, 1, math.ceil(own) * leads + more)
            for k in (k for k in riders if share[k] > room + NOISE):
                model.add(riders[k] <= more)

    def _damage(self, routes: list[Route], most: float, unit: float) -> dict[int, Expr]:
        """For each spend that adds anything, what it costs one commodity at the least."""
        model, damage, costs = self.model, self.routes.damage, {}
        positions = [
            [
                (damage(leg, leader) or [], z)
                for leg in (route.legs[min(n, len(route.legs) - 1)] for route in routes)
                for leader, z in self._seats[leg].items()
            ]
            for n in range(max(len(route.legs) for route in routes))
        ]
        for spend in range(self.routes.depth + 1):
            if not spend or any(c[spend] > c[spend - 1] for seats in positions for c, _ in seats):
                costs[spend] = model.var()
                for seats in positions:
                    paid = total(min(c[spend], most) * z for c, z in seats if c[spend])
                    model.add(costs[spend] >= paid / unit)
        return {**costs}

    def _uses(self) -> dict[tuple[int, int], Use]:
        grouped: dict[tuple[int, int], list[Leg]] = defaultdict(list)
        for leg in self._taken:
            grouped[leg.k, leg.a].append(leg)
        uses = {}
        for key, legs in grouped.items():
            seats = [(leg, leader, z) for leg in legs for leader, z in self._seats[leg].items()]
            by_leader: dict[int, list[Var]] = defaultdict(list)
            for _, leader, z in seats:
                by_leader[leader.k].append(z)
            uses[key] = Use(
                total(self._taken[leg] for leg in legs),
                {k: total(z) for k, z in by_leader.items()},
                min(leg.ready[0] for leg in legs),
                max(leg.needed[0] for leg in legs),
                total(max(leg.ready[0], leader.ready[0]) * z for leg, leader, z in seats),
                total(leg.needed[0] * self._taken[leg] for leg in legs),
            )
        return uses


def _by_arc(routes: Routes) -> dict[int, list[Leg]]:
    legs: dict[int, list[Leg]] = defaultdict(list)
    for leg in (leg for some in routes.of for route in some for leg in route.legs):
        legs[leg.a].append(leg)
    return legs
