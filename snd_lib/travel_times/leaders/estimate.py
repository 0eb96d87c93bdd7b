"""A plan's worst-case cost, roughly but in a fraction of a millisecond, for the search."""

import math
from collections import deque
from itertools import pairwise

import numpy as np

from snd_lib.continuous.flat import FlatSolution
from snd_lib.continuous.timing import Obstacle, earliest_times
from snd_lib.core.tolerances import NOISE
from snd_lib.travel_times.leaders.legs import MOST_DELAYS
from snd_lib.travel_times.problem import Problem
from snd_lib.travel_times.referee import Priced

MISSED = 0.002
MEMORY = 50


class Estimate:
    """Every truck leaves as early as it can, and chains of delays are combined greedily."""

    def __init__(self, problem: Problem) -> None:
        ticks, self._problem = problem.ticks, problem
        self._budget = math.ceil(problem.budget)
        self._depth = min(self._budget, MOST_DELAYS)
        self._due, self._penalty = np.array(ticks.due), np.array(problem.penalty)
        self._learned: deque[dict[tuple[int, int], float]] = deque(maxlen=MEMORY)
        self._rate = np.array([ticks.holding[k][ticks.origin[k]] for k in ticks.commodities])

    def learn(self, priced: Priced) -> None:
        """Remember a worst case that the greedy adversary misses, such as a tree of delays."""
        if priced.cost > self(priced.flat) * (1 + MISSED):
            pairs = zip(priced.flat.consolidations, priced.scenario, strict=True)
            self._learned.append({(ks[0], a): delta for (a, ks), delta in pairs if delta > 0})

    def __call__(self, flat: FlatSolution, limit: float = math.inf) -> float:
        """Infinite if the plan is not feasible, or costs more than `limit` without any delay."""
        problem, ticks = self._problem, self._problem.ticks
        times = earliest_times(ticks, flat)
        if isinstance(times, Obstacle):
            return math.inf
        cost, arrivals = problem.transport(flat), []
        for k, (path, rides) in enumerate(zip(flat.paths, flat.rides, strict=True)):
            ready, rate = ticks.release[k], math.inf
            for a, r in zip(path, rides, strict=True):
                rate = min(rate, ticks.holding[k][ticks.tail[a]])
                cost += rate * (times[r] - ready)
                ready = times[r] + ticks.travel[a]
            arrivals.append(ready)
        if cost > limit:
            return math.inf
        return cost + (self._damage(flat, times, np.array(arrivals)) if self._budget else 0)

    def _damage(self, flat: FlatSolution, times: list[int], arrivals: np.ndarray) -> float:
        problem, trucks = self._problem, range(len(times))
        travel = [problem.ticks.travel[a] for a, _ in flat.consolidations]
        deviation = [problem.deviation[a] for a, _ in flat.consolidations]
        links = sorted({(times[r], r, s) for rides in flat.rides for r, s in pairwise(rides)})
        # leaves[r][n]: after the n worst delays upstream. ahead[r, k]: from r's start to k's end.
        leaves: list[list[float]] = [[time] * self._depth for time in times]
        for _, r, s in links:
            delayed = [leaves[r][0], *(time + deviation[r] for time in leaves[r])]
            options = zip(leaves[s], leaves[r], delayed, strict=False)
            leaves[s] = [max(own, a + travel[r], b + travel[r]) for own, a, b in options]
        ahead = np.full((len(trucks), len(arrivals)), -np.inf)
        aboard = np.zeros(ahead.shape, dtype=bool)
        for k, rides in enumerate(flat.rides):
            ahead[rides[-1], k] = travel[rides[-1]]
            for r in rides:
                aboard[r, k] = True
        for _, r, s in reversed(links):
            np.maximum(ahead[r], ahead[s] + travel[r], out=ahead[r])

        own_delay = np.array(deviation)[:, None]
        ends = (np.array(leaves) + own_delay).T[:, :, None] + ahead
        late = np.maximum(ends - self._due, 0)
        if problem.strict and (late > NOISE * self._due).any():
            return math.inf
        costs = late * self._penalty + np.clip(ends - arrivals, 0, own_delay) * (
            ~aboard * self._rate
        )
        best = [np.zeros(len(arrivals))]
        for spent in range(1, min(self._budget, len(trucks)) + 1):
            earlier = np.array(best[: -self._depth - 1 : -1])
            combined = np.maximum(costs[: min(spent, self._depth)], earlier[:, None, :])
            combined = combined.reshape(-1, len(arrivals))
            best.append(combined[combined.sum(axis=1).argmax()])
        return max(float(best[-1].sum()), self._known_damage(flat, times, links))

    def _known_damage(
        self, flat: FlatSolution, times: list[int], links: list[tuple[int, int, int]]
    ) -> float:
        if not self._learned:
            return 0.0
        problem = self._problem
        where = {(k, a): r for r, (a, riders) in enumerate(flat.consolidations) for k in riders}
        ones = np.ones(len(self._learned))
        travel = np.outer([problem.ticks.travel[a] for a, _ in flat.consolidations], ones)
        for n, scenario in enumerate(self._learned):
            for (k, a), delta in scenario.items():
                if (k, a) in where:
                    travel[where[k, a], n] = problem.ticks.travel[a] + delta * problem.deviation[a]
        arrives = np.outer(times, ones) + travel
        for _, r, s in links:
            np.maximum(arrives[s], arrives[r] + travel[s], out=arrives[s])
        late = arrives[[rides[-1] for rides in flat.rides]].T - self._due
        return float((np.maximum(late, 0) @ self._penalty).max())
