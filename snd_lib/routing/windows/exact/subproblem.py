"""One scenario with windows and forbidden paths: column generation once, then listed routes."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from snd_lib.core.arrays import Floats, Indices
from snd_lib.core.run import Run
from snd_lib.routing.arrivals.day import Day, Routed, Routes
from snd_lib.routing.arrivals.listing import Listing, TooMany
from snd_lib.routing.arrivals.problem import Task
from snd_lib.routing.compiled import compiled
from snd_lib.routing.windows.exact.cover import ENTERING, cheapest_cover
from snd_lib.routing.windows.exact.prices import Master
from snd_lib.routing.windows.exact.routes import MOST_CUSTOMERS, routes_below
from snd_lib.routing.windows.insertion import Rules, heuristic_routes


class ListedRoutes(Listing):
    def __init__(self, day: Day, run: Run, beyond: Callable[[Task], Routed]) -> None:
        distances = day.own(day.distances)
        dearest = distances[:-1].max(axis=1).sum() + distances[-1].sum()
        super().__init__(day, run, beyond, float(dearest))
        self.rules = Rules.of(day)

    def relax(self) -> float:
        day, master = self.day, Master(self.rules, self.run, self.dearest)
        if len(day.customers) > MOST_CUSTOMERS:
            raise TooMany
        alone = filter(day.allows, ([i] for i in day.customers))
        first = [*alone, *(heuristic_routes(day, self.run) or ())]
        masks = (sum(1 << day.customers.index(i) for i in route) for route in first)
        master.add(masks, (day.cost([route]) for route in first))
        while True:
            self.prices = prices = master.prices()
            found = routes_below(self.rules, prices, -prices.slack, self.run, pricing=True)
            if not len(found.masks):
                return prices.bound
            best = np.sort(np.unique(found.masks, return_index=True)[1])[:ENTERING]
            master.add(found.masks[best].tolist(), found.costs[best].tolist())

    def extend(self, limit: float) -> int:
        self.pool = routes_below(self.rules, self.prices, limit - self.prices.bound, self.run)
        self.sets = np.unique(self.pool.masks, return_inverse=True)[1]
        return len(self.sets)

    def cheapest(self, day: Day, below: float) -> Routes | None:
        pool, rules = self.pool, Rules.of(day)
        banned = np.full_like(rules.times, np.inf)
        for i, j, duration in day.own_forbidden():
            banned[i, j] = min(banned[i, j], duration)
        count = np.searchsorted(pool.reduced, below - self.prices.bound)
        best = np.full(len(self.sets), -1)
        _sift(pool.stops[:count], self.sets, rules, banned, banned.min(axis=1), best)
        rows = best[best >= 0]
        chosen = cheapest_cover(
            pool.masks[rows], pool.costs[rows], self.prices, below, rules, self.run
        )
        if chosen is None:
            return None
        stops = pool.stops[rows[chosen]].tolist()
        return [[day.customers[n] for n in route if n < len(day.customers)] for route in stops]


@compiled
def _sift(
    stops: NDArray[np.int8],
    sets: Indices,
    rules: Rules,
    banned: Floats,
    least_banned: Floats,
    best: Indices,
) -> None:
    """For each set of customers, the first route that the node allows."""
    depot = len(banned) - 1
    for row in range(len(stops)):
        i, time, allowed = depot, rules.earliest[depot], best[sets[row]] < 0
        for n in range(stops.shape[1] if allowed else 0):
            j = stops[row, n]
            i, time = j, max(time + rules.times[i, j], rules.earliest[j])
            allowed = time <= rules.due[j]
            if j == depot or not allowed:
                break
            m, taken = n + 1, 0.0
            while least_banned[j] < np.inf and stops[row, m] != depot and allowed:
                taken += rules.times[stops[row, m - 1], stops[row, m]]
                m, allowed = m + 1, taken < banned[j, stops[row, m]]
            if not allowed:
                break
        if allowed:
            best[sets[row]] = row
