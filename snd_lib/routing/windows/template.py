"""The upper bounds of §5.4.3: one scenario's routes set the windows, and the others follow."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from snd_lib.core.steps import Checked
from snd_lib.routing.arrivals.day import Routes
from snd_lib.routing.windows.insertion import heuristic_routes
from snd_lib.routing.windows.plan import WindowPlan
from snd_lib.routing.windows.problem import Span, WindowProblem


def template_plan(
    problem: WindowProblem, routes: Sequence[Routes], template: int, quick: bool = False
) -> Checked[WindowPlan] | None:
    """A customer that the template skips takes its time from the next scenario that serves it."""
    spans: dict[int, Span] = {}
    for n in np.roll(range(len(routes)), -template):
        for route in routes[n]:
            times = zip(route, problem.days[n].arrivals(route), strict=False)
            spans = {i: (time, time) for i, time in times} | spans
    return _within(problem, routes, spans, quick)


def _within(
    problem: WindowProblem, routes: Sequence[Routes], spans: Mapping[int, Span], quick: bool
) -> Checked[WindowPlan] | None:
    root, found = problem.days[0], []
    earliest, latest = np.array([*problem.windows(spans), (root.earliest[-1], root.latest[-1])]).T
    for day, own in zip(problem.days, routes, strict=True):
        promised = replace(day, earliest=earliest, latest=latest)
        if (best := heuristic_routes(promised, problem.run, own, quick)) is None:
            return None
        found.append(best)
    return problem.checked(found)
