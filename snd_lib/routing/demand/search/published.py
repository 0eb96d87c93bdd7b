"""Iterated local search and adaptive memory programming: Algorithms 1 and 2."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from snd_lib.core.run import Run
from snd_lib.core.steps import Bounds
from snd_lib.core.tolerances import NOISE
from snd_lib.routing.demand.plan import RoutePlan, RouteStep
from snd_lib.routing.demand.problem import Problem, Tour
from snd_lib.routing.demand.search.construct import completed, cost_per_unit
from snd_lib.routing.demand.search.state import NONE
from snd_lib.routing.demand.search.tabu import Solution, tabu_search

FAILURES, CLOSENESS, FROM_MEMORY, MEMORY = 10, 0.5, 0.7, 16  # χ, δ / c̄, θ and μ
SEARCHES = 50  # calls of tabu search, if there is no time limit


def ils(problem: Problem, run: Run, seed: int) -> Iterator[RouteStep]:
    """Algorithm 1."""
    search = _Search(problem, run, seed)
    while search.goes_on:
        current = leader = search.improved(completed(problem, [], search.rng))
        yield search.step("constructing", current)
        failures = 0
        while failures < FAILURES and search.goes_on:
            kept = _without_dearest(problem, current.tours, CLOSENESS * search.longest)
            current = search.improved(completed(problem, kept, search.rng))
            yield search.step("perturbing", current)
            leader, failures = (current, 0) if current < leader else (leader, failures + 1)


def amp(problem: Problem, run: Run, seed: int) -> Iterator[RouteStep]:
    """Algorithm 2."""
    search, memory = _Search(problem, run, seed), list[Solution]()
    while len(memory) < MEMORY and search.goes_on:
        memory.append(search.improved(completed(problem, [], search.rng)))
        yield search.step("constructing", memory[-1])
    while search.goes_on:
        current = search.improved(completed(problem, [], search.rng, _Elite(memory, search.rng)))
        yield search.step("remembering", current)
        if all(abs(current.value - known.value) > NOISE * known.value for known in memory):
            memory = sorted([*memory, current])[:MEMORY]


class _Search:
    def __init__(self, problem: Problem, run: Run, seed: int) -> None:
        self.problem, self.run, self.rng = problem, run, np.random.default_rng(seed)
        self.calls, self.bounds = 0, Bounds[RoutePlan]()
        self.longest = float(problem.distance[: problem.n, : problem.n].max())
        dearest = max(problem.rate.min() * self.longest, problem.arrays.ends.max() / 10) or 1.0
        self.penalty = float(1000 * dearest / problem.capacity.max())  # φ_Q

    @property
    def goes_on(self) -> bool:
        if self.run.options.time_limit is None and self.calls >= SEARCHES:
            return False
        return not self.calls or not self.run.over

    def improved(self, tours: Sequence[Tour]) -> Solution:
        """Where a slight overload is worth its penalty, the search goes on with a higher one."""
        self.calls += 1
        found = tabu_search(self.problem, tours, self.penalty, self.rng, self.run)
        if found.feasible or found.value >= self.bounds.upper:
            return found
        repaired = tabu_search(self.problem, found.tours, 1e3 * self.penalty, self.rng, self.run)
        return repaired if repaired.feasible else found

    def step(self, activity: str, current: Solution) -> RouteStep:
        checked = self.problem.certified(current.tours) if current.feasible else None
        self.bounds = self.bounds.tightened(plan=checked)
        instance = self.problem.instance
        return RouteStep(self.calls, self.run.seconds, self.bounds, instance, activity, checked)


def _without_dearest(problem: Problem, tours: Sequence[Tour], close: float) -> list[Tour]:
    """Drop the route of most cost per unit, and those close to it or else the closest."""
    dearest, *others = sorted(tours, key=lambda tour: -cost_per_unit(problem, tour))
    apart = [problem.distance[np.ix_(dearest[1], stops)].max() for _, stops in others]
    return [tour for tour, d in zip(others, apart, strict=True) if d >= close and d > min(apart)]


class _Elite:
    """Proposes the remembered route whose open edges occur most often in good solutions."""

    def __init__(self, memory: Sequence[Solution], rng: np.random.Generator) -> None:
        self.rng, worst, best = rng, max(memory).value, min(memory).value
        self.routes = [
            ((worst - known.value) / (worst - best) if worst > best else 1.0, type, stops)
            for known in memory
            for type, stops in known.tours
        ]
        self.frequency = Counter(
            (type, edge) for _, type, stops in self.routes for edge in _edges(stops)
        )

    def __call__(self, type: int, left: set[int]) -> list[int]:
        if self.rng.random() >= FROM_MEMORY:
            return []
        open, scored = left | {NONE}, [(0.0, list[int]())]
        for weight, own, stops in self.routes:
            if own == type:
                score = sum(self.frequency[type, edge] for edge in _edges(stops) if edge <= open)
                scored.append((weight * score, [stop for stop in stops if stop in left]))
        return max(scored, key=lambda pair: pair[0])[1]


def _edges(stops: Sequence[int]) -> Iterator[frozenset[int]]:
    return map(frozenset, pairwise((NONE, *stops, NONE)))
