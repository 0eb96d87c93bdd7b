"""Each method, put together from the search, a subsolver and a heuristic."""

import math
from collections.abc import Collection, Iterator, Sequence
from itertools import count

import numpy as np

from snd_lib.core.drain import Infeasible
from snd_lib.core.steps import Bounds, Checked, Step
from snd_lib.routing.arrivals.day import Day, Route, Routed, Routes
from snd_lib.routing.arrivals.problem import Task
from snd_lib.routing.arrivals.search import Search, Tactics
from snd_lib.routing.consistent.fast.anneal import Annealer
from snd_lib.routing.consistent.fast.short_tour import short_tour
from snd_lib.routing.consistent.fast.subproblem import ListedTours
from snd_lib.routing.consistent.mip import formulations
from snd_lib.routing.consistent.mip.subproblem import BranchAndCutTours
from snd_lib.routing.consistent.plan import TourPlan
from snd_lib.routing.consistent.problem import TourProblem
from snd_lib.routing.consistent.template import common_tours, template_plans

Plans = Iterator[Checked[TourPlan] | None]
Steps = Iterator[Step[TourPlan]]

QUICK_MOVES, MOVES, ROUNDS = 100, 1000, 4
FIRST_GUESS = 64  # the node at which annealing starts again, and then at each double of it
TRIES = 4
MANY_CUSTOMERS, TEMPLATES = 30, 8


def fast(problem: TourProblem, bounds: Bounds[TourPlan], seed: int) -> Steps:
    """With waiting, only the order of customers conflicts, so Chapter 5's paths settle it best."""
    annealer, beyond, due = Annealer(problem, seed), BranchAndCutTours(problem), 0
    subsolvers = [ListedTours(day, problem.run, beyond) for day in problem.days]

    def guess(routes: Sequence[Routes], node: int) -> Plans:
        nonlocal due
        if node >= due:
            tours = [tour for (tour,) in routes]
            yield from template_plans(problem, tours)
            if due:
                template = tours[annealer.rng.integers(len(tours))]
                yield annealer.round(min(MOVES, 2 * due), template)
            due = max(2 * due, FIRST_GUESS)

    bounds = bounds.tightened(plan=first_plan(problem, seed))
    bounds, waiting = bounds.tightened(plan=annealer.round(QUICK_MOVES)), problem.instance.waiting
    search = Search(
        problem,
        lambda task: subsolvers[task.number](task),
        guess,
        Tactics(paths=waiting, tries=TRIES, focus=waiting),
    )
    return search.steps(bounds)


def decomposition(problem: TourProblem, bounds: Bounds[TourPlan]) -> Steps:
    """§4.4, as published."""

    def guess(routes: Sequence[Routes], node: int) -> Plans:
        return iter(()) if node else _from_templates(problem, [tour for (tour,) in routes])

    return Search(problem, BranchAndCutTours(problem), guess, Tactics(focus=False)).steps(bounds)


def branch_and_cut(
    problem: TourProblem, bounds: Bounds[TourPlan], number: int, cuts: Collection[str]
) -> Steps:
    """The templates give a first plan, and with it the big M."""
    tours, best = _templates(problem, bounds)
    shortest = [day.cost([tour]) for day, tour in zip(problem.days, tours, strict=True)]
    return formulations.steps(problem, number, cuts, best, shortest)


def template(problem: TourProblem, bounds: Bounds[TourPlan]) -> Steps:
    """The days' own shortest tours are a bound."""
    tours, best = _templates(problem, bounds)
    shortest = math.fsum(day.cost([tour]) for day, tour in zip(problem.days, tours, strict=True))
    yield Step(1, problem.run.seconds, best.tightened(shortest))


def heuristic(problem: TourProblem, bounds: Bounds[TourPlan], seed: int) -> Steps:
    """Under a time limit, the rounds go on until then."""
    annealer, run = Annealer(problem, seed), problem.run
    for round in count(1) if run.options.time_limit is not None else range(1, ROUNDS + 1):
        began, bounds = run.seconds, bounds.tightened(plan=first_plan(problem, seed + round - 1))
        bounds = bounds.tightened(plan=annealer.round(MOVES, share=1))
        yield Step(round, run.seconds, bounds)
        if run.remaining <= (run.seconds - began) / 10:
            return


def first_plan(problem: TourProblem, seed: int) -> Checked[TourPlan] | None:
    """With many customers, annealing on all days is slow to find a plan. Templates are quick."""
    run, rng = problem.run, np.random.default_rng(seed)
    visited = sorted({i for day in problem.days for i in day.customers})
    best: Bounds[TourPlan] = Bounds()
    for _ in range(TEMPLATES if len(visited) > MANY_CUSTOMERS else 0):
        run.check("finding a template")
        order = short_tour(problem.days[0].distances, visited, rng, run, run.remaining / 2)
        for plan in template_plans(problem, [order]):
            best = best.tightened(plan=plan)
    return best.best


def _templates(
    problem: TourProblem, bounds: Bounds[TourPlan]
) -> tuple[list[Route], Bounds[TourPlan]]:
    tours = [_shortest(problem, day) for day in problem.days]
    for plan in _from_templates(problem, tours):
        bounds = bounds.tightened(plan=plan)
    return tours, bounds


def _from_templates(problem: TourProblem, tours: Sequence[Route]) -> Plans:
    yield from template_plans(problem, tours)
    yield from template_plans(problem, [*common_tours(problem, lambda d: _shortest(problem, d))])


def _shortest(problem: TourProblem, day: Day) -> Route:
    if routes := BranchAndCutTours(problem)(Task(0, day, None, Routed(0.0), math.inf)).routes:
        return routes[0]
    raise Infeasible("Even by itself, one of the days has no tour within the duration.")
