"""Each leg of each useful path, and the least that sharing a truck with another leg can cost."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

from snd_lib.continuous.cells.paths import Catalogue, Path
from snd_lib.core.run import Run
from snd_lib.travel_times.alone import safest
from snd_lib.travel_times.problem import Problem

MOST_PATHS = 20_000
BATCH = 8  # paths listed for a commodity at a time
MOST_DELAYS = 6  # that are followed along one chain; more rarely add anything


@dataclass(eq=False, slots=True)
class Leg:
    """Commodity k on arc a of one of its paths, as if it travelled alone.

    ready[n]: when it can leave, after the n worst delays on its way here.
    needed[n]: when it must leave, to survive the n worst delays from here on.
    surely_ready: when it can leave whatever happens.
    rate: its cheapest holding so far.
    """

    k: int
    a: int
    ready: list[float]
    needed: list[float]
    surely_ready: float
    rate: float


@dataclass(eq=False, slots=True)
class Route:
    """`cost` is for flow and for the vehicles that the commodity fills by itself."""

    cost: float
    legs: list[Leg]

    @property
    def arcs(self) -> tuple[int, ...]:
        return tuple(leg.a for leg in self.legs)


class Routes:
    """`of[k]` are k's useful routes. They are all of them only if `complete`.

    With `every`, no route that meets its due time is dropped as useless.
    """

    def __init__(self, problem: Problem, run: Run, every: bool = False) -> None:
        self.problem, ticks = problem, problem.ticks
        self.depth = min(math.floor(problem.budget), MOST_DELAYS)
        catalogue = Catalogue(ticks, (lambda k, arcs: math.inf) if every else problem.risk_alone)
        unfinished = list(ticks.commodities)
        while unfinished and (catalogue.count < MOST_PATHS or not all(catalogue.paths)):
            for k in unfinished:
                run.check("listing paths")
                catalogue.extend(k, BATCH)
            unfinished = [k for k in unfinished if catalogue.floor[k] < math.inf]
        self.complete = not unfinished
        sure = safest(problem, run).paths
        self.of: list[list[Route]] = []
        for k, paths in enumerate(catalogue.paths):
            run.check("listing paths")
            allowed = [path.arcs for path in paths if self._allowed(path)] or [sure[k]]
            self.of.append([self._route(k, arcs) for arcs in allowed])
        self._damage: dict[tuple[Leg, Leg], list[float] | None] = {}

    def damage(self, rider: Leg, other: Leg) -> list[float] | None:
        """What the adversary can make `rider` pay for sharing with `other`, for each spend.

        It holds whatever else is delayed, so these costs add up over commodities. None if the two
        cannot share.
        """
        if (rider, other) not in self._damage:
            self._damage[rider, other] = self._first_order(rider, other)
        return self._damage[rider, other]

    @property
    def pull(self) -> float:
        """As `Problem.pull`, but over the routes alone."""
        ticks = self.problem.ticks

        def rises(k: int, route: Route) -> float:
            stops = [ticks.origin[k], *(ticks.head[a] for a in route.arcs)]
            return sum(
                max(0, ticks.holding[k][j] - ticks.holding[k][i]) for i, j in pairwise(stops)
            )

        return sum(max(rises(k, route) for route in routes) for k, routes in enumerate(self.of))

    @property
    def unavoidable(self) -> float:
        """A bound on the second stage: one delay each for the commodities that it hurts most."""
        if not (self.complete and self.depth):
            return 0.0
        least = (
            min((self.damage(route.legs[0], route.legs[0]) or [0, 0])[1] for route in routes)
            for routes in self.of
        )
        return sum(sorted(least, reverse=True)[: math.floor(self.problem.budget)])

    def _first_order(self, rider: Leg, other: Leg) -> list[float] | None:
        if other.ready[0] > rider.needed[0] or rider.ready[0] > other.needed[0]:
            return None
        penalty, costs = self.problem.penalty[rider.k], [0.0] * (self.depth + 1)
        for before, leaves in enumerate(map(max, rider.ready, other.ready)):
            waiting = rider.rate * max(0, leaves - rider.surely_ready)
            for spend, needed in enumerate(rider.needed[: len(costs) - before], start=before):
                late = self.problem.late_by(rider.k, leaves - needed) if leaves > needed else 0
                if self.problem.strict and late:
                    return None
                costs[spend] = max(costs[spend], waiting + penalty * late)
        return costs

    def _allowed(self, path: Path) -> bool:
        return self.problem.risk_alone(path.commodity, path.arcs) < math.inf

    def _route(self, k: int, arcs: Sequence[int]) -> Route:
        problem, ticks = self.problem, self.problem.ticks
        starts = list(accumulate((ticks.travel[a] for a in arcs), initial=ticks.release[k]))
        slack, legs, cost = ticks.due[k] - starts[-1], [], 0.0
        for n, (a, start) in enumerate(zip(arcs, starts, strict=False)):
            ready = [start + delay for delay in self._worst_delays(arcs[:n])]
            needed = [start + slack - delay for delay in self._worst_delays(arcs[n:])]
            rate = min(ticks.holding[k][ticks.tail[b]] for b in arcs[: n + 1])
            legs.append(Leg(k, a, ready, needed, start + problem.longest_delay(arcs[:n]), rate))
            cost += ticks.flow_cost(k, a) + ticks.fixed[a] * (
                ticks.quantity[k] // ticks.capacity[a]
            )
        return Route(cost, legs)

    def _worst_delays(self, arcs: Sequence[int]) -> list[float]:
        largest = sorted((self.problem.deviation[a] for a in arcs), reverse=True)
        return list(accumulate((largest + [0.0] * self.depth)[: self.depth], initial=0.0))


def part_load(problem: Problem, k: int, a: int) -> float:
    """The share of a vehicle that k needs beyond those it fills."""
    quantity, capacity = problem.ticks.quantity[k], problem.ticks.capacity[a]
    filled = quantity // capacity
    return quantity / capacity - filled if problem.ticks.vehicles(a, quantity) > filled else 0.0
