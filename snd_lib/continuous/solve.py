"""The two ways in: `solve` for the answer, and `steps` to watch it being found."""

from collections.abc import Callable, Iterator, Mapping

from snd_lib.continuous import consolidation, time_indexed
from snd_lib.continuous.baseline import baseline
from snd_lib.continuous.ddd import loop as ddd
from snd_lib.core.drain import drain, until_stopped
from snd_lib.core.errors import InputError, require_choice
from snd_lib.core.numbers import number
from snd_lib.core.options import DEFAULT_GAP, Options
from snd_lib.core.result import Result, Setting
from snd_lib.core.run import Run
from snd_lib.core.steps import Step
from snd_lib.network.generate import with_holding
from snd_lib.network.instance import Instance, require_timed
from snd_lib.network.plan import Plan
from snd_lib.network.ticks import Ticks


def _cells(ticks: Ticks, run: Run) -> Iterator[Step[Plan]]:
    from snd_lib.continuous.cells.loop import steps  # which loads scipy

    yield from steps(ticks, run)


ALGORITHMS: dict[str, Callable[[Ticks, Run], Iterator[Step[Plan]]]] = {
    "cells": _cells,
    "ddd": ddd.steps,
    "time-indexed": time_indexed.steps,
    "consolidation": consolidation.steps,
}
METHODS = ("auto", *ALGORITHMS)
AUTO = "cells"


def solve(
    instance: Instance,
    method: str = "auto",
    *,
    step: float | None = None,
    holding: float | None = None,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    solver: str = "auto",
    threads: int | None = None,
    progress: bool = True,
) -> Result[Instance, Plan]:
    """Find a least-cost plan. An interrupt or the time limit returns the best plan and bound.

    method: "cells", "ddd", "time-indexed", "consolidation", or "auto" for the fastest: "cells".
    step: Δ for "time-indexed". By default, the longest step that rounds nothing.
    holding: β, to replace the holding costs by the recipe of Shu §2.4.1. 0 makes holding free.
    gap: stop once (cost - bound) / cost is at most this fraction.
    time_limit: seconds for the whole algorithm.
    solver: "highs", "gurobi", "scip", or "auto" for Gurobi under a full licence and else HiGHS.
    progress: show a live line on standard error once the run has lasted a few seconds.
    """
    run = Run(Options(gap, time_limit, solver, threads, progress))
    method, ticks = _prepare(instance, method, step, holding)
    settings = {
        "step": None if step is None else number("step", step),
        "holding": None if holding is None else number("holding", holding),
    }
    return conclude(ALGORITHMS[method](ticks, run), ticks, run, method, settings)


def steps(
    instance: Instance,
    method: str = "auto",
    *,
    step: float | None = None,
    holding: float | None = None,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    solver: str = "auto",
    threads: int | None = None,
) -> Iterator[Step[Plan]]:
    """The snapshots that `solve` runs through, one per iteration. The arguments are the same."""
    run = Run(Options(gap, time_limit, solver, threads))
    method, ticks = _prepare(instance, method, step, holding)
    return until_stopped(ALGORITHMS[method](ticks, run), run)


def conclude(
    work: Iterator[Step[Plan]], ticks: Ticks, run: Run, method: str, settings: Mapping[str, Setting]
) -> Result[Instance, Plan]:
    rounding = (
        "The step rounds the data, so the plan is the best found on that grid and proves no bound "
        "in continuous time."
    )
    return drain(
        work,
        run,
        instance=ticks.instance,
        method=method,
        settings=settings,
        fallback=baseline(Ticks(ticks.instance) if ticks.rounded else ticks),
        note=rounding if ticks.rounded else "",
    )


def _prepare(
    instance: Instance, method: str, step: float | None, holding: float | None
) -> tuple[str, Ticks]:
    require_timed(instance)
    require_choice("method", method, METHODS)
    if step is not None and method != "time-indexed":
        raise InputError("A step applies only to the time-indexed method. Choose that method.")
    if holding is not None:
        instance = with_holding(instance, holding)
    return AUTO if method == "auto" else method, Ticks(instance, step)
