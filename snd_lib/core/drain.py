"""Running an algorithm's steps to the end: the one place that decides a status."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack
from typing import TypeVar

from snd_lib.core.interrupts import must_stop, report_interrupt, stop_if_cell_was_interrupted
from snd_lib.core.mip.solvers import resolve
from snd_lib.core.numbers import counted
from snd_lib.core.progress import Progress
from snd_lib.core.result import InstanceT, Mark, PlanT, Result, Setting, Status
from snd_lib.core.run import Run, Stopped, inside_a_solve, serving
from snd_lib.core.steps import Bounds, Step

StepT = TypeVar("StepT")


class Infeasible(Exception):
    """Raised by an algorithm that has proved there is no plan. The message says why."""


def until_stopped(steps: Iterator[StepT], run: Run | None = None) -> Iterator[StepT]:
    """The same steps, ending when time is up, there is no plan or the user interrupts."""
    run, count = run or Run(), 0
    stop_if_cell_was_interrupted()
    with ExitStack() as cleanup:
        while True:
            try:
                with serving(run, cleanup):
                    step = next(steps)
            except (StopIteration, Stopped, Infeasible):
                break
            except KeyboardInterrupt:
                run.interrupt()
                break
            count += 1
            yield step
    if run.interrupted and not inside_a_solve():
        report_interrupt(
            f"Interrupted after {run.seconds:.2f} s and {counted(count, 'step')}. "
            "Those steps are valid, but the method did not reach its end."
        )


def drain(
    steps: Iterator[Step[PlanT]],
    run: Run,
    *,
    instance: InstanceT,
    method: str,
    settings: Mapping[str, Setting],
    fallback: Bounds[PlanT],
    rescue: Callable[[], Bounds[PlanT]] = Bounds,
    note: str = "",
    heuristic: bool = False,
    tolerant: bool = False,
) -> Result[InstanceT, PlanT]:
    """Run `steps` until they end, time is up or the user interrupts; keep the best of each bound.

    `fallback` holds a plan and a bound known without solving, for a run that is cut off early.
    `rescue` finds such a plan where that takes work, and is called only if there is none.
    A `heuristic` is meant to use all its time, so it has run out only if it has no plan.
    A `tolerant` checker lets a plan miss rows slightly, so that it may cost less than a true bound.
    """
    is_new = not (run.interrupted or inside_a_solve())  # otherwise another solve does the reporting
    if is_new:
        stop_if_cell_was_interrupted()
    options, progress = run.options, Progress(method)
    bounds: Bounds[PlanT] = Bounds()
    progress.bounds = fallback
    history: list[Mark] = []
    if options.progress:
        run.heartbeat = progress.beat
    infeasible = False
    with ExitStack() as cleanup, serving(run, cleanup):
        try:
            for step in steps:
                if tolerant:
                    bounds = Bounds(min(bounds.lower, step.bounds.upper), bounds.best)
                bounds = bounds.tightened(step.bounds.lower, step.bounds.best)
                progress.bounds = fallback.tightened(bounds.lower, bounds.best)
                history.append(
                    Mark(step.iteration, step.seconds, _finite(bounds.lower), _finite(bounds.upper))
                )
        except Stopped:
            pass
        except KeyboardInterrupt:
            run.interrupt()
        except Infeasible as proof:
            infeasible, note = True, str(proof)
        finally:
            progress.close()

        if run.interrupted and must_stop():
            raise KeyboardInterrupt
        if not infeasible and run.over:
            bounds = bounds.tightened(fallback.lower, fallback.best)
            bounds = bounds if bounds.best else bounds.tightened(plan=rescue().best)
    if run.interrupted and is_new:
        report_interrupt(
            f"The solve was interrupted after {run.seconds:.2f} s. "
            "Its result holds the best plan found so far, which may not be optimal."
        )
    best = bounds.best
    cut_off = best is None if heuristic else run.over
    if heuristic and cut_off and not infeasible:
        note = note or "The heuristic found no plan. An exact method can tell if there is one."
    return Result(
        status="infeasible" if infeasible else _status(bounds.within(options.gap), run, cut_off),
        objective=_finite(bounds.upper),
        bound=_finite(bounds.lower),
        seconds=run.seconds,
        method=method,
        solver=resolve(options.solver),
        instance=instance,
        plan=best.plan if best else None,
        costs=dict(best.costs) if best else {},
        settings={
            "gap": options.gap,
            "time_limit": options.time_limit,
            "threads": options.threads,
            **settings,
        },
        history=tuple(history),
        note=note,
    )


def _status(proved: bool, run: Run, cut_off: bool) -> Status:
    if proved:
        return "optimal"
    if run.interrupted:
        return "interrupted"
    return "time_limit" if cut_off else "feasible"


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
