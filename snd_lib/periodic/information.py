"""The value of perfect information and of the stochastic solution (§6.4.2)."""

import math
from dataclasses import dataclass, field

from snd_lib.core.errors import IncompleteError
from snd_lib.core.numbers import show
from snd_lib.core.options import DEFAULT_GAP, Options
from snd_lib.core.run import Run
from snd_lib.periodic.evaluate import simulate
from snd_lib.periodic.instance import PeriodicInstance, mean_week, require_periodic, with_quantities
from snd_lib.periodic.series import Series
from snd_lib.periodic.solve import PeriodicResult

STOCHASTIC_SHARE = 0.4  # of the time limit


@dataclass(frozen=True, repr=False)
class Information:
    """Three expected costs over the same scenarios, each that of the best plans found.

    wait_and_see: a new timetable for each scenario. No plans cost less than `wait_and_see_bound`.
    stochastic: one timetable, made for all scenarios.
    mean_value: the expected cost of the timetable in `for_the_mean`, made for the mean quantities.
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
            if math.isinf(value):
                return "unbounded: the timetable for the mean cannot serve some scenario"
            least, most = (f"{end / cost:z.1%}" for end in proved)
            within = f", proved between {least} and {most}" * (least != most)
            return f"{show(round(value, 6) + 0.0)} ({value / cost:z.1%}{within})"

        lines = {
            "wait and see": show(self.wait_and_see),
            "stochastic": show(self.stochastic.objective),
            "mean value": show(self.mean_value),
            "EVPI": share(self.evpi, self.evpi_range),
            "VSS": share(self.vss, self.vss_range),
        }
        return "\n".join(f"{label:<14}{text}" for label, text in lines.items())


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
    hedged, found, bound = simulate(instance, stochastic.plan)["total"], 0.0, 0.0
    for s, (probability, quantities) in enumerate(weeks):
        week = with_quantities(instance, quantities)
        alone = series.attempt(week, "auto", 1 / (len(weeks) - s), stochastic.plan)
        found += probability * min(
            hedged.iloc[s], math.inf if alone.objective is None else alone.objective
        )
        bound += probability * (alone.bound or 0)
    naive = simulate(instance, for_the_mean.plan)
    mean_value = float(naive["probability"] @ naive["total"])
    return Information(float(found), bound, stochastic, mean_value, for_the_mean)
