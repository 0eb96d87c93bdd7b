"""Jobs on consistent tours and on time windows, and what is measured on each."""

import time
from dataclasses import replace
from itertools import takewhile
from typing import Any

from snd_lib.campaign.job import Case, Job, Measured, Settings, option_settings
from snd_lib.campaign.routing import GRACE, measured
from snd_lib.core.interrupts import stop_on_interrupt
from snd_lib.core.options import Options
from snd_lib.core.result import Result, Setting
from snd_lib.routing import consistent, windows
from snd_lib.routing.consistent.solve import CUTS, FORMULATIONS
from snd_lib.routing.cutting import CutStep
from snd_lib.routing.windows.generate import FRESH_SEED

SAMPLES = (1, 3, 5, 10, 15)
_SOLVES = {"prices": 3, "started": 2, "roots": 10, "savings": 3 * len(SAMPLES)}


def tours_job(case: Case, method: str, options: Options) -> Job:
    """method: one of `solve`, "formulation N" with or without " alone", or one of `_SOLVES`."""
    return _job("route consistent", measure_tours, case, method, option_settings(options))


def windows_job(case: Case, method: str, options: Options, **settings: Setting) -> Job:
    """method: what is branched on, "windows" or "paths"; or "savings", with a number of `tests`."""
    return _job(
        "route windows", measure_windows, case, method, {**settings, **option_settings(options)}
    )


def _job(problem: str, measure: Any, case: Case, method: str, settings: Settings) -> Job:
    grace = GRACE + (_SOLVES.get(method, 1) - 1) * float(settings["time_limit"] or 0)
    return Job(problem, measure, case, method, settings, grace)


@stop_on_interrupt()
def measure_tours(rounds: consistent.Rounds, method: str, settings: Settings) -> Measured:
    options: dict[str, Any] = {**settings, "progress": False}
    if method == "prices":
        free = replace(rounds, spread=None, duration=None)
        kinds = {"free": free, "no waiting": rounds, "waiting": replace(rounds, waiting=True)}
        return _costs({name: consistent.solve(each, **options) for name, each in kinds.items()})
    if method == "roots":
        return _roots(rounds, dict(settings))
    if method == "started":
        method, options["start"] = "decomposition", consistent.solve(rounds, **options).plan
    elif method.startswith("formulation"):
        _, number, *alone = method.split()
        options |= {"formulation": int(number), "cuts": () if alone else CUTS}
        method = "branch-and-cut"
    return measured(consistent.solve(rounds, method, **options))


@stop_on_interrupt()
def measure_windows(shops: windows.Replenishment, method: str, settings: Settings) -> Measured:
    options: dict[str, Any] = {**settings, "progress": False}
    if method != "savings":
        windows.solve(windows.random_replenishment(6), progress=False)  # loading is not timed
        began = time.process_time()
        found = measured(windows.solve(shops, paths=method == "paths", **options))
        return found._replace(
            measures={**found.measures, "processor seconds": time.process_time() - began}
        )
    fresh = windows.with_scenarios(shops, options.pop("tests"), seed=FRESH_SEED)
    results = {}
    for count in SAMPLES:
        first = [row for row in shops.scenarios if int(row.scenario) <= count]
        results[f"S = {count}"] = best = windows.solve(replace(shops, scenarios=first), **options)
        for sample, test in (("in-sample", shops), ("out-of-sample", fresh)):
            if best.plan:
                results[f"{sample} S = {count}"] = windows.evaluate(test, best.plan, **options)
    return _costs(results)


def _costs(results: dict[str, Result[Any, Any]]) -> Measured:
    status = next((r.status for r in results.values() if r.status != "optimal"), "optimal")
    return Measured(status, {f"{name} cost": result.objective for name, result in results.items()})


def _roots(rounds: consistent.Rounds, options: dict[str, Any]) -> Measured:
    """Each formulation's gaps C0 to C3 of §4.5.2, and its cuts."""
    best, measures = consistent.solve(rounds, **options, progress=False), dict[str, float | None]()
    for number in FORMULATIONS if best.objective else ():
        for count in (1, 2, 3):
            own: dict[str, Any] = {"formulation": number, "cuts": CUTS[:count], "start": best.plan}
            steps = consistent.steps(rounds, "branch-and-cut", **own, **options)
            cutting = (step for step in steps if isinstance(step, CutStep) and step.iteration)
            if root := [*takewhile(lambda step: step.activity == "cutting", cutting)]:
                gaps = {"C0": 100 * root[0].bounds.gap, f"C{count}": 100 * root[-1].bounds.gap}
                cuts = {f"{family} cuts": root[-1].counts[family] for family in CUTS}
                measures |= {f"{number} {name}": v for name, v in (gaps | cuts).items()}
    return Measured(best.status, measures)
