"""Jobs of continuous-time service network design, and what is measured on each."""

import json
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from snd_lib.campaign.job import Case, Job, Measured, Settings, option_settings
from snd_lib.continuous.ddd import loop as ddd
from snd_lib.continuous.ddd.record import DddStep
from snd_lib.continuous.design import full_size
from snd_lib.continuous.solve import ALGORITHMS, conclude
from snd_lib.core.interrupts import stop_on_interrupt
from snd_lib.core.options import Options
from snd_lib.core.run import Run
from snd_lib.core.steps import Step
from snd_lib.files.benchmarks import read_timed
from snd_lib.files.instance_tables import AnyInstance, from_tables, to_tables
from snd_lib.files.results import report
from snd_lib.files.table import listed
from snd_lib.network.check import check
from snd_lib.network.expanded import TimeExpandedNetwork
from snd_lib.network.generate import with_holding
from snd_lib.network.instance import Instance
from snd_lib.network.plan import Plan
from snd_lib.network.ticks import Ticks

# The thesis's baseline: a fixed MIP tolerance, and only the refinements that convergence needs.
EXM_0 = "exm-0"
_ALGORITHMS = ALGORITHMS | {EXM_0: partial(ddd.steps, extra_arcs=0, adaptive=False)}


def job(case: Case, method: str, options: Options, holding: float | None) -> Job:
    return Job(
        "continuous", measure, case, method, {"holding": holding, **option_settings(options)}
    )


def timed_case(name: str, text: str, labels: Mapping[str, str]) -> Case:
    return Case(name, text, _parse_timed, labels)


def instance_case(
    name: str, instance: AnyInstance, labels: Mapping[str, str], seed: int | None = None
) -> Case:
    """The checksum covers the data alone, so renaming an instance keeps its runs."""
    tables = to_tables(instance)
    tables["settings"] = [row for row in tables["settings"] if row["name"] != "name"]
    return Case(name, json.dumps(tables), _parse_tables, labels, seed)


@stop_on_interrupt()
def measure(instance: Instance, method: str, settings: Settings) -> Measured:
    options: dict[str, Any] = dict(settings)
    holding = options.pop("holding")
    run = Run(Options(**options, progress=False))
    ticks = Ticks(instance if holding is None else with_holding(instance, holding))
    trace: list[DddStep] = []

    def watched() -> Iterator[Step[Plan]]:
        for step in _ALGORITHMS[method](ticks, run):
            if isinstance(step, DddStep):
                trace.append(step)
            yield step

    result = conclude(watched(), ticks, run, method, {})
    measures = {name: getattr(result, name) for name in ("objective", "bound", "gap", "seconds")}
    measures["steps"] = len(result.history)
    if result.plan is not None:
        measures["transport"] = result.costs["fixed"] + result.costs["flow"]
        measures |= _plan_measures(instance, result.plan)
    if trace:
        measures |= _ddd_measures(trace)
    return Measured(result.status, measures, report(result)["plan"])


def _plan_measures(instance: Instance, plan: Plan) -> dict[str, float]:
    """Waiting at the destination is left out. `recipe_holding` is the cost of waiting at β = 1."""
    tables = plan.tables(instance)
    legs, dispatches = tables["routes"], plan.dispatches(instance)
    return {
        "recipe_holding": check(with_holding(instance, 1), plan).costs["holding"],
        "waiting": sum(leg["wait"] for leg in legs),
        "driving": sum(leg["arrive"] - leg["depart"] for leg in legs),
        "dispatches": len(dispatches),
        "shared": sum(len(dispatch.commodities) > 1 for dispatch in dispatches),
    }


def _ddd_measures(trace: list[DddStep]) -> dict[str, float]:
    last, ticks = trace[-1], trace[-1].network.ticks
    variables, rows = full_size(ticks)
    return {
        "solver_seconds": sum(step.relaxed.seconds for step in trace),
        "variables_share": last.relaxed.variables / variables,
        "rows_share": last.relaxed.rows / rows,
        "points_share": last.network.size / TimeExpandedNetwork.full(ticks).size,
    }


def _parse_timed(text: str) -> Instance:
    return read_timed(Path("instance"), text)


def _parse_tables(text: str) -> AnyInstance:
    tables = {name: listed(name, rows) for name, rows in json.loads(text).items()}
    return from_tables("instance", tables)
