"""Simulated annealing on all days at once, with a penalty on broken promises.

Half of the moves change one day. The others do the same to the same hours of every day, which is
the only way to move a customer far without breaking its promise.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from snd_lib.core.arrays import Floats, Indices
from snd_lib.core.steps import Checked
from snd_lib.routing.arrivals.day import SLACK, Route
from snd_lib.routing.compiled import below, compiled
from snd_lib.routing.consistent.plan import TourPlan
from snd_lib.routing.consistent.problem import TourProblem
from snd_lib.routing.consistent.template import fitted

STAGES, HOT, WARM, COLD = 50, 0.7, 0.25, 0.02  # temperatures, as multiples of a mean arc
STRIDE = 10_000_000  # moves times stops, between two looks at the clock
PASSES = 4  # of pushing arrivals forward, with waiting
BATCH, FEASIBLE_SHARE, PENALTY_STEP = 200, 0.25, 1.1
FIRST_CAP, LAST_CAP = 0.02, 10  # of the penalty, or it would freeze the tours while they are hot
PENALTY, RECORD, CAP = range(3)  # the dials


class Rules(NamedTuple):
    sizes: Indices
    distances: Floats
    times: Floats
    spread: float
    duration: float
    waiting: bool


class Annealer:
    def __init__(self, problem: TourProblem, seed: int) -> None:
        self.problem, self.rng, day = problem, np.random.default_rng(seed), problem.days[0]
        sizes = np.array([len(each.customers) for each in problem.days])
        limits = (problem.spread, float(day.latest[-1]), day.waiting)
        self.rules = Rules(sizes, day.distances, day.times, *limits)
        self.effort = int(sizes.sum() * sizes.max())

    def round(
        self, moves: int, template: Route = (), share: float = 0.25
    ) -> Checked[TourPlan] | None:
        """Cool down within `moves` times the effort, or within a share of the time left."""
        problem, rules, run = self.problem, self.rules, self.problem.run
        hot = WARM if template else HOT
        template = template or self.rng.permutation(problem.days[0].depot).tolist()
        tours = np.zeros((len(rules.sizes), rules.sizes.max()), np.int64)
        for n, day in enumerate(problem.days):
            tours[n, : rules.sizes[n]] = fitted(day, template)
        best, clocks = tours.copy(), np.zeros((2, *tours.shape))
        floors, firsts, lasts = np.zeros((3, len(rules.times)))
        work = (tours.copy(), clocks[0], clocks[1], floors, firsts, lasts)
        unit = (rules.distances.mean() or 1) / (rules.times.mean() or 1)
        dials, arc = np.array([unit / 10, math.inf, unit]), problem.least() / rules.sizes.sum()
        arc, moves = max(2 * arc, rules.distances.mean() / 5), moves * self.effort
        began, allowed, done, cooled = run.seconds, share * run.remaining, 0, 0.0
        chunk = max(min(moves // STAGES, 50_000, STRIDE // tours.size), BATCH)
        try:
            while cooled < 1:
                heat = arc * hot * (COLD / hot) ** cooled
                dials[CAP] = unit * FIRST_CAP * (LAST_CAP / FIRST_CAP) ** cooled
                _anneal(rules, tours, best, *work, dials, self.rng, heat, chunk)
                run.heartbeat("annealing")
                done += chunk
                cooled = max(done / moves, (run.seconds - began) / allowed if allowed else 1)
        finally:  # so that `problem.found` has the plan after an interrupt too
            found = [tour[:size].tolist() for tour, size in zip(best, rules.sizes, strict=True)]
            plan = problem.plan_of(found) if dials[RECORD] < math.inf else None
        return plan


@compiled
def _anneal(
    rules: Rules,
    tours: Indices,
    best: Indices,
    trial: Indices,
    clock: Floats,
    trial_clock: Floats,
    floors: Floats,
    firsts: Floats,
    lasts: Floats,
    dials: Floats,
    rng: Generator,
    temperature: float,
    moves: int,
) -> None:
    cost, miss = _cost(rules, tours), _miss(rules, tours, clock, floors, firsts, lasts)
    feasible = 0
    for move in range(moves):
        if miss == 0 and cost < dials[RECORD]:
            dials[RECORD] = cost
            _copy(tours, best)
        _copy(tours, trial)
        _move(rules.sizes, trial, clock, rng)
        most = cost + dials[PENALTY] * miss - temperature * math.log(1 - rng.random())
        new_cost = _cost(rules, trial)
        if new_cost < most:
            new_miss = _miss(rules, trial, trial_clock, floors, firsts, lasts)
            if new_cost + dials[PENALTY] * new_miss < most:
                cost, miss, clock, trial_clock = new_cost, new_miss, trial_clock, clock
                _copy(trial, tours)
        feasible += miss == 0
        if move % BATCH == BATCH - 1:
            step = PENALTY_STEP if feasible < FEASIBLE_SHARE * BATCH else 1 / PENALTY_STEP
            penalty = min(max(dials[PENALTY] * step, dials[CAP] * 1e-4), dials[CAP])
            dials[PENALTY], feasible = penalty, 0


@compiled
def _copy(tours: Indices, into: Indices) -> None:
    for day in range(tours.shape[0]):
        for n in range(tours.shape[1]):
            into[day, n] = tours[day, n]


@compiled
def _cost(rules: Rules, tours: Indices) -> float:
    cost, depot = 0.0, len(rules.times) - 1
    for day in range(len(tours)):
        i = depot
        for n in range(rules.sizes[day]):
            cost, i = cost + rules.distances[i, tours[day, n]], tours[day, n]
        cost += rules.distances[i, depot]
    return cost


@compiled
def _miss(
    rules: Rules, tours: Indices, clock: Floats, floors: Floats, firsts: Floats, lasts: Floats
) -> float:
    """The time by which spreads and durations are exceeded. `clock` gets the arrivals."""
    depot, late, wide = len(floors) - 1, 0.0, 0.0
    for i in range(depot):
        floors[i] = 0.0
    for _ in range(PASSES if rules.waiting else 1):
        late, wide = 0.0, 0.0
        for i in range(depot):
            firsts[i], lasts[i] = math.inf, 0.0
        for day in range(len(tours)):
            i, time = depot, 0.0
            for n in range(rules.sizes[day]):
                j = tours[day, n]
                i, time = j, max(time + rules.times[i, j], floors[j])
                clock[day, n], firsts[j], lasts[j] = time, min(firsts[j], time), max(lasts[j], time)
            late += max(0.0, (time + rules.times[i, depot]) * (1 - SLACK) - rules.duration)
        for i in range(depot):
            floors[i] = lasts[i] - rules.spread
            wide += max(0.0, floors[i] - firsts[i] - SLACK * lasts[i])
        if wide == 0:
            break
    return late + wide


@compiled
def _move(sizes: Indices, tours: Indices, clock: Floats, rng: Generator) -> None:
    """Turn a stretch round, or swap it with the next one, of which one may be turned round."""
    chosen, kind, together = below(rng, len(sizes)), below(rng, 5), rng.random() < 0.5
    size = sizes[chosen]
    a, c = below(rng, size + 1), below(rng, size + 1)
    a, c = min(a, c), max(a, c)
    short = min(1 + below(rng, 3 if rng.random() < 0.7 else size), c - a)
    b = a + short if rng.random() < 0.5 else c - short
    for day in range(len(sizes)):
        if together or day == chosen:
            first, middle = _at(sizes, clock, chosen, a, day), _at(sizes, clock, chosen, b, day)
            end = _at(sizes, clock, chosen, c, day)
            if kind in (2, 3):
                _reverse(tours, day, first, middle)
            if kind in (2, 4):
                _reverse(tours, day, middle, end)
            _reverse(tours, day, first, end)


@compiled
def _at(sizes: Indices, clock: Floats, chosen: int, gap: int, day: int) -> int:
    """The gap in a day's tour at the hour of this gap in the chosen day's."""
    if day == chosen or gap == 0:
        return gap
    hour = (clock[chosen, gap - 1] + clock[chosen, gap]) / 2 if gap < sizes[chosen] else math.inf
    n = 0
    while n < sizes[day] and clock[day, n] < hour:
        n += 1
    return n


@compiled
def _reverse(tours: Indices, day: int, first: int, end: int) -> None:
    for n in range((end - first) // 2):
        a, b = first + n, end - 1 - n
        tours[day, a], tours[day, b] = tours[day, b], tours[day, a]
