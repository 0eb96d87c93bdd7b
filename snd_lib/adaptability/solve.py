"""The ways in: `solve` for a menu of plans, and `steps` to watch the search."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from snd_lib.adaptability.cells import around, quick_plan
from snd_lib.adaptability.covers import Covers
from snd_lib.adaptability.instance import TwoStage, require_two_stage
from snd_lib.adaptability.listed import paths_below
from snd_lib.adaptability.master import Master
from snd_lib.adaptability.plan import Menu
from snd_lib.adaptability.problem import Problem
from snd_lib.adaptability.search import Search, offered
from snd_lib.core.arrays import Floats
from snd_lib.core.drain import Infeasible, drain, until_stopped
from snd_lib.core.errors import require_choice
from snd_lib.core.numbers import whole_number
from snd_lib.core.options import DEFAULT_GAP, Options
from snd_lib.core.result import Result
from snd_lib.core.run import Run, Stopped
from snd_lib.core.steps import Bounds, Step

METHODS = ("auto", "branch-and-bound", "heuristic")
START_SHARE = 0.3  # of the time, for the heuristic in front of the search
CHECK_SECONDS = 1.5  # for checking the first plan, even when time is up
RESCUE_SECONDS = 2.0
LARGE_MODEL = 400  # variables of the static problem, above which a quicker plan comes first


def solve(
    instance: TwoStage,
    plans: int = 2,
    method: str = "auto",
    *,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    solver: str = "auto",
    threads: int | None = None,
    progress: bool = True,
) -> Result[TwoStage, Menu]:
    """The first stage and so many `plans` that the best of them costs least in the worst case.

    method: "branch-and-bound" is §6.3.1. "heuristic" is §6.3.4, which adds one plan at a time and
        has no bound. "auto" is the first, started from the second, with plans for cells of the
        uncertainty set on the way. For shortest paths, it lists the paths instead.
    The other arguments are those of `snd_lib.solve`.
    """
    work = _Work(instance, plans, method, Run(Options(gap, time_limit, solver, threads, progress)))
    result = drain(
        work.steps(),
        work.run,
        instance=work.problem.instance,
        method=method,
        settings={"plans": work.count},
        fallback=Bounds(),
        rescue=work.rescued,
        heuristic=method == "heuristic",
        tolerant=work.problem.count > 1,
    )
    return replace(result, estimates=work.figures | {"nodes": sum(s.nodes for s in work.searches)})


def steps(
    instance: TwoStage,
    plans: int = 2,
    method: str = "auto",
    *,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    solver: str = "auto",
    threads: int | None = None,
) -> Iterator[Step[Menu]]:
    """The snapshots that `solve` runs through. Those of "branch-and-bound" all have a picture."""
    run = Run(Options(gap, time_limit, solver, threads))
    work = _Work(instance, plans, method, run)
    return until_stopped(work.steps(), work.run)


class _Work:
    def __init__(self, instance: TwoStage, plans: int, method: str, run: Run) -> None:
        require_two_stage(instance)
        require_choice("method", method, METHODS)
        self.count, self.method, self.run = whole_number("plans", plans, least=1), method, run
        self.problem, self.bounds = Problem(instance.copy()), Bounds[Menu]()
        self.searches: list[Search | Covers] = []
        self.covers: Covers | None = None
        self.figures: dict[str, float] = {}

    def steps(self) -> Iterator[Step[Menu]]:
        for iteration, step in enumerate(self._steps(), start=1):
            if best := step.bounds.best:
                padded = replace(best, plan=best.plan.repeated(self.count))
                step = replace(step, bounds=replace(step.bounds, best=padded))
            yield replace(step, iteration=iteration, seconds=self.run.seconds)

    def rescued(self) -> Bounds[Menu]:
        """The published search has no plan until its first leaf. The static problem gives one."""
        if self.method == "branch-and-bound":
            self.run = self.run.overtime(RESCUE_SECONDS)
            with suppress(Stopped, Infeasible):
                next((step for step in self._static() if step.bounds.best), None)
        best = self.bounds.best
        return Bounds(best=best and replace(best, plan=best.plan.repeated(self.count)))

    def _steps(self) -> Iterator[Step[Menu]]:
        if self.method == "heuristic":
            yield from self._one_by_one(self.count, 1)
            return
        if self.method == "auto":
            yield from self._one_by_one(self.count, START_SHARE)
            if self.count == 1 and self.bounds.within(self.run.options.gap):
                return
        yield from self._search(self.count, self.run, keep=False)

    def _search(self, count: int, run: Run, keep: bool) -> Iterator[Step[Menu]]:
        if self.covers:
            return self.covers.steps(count, self.bounds, run, keep)
        fixed = self.problem.plans(self.bounds.best.plan) if keep and self.bounds.best else []
        faster = self.method == "auto" and not keep and count > 1 and self.problem.count > 1
        cells = faster and self.problem.convex
        master, size = Master(self.problem, run), len(fixed) + 1 if keep else count
        search = Search(master, size, Bounds(best=self.bounds.best), fixed, cells, faster)
        self.searches.append(search)
        return search.steps()

    def _static(self) -> Iterator[Step[Menu]]:
        """A first plan. If the parameters are continuous, no single plan is better."""
        problem, master = self.problem, Master(self.problem, self.run)
        is_large = len(problem.columns) + problem.count * len(problem.limits) > LARGE_MODEL
        if is_large and (problem.limits or problem.instance.start):
            self._offer(quick_plan(master, START_SHARE * self.run.remaining))
            yield Step(0, 0, self.bounds)
        point, plans = around(master, [problem.ranges.mean(axis=1)])
        self._offer(plans)
        if self.count == 1 and self.method == "auto" and plans and problem.convex:
            self.bounds = self.bounds.tightened(min(point.bound, self.bounds.upper))
        yield Step(0, 0, self.bounds)

    def _offer(self, plans: Sequence[Floats]) -> None:
        if plans:
            run = self.run
            clock = run if run.remaining > CHECK_SECONDS else run.overtime(CHECK_SECONDS)
            self.bounds = offered(self.bounds, self.problem, plans, clock)[0]

    def _one_by_one(self, count: int, share: float) -> Iterator[Step[Menu]]:
        """§6.3.4. Each stage gets half the time that is left, and the last one all of it."""
        problem, run, limit = self.problem, self.run, self.run.options.time_limit
        for size in range(1, (count if problem.uncertain_cost else 1) + 1):
            left = max(0, share * limit - run.seconds) if limit is not None else None
            clock = run if left is None or size == 1 else run.overtime(left / (1 + (size < count)))
            with suppress(Stopped, Infeasible):
                if size == 1:
                    yield from self._static()
                solved = size == 1 and problem.convex and self.bounds.best
                for step in () if solved else self._search(size, clock, keep=size > 1):
                    if step.bounds.upper < self.bounds.upper:
                        self.bounds = Bounds(best=step.bounds.best)
                        yield replace(step, bounds=self.bounds)
            if not (best := self.bounds.best) or run.over:
                return
            self.figures[f"heuristic cost with {size}"] = best.total
            if size == 1 < count and (paths := paths_below(problem, best.total, run)) is not None:
                self.covers = Covers(problem, paths, problem.plans(best.plan)[0])
                self.searches.append(self.covers)
