"""The value of perfect information and of the stochastic solution (§6.4.2)."""

import math
from dataclasses import dataclass, field, replace

from snd_lib.core.errors import IncompleteError
from snd_lib.core.interrupts import stop_on_interrupt
from snd_lib.core.numbers import show
from snd_lib.core.options import DEFAULT_GAP, Options
from snd_lib.core.run import Run, Stopped
from snd_lib.core.tolerances import NOISE
from snd_lib.periodic.check import check
from snd_lib.periodic.evaluate import counts_of, weekly_costs
from snd_lib.periodic.grid import Grid
from snd_lib.periodic.instance import PeriodicInstance, mean_week, require_periodic, with_quantities
from snd_lib.periodic.plan import PeriodicPlan
from snd_lib.periodic.search import with_overtime
from snd_lib.periodic.series import Series
from snd_lib.periodic.solve import PeriodicResult

STOCHASTIC_SHARE = 0.4  # of the time limit


@dataclass(frozen=True, repr=False)
class Information:
    """Three expected costs over the same scenarios, each that of the best plans found.

    wait_and_see: a new timetable for each scenario. No plans cost less than `wait_and_see_bound`.
    stochastic: one timetable, made for all scenarios.
    mean_value: the expected cost of the timetable in `for_the_mean`, made for the mean quantities.
        It is nan if time ran out before every scenario was routed on that timetable.
    """

    wait_and_see: float
    wait_and_see_bound: float
    stochastic: PeriodicResult
    mean_value: float
    for_the_mean: PeriodicResult = field(repr=False)

    @property
    def evpi(self) -> float:
        """What knowing each week's quantities in advance would save."""
        return (self.stochastic.objective or 0) - self.wait_and_see

    @property
    def vss(self) -> float:
        """What planning for the scenarios saves over planning for their mean."""
        return self.mean_value - (self.stochastic.objective or 0)

    @property
    def evpi_range(self) -> tuple[float, float]:
        """What the solvers' bounds prove."""
        least = max(0.0, (self.stochastic.bound or 0) - self.wait_and_see)
        return least, (self.stochastic.objective or 0) - self.wait_and_see_bound

    @property
    def vss_range(self) -> tuple[float, float]:
        return self.vss, self.mean_value - (self.stochastic.bound or 0)

    def numbers(self) -> dict[str, float]:
        named = {
            name: getattr(self, name) for name in ("wait_and_see", "mean_value", "evpi", "vss")
        }
        ends = ("evpi_least", "evpi_most", "vss_least", "vss_most")
        return named | dict(zip(ends, (*self.evpi_range, *self.vss_range), strict=True))

    def __repr__(self) -> str:
        cost = self.stochastic.objective or 1.0

        def share(value: float, proved: tuple[float, float]) -> str:
            if math.isnan(value):
                return "unknown: time ran out"
            if math.isinf(value):
                return "unbounded: the timetable for the mean cannot serve some scenario"
            least, most = (f"{end / cost:z.1%}" for end in proved)
            within = f", proved between {least} and {most}" * (least != most)
            return (
                f"{show(value if abs(value) > NOISE * cost else 0)} ({value / cost:z.1%}{within})"
            )

        lines = {
            "wait and see": show(self.wait_and_see),
            "stochastic": show(self.stochastic.objective),
            "mean value": show(self.mean_value),
            "EVPI": share(self.evpi, self.evpi_range),
            "VSS": share(self.vss, self.vss_range),
        }
        return "\n".join(f"{label:<14}{text}" for label, text in lines.items())


@stop_on_interrupt()
def information(
    instance: PeriodicInstance,
    method: str = "auto",
    *,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    solver: str = "auto",
    threads: int | None = None,
    progress: bool = True,
) -> Information:
    """EVPI and VSS over the instance's scenarios. `method` solves the stochastic model.

    `time_limit` covers all the solves. The other arguments are those of `solve`.
    """
    require_periodic(instance)
    if not instance.scenarios:
        raise IncompleteError(
            "There are no scenarios. Draw some with --scenarios (with_scenarios)."
        )
    series = Series(Run(Options(gap, time_limit, solver, threads, progress)))
    weeks = instance.weeks
    for_the_mean = series.solve(mean_week(instance), share=1 / (len(weeks) + 2))
    stochastic = series.solve(instance, method, STOCHASTIC_SHARE, for_the_mean.plan)
    assert for_the_mean.plan is not None
    assert stochastic.plan is not None
    mean_value = _expected_cost(instance, for_the_mean.plan, with_overtime(series.run))
    found, bound = stochastic.objective or 0.0, 0.0
    for s, (probability, quantities) in enumerate(weeks):
        if series.run.over:
            break  # the other scenarios keep the stochastic plan, and a bound of 0
        week = with_quantities(instance, quantities)
        hedged = check(week, replace(stochastic.plan, routes=[stochastic.plan.routes[s]])).total
        alone = series.attempt(week, "auto", 1 / (len(weeks) - s), stochastic.plan)
        if alone.objective is not None and alone.objective < hedged < math.inf:
            found -= probability * (hedged - alone.objective)
        bound += probability * (alone.bound or 0)
    return Information(found, bound, stochastic, mean_value, for_the_mean)


def _expected_cost(instance: PeriodicInstance, timetable: PeriodicPlan, run: Run) -> float:
    grid = Grid(instance)
    try:
        rows = weekly_costs(grid, counts_of(grid, timetable), run)
        return sum(row["probability"] * row["total"] for row in rows)
    except Stopped:
        return math.nan
