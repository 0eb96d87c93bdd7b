"""Jobs on time-invariant vehicle paths, and what is measured on each."""

from typing import Any

from snd_lib import vehicle_paths
from snd_lib.campaign.job import Case, Job, Measured, Settings, option_settings
from snd_lib.core.interrupts import stop_on_interrupt
from snd_lib.core.options import Options
from snd_lib.core.run import Run
from snd_lib.files.results import report
from snd_lib.network.instance import Instance


def job(case: Case, method: str, options: Options, **settings: float) -> Job:
    """settings: `scenarios`, and `repeats` to keep the best bound of that many samples."""
    return Job("vehicle paths", measure, case, method, {**settings, **option_settings(options)})


@stop_on_interrupt()
def measure(instance: Instance, method: str, settings: Settings) -> Measured:
    options: dict[str, Any] = {**settings, "compare": False, "progress": False}
    repeats, limit = options.pop("repeats", 1), options.pop("time_limit")
    clock, results = Run(Options(time_limit=limit)), []
    for seed in range(repeats):
        share = None if limit is None else clock.remaining / (repeats - seed)
        results.append(
            vehicle_paths.solve(instance, method, seed=seed, time_limit=share, **options)
        )
    result = max(results, key=lambda result: result.bound or 0)
    measures = {name: getattr(result, name) for name in ("objective", "bound", "gap")}
    measures |= {"seconds": clock.seconds, "vehicles": result.plan and len(result.plan.vehicles)}
    status = next((r.status for r in results if r.status != "optimal"), "optimal")
    return Measured(status, measures, report(result)["plan"])
