"""Jobs on scheduled trucks and express: one solve, or one of the sweeps of §6 on one instance."""

import math
from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import Any

from snd_lib import periodic
from snd_lib.campaign.job import Case, Job, Measured, Settings, option_settings
from snd_lib.core.interrupts import stop_on_interrupt
from snd_lib.core.options import Options
from snd_lib.core.result import Setting
from snd_lib.core.run import Run
from snd_lib.core.steps import relative_gap
from snd_lib.core.tolerances import ROUNDING
from snd_lib.files.results import report
from snd_lib.periodic import PeriodicInstance
from snd_lib.periodic.hubs import HubTooSmallError
from snd_lib.periodic.series import Series
from snd_lib.periodic.solve import PeriodicResult, conclude, prepare

Point = dict[str, float | None]  # what is measured at one level of a sweep


def job(case: Case, method: str, options: Options) -> Job:
    return Job("periodic", measure, case, method, option_settings(options))


def sweep_job(
    case: Case, sweep: str, levels: Sequence[float], options: Options, **more: int
) -> Job:
    """The time limit covers all the levels."""
    settings: dict[str, Setting] = {"levels": " ".join(map(str, levels)), **more}
    return Job("periodic", measure_sweep, case, sweep, settings | dict(option_settings(options)))


@stop_on_interrupt()
def measure(instance: PeriodicInstance, method: str, settings: Settings) -> Measured:
    options: dict[str, Any] = dict(settings)
    search = prepare(instance, method, Run(Options(**options, progress=False)))
    result = conclude(search, method)
    measures = {name: getattr(result, name) for name in ("objective", "bound", "gap", "seconds")}
    return Measured(result.status, measures | search.counts, report(result)["plan"])


@stop_on_interrupt()
def measure_sweep(instance: PeriodicInstance, sweep: str, settings: Settings) -> Measured:
    """The trace has a point for each level that has a plan."""
    more: dict[str, Any] = dict(settings)
    levels = [float(level) for level in more.pop("levels").split()]
    options = {name: more.pop(name) for name in option_settings(Options())}
    series = Series(Run(Options(**options, progress=False)))
    points = [
        {
            name: value if value is None or math.isfinite(value) else None
            for name, value in point.items()
        }
        for point in SWEEPS[sweep](instance, levels, series, **more)
    ]
    gap = max((point["solver gap"] or 0 for point in points), default=0)
    status = "optimal" if gap <= options["gap"] + ROUNDING else "time_limit"
    return Measured(status, {"gap": gap, "seconds": series.run.seconds}, trace=points)


def _express(
    instance: PeriodicInstance, levels: Sequence[float], series: Series
) -> Iterator[Point]:
    plan = None
    for n, factor in enumerate(levels):
        variant = periodic.with_express(instance, factor)
        plan = (result := series.solve(variant, share=1 / (len(levels) - n), start=plan)).plan
        yield _point(factor, result)


def _hubs(instance: PeriodicInstance, levels: Sequence[float], series: Series) -> Iterator[Point]:
    """Levels are per cent of what the fullest hub stores when there is no limit."""
    free = series.solve(periodic.with_hub_capacity(instance, None), share=1 / len(levels))
    assert free.plan is not None
    most, last = max(free.plan.stock(free.instance).values(), default=0), free
    for n, level in enumerate(sorted(levels, reverse=True)):
        if level < 100:
            variant = periodic.with_hub_capacity(instance, most * level / 100)
            try:
                last = series.solve(variant, share=1 / (len(levels) - n), start=last.plan)
            except HubTooSmallError:
                return
        yield _point(level, last, free)


def _variation(
    instance: PeriodicInstance, levels: Sequence[float], series: Series, scenarios: int
) -> Iterator[Point]:
    last = certain = series.solve(instance, share=0.5 / len(levels))
    for n, alpha in enumerate(levels):
        if alpha:
            variant = periodic.with_scenarios(instance, scenarios, alpha)
            last = series.solve(variant, share=1 / (len(levels) - n), start=last.plan)
        yield _point(alpha, last, certain)


def _information(
    instance: PeriodicInstance, levels: Sequence[float], series: Series, scenarios: int
) -> Iterator[Point]:
    for n, alpha in enumerate(levels):
        variant = periodic.with_scenarios(instance, scenarios, alpha)
        worth = periodic.information(variant, **series.options(1 / (len(levels) - n)))
        cost = worth.stochastic.objective or math.nan
        shares = {"EVPI %": 100 * worth.evpi / cost, "VSS %": 100 * worth.vss / cost}
        gap = _largest_gap(worth.stochastic, worth.for_the_mean)
        gap = max(gap, relative_gap(worth.wait_and_see_bound, worth.wait_and_see))
        shares["solver gap"] = 1 if math.isnan(worth.mean_value) else gap
        yield _point(alpha, worth.stochastic) | shares


def _samples(
    instance: PeriodicInstance, levels: Sequence[float], series: Series, **sizes: Any
) -> Iterator[Point]:
    for n, count in enumerate(levels):
        share = count / sum(levels[n:])
        study = periodic.saa(instance, int(count), **sizes, **series.options(share))
        yield {
            "level": count,
            "gap %": 100 * study.gap,
            "most gap %": 100 * study.most_gap,
            "seconds a sample": fmean(each.seconds for each in study.replications),
            "solver gap": _largest_gap(study.result, *study.replications),
        }


def _largest_gap(*results: PeriodicResult) -> float:
    """A solve without a plan has proved nothing."""
    return max(1 if each.gap is None else each.gap for each in results)


def _point(level: float, result: PeriodicResult, base: PeriodicResult | None = None) -> Point:
    assert result.plan is not None
    plan, instance, whole = result.plan, result.instance, (base or result).objective or math.nan
    volumes, room = plan.volumes(instance), instance.truck_capacity * sum(plan.trucks.values())
    loads = {ride[:3]: volume for ride, volume in volumes.items() if ride.mode == "truck"}
    loaded_room = instance.truck_capacity * sum(plan.trucks[service] for service in loads)
    used, loaded = (100 * sum(loads.values()) / (each or math.nan) for each in (room, loaded_room))
    return {
        "level": level,
        "solver gap": _largest_gap(result, base or result),
        "rise in cost %": 100 * ((result.objective or 0) / whole - 1),
        **{f"{part} %": 100 * cost / whole for part, cost in result.costs.items()},
        "trucks": sum(plan.fleet.values()),
        "utilisation %": used,
        "unused room %": 100 - used,
        "utilisation without empty services %": loaded,
        "unused without empty services %": 100 - loaded,
        "express quantity": sum(v for ride, v in volumes.items() if ride.mode == "express"),
    }


SWEEPS: dict[str, Any] = {
    "express-sweep": _express,
    "hub-sweep": _hubs,
    "variation-sweep": _variation,
    "information": _information,
    "sampling": _samples,
}
