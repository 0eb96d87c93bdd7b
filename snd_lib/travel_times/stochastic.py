"""Model SP of §3.7.3: the least mean cost over a sample of travel times."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache

from snd_lib.continuous.flat import FlatSolution
from snd_lib.core.errors import TooLargeError
from snd_lib.core.mip import Solution
from snd_lib.core.run import Run, Stopped
from snd_lib.core.steps import Bounds, Checked, Step
from snd_lib.network.plan import Plan
from snd_lib.travel_times.alone import safest
from snd_lib.travel_times.generate import draws
from snd_lib.travel_times.leaders.legs import Routes
from snd_lib.travel_times.leaders.master import MOST_PAIRS, LeaderMaster, pairs
from snd_lib.travel_times.problem import Problem
from snd_lib.travel_times.referee import certify, hedged, implementable, last_seconds
from snd_lib.travel_times.schedules import MARGIN
from snd_lib.travel_times.seating import flat_of

MOST_ROWS = 2_000_000


class Sample:
    """A consolidation's draws belong to its arc and its first-listed rider, in place of r."""

    def __init__(self, problem: Problem, scenarios: int, seed: int) -> None:
        self.problem, self.scenarios = problem, scenarios
        self.draws = cache(lambda a, k: draws(scenarios, "sample", seed, a, k))

    def price(self, flat: FlatSolution, run: Run) -> Checked[Plan]:
        flat = implementable(self.problem.ticks, flat, run)
        scenarios = zip(*(self.draws(a, min(ks)) for a, ks in flat.consolidations), strict=True)
        plan = hedged(self.problem.ticks, flat, list(scenarios), run)
        return certify(self.problem, plan, None, None, run)

    def baseline(self, run: Run) -> Bounds[Plan]:
        with suppress(Stopped):
            return Bounds(best=self.price(safest(self.problem, run), run))
        return Bounds()


def steps(sample: Sample, run: Run) -> Iterator[Step[Plan]]:
    """First the transport costs alone, for a plan and a bound. Then every scenario at once."""
    problem, count = sample.problem, sample.scenarios
    routes = Routes(problem, run, every=True)
    master = LeaderMaster(routes, run, by_number=True) if pairs(routes) <= MOST_PAIRS else None
    if master is None or master.model.rows * count > MOST_ROWS:
        raise TooLargeError(
            f"A copy of the second stage for each of {count} scenarios is too large to build. Give "
            "fewer scenarios or a smaller instance, or find a robust plan and simulate it."
        )
    model, bounds = master.model, Bounds[Plan]()

    def tightened(solution: Solution) -> Bounds[Plan]:
        found = solution.values is not None
        plan = sample.price(flat_of(master.read(solution)), last_seconds(run)) if found else None
        return bounds.tightened(solution.bound, plan)

    first = model.solve(run, seconds=run.remaining / 4)
    yield Step(1, run.seconds, bounds := tightened(first))
    slots = {(a, k) for (_, a), use in master.schedules.uses.items() for k in use.seats}
    most = count * (MARGIN * bounds.upper - max(0, bounds.lower))
    for n in range(count):
        run.check("building the model")
        scenario = {slot: sample.draws(*slot)[n] for slot in slots}
        model.add_cost(master.schedules.add(scenario, most) / count)
    seated = None if first.values is None else master.seat(flat_of(master.read(first)))
    solution = model.solve(run, start=seated and seated[1], heuristics=False)
    yield Step(2, run.seconds, tightened(solution))
