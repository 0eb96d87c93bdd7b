"""The worst scenario for given vehicles, which the chapter leaves open.

A pool holds loadings, each of which serves a known region of scenarios. A search looks for a
scenario outside all the regions. The second stage there either adds a loading to the pool, or
shows that the scenario is dearer than any before. There are finitely many loadings, so it ends.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import chain
from random import Random
from typing import NamedTuple

from snd_lib.core.run import SEED, Run
from snd_lib.vehicle_paths.day import Day
from snd_lib.vehicle_paths.escape import unserved
from snd_lib.vehicle_paths.loading import Loading
from snd_lib.vehicle_paths.problem import Draw, Problem, Vehicles
from snd_lib.vehicle_paths.recourse import Recourse
from snd_lib.vehicle_paths.region import within

CORNERS = 200  # random ones, tried before the search


class Attack(NamedTuple):
    """The dearest day found, with its cheapest loading if it has any.

    pool: loadings that serve every scenario at no more cost. Empty if that is not proved.
    """

    day: Day
    loading: Loading | None
    pool: Sequence[Loading] = ()

    @property
    def cost(self) -> float:
        return math.inf if self.loading is None else self.loading.cost


def attack(
    recourse: Recourse, vehicles: Vehicles, known: Sequence[Day] = (), cap: float = math.inf
) -> Attack:
    """Ψ of (7.2). It tries the `known` days first, and ends at a day that costs `cap` or more."""
    problem = recourse.problem
    pool: list[Loading] = []
    worst: Attack | None = None
    for day in _unserved(problem, pool, known, recourse.run):
        loading = worst and _broad(recourse, vehicles, day, worst.cost + problem.tie)
        if loading is None:
            loading = recourse.solve(day, vehicles)
            worst = Attack(day, loading)
            if loading is None or loading.cost >= cap:
                return worst
        pool[:] = [*(each for each in pool if not within(each.region, loading.region)), loading]
    assert worst is not None
    return worst._replace(pool=pool)


def _broad(recourse: Recourse, vehicles: Vehicles, day: Day, cap: float) -> Loading | None:
    """Any loading below the cap will do, so first ask for one that suits all quantities."""
    for each in (Day(day.problem, day.draw, any_extras=True), day):
        if loading := recourse.solve(each, vehicles, cap, cheapest=False):
            return loading
    return None


def _unserved(
    problem: Problem, pool: list[Loading], first: Sequence[Day], run: Run
) -> Iterator[Day]:
    """Days that the pool, as it stands at each moment, does not serve."""
    random = Random(SEED)
    for day in chain(first, (Day(problem, problem.extreme(random)) for _ in range(CORNERS))):
        run.check("adversary")
        if not any(loading.serves(day.draw) for loading in pool):
            yield day
    for draw in unserved(problem, pool, run):
        yield Day(problem, _hardened(problem, pool, draw, random, run))


def _hardened(
    problem: Problem, pool: Sequence[Loading], draw: Draw, random: Random, run: Run
) -> Draw:
    """Spend what is left of the budgets, since a harder scenario gives a broader loading."""
    for n, kind in enumerate((problem.delays, problem.extras)):
        for k in sorted(range(len(kind.most)), key=lambda k: (not draw[n][k], random.random())):
            run.check("adversary")
            steps = list(draw[n])
            steps[k] = min(kind.most[k], steps[k] + kind.budget - sum(steps))
            harder = Draw(tuple(steps), draw.extras) if n == 0 else Draw(draw.delays, tuple(steps))
            if not any(loading.serves(harder) for loading in pool):
                draw = harder
    return draw
