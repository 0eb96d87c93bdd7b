"""The scenario decomposition of §5.4, with an exact subsolver, a heuristic one or the user's."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from snd_lib.core.errors import InputError
from snd_lib.core.steps import Bounds, Checked, Step
from snd_lib.routing.arrivals.day import Day, Routed, Routes
from snd_lib.routing.arrivals.problem import Task
from snd_lib.routing.arrivals.search import Search, Tactics
from snd_lib.routing.windows.exact.direct import one_scenario
from snd_lib.routing.windows.exact.routes import MOST_CUSTOMERS
from snd_lib.routing.windows.exact.subproblem import ListedRoutes
from snd_lib.routing.windows.insertion import heuristic_routes
from snd_lib.routing.windows.plan import WindowPlan
from snd_lib.routing.windows.problem import WindowProblem
from snd_lib.routing.windows.template import template_plan

ROOT_TEMPLATES = 5
THINNING = 1.05  # the n-th node with a template is followed by one this many times as late


def decomposition(
    problem: WindowProblem,
    bounds: Bounds[WindowPlan],
    subsolver: Callable[[Day], Routes | None] | None,
    tactics: Tactics,
) -> Iterator[Step[WindowPlan]]:
    due, turn, run = 0.0, 0, problem.run
    listed = [ListedRoutes(day, run, partial(one_scenario, run=run)) for day in problem.days]

    def guess(routes: Sequence[Routes], node: int) -> Iterator[Checked[WindowPlan] | None]:
        nonlocal due, turn
        for _ in range(min(len(routes), 1 if node else ROOT_TEMPLATES) * (node >= due)):
            yield template_plan(problem, routes, turn % len(routes))
            due, turn = node * THINNING, turn + 1

    def answer(task: Task) -> Routed:
        run.check("routing")
        if subsolver:
            routes = _verified(task.day, subsolver(task.day)) if task.day.customers else []
        elif tactics.exact:
            return listed[task.number](task)
        else:
            routes = heuristic_routes(task.day, run, task.known.routes or ())
        return Routed(math.inf) if routes is None else Routed(task.day.cost(routes), routes)

    if tactics.exact and any(len(day.customers) > MOST_CUSTOMERS for day in problem.days):
        bounds = bounds.tightened(plan=first_plan(problem))  # the root may take all the time
    return Search(problem, answer, guess, tactics).steps(bounds)


def first_plan(problem: WindowProblem) -> Checked[WindowPlan] | None:
    """One template without the descent, then several with it. `problem.found` keeps the best."""
    for quick, templates in ((True, 1), (False, min(len(problem.days), ROOT_TEMPLATES))):
        routes = [heuristic_routes(day, problem.run, quick=quick) or [] for day in problem.days]
        for template in range(templates):
            template_plan(problem, routes, template, quick)
    return problem.found.best


def _verified(day: Day, answer: Routes | None) -> Routes | None:
    if answer is None:
        return None
    try:
        routes = [[int(i) for i in route] for route in answer if len(route)]
    except (TypeError, ValueError):
        routes = []
    if sorted(i for route in routes for i in route) != sorted(day.customers):
        raise InputError(
            f"The subsolver returned {answer!r}. Give None, or lists that hold each of "
            f"day.customers, {list(day.customers)}, once."
        )
    for route in routes:
        if not day.allows(route):
            paths = " If it ignores day.forbidden, set paths=False." * bool(day.forbidden)
            raise InputError(
                f"The subsolver's route {route} is not feasible. Test it with day.allows.{paths}"
            )
    return routes
