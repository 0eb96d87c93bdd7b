"""The ways in: `solve` for a plan, and `steps` to watch a method work."""

from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from snd_lib.core.drain import drain, until_stopped
from snd_lib.core.errors import TooLargeError, require_choice
from snd_lib.core.mip.solvers import resolve
from snd_lib.core.numbers import number, whole_number
from snd_lib.core.options import DEFAULT_GAP, Options
from snd_lib.core.result import Result
from snd_lib.core.steps import Bounds, Step
from snd_lib.routing.cutting import chosen_families, tallied
from snd_lib.routing.demand.instance import Deliveries, require_deliveries
from snd_lib.routing.demand.plan import RoutePlan

HEURISTICS = ("anneal", "ils", "amp")
METHODS = ("auto", *HEURISTICS, "partition", "branch-and-cut")
CUTS = ("capacity", "cover", "fleet", "subtour", "fractional")
SMALL, MOST_FOR_PARTITION, MOST_FOR_CUTS = 20, 22, 300  # customers
NO_PLAN = "No plan was found, though there may be one. Allow more time, or add vehicles."


def solve(
    instance: Deliveries,
    method: str = "auto",
    *,
    seed: int = 0,
    cuts: Collection[str] = CUTS,
    probe: float = 0,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    solver: str = "auto",
    threads: int | None = None,
    progress: bool = True,
) -> Result[Deliveries, RoutePlan]:
    """The cheapest routes that carry every demand in the instance's uncertainty set.

    method: "ils" or "amp" (Algorithms 1 and 2), the faster heuristic "anneal", "branch-and-cut"
        (§2.5) or "partition". "auto" is "partition" up to 20 customers, and then "anneal".
        A heuristic uses all of a time limit, and makes a fixed effort without one.
    cuts: the families that branch-and-cut separates at fractional points.
    probe: the seconds of branching that it spends on ruling out each unused vehicle type.
    The other arguments are those of `snd_lib.solve`.
    """
    options = Options(gap, time_limit, solver, threads, progress)
    work = _Work(instance, method, seed, cuts, probe, options)
    figures: dict[str, float] = {}
    result = drain(
        tallied(work.steps(), figures),
        work.run,
        instance=instance,
        method=work.method,
        settings={"seed": work.seed},
        fallback=Bounds(),
        rescue=work.constructed,
        heuristic=work.method in HEURISTICS,
    )
    undecided = result.plan is None and result.status != "infeasible"
    return replace(result, estimates=figures, note=NO_PLAN if undecided else result.note)


def steps(
    instance: Deliveries,
    method: str = "auto",
    *,
    seed: int = 0,
    cuts: Collection[str] = CUTS,
    probe: float = 0,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    solver: str = "auto",
    threads: int | None = None,
) -> Iterator[Step[RoutePlan]]:
    """The snapshots that `solve` runs through."""
    options = Options(gap, time_limit, solver, threads)
    work = _Work(instance, method, seed, cuts, probe, options)
    return until_stopped(work.steps(), work.run)


class _Work:
    """The methods are imported late, since numba takes a while to load."""

    def __init__(
        self,
        instance: Deliveries,
        method: str,
        seed: int,
        cuts: Collection[str],
        probe: float,
        options: Options,
    ) -> None:
        from snd_lib.routing.compiled import CompiledRun
        from snd_lib.routing.demand.problem import Problem

        require_deliveries(instance)
        self.method, self.cuts = _chosen(instance, method), chosen_families(cuts, CUTS)
        self.seed, self.probe = whole_number("seed", seed), number("probe", probe)
        solver = resolve(options.solver, lazy=self.method == "branch-and-cut")
        self.run = CompiledRun(replace(options, solver=solver))
        self.problem = Problem(instance)

    def steps(self) -> Iterator[Step[RoutePlan]]:
        from snd_lib.routing.demand.exact import branch_and_cut, subsets
        from snd_lib.routing.demand.search import anneal, published

        problem, run, seed = self.problem, self.run, self.seed
        problem.require_possible()
        if self.method == "partition":
            yield from subsets.steps(problem, run, lambda: anneal.quick(problem, run, seed))
        elif self.method == "branch-and-cut":
            start = anneal.quick(problem, run, seed)
            yield from branch_and_cut.steps(problem, run, start, self.cuts, self.probe)
        else:
            methods = {"anneal": anneal.steps, "ils": published.ils, "amp": published.amp}
            yield from methods[self.method](problem, run, seed)

    def constructed(self) -> Bounds[RoutePlan]:
        from snd_lib.routing.demand.search.construct import completed

        tours = completed(self.problem, [], np.random.default_rng(self.seed))
        overloaded = any(self.problem.overload(*tour) for tour in tours)
        return Bounds(best=None if overloaded else self.problem.certified(tours))


def _chosen(instance: Deliveries, method: str) -> str:
    require_choice("method", method, METHODS)
    size = len(instance.customers)
    most = {"partition": MOST_FOR_PARTITION, "branch-and-cut": MOST_FOR_CUTS}.get(method, size)
    if size > most:
        raise TooLargeError(
            f"The method {method} takes at most {most} customers, and there are {size}. Use auto."
        )
    return method if method != "auto" else "partition" if size <= SMALL else "anneal"
