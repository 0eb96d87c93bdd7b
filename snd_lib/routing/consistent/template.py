"""The construction heuristic of §4.4.6: every day follows one template tour."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from snd_lib.core.steps import Checked
from snd_lib.routing.arrivals.day import Day, Route
from snd_lib.routing.consistent.plan import TourPlan
from snd_lib.routing.consistent.problem import TourProblem


def common_tours(problem: TourProblem, shortest: Callable[[Day], Route]) -> Iterator[Route]:
    """Through all customers, and through those with several visits."""
    visits = Counter(i for day in problem.days for i in day.customers)
    for customers in {tuple(sorted(i for i in visits if visits[i] >= least)) for least in (1, 2)}:
        if customers:
            endless = np.full_like(problem.days[0].latest, problem.days[0].times.sum())
            yield shortest(replace(problem.days[0], customers=customers, latest=endless))


def template_plans(
    problem: TourProblem, templates: Sequence[Route]
) -> Iterator[Checked[TourPlan] | None]:
    """Each template is tried in both directions."""
    for template in templates:
        for order in (template, template[::-1]):
            yield problem.plan_of([fitted(day, order) for day in problem.days])


def fitted(day: Day, template: Route) -> list[int]:
    """Skip those who need no visit, and insert each of the others where it costs least."""
    tour, c = [i for i in template if i in day.customers], day.distances
    for i in day.customers:
        if i not in tour:
            tails, heads = [-1, *tour], [*tour, -1]
            tour.insert(int(np.argmin(c[tails, i] + c[i, heads] - c[tails, heads])), i)
    return tour
