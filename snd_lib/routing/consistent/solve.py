"""The ways in: `solve` for a plan, and `steps` to watch a method work."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace

from snd_lib.core.drain import drain, until_stopped
from snd_lib.core.errors import InputError, require_choice
from snd_lib.core.mip.solvers import resolve
from snd_lib.core.numbers import whole_number
from snd_lib.core.options import DEFAULT_GAP, Options
from snd_lib.core.result import Result
from snd_lib.core.run import Stopped
from snd_lib.core.steps import Bounds, Step
from snd_lib.routing.arrivals.start import started
from snd_lib.routing.consistent.check import check
from snd_lib.routing.consistent.instance import Rounds, require_rounds
from snd_lib.routing.consistent.plan import TourPlan
from snd_lib.routing.cutting import chosen_families, tallied

METHODS = ("auto", "decomposition", "branch-and-cut", "template", "heuristic")
FORMULATIONS = (1, 2, 3)
CUTS = ("subtour", "matching", "path")
RESCUE_SECONDS = 1.0


def solve(
    instance: Rounds,
    method: str = "auto",
    *,
    formulation: int = 1,
    cuts: Collection[str] = CUTS,
    start: TourPlan | None = None,
    seed: int = 0,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    solver: str = "auto",
    threads: int | None = None,
    progress: bool = True,
) -> Result[Rounds, TourPlan]:
    """The shortest tours whose arrival times stay within the instance's spread.

    method: "decomposition" is §4.4, and "auto" is its search with a faster subsolver and annealing.
        "branch-and-cut" is §4.3, and allows no waiting. "template" is §4.4.6 by itself, and
        "heuristic" is annealing by itself.
    formulation, cuts: branch-and-cut's model, 1 to 3, and what it separates at fractional points.
    start: a feasible plan to improve on.
    The other arguments are those of `snd_lib.solve`.
    """
    options = Options(gap, time_limit, solver, threads, progress)
    work = _Work(instance, method, formulation, cuts, start, seed, options)
    figures: dict[str, float] = {}
    guessing = method in ("heuristic", "template")
    result = drain(
        tallied(work.problem.with_last_plan(work.steps()), figures),
        work.run,
        instance=instance,
        method=method,
        settings={"seed": work.seed} | ({"formulation": formulation} if work.cutting else {}),
        fallback=work.known if guessing else work.known.tightened(work.problem.least()),
        rescue=work.rescued,
        heuristic=guessing,
    )
    return replace(result, estimates={**figures, **work.problem.counts})


def steps(
    instance: Rounds,
    method: str = "auto",
    *,
    formulation: int = 1,
    cuts: Collection[str] = CUTS,
    start: TourPlan | None = None,
    seed: int = 0,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    solver: str = "auto",
    threads: int | None = None,
) -> Iterator[Step[TourPlan]]:
    """The snapshots that `solve` runs through."""
    options = Options(gap, time_limit, solver, threads)
    work = _Work(instance, method, formulation, cuts, start, seed, options)
    return until_stopped(work.steps(), work.run)


class _Work:
    """The methods are imported late, since numba takes a while to load."""

    def __init__(
        self,
        instance: Rounds,
        method: str,
        formulation: int,
        cuts: Collection[str],
        start: TourPlan | None,
        seed: int,
        options: Options,
    ) -> None:
        from snd_lib.routing.compiled import CompiledRun
        from snd_lib.routing.consistent.problem import TourProblem

        require_rounds(instance)
        require_choice("method", method, METHODS)
        self.method, self.cutting = method, method == "branch-and-cut"
        if formulation not in FORMULATIONS:
            raise InputError(f"formulation is {formulation!r}. Give 1, 2 or 3.")
        if formulation != 1 and not self.cutting:
            raise InputError("Only branch-and-cut has formulations. Choose that method.")
        if self.cutting and instance.waiting:
            raise InputError("Branch-and-cut allows no waiting. Use the method auto.")
        self.formulation, self.cuts = formulation, chosen_families(cuts, CUTS)
        self.seed, self.known = whole_number("seed", seed), started(instance, start, check)
        self.run = CompiledRun(replace(options, solver=resolve(options.solver, lazy=True)))
        self.problem = TourProblem(instance, self.run)

    def steps(self) -> Iterator[Step[TourPlan]]:
        from snd_lib.routing.consistent import methods

        problem, known = self.problem, self.known
        if self.cutting:
            yield from methods.branch_and_cut(problem, known, self.formulation, self.cuts)
        elif self.method == "decomposition":
            yield from methods.decomposition(problem, known)
        elif self.method == "template":
            yield from methods.template(problem, known)
        else:
            annealing = methods.fast if self.method == "auto" else methods.heuristic
            yield from annealing(problem, known, self.seed)

    def rescued(self) -> Bounds[TourPlan]:
        from snd_lib.routing.consistent.fast.anneal import Annealer
        from snd_lib.routing.consistent.methods import MOVES, first_plan

        self.problem.run = self.run.overtime(RESCUE_SECONDS)
        with suppress(Stopped):
            first_plan(self.problem, self.seed)
        if not self.problem.found.best:
            Annealer(self.problem, self.seed).round(MOVES, share=1)
        return self.problem.found
