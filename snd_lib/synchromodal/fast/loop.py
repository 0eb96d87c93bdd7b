"""Local search for plans, and a relaxation whose clock is refined until the two meet.

While the relaxation solves quickly in whole numbers, only the points that refute its answer are
added. After that its linear program chooses the points, until that stops raising the bound.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from snd_lib.core.drain import Infeasible
from snd_lib.core.errors import SolverError
from snd_lib.core.mip import Solution
from snd_lib.core.run import Run
from snd_lib.core.steps import Bounds, Step
from snd_lib.synchromodal.check import certify
from snd_lib.synchromodal.fast.clock import Clock, Point
from snd_lib.synchromodal.fast.refinement import late_chains, short_legs
from snd_lib.synchromodal.fast.relaxation import Relaxation
from snd_lib.synchromodal.fast.search import LocalSearch
from snd_lib.synchromodal.fast.unravel import unravel
from snd_lib.synchromodal.plan import HinterlandPlan
from snd_lib.synchromodal.problem import Problem
from snd_lib.synchromodal.timing import timed

FIRST_ROUNDS, MOST_ROUNDS = 15, 200  # of a local search, per order
ALL_WATCHED = 6  # with more quays, one is watched only once a barge has called there twice
QUICK_SECONDS = 1.0
PATIENCE, PROGRESS = 3, 0.01  # so many linear programs in a row must close this share of the gap
NO_PLAN = "The barges cannot bring every container in time, and the roads cannot make up for it."


def steps(
    problem: Problem, run: Run, known: Bounds[HinterlandPlan] | None = None
) -> Iterator[Step[HinterlandPlan]]:
    """Plans are certified for `problem.instance`, so its releases must be the problem's."""
    search = _Search(problem, run)
    if known:
        search.bounds = search.bounds.tightened(known.lower, known.best)
    for iteration, _ in enumerate(search.work(), start=1):
        yield Step(iteration, run.seconds, search.bounds)
        if search.bounds.within(run.options.gap):
            return
        run.check()


class _Search:
    def __init__(self, problem: Problem, run: Run) -> None:
        self.problem, self.run, self.clock = problem, run, Clock.of(problem)
        self.bounds: Bounds[HinterlandPlan] = Bounds(problem.least_trucking)
        quays = frozenset(j for _, j in problem.water)
        self.watched = quays if len(quays) <= ALL_WATCHED else frozenset()

    def work(self) -> Iterator[None]:
        """It pauses wherever a bound may have moved."""
        problem, run = self.problem, self.run
        usual = local = LocalSearch(problem, run)
        rounds, quick, stalled = FIRST_ROUNDS * len(problem.loads), True, 0
        while True:
            began = run.seconds
            target = self.bounds.lower * (1 + run.options.gap)
            local = self._punctual if self._only_late(target) and local is usual else usual
            local.improve(rounds, target)
            self._offer(local.routing())
            yield
            pace, began, before = rounds / max(run.seconds - began, 1e-3), run.seconds, self.bounds
            spare = self.bounds.upper - problem.least_trucking
            relaxation = Relaxation(problem, self.clock, self.watched, spare, run)
            linear = relaxation.model.solve(run, relax=True)
            self._prove(linear)
            yield
            rose = self.bounds.lower - before.lower > PROGRESS * (before.upper - before.lower)
            points, stalled = short_legs(relaxation, linear), 0 if rose else stalled + 1
            if quick or stalled >= PATIENCE or not points:
                limit = QUICK_SECONDS if quick else run.seconds / 3
                since = run.seconds
                whole = relaxation.model.solve(run, seconds=limit if points else math.inf)
                needed = self._learn(relaxation, whole)
                yield
                quick = whole.outcome == "optimal" and run.seconds - since < QUICK_SECONDS
                points, stalled = needed if quick else needed | points, 0
            self.clock = self.clock.refined(points)
            share = 0.3 if rose else 1.5  # of the relaxation's time, for the next local search
            rounds = min(
                math.ceil(share * pace * (run.seconds - began)), MOST_ROUNDS * len(problem.loads)
            )

    def _only_late(self, target: float) -> bool:
        best = self.bounds.best
        return best is not None and best.costs["trucking"] <= target < best.total

    @cached_property
    def _punctual(self) -> LocalSearch:
        """A search with hard due times: a slight penalty is too faint to steer by."""
        hard = replace(self.problem.instance, late_penalty=None)
        return LocalSearch(Problem(hard, self.problem.releases), self.run)

    def _learn(self, relaxation: Relaxation, solution: Solution) -> set[Point]:
        """Take the bound and the plan of a solution in whole numbers. Return what refutes it."""
        self._prove(solution)
        if solution.values is None:
            return set()
        guess = unravel(relaxation, solution)
        twice = guess.called_twice(self.problem)
        self._offer(None if twice else guess.routing)
        self.watched |= twice
        needed = late_chains(self.problem, guess) - self.clock.all or short_legs(
            relaxation, solution
        )
        closed = self.bounds.within(self.run.options.gap)
        if solution.outcome == "optimal" and not (needed or twice or closed):
            raise SolverError("The solver's answer does not hold exactly. Rescale extreme numbers.")
        return needed

    def _offer(self, routing: HinterlandPlan | None) -> None:
        if routing and (plan := timed(self.problem, routing)):
            self.bounds = self.bounds.tightened(plan=certify(self.problem.instance, plan))

    def _prove(self, solution: Solution) -> None:
        """The relaxation leaves out what would cost more than the best plan."""
        if solution.outcome == "infeasible" and self.bounds.best is None:
            raise Infeasible(NO_PLAN)
        bound = math.inf if solution.outcome == "infeasible" else solution.bound
        self.bounds = self.bounds.tightened(min(bound, self.bounds.upper))
