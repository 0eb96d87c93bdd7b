"""Sample average approximation (§5.2), with a confidence interval on each bound."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from random import Random
from statistics import fmean, stdev
from typing import NamedTuple

import numpy as np

from snd_lib.core.errors import InputError
from snd_lib.core.interrupts import stop_on_interrupt
from snd_lib.core.numbers import number, show, whole_number
from snd_lib.core.options import DEFAULT_GAP, Options
from snd_lib.core.run import Run, Stopped
from snd_lib.periodic.evaluate import counts_of, weekly_costs
from snd_lib.periodic.generate import VARIATION, drawn_weeks, with_scenarios
from snd_lib.periodic.grid import Grid
from snd_lib.periodic.instance import PeriodicInstance
from snd_lib.periodic.search import with_overtime
from snd_lib.periodic.series import Series
from snd_lib.periodic.solve import PeriodicResult

REPLICATIONS, FRESH, CONFIDENCE = 10, 1000, 0.95
SOLVING_SHARE = 0.8  # of the time limit


class Estimate(NamedTuple):
    """A sample's mean, and the two-sided Student interval for the true mean."""

    mean: float
    low: float
    high: float
    size: int


@dataclass(frozen=True, repr=False)
class Approximation:
    """The least expected cost is at least what `lower` estimates, and at most what `upper` does.

    lower: from the proved bounds of the `replications`, so it holds if they were cut off.
    upper: the expected cost of the timetable in `result`, on scenarios that it has never seen.
    sample_seed: with which `with_scenarios` drew the scenarios of `result`.
    """

    lower: Estimate
    upper: Estimate
    confidence: float
    result: PeriodicResult
    replications: Sequence[PeriodicResult]
    sample_seed: int

    @property
    def gap(self) -> float:
        """Between the two means, as a share of the upper. By chance it can be negative."""
        return _gap(self.lower.mean, self.upper.mean)

    @property
    def most_gap(self) -> float:
        """Between the intervals' outer ends. The true gap is no larger, with `confidence`."""
        return _gap(self.lower.low, self.upper.high)

    def numbers(self) -> dict[str, float]:
        ends = {
            f"{side}_{part}": value
            for side in ("lower", "upper")
            for part, value in getattr(self, side)._asdict().items()
        }
        return ends | {"confidence": self.confidence, "gap": self.gap, "most_gap": self.most_gap}

    def __repr__(self) -> str:
        def interval(each: Estimate, noun: str) -> str:
            return f"{show(each.mean)} ± {show(each.high - each.mean)}, from {each.size:,} {noun}"

        upper = interval(self.upper, "fresh scenarios")
        if math.isinf(self.upper.mean):
            upper = "none: the timetable cannot serve some fresh scenario, or time ran out"
        gap = (
            f"{self.gap:z.2%}, and at most {self.most_gap:z.2%} ({self.confidence:.0%} confidence)"
        )
        lines = {"lower bound": interval(self.lower, "samples"), "upper bound": upper}
        lines |= {"gap": gap} if math.isfinite(self.most_gap) else {}
        return "\n".join(f"{label:<14}{text}" for label, text in lines.items())


@stop_on_interrupt()
def saa(
    instance: PeriodicInstance,
    scenarios: int,
    method: str = "auto",
    *,
    replications: int = REPLICATIONS,
    candidate: int | None = None,
    fresh: int = FRESH,
    variation: float = VARIATION,
    confidence: float = CONFIDENCE,
    seed: int = 0,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    solver: str = "auto",
    threads: int | None = None,
    progress: bool = True,
) -> Approximation:
    """Steps 1-5 of Table 5, on quantities drawn as in `with_scenarios`.

    scenarios, replications: n and M. So many samples of that size give the lower bound.
    candidate: N, the size of a further sample that gives the timetable. By default 2n.
    fresh: how many new scenarios that timetable is tried on, for the upper bound.
    `time_limit` covers it all. The other arguments are those of `solve`.
    """
    scenarios = whole_number("scenarios", scenarios, least=1)
    replications = whole_number("replications", replications, least=2)
    fresh = whole_number("fresh", fresh, least=2)
    candidate = whole_number(
        "candidate", 2 * scenarios if candidate is None else candidate, least=1
    )
    if not 0 < number("confidence", confidence) < 1:
        raise InputError(f"confidence is {confidence}. Give a fraction, such as 0.95.")
    series = Series(run := Run(Options(gap, time_limit, solver, threads, progress)))
    random = Random(whole_number("seed", seed))

    def sample(size: int) -> PeriodicInstance:
        return with_scenarios(instance, size, variation, random.getrandbits(48))

    fresh_seed, share = random.getrandbits(48), candidate / (candidate + replications * scenarios)
    planned = with_scenarios(instance, candidate, variation, own_seed := random.getrandbits(48))
    result = series.solve(planned, method, SOLVING_SHARE * share)
    assert result.plan is not None
    solved: list[PeriodicResult] = []
    while len(solved) < replications and not (solved and run.over):
        share = SOLVING_SHARE / (replications - len(solved) * SOLVING_SHARE)
        solved.append(series.attempt(sample(scenarios), method, share, result.plan))
    grid, costs = Grid(replace(instance, scenarios=())), []
    drawn = islice(drawn_weeks(instance, variation, fresh_seed), fresh)
    unseen = ((1 / fresh, np.array([*week.values()]) / grid.unit) for week in drawn)
    with suppress(Stopped):
        for week in weekly_costs(grid, counts_of(grid, result.plan), with_overtime(run), unseen):
            costs.append(week["total"])
    bounds = [each.bound or 0.0 for each in solved]
    lower, upper = estimate(bounds, confidence), estimate(costs or [math.inf], confidence)
    return Approximation(lower, upper, confidence, result, tuple(solved), own_seed)


def estimate(sample: Sequence[float], confidence: float = CONFIDENCE) -> Estimate:
    from scipy.stats import t

    mean, size = fmean(sample), len(sample)
    if size < 2 or math.isinf(mean):
        return Estimate(mean, -math.inf, math.inf, size)
    reach = float(t.ppf((1 + confidence) / 2, size - 1)) * stdev(sample) / math.sqrt(size)
    return Estimate(mean, mean - reach, mean + reach, size)


def _gap(lower: float, upper: float) -> float:
    return math.inf if math.isinf(upper) else (upper - lower) / upper if upper else 0.0
