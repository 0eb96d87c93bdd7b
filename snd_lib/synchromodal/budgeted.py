"""The fast method where adjusting can pay: under a budget, with soft due times.

No plan beats the optimum of a single day of the set. Each such optimum also suggests routes, and
`with_rule` gives those their worst case. The next day is the worst one for the best plan.
"""

import math
from collections.abc import Iterator
from contextlib import suppress

from snd_lib.core.run import Run, Stopped
from snd_lib.core.steps import Bounds
from snd_lib.synchromodal.check import certify
from snd_lib.synchromodal.days import worst_day
from snd_lib.synchromodal.fast import loop
from snd_lib.synchromodal.generate import with_releases
from snd_lib.synchromodal.instance import Hinterland
from snd_lib.synchromodal.plan import HinterlandPlan
from snd_lib.synchromodal.problem import Problem
from snd_lib.synchromodal.rules import overtime, with_own_trucks, with_rule
from snd_lib.synchromodal.timing import timed


def bounds(
    problem: Problem, run: Run, known: Bounds[HinterlandPlan]
) -> Iterator[Bounds[HinterlandPlan]]:
    """`problem` is the day on which every order is late, which is not in the set."""
    instance, days = problem.instance, [problem.releases]
    while not known.within(run.options.gap):
        certain = with_releases(instance, days[-1])
        day = _one_day(certain, run, 0.5)
        if not (day.best or known.best or run.over):
            day = _one_day(certain, run, 1)
        known = known.tightened(day.lower if len(days) > 1 else -math.inf)
        if day.best and (static := timed(problem, day.best.plan)):
            known = known.tightened(plan=certify(instance, static))
            last = overtime(run)
            for routing in dict.fromkeys((with_own_trucks(instance, static), static)):
                if ruled := with_rule(instance, routing, last):
                    known = known.tightened(plan=certify(instance, ruled))
        yield known
        run.check()
        if not known.best or (worst := worst_day(instance, known.best.plan)) in days:
            return
        days.append(worst)


def _one_day(certain: Hinterland, run: Run, share: float) -> Bounds[HinterlandPlan]:
    """It gets this share of the time that is left."""
    own = run if share == 1 or run.remaining == math.inf else run.overtime(share * run.remaining)
    found: Bounds[HinterlandPlan] = Bounds()
    try:
        with suppress(Stopped):
            for step in loop.steps(Problem(certain, certain.latest), own):
                found = step.bounds
    except KeyboardInterrupt:
        run.interrupt()
    return found
