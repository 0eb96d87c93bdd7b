"""Ruin and recreate: take some orders off the barges, and put them back where they save most."""

import math
from functools import lru_cache
from random import Random
from statistics import fmean
from typing import NamedTuple

from snd_lib.core.run import SEED, Run
from snd_lib.synchromodal.fast.tours import Tour, additions, routing, sail
from snd_lib.synchromodal.fast.ways import Way, Ways
from snd_lib.synchromodal.plan import HinterlandPlan
from snd_lib.synchromodal.problem import Problem

MOST_REMOVED = 8
RELAYS = 3  # pairs of barges that are tried, where no single barge is ideal
BLINK = 0.1  # the chance of overlooking a barge, which varies the repairs
HOT, COLD = 0.05, 0.0002  # temperatures, as shares of a mean order's saving
REMEMBERED = 50_000
TIES = 1e-4  # of the problem's small cost: more than the tie-breaking terms add up to


class Offer(NamedTuple):
    change: float
    containers: int
    tours: dict[int, Tour]


class LocalSearch:
    def __init__(self, problem: Problem, run: Run) -> None:
        self._run, self._random = run, Random(SEED)
        self._loads, self._barges = problem.loads, problem.instance.barges
        self._ways = ways = Ways(problem, run)
        self._offer = lru_cache(REMEMBERED)(self._best_offer)
        savings = [
            k.quantity * ways.of[id][0].saving + ways.road_fine[id]
            for id, k in self._loads.items()
            if ways.of[id] and ways.direct[id]
        ]
        self._scale, self._ties = fmean(savings or [problem.small_cost]), TIES * problem.small_cost
        self._best = [sail(ways, barge, (barge.start,), ()) for barge in self._barges]

    def routing(self) -> HinterlandPlan | None:
        return routing(self._ways, self._best, self._trucked(self._best))

    def improve(self, rounds: int, target: float = -math.inf) -> None:
        """One cooling, from the best tours so far. It ends early at a cost of `target`."""
        current, cost = self._best, self._cost(self._best)
        least = cost
        for round in range(rounds if any(self._ways.of.values()) else 0):
            if least <= target + self._ties or self._run.over:
                break
            self._run.heartbeat("improving the barges' tours")
            changed = self._recreated(self._ruined(current))
            heat = self._scale * HOT * (COLD / HOT) ** (round / rounds)
            if (new := self._cost(changed)) < cost + heat * self._random.expovariate(1):
                current, cost = changed, new
                if new < least:
                    self._best, least = changed, new

    def _cost(self, tours: list[Tour]) -> float:
        ways, cost = self._ways, sum(tour.cost for tour in tours)
        for id, trucked in self._trucked(tours).items():
            cost += (
                self._loads[id].quantity * ways.road_price[id] + bool(trucked) * ways.road_fine[id]
            )
        return cost

    def _trucked(self, tours: list[Tour]) -> dict[str, int]:
        left = {id: k.quantity for id, k in self._loads.items()}
        for tour in tours:
            for way, containers in tour.rides:
                left[way.order] -= containers if way.after else 0
        return left

    def _ruined(self, tours: list[Tour]) -> list[Tour]:
        random, orders = self._random, list(self._loads)
        emptied = random.sample(range(len(tours)), min(len(tours), random.choice((0, 0, 1, 2))))
        gone = set(
            random.sample(orders, min(len(orders), random.randint(not emptied, MOST_REMOVED)))
        )
        gone |= {
            way.order
            for n in emptied
            for way, _ in tours[n].rides
            if not (way.before and way.after)
        }
        ruined = []
        for n, (barge, tour) in enumerate(zip(self._barges, tours, strict=True)):
            rides = () if n in emptied else tuple(r for r in tour.rides if r[0].order not in gone)
            if len(rides) < len(tour.rides):
                needed = {barge.start}.union(*((way.board, way.alight) for way, _ in rides))
                shorter = sail(
                    self._ways, barge, tuple(c for c in tour.calls if c in needed), rides
                )
                tour = (
                    shorter
                    if shorter.cost < math.inf
                    else sail(self._ways, barge, tour.calls, rides)
                )
            ruined.append(tour)
        return ruined

    def _recreated(self, tours: list[Tour]) -> list[Tour]:
        waiting = [(id, n) for id, n in self._trucked(tours).items() if n and self._ways.of[id]]
        self._random.shuffle(waiting)
        for id, left in waiting:
            options = self._ways.of[id]
            while left and not self._run.over:
                best = self._cheapest(tours, options, left, self._some_barges())
                if best.change > self._ties - best.containers * options[0].saving:
                    relays = [self._relay(tours, options, left) for _ in range(RELAYS)]
                    best = min([best, *relays], key=lambda offer: offer.change)
                if best.change >= 0:
                    break
                tours = [best.tours.get(n, tour) for n, tour in enumerate(tours)]
                left -= best.containers
        return tours

    def _some_barges(self) -> list[int]:
        return [n for n in range(len(self._barges)) if self._random.random() > BLINK]

    def _cheapest(
        self, tours: list[Tour], options: tuple[Way, ...], left: int, barges: list[int]
    ) -> Offer:
        offers = (self._offer(n, tours[n], options, left) for n in barges)
        return min(offers, key=lambda offer: offer.change, default=Offer(math.inf, 0, {}))

    def _relay(self, tours: list[Tour], options: tuple[Way, ...], left: int) -> Offer:
        """A random barge takes the containers to a random quay, and the best other one onward."""
        random, problem = self._random, self._ways.problem
        way = options[min(random.randrange(len(options)) for _ in range(3))]
        n, quay = random.randrange(len(tours)), random.choice(self._ways.quays)
        if quay in (way.board, way.alight):
            return Offer(math.inf, 0, {})
        to_quay = way._replace(alight=quay, due=problem.horizon, saving=0, after=())
        first = self._offer(n, tours[n], (to_quay,), left)
        if not first.containers:
            return first
        tour = first.tours[n]
        arrival = tour.arrivals[tour.calls.index(quay)]
        from_quay = way._replace(board=quay, ready=arrival + problem.service[quay], before=())
        others = [other for other in range(len(tours)) if other != n]
        second = self._cheapest(tours, (from_quay,), first.containers, others)
        rides = (*tour.rides[:-1], (to_quay._replace(due=arrival), second.containers))
        both = second.tours | {n: tour._replace(rides=rides)}
        return Offer(first.change + second.change, second.containers, both)

    def _best_offer(self, n: int, tour: Tour, options: tuple[Way, ...], left: int) -> Offer:
        best, spared = Offer(math.inf, 0, {}), self._ways.road_fine[options[0].order]
        for longer in additions(self._ways, self._barges[n], tour, options, left):
            way, containers = longer.rides[-1]
            change = longer.cost - tour.cost - (spared if way.after and containers == left else 0)
            if change < best.change:
                best = Offer(change, containers, {n: longer})
        return best
