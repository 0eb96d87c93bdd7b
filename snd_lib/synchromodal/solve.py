"""The ways in: `solve` for a plan, and `steps` to watch a method work."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from snd_lib.core.drain import Infeasible, drain, until_stopped
from snd_lib.core.errors import IncompleteError, require_choice
from snd_lib.core.numbers import show, whole_number
from snd_lib.core.options import DEFAULT_GAP, Options
from snd_lib.core.result import Result
from snd_lib.core.run import Run
from snd_lib.core.steps import Bounds, Checked, Step
from snd_lib.synchromodal import budgeted, flow, published
from snd_lib.synchromodal.check import certify
from snd_lib.synchromodal.days import replay
from snd_lib.synchromodal.fast import loop
from snd_lib.synchromodal.instance import Hinterland, require_hinterland
from snd_lib.synchromodal.milp import transfers
from snd_lib.synchromodal.plan import HinterlandPlan
from snd_lib.synchromodal.problem import Problem
from snd_lib.synchromodal.releases import adjusting_can_pay, centre, releases_at
from snd_lib.synchromodal.rules import with_own_trucks, with_rule

PUBLISHED = ("mip", "static", "affine")
METHODS = ("auto", "cells", "flow", *PUBLISHED)
REROUTING_SECONDS = 1.0  # or as long as the solve took
SMALL = 1500  # variables q, up to which `cells` calls on the thesis's affine model
PROVING_SECONDS = 10.0  # for that model, if no time limit is given
ROUNDING = 1e-7

HinterlandResult = Result[Hinterland, HinterlandPlan]


def solve(
    instance: Hinterland,
    method: str = "auto",
    *,
    adapt: bool = True,
    trucks: int | None = None,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    solver: str = "auto",
    threads: int | None = None,
    progress: bool = True,
) -> HinterlandResult:
    """Route barges and containers at the least worst-case cost.

    method: "flow" for fixed sailings (§3.1), "mip" for known releases (Chapter 4), "static" or
        "affine" for the counterparts of Chapter 5, or the fast "cells". "auto" is "flow" if there
        are sailings, and otherwise "cells".
    adapt: of the rules with the least worst case, take one that leaves early where it can.
    trucks: at each location, in the thesis's models. By default, one per order and at least two.
    The other arguments are those of `snd_lib.solve`.
    """
    work = _Work(instance, method, trucks, Run(Options(gap, time_limit, solver, threads, progress)))
    result = drain(
        work.steps(),
        work.run,
        instance=instance,
        method=work.method,
        settings={},
        fallback=Bounds(work.problem.least_trucking),
        rescue=work.by_road,
    )
    adjusts = work.method in ("cells", "affine") and instance.widths and instance.budget != 0
    if result.plan and adapt and adjusts:
        best = work.adapted(certify(instance, result.plan))
        bound = min(result.bound or 0, best.total)
        result = replace(
            result, plan=best.plan, costs=best.costs, objective=best.total, bound=bound
        )
    settings = {**result.settings, **({"trucks": work.trucks} if work.counted_trucks else {})}
    note = " ".join(work.notes()) if result.plan else result.note
    return replace(result, seconds=work.run.seconds, settings=settings, note=note)


def steps(
    instance: Hinterland,
    method: str = "auto",
    *,
    trucks: int | None = None,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = None,
    solver: str = "auto",
    threads: int | None = None,
) -> Iterator[Step[HinterlandPlan]]:
    """The snapshots that `solve` runs through, before it chooses among equally good rules."""
    run = Run(Options(gap, time_limit, solver, threads))
    work = _Work(instance, method, trucks, run)
    return until_stopped(work.steps(), work.run)


class _Work:
    def __init__(self, instance: Hinterland, method: str, trucks: int | None, run: Run) -> None:
        require_hinterland(instance)
        self.instance, self.run, self.method = instance, run, _chosen(instance, method)
        usual = max(2, len(instance.commodities))
        self.trucks = usual if trucks is None else whole_number("trucks", trucks, least=1)
        self.counted_trucks = self.method in PUBLISHED
        self.problem = Problem(instance, instance.latest)
        self.problem.require_in_time()

    def steps(self) -> Iterator[Step[HinterlandPlan]]:
        if self.method == "flow":
            return flow.steps(self.problem, self.run)
        if self.method in PUBLISHED:
            return published.steps(self.problem, self.trucks, self.method == "affine", self.run)
        if adjusting_can_pay(self.instance):
            return self._under_a_budget()
        return loop.steps(self.problem, self.run)  # the day on which all are late decides

    def by_road(self) -> Bounds[HinterlandPlan]:
        return Bounds(best=published.by_road(self.problem))

    def adapted(self, best: Checked[HinterlandPlan]) -> Checked[HinterlandPlan]:
        """Of the plans found with this worst case, the best at the centre of the set."""
        instance, run, found = self.instance, self.run, []
        routings = [with_own_trucks(instance, best.plan), best.plan]
        try:
            if best.costs.get("lateness") and (self.method == "affine" or self._small):
                brief = run.overtime(min(run.remaining, max(REROUTING_SECONDS, run.seconds)))
                other = published.cheapest_at_centre(self.problem, self.trucks, best.total, brief)
                routings += [with_own_trucks(instance, other), other] if other else []
                run.interrupted |= brief.interrupted
            last = run.overtime(published.OVERTIME) if run.remaining < published.OVERTIME else run
            ruled = (with_rule(instance, routing, last) for routing in dict.fromkeys(routings))
            found += [certify(instance, plan) for plan in ruled if plan]
        except KeyboardInterrupt:
            run.interrupted = True
        middle = releases_at(instance, centre(instance))
        as_good = [each for each in (*found, best) if each.total <= best.total * (1 + ROUNDING)]
        return min(as_good, key=lambda each: replay(instance, each.plan, middle).total)

    def notes(self) -> Iterator[str]:
        instance = self.instance
        if instance.chances:
            yield "Each order is planned for its most likely release."
        if instance.widths:
            within = (
                "" if instance.budget is None else f", within a budget of {show(instance.budget)}"
            )
            yield f"Costs are the worst case over the release intervals{within}."
        if self.counted_trucks:
            yield f"The bound is for at most {self.trucks} trucks from each location."

    @property
    def _small(self) -> bool:
        return transfers(self.instance, self.trucks) <= SMALL

    def _under_a_budget(self) -> Iterator[Step[HinterlandPlan]]:
        iteration, known = 0, Bounds[HinterlandPlan]()
        for iteration, known in enumerate(budgeted.bounds(self.problem, self.run), start=1):
            yield Step(iteration, self.run.seconds, known)
        if not known.within(self.run.options.gap) and self._small:
            limited = self.run.options.time_limit is not None
            run = self.run if limited else self.run.overtime(PROVING_SECONDS)
            with suppress(Infeasible):  # for want of trucks
                for step in published.steps(self.problem, self.trucks, True, run):
                    self.run.interrupted |= run.interrupted
                    known = known.tightened(plan=step.bounds.best)
                    if known.lower < step.bounds.lower <= known.upper * (1 + ROUNDING):
                        known, self.counted_trucks = known.tightened(step.bounds.lower), True
                    yield Step(iteration + 1, self.run.seconds, known)


def _chosen(instance: Hinterland, method: str) -> str:
    require_choice("method", method, METHODS)
    if method == "auto":
        return "flow" if instance.sailings else "cells"
    if method == "flow" and not instance.sailings:
        raise IncompleteError("The method flow needs fixed sailings. Add them, or use auto.")
    if method != "flow" and instance.sailings:
        raise IncompleteError(
            f"The method {method} routes the barges, but these have fixed sailings. Use flow, or "
            "drop the sailings."
        )
    if method == "mip" and instance.widths:
        raise IncompleteError(
            "The method mip needs known releases, and some orders have a max_release. Use static "
            "or affine, or fix the releases: early, middle or late."
        )
    return method
