"""Jobs under uncertain travel times, and what is measured on each."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from snd_lib import travel_times
from snd_lib.campaign.job import Case, Job, Measured, Settings, option_settings
from snd_lib.continuous.solve import solve
from snd_lib.core.errors import TooLargeError
from snd_lib.core.interrupts import stop_on_interrupt
from snd_lib.core.options import Options
from snd_lib.core.result import Result
from snd_lib.core.run import Run
from snd_lib.files.results import report
from snd_lib.network.check import check
from snd_lib.network.instance import Instance
from snd_lib.network.plan import Plan
from snd_lib.travel_times.referee import DuelStep
from snd_lib.travel_times.solve import ALGORITHMS, conclude, prepare

NOMINAL, STOCHASTIC = "nominal", "stochastic"
BUDGETS = range(1, 11)  # of §3.7.3


def job(case: Case, method: str, options: Options, **settings: float) -> Job:
    """settings: `budget`; `scenarios` for a stochastic plan; `tests` for fresh scenarios."""
    return Job("travel times", measure, case, method, {**settings, **option_settings(options)})


@stop_on_interrupt()
def measure(instance: Instance, method: str, settings: Settings) -> Measured:
    options: dict[str, Any] = {**settings, "progress": False}
    budget, scenarios, tests = (options.pop(name, 0) for name in ("budget", "scenarios", "tests"))
    steps: list[DuelStep] = []
    if method == NOMINAL:
        result = solve(instance, **options)
    elif method == STOCHASTIC:
        result = travel_times.solve_stochastic(instance, scenarios, **options)
    else:
        result = _duel(instance, budget, method, Run(Options(**options)), steps)
    measures = {name: getattr(result, name) for name in ("objective", "bound", "gap", "seconds")}
    if steps:
        measures |= {f"{part}_seconds": time for part, time in steps[-1].seconds_in.items()}
        measures["steps"] = sum(step.promised is not None for step in steps)
    if (plan := result.plan) is not None:
        measures["nominal"] = check(instance, plan).total
        for each in {NOMINAL: [budget], STOCHASTIC: BUDGETS}.get(method, ()):
            name = f"worst_{each}" if method == STOCHASTIC else "worst"
            measures[name] = travel_times.worst_case(instance, plan, each).total
        if tests:
            costs = travel_times.simulate(instance, plan, tests)["total"]
            measures |= {"test_mean": costs.mean(), "test_max": float(costs.max())}
    trace = [
        {"seconds": s.seconds, "phase": s.phase, "bound": s.master_bound, "best": s.bounds.upper}
        for s in steps
        if s.promised is not None and s.master_bound is not None and s.master_bound > 0
    ]
    return Measured(result.status, measures, report(result)["plan"], trace)


def _duel(
    instance: Instance, budget: float, method: str, run: Run, steps: list[DuelStep]
) -> Result[Instance, Plan]:
    method, referee = prepare(instance, budget, method, False, None, run)

    def watched() -> Iterator[DuelStep]:
        with suppress(TooLargeError):  # the thesis calls this a failure, and keeps its first plan
            for step in referee.watch(ALGORITHMS[method](referee)):
                steps.append(step)
                yield step

    return conclude(watched(), referee, method, None)
