"""The ways in: `solve` for a plan, `steps` to watch a method work, and `evaluate`."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from snd_lib.core.drain import drain, until_stopped
from snd_lib.core.errors import InputError, require_choice
from snd_lib.core.mip.solvers import resolve
from snd_lib.core.numbers import whole_number
from snd_lib.core.options import DEFAULT_GAP, Options
from snd_lib.core.result import Result
from snd_lib.core.run import Stopped
from snd_lib.core.steps import Bounds, Step
from snd_lib.routing.arrivals.day import Day, Routes
from snd_lib.routing.arrivals.start import started
from snd_lib.routing.windows.check import check
from snd_lib.routing.windows.generate import with_windows
from snd_lib.routing.windows.instance import Replenishment, require_replenishment
from snd_lib.routing.windows.plan import WindowPlan

METHODS = ("auto", "decomposition", "heuristic", "direct")
PLUNGE, RESCUE_SECONDS = 0.5, 1.0
Subsolver = Callable[[Day], Routes | None]


def solve(
    instance: Replenishment,
    method: str = "auto",
    *,
    paths: bool | None = None,
    subsolver: Subsolver | None = None,
    workers: int = 1,
    start: WindowPlan | None = None,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    solver: str = "auto",
    threads: int | None = None,
    progress: bool = True,
) -> Result[Replenishment, WindowPlan]:
    """The windows with the least expected distance, and each scenario's routes within them.

    method: "decomposition" is §5.4, "heuristic" is §5.4.4, and "direct" is one integer program, for
        small instances. "auto" is the first, or with a subsolver of your own the second.
    paths: whether to branch on paths too. By default, only with the kit's exact subsolver.
    subsolver: takes a `Day`, and gives its routes, or None if there are none. Under the method
        "decomposition" you vouch that they are optimal. Otherwise the result has no bound.
    workers: how many scenarios are solved at once, in threads.
    start: a feasible plan to improve on.
    The other arguments are those of `snd_lib.solve`.
    """
    options = Options(gap, time_limit, solver, threads, progress)
    work = _Work(instance, method, paths, subsolver, workers, start, options)
    result = drain(
        work.problem.with_last_plan(work.steps()),
        work.run,
        instance=instance,
        method=work.method,
        settings={"paths": int(work.tactics.paths), "workers": work.tactics.workers},
        fallback=work.known.tightened(work.problem.least()) if work.tactics.exact else work.known,
        rescue=work.rescued,
        heuristic=not work.tactics.exact,
    )
    vouched = "The bound holds if your subsolver is exact." if subsolver and result.bound else ""
    return replace(result, estimates=dict(work.problem.counts), note=result.note or vouched)


def steps(
    instance: Replenishment,
    method: str = "auto",
    *,
    paths: bool | None = None,
    subsolver: Subsolver | None = None,
    workers: int = 1,
    start: WindowPlan | None = None,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    solver: str = "auto",
    threads: int | None = None,
) -> Iterator[Step[WindowPlan]]:
    """The snapshots that `solve` runs through."""
    options = Options(gap, time_limit, solver, threads)
    work = _Work(instance, method, paths, subsolver, workers, start, options)
    return until_stopped(work.steps(), work.run)


def evaluate(
    instance: Replenishment, windows: WindowPlan | Mapping[str, tuple[float, float]], **options: Any
) -> Result[Replenishment, WindowPlan]:
    """The best routes for this instance's scenarios, under windows that were chosen for others.

    `options` are those of `solve`.
    """
    given = windows.windows if isinstance(windows, WindowPlan) else windows
    return solve(with_windows(instance, given), **options)


class _Work:
    """The methods are imported late, since numba takes a while to load."""

    def __init__(
        self,
        instance: Replenishment,
        method: str,
        paths: bool | None,
        subsolver: Subsolver | None,
        workers: int,
        start: WindowPlan | None,
        options: Options,
    ) -> None:
        from snd_lib.routing.arrivals.search import Tactics
        from snd_lib.routing.compiled import CompiledRun
        from snd_lib.routing.windows.problem import WindowProblem

        require_replenishment(instance)
        require_choice("method", method, METHODS)
        if subsolver is not None and (method == "direct" or not callable(subsolver)):
            raise InputError("Give a function as the subsolver, and a method other than direct.")
        method = ("heuristic" if subsolver else "decomposition") if method == "auto" else method
        exact = method != "heuristic"
        if paths and method == "heuristic" and not subsolver:
            raise InputError("The kit's heuristic knows no forbidden paths. Leave out paths.")
        paths = exact and not subsolver and method != "direct" if paths is None else bool(paths)
        workers = whole_number("workers", workers, least=1)
        cycles = paths or not subsolver or not exact  # the user's subsolver may ignore paths
        self.tactics = Tactics(exact, paths, PLUNGE, workers=workers, cycles=cycles)
        self.method, self.subsolver, self.known = method, subsolver, started(instance, start, check)
        solver = resolve(options.solver, lazy=method != "direct")
        self.run = CompiledRun(replace(options, solver=solver))
        self.problem = WindowProblem(instance, self.run)

    def steps(self) -> Iterator[Step[WindowPlan]]:
        from snd_lib.routing.windows import methods
        from snd_lib.routing.windows.exact import direct

        self.problem.require_reachable()
        if self.method == "direct":
            yield from direct.steps(self.problem, self.known)
        else:
            yield from methods.decomposition(self.problem, self.known, self.subsolver, self.tactics)

    def rescued(self) -> Bounds[WindowPlan]:
        """A vehicle for each customer, unless a template gives a better plan in time."""
        from snd_lib.routing.windows.methods import first_plan

        self.problem.run = self.run.overtime(RESCUE_SECONDS)
        self.problem.checked([[[i] for i in day.customers] for day in self.problem.days])
        with suppress(Stopped):
            first_plan(self.problem)
        return self.problem.found
