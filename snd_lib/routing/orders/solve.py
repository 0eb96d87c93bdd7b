"""The ways in: `solve` for a plan, and `steps` to watch a method work."""

from collections.abc import Collection, Iterator
from dataclasses import replace

from snd_lib.core.drain import drain, until_stopped
from snd_lib.core.errors import InputError, require_choice
from snd_lib.core.mip.solvers import resolve
from snd_lib.core.numbers import counted, whole_number
from snd_lib.core.options import DEFAULT_GAP, Options
from snd_lib.core.result import Result
from snd_lib.core.run import Stopped
from snd_lib.core.steps import Bounds, Step
from snd_lib.routing.cutting import BranchAndCut, chosen_families, tallied
from snd_lib.routing.orders.instance import OrderBook, require_order_book
from snd_lib.routing.orders.plan import MODELS, OrderPlan
from snd_lib.routing.orders.problem import Problem

METHODS = ("auto", "branch-and-cut", "ccg", "heuristic")
CUTS = ("capacity", "cover", "cumulative", "subtour", "fractional", "packing")
RESCUE_SECONDS = 1.0
PROMISES = {
    "deterministic": "New orders are ignored.",
    "anticipative": "Every scenario could be served with foresight. This is a bound, not a policy.",
    "multi-stage": "The policy serves every scenario.",
    "conservative": "Every potential order has a day on which it is sure to fit.",
}


def solve(
    instance: OrderBook,
    model: str = "conservative",
    method: str = "auto",
    *,
    extra_vehicles: bool = False,
    seed: int = 0,
    cuts: Collection[str] = CUTS,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    solver: str = "auto",
    threads: int | None = None,
    progress: bool = True,
) -> Result[OrderBook, OrderPlan]:
    """The cheapest days and routes for the pending orders that leave room for new ones.

    model: "deterministic", "anticipative", "multi-stage" or "conservative", in order of cost.
    method: "branch-and-cut"; "ccg", which is that with §3.10's search for bad scenarios even
        where a greedy one would do; or "heuristic". "auto" is the first, or enumeration for the
        multi-stage model.
    extra_vehicles: allow hiring, as in §3.6.5, in the deterministic and conservative models.
    cuts: the families that branch-and-cut separates at fractional points.
    The other arguments are those of `snd_lib.solve`.
    """
    options = Options(gap, time_limit, solver, threads, progress)
    work = _Work(instance, model, method, extra_vehicles, seed, cuts, options)
    figures: dict[str, float] = {}
    result = drain(
        tallied(work.steps(), figures),
        work.run,
        instance=instance,
        method=work.method,
        settings={"model": model, "seed": work.seed},
        fallback=Bounds(),
        rescue=work.rescued,
    )
    late = [row for row in instance.pending if row.id not in instance.orders]
    left_out = f" Left out as due after the horizon: {counted(len(late), 'pending order')}." * bool(
        late
    )
    note = PROMISES[model] + left_out if result.plan else result.note
    return replace(result, note=note, estimates=figures)


def steps(
    instance: OrderBook,
    model: str = "conservative",
    method: str = "auto",
    *,
    extra_vehicles: bool = False,
    seed: int = 0,
    cuts: Collection[str] = CUTS,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    solver: str = "auto",
    threads: int | None = None,
) -> Iterator[Step[OrderPlan]]:
    """The snapshots that `solve` runs through."""
    options = Options(gap, time_limit, solver, threads)
    work = _Work(instance, model, method, extra_vehicles, seed, cuts, options)
    return until_stopped(work.steps(), work.run)


class _Work:
    """The methods are imported late, since numba takes a while to load."""

    def __init__(
        self,
        instance: OrderBook,
        model: str,
        method: str,
        hiring: bool,
        seed: int,
        cuts: Collection[str],
        options: Options,
    ) -> None:
        from snd_lib.routing.compiled import CompiledRun
        from snd_lib.routing.orders.multistage import require_tiny

        require_order_book(instance)
        self.method = _chosen(model, method, hiring)
        self.seed, self.cuts = whole_number("seed", seed), chosen_families(cuts, CUTS)
        self.run = CompiledRun(replace(options, solver=resolve(options.solver, lazy=True)))
        self.problem = Problem(instance, model, self.run, hiring, ccg=method == "ccg")
        if model == "multi-stage":
            require_tiny(self.problem)

    def steps(self) -> Iterator[Step[OrderPlan]]:
        from snd_lib.routing.orders import multistage
        from snd_lib.routing.orders.formulation import DaysFormulation
        from snd_lib.routing.orders.heuristic import first_bounds

        problem, run = self.problem, self.run
        problem.require_possible()
        if self.method == "enumeration":
            yield from multistage.steps(problem)
            return
        bounds = first_bounds(problem, self.seed)
        if self.method == "heuristic":
            yield Step(1, run.seconds, bounds if bounds.lower else Bounds(best=bounds.best))
        else:
            yield from BranchAndCut(DaysFormulation(problem, self.cuts, bounds), run).steps(bounds)

    def rescued(self) -> Bounds[OrderPlan]:
        from snd_lib.routing.orders.heuristic import by_hiring

        asked, run = self.problem, self.run.overtime(RESCUE_SECONDS)
        problem = Problem(asked.instance, asked.model, run, asked.hiring)
        try:
            return Bounds() if self.method == "enumeration" else by_hiring(problem, self.seed)
        except Stopped:
            return Bounds()


def _chosen(model: str, method: str, hiring: bool) -> str:
    require_choice("model", model, MODELS)
    require_choice("method", method, METHODS)
    if hiring and model in ("anticipative", "multi-stage"):
        raise InputError(f"The {model} model hires no vehicles. Use the conservative one.")
    if model == "multi-stage" and method != "auto":
        raise InputError("The multi-stage model can only be enumerated. Use the method auto.")
    automatic = "enumeration" if model == "multi-stage" else "branch-and-cut"
    return automatic if method == "auto" else method
