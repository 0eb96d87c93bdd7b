"""Looking for good plans: annealing, by taking a few commodities out and putting them back."""

import math
from collections import defaultdict
from itertools import count
from random import Random
from statistics import fmean

from snd_lib.continuous.flat import FlatSolution
from snd_lib.core.run import SEED, Run
from snd_lib.core.tolerances import NOISE
from snd_lib.travel_times.leaders.estimate import Estimate
from snd_lib.travel_times.leaders.legs import Leg, Routes, part_load
from snd_lib.travel_times.referee import implementable

Trips = list[
    list[tuple[Leg, int]]
]  # for each commodity, its legs and the number of each one's truck
MOST_REMOVED = 5
CAUTION = (-1.3, 0.3)  # powers of ten. Most damage is never done, as the budget is small.
JITTER = 0.3  # of a truck's cost, on each choice


class Search:
    def __init__(self, routes: Routes, run: Run) -> None:
        self._routes, self._run, self._random = routes, run, Random(SEED)
        self._problem, self.estimate = routes.problem, Estimate(routes.problem)
        self._trucks = len(routes.of) * len(routes.problem.ticks.travel)

    def greedy(self) -> FlatSolution:
        """Insert the commodities one by one, and split whatever turns out impossible to time."""
        ticks = self._problem.ticks
        largest_first = sorted(ticks.commodities, key=lambda k: -ticks.quantity[k])
        trips = self._reinserted([[] for _ in largest_first], largest_first, caution=1)
        return implementable(ticks, _flat(trips), self._run)

    def anneal(
        self, start: FlatSolution, moves: float, heat: float, seconds: float
    ) -> FlatSolution:
        """The best plan met, by the estimate. `heat` is a share of a truck's mean cost."""
        ticks, run, random = self._problem.ticks, self._run, self._random
        heat *= fmean(ticks.fixed[a] for a, _ in start.consolidations)
        trips, started, seconds = self._trips(start), run.seconds, min(seconds, run.remaining)
        best = _flat(trips)
        cost = least = self.estimate(best)
        for move in count():
            left = 1 - max(move / moves, (run.seconds - started) / max(seconds, 1e-9))
            if left <= 0 or run.over:
                break
            run.heartbeat("searching for a better plan")
            trial = self._reinserted(trips, self._related(trips), 10 ** random.uniform(*CAUTION))
            flat = _flat(trial)
            limit = cost - heat * left**1.5 * math.log(1 - random.random())
            if (found := self.estimate(flat, limit)) < limit:
                trips, cost = trial, found
                if cost < least:
                    best, least = flat, cost
        return best

    def _trips(self, flat: FlatSolution) -> Trips:
        """A commodity whose path is of no use starts alone on a route that is."""
        trips = []
        for routes, path, rides in zip(self._routes.of, flat.paths, flat.rides, strict=True):
            route = next((route for route in routes if route.arcs == path), None)
            if route is None:
                trips.append([(leg, self._new_truck()) for leg in routes[0].legs])
            else:
                trips.append(list(zip(route.legs, rides, strict=True)))
        return trips

    def _related(self, trips: Trips) -> list[int]:
        """A commodity, and some others on arcs that it or they could use."""
        random = self._random
        chosen = [random.randrange(len(trips))]
        for _ in range(random.randrange(MOST_REMOVED)):
            k = random.choice(chosen)
            own = random.random() < 0.5
            arcs = {leg.a for leg, _ in trips[k]} if own else random.choice(self._routes.of[k]).arcs
            others = [leg.k for trip in trips for leg, _ in trip if leg.a in arcs]
            chosen.append(random.choice(others or chosen))
        chosen = list(dict.fromkeys(chosen))
        random.shuffle(chosen)
        return chosen

    def _reinserted(self, trips: Trips, removed: list[int], caution: float) -> Trips:
        trips = list(trips)
        for k in removed:
            trips[k] = []
        on_arc: dict[int, dict[int, list[Leg]]] = defaultdict(lambda: defaultdict(list))
        for leg, truck in (seat for trip in trips for seat in trip):
            on_arc[leg.a][truck].append(leg)
        for k in removed:
            if len(removed) > MOST_REMOVED:  # a move of the search is short, and may finish
                self._run.check("building a first plan")
            options = []
            for route in self._routes.of[k]:
                seats = [self._cheapest_seat(leg, on_arc[leg.a], caution) for leg in route.legs]
                alone = self._routes.damage(route.legs[0], route.legs[0]) or [0]
                options.append(
                    (route.cost + caution * alone[-1] + sum(c for c, _ in seats), route, seats)
                )
            _, route, seats = min(options, key=lambda option: option[0])
            trips[k] = [(leg, truck) for leg, (_, truck) in zip(route.legs, seats, strict=True)]
            for leg, truck in trips[k]:
                on_arc[leg.a][truck].append(leg)
        return trips

    def _cheapest_seat(
        self, leg: Leg, trucks: dict[int, list[Leg]], caution: float
    ) -> tuple[float, int]:
        """The added vehicles, plus `caution` times the damage that sharing adds, and some noise."""
        problem, damage, noise = self._problem, self._routes.damage, self._random.random
        fixed, load = problem.ticks.fixed[leg.a], part_load(problem, leg.k, leg.a)
        best = fixed * (math.ceil(load) - 2 * JITTER * noise()), self._new_truck()
        alone = (damage(leg, leg) or [0])[-1]
        for truck, riders in trucks.items():
            mine = theirs = loaded = 0.0
            for other in riders:
                suffered, caused = damage(leg, other), damage(other, leg)
                if suffered is None or caused is None:
                    break
                mine = max(mine, suffered[-1] - alone)
                theirs += caused[-1] - (damage(other, other) or [0])[-1]
                loaded += part_load(problem, other.k, leg.a)
            else:
                added = math.ceil(loaded + load - NOISE) - math.ceil(loaded - NOISE)
                best = min(
                    best, (fixed * (added - JITTER * noise()) + caution * (mine + theirs), truck)
                )
        return best

    def _new_truck(self) -> int:
        self._trucks += 1
        return self._trucks


def _flat(trips: Trips) -> FlatSolution:
    return FlatSolution.grouped([[(leg.a, truck) for leg, truck in trip] for trip in trips])
