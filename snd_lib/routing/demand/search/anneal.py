"""The fast heuristic: simulated annealing over ruin and recreation, in rounds.

The penalty on overloads rises while solutions are infeasible and falls while they are not, which
carries the search from one fleet mix to another. Set partitioning then recombines the rounds.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import count

import numpy as np
from numpy.random import Generator

from snd_lib.core.arrays import Floats
from snd_lib.core.run import Run
from snd_lib.core.steps import Bounds
from snd_lib.routing.compiled import compiled
from snd_lib.routing.demand.exact.partition import recombined
from snd_lib.routing.demand.plan import RoutePlan, RouteStep
from snd_lib.routing.demand.problem import Arrays, Problem, Tour
from snd_lib.routing.demand.search.pool import Pool, best_routes, new_pool, remember
from snd_lib.routing.demand.search.ruin import Bench, new_bench, recreate, ruin
from snd_lib.routing.demand.search.state import State, copy_slot, new_state, totals, tours_of

ROUNDS, RECOMBINE_EVERY = 4, 4
MOVES_PER_CUSTOMER, QUICK_MOVES = 1500, 500  # in a round
STAGES = 50  # temperatures in a round
HOT, WARM, COLD = 1.0, 0.3, 0.02  # times the cost of a short edge
BATCH, FEASIBLE_SHARE, PENALTY_STEP = 50, 0.3, 1.1
POOL, MOST_COLUMNS = 1 << 15, 8000
PENALTY, RECORD, UNIT = range(3)  # the dials


def steps(problem: Problem, run: Run, seed: int) -> Iterator[RouteStep]:
    """A step for each round. Under a time limit the rounds go on until then."""
    search, bounds = Annealer(problem, seed, POOL), Bounds[RoutePlan]()
    moves, limit = MOVES_PER_CUSTOMER * problem.n, run.options.time_limit
    for round in count(1) if limit is not None else range(1, ROUNDS + 1):
        start, began, activity = [], run.seconds, "annealing"
        if round % RECOMBINE_EVERY == 0 and bounds.best:
            routes = [*problem.tours(bounds.best.plan), *best_routes(search.pool, MOST_COLUMNS)]
            seconds = min(max(1.0, run.seconds / round * 2), run.remaining / 2)
            start = recombined(problem, routes, len(bounds.best.plan.routes), run, seconds)
            activity = "recombining"
        try:
            search.round(run, moves, start)
        except KeyboardInterrupt:
            run.interrupt()
        found = problem.certified(search.best_tours) if search.found else None
        bounds = bounds.tightened(plan=found)
        yield RouteStep(round, run.seconds, bounds, problem.instance, activity, found)
        if run.remaining <= (run.seconds - began) / 10:
            return


class Annealer:
    def __init__(self, problem: Problem, seed: int, places: int = 1) -> None:
        self.problem, self.rng = problem, np.random.default_rng(seed)
        self.pool, self.best = new_pool(problem, places), new_state(problem)
        data, n = problem.arrays, problem.n
        short = problem.distance[np.arange(n)[:, None], data.near[:, :5]].sum() / (5 * n)
        self.edge = float(problem.rate.mean() * short or data.ends.mean() or 1)
        unit = (data.ends.mean() + self.edge) / (data.terms[:, 0].mean() or data.capacity.max())
        self.dials = np.array([unit, math.inf, unit])

    @property
    def found(self) -> bool:
        return bool(self.dials[RECORD] < math.inf)

    @property
    def best_tours(self) -> list[Tour]:
        return tours_of(self.best)

    def round(self, run: Run, moves: int, start: Sequence[Tour] = (), share: float = 1) -> None:
        """Cool down within `moves`, or within a share of the time left if that comes first."""
        data, state = self.problem.arrays, new_state(self.problem, start)
        self.dials[:] = self.dials[UNIT] * (1000 if start else 1), math.inf, self.dials[UNIT]
        bench = new_bench(state)
        if not start:
            recreate(data, state, bench, self.problem.n, self.dials[PENALTY], self.rng)
        kept, hot = new_state(self.problem), WARM if start else HOT
        began, allowed, done, cooled = run.seconds, share * run.remaining, 0, 0.0
        chunk = min(max(moves // STAGES, BATCH), 200_000 // self.problem.n)
        while cooled < 1:
            heat = self.edge * hot * (COLD / hot) ** cooled
            arguments = (bench, self.pool, self.dials, self.rng, heat, chunk)
            _anneal(data, state, kept, self.best, *arguments)
            run.heartbeat("annealing")
            done += chunk
            cooled = max(done / moves, (run.seconds - began) / allowed if allowed else 1)


@compiled
def _anneal(
    data: Arrays,
    state: State,
    kept: State,
    best: State,
    bench: Bench,
    pool: Pool,
    dials: Floats,
    rng: Generator,
    temperature: float,
    moves: int,
) -> None:
    slots, feasible = len(state.size), 0
    for slot in range(slots):
        for column in range(len(bench.sums)):  # rounding errors do not build up
            state.sums[slot, column] = 0.0
            for n in range(state.size[slot]):
                state.sums[slot, column] += data.terms[state.stops[slot, n], column]
        copy_slot(state, kept, slot)
        bench.touched[slot] = 0
    cost, over = totals(state)
    for move in range(moves):
        if over == 0 and cost < dials[RECORD]:
            dials[RECORD] = cost
            for slot in range(slots):
                copy_slot(state, best, slot)
                remember(pool, state, slot, cost)
        penalty = dials[PENALTY]
        recreate(data, state, bench, ruin(data, state, bench, rng), penalty, rng)
        new_cost, new_over = totals(state)
        rise = new_cost - cost + penalty * (new_over - over)
        accepted = rise < -temperature * math.log(1 - rng.random())
        accepted |= new_over == 0 and new_cost < dials[RECORD]
        if accepted:
            cost, over = new_cost, new_over
        for slot in range(slots):
            if bench.touched[slot] and accepted:
                copy_slot(state, kept, slot)
                remember(pool, state, slot, cost + penalty * over)
            elif bench.touched[slot]:
                copy_slot(kept, state, slot)
            bench.touched[slot] = 0
        feasible += over == 0
        if move % BATCH == BATCH - 1:
            penalty *= PENALTY_STEP if feasible < FEASIBLE_SHARE * BATCH else 1 / PENALTY_STEP
            dials[PENALTY] = min(max(penalty, dials[UNIT] * 1e-3), dials[UNIT] * 1e4)
            feasible = 0


def quick(problem: Problem, run: Run, seed: int, moves: int = QUICK_MOVES) -> Bounds[RoutePlan]:
    """One round, of `moves` for each customer, as a start for an exact method."""
    search = Annealer(problem, seed)
    search.round(run, moves * problem.n, share=0.25)
    return Bounds(best=problem.certified(search.best_tours) if search.found else None)
