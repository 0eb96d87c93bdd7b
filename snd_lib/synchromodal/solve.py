"""The ways in: `solve` for a plan, and `steps` to watch a method work."""

from collections.abc import Iterator
from contextlib import ExitStack, suppress
from dataclasses import replace

from snd_lib.core.drain import Infeasible, drain, until_stopped
from snd_lib.core.errors import IncompleteError, require_choice
from snd_lib.core.interrupts import report_interrupt
from snd_lib.core.numbers import show, whole_number
from snd_lib.core.options import DEFAULT_GAP, Options
from snd_lib.core.result import Result
from snd_lib.core.run import Run, Stopped, inside_a_solve, serving
from snd_lib.core.steps import Bounds, Checked, Step
from snd_lib.core.tolerances import ROUNDING
from snd_lib.synchromodal import budgeted, flow, published
from snd_lib.synchromodal.check import certify
from snd_lib.synchromodal.days import replay
from snd_lib.synchromodal.fast import loop
from snd_lib.synchromodal.instance import Hinterland, require_hinterland
from snd_lib.synchromodal.milp import transfers
from snd_lib.synchromodal.plan import HinterlandPlan
from snd_lib.synchromodal.problem import Problem
from snd_lib.synchromodal.releases import adjusting_can_pay, centre, releases_at
from snd_lib.synchromodal.rules import overtime, with_own_trucks, with_rule

PUBLISHED = ("mip", "static", "affine")
METHODS = ("auto", "cells", "flow", *PUBLISHED)
REROUTING_SECONDS = 1.0  # or as long as the solve took
SMALL = 1500  # variables q, up to which `cells` calls on the thesis's affine model
PROVING_SECONDS = 10.0  # for that model, if no time limit is given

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
    trucks: at each location, in the thesis's models. The bound and the status are then for that
        number. Without it, the model has one per order and at least two, and whatever that may
        miss is left to "cells".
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
        result = work.with_adapted_plan(result)
    settings = {**result.settings, **({"trucks": work.trucks} if work.method in PUBLISHED else {})}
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


def usual_trucks(instance: Hinterland) -> int:
    """The trucks at each location in the thesis's models, unless the caller gives a number."""
    return max(2, len(instance.commodities))


class _Work:
    def __init__(self, instance: Hinterland, method: str, trucks: int | None, run: Run) -> None:
        require_hinterland(instance)
        self.instance, self.run, self.method = instance, run, _chosen(instance, method)
        usual = usual_trucks(instance)
        self.trucks = usual if trucks is None else whole_number("trucks", trucks, least=1)
        self.problem = Problem(instance, instance.latest)
        self.problem.require_in_time()
        self.capped = trucks is not None and self.method in PUBLISHED
        self.handed_over = False  # from one of the thesis's models to `cells`
        self.known: Bounds[HinterlandPlan] = Bounds(self.problem.least_trucking)

    def steps(self) -> Iterator[Step[HinterlandPlan]]:
        if self.method == "flow":
            yield from flow.steps(self.problem, self.run)
            return
        stages = self._published() if self.method in PUBLISHED else self._cells()
        for iteration, found in enumerate(stages, start=1):
            self.known = self.known.tightened(found.lower, found.best)
            yield Step(iteration, self.run.seconds, self.known)

    def by_road(self) -> Bounds[HinterlandPlan]:
        return Bounds(best=published.by_road(self.problem))

    def with_adapted_plan(self, result: HinterlandResult) -> HinterlandResult:
        assert result.plan is not None
        run, best = self.run, certify(self.instance, result.plan)
        reported = run.interrupted or inside_a_solve()
        with ExitStack() as cleanup, serving(run, cleanup):
            try:
                best = self.adapted(best)
            except KeyboardInterrupt:
                run.interrupt()
        if run.interrupted and not reported:
            report_interrupt(
                f"The solve was interrupted after {run.seconds:.2f} s, while it chose among "
                "equally good rules. Its plan may leave later than it needs to."
            )
        lower = result.bound or 0  # under a cap, the chosen plan may have further trucks
        final = Bounds[HinterlandPlan]().tightened(
            min(lower, best.total) if self.capped else lower, best
        )
        proved = result.status == "optimal" or final.within(run.options.gap)
        return replace(
            result,
            status="optimal" if proved else "interrupted" if run.interrupted else result.status,
            plan=best.plan,
            costs=best.costs,
            objective=best.total,
            bound=final.lower,
        )

    def adapted(self, best: Checked[HinterlandPlan]) -> Checked[HinterlandPlan]:
        """Of the plans found with this worst case, the best at the centre of the set."""
        instance, run = self.instance, self.run
        routings = [with_own_trucks(instance, best.plan), best.plan]
        small = transfers(self.problem, self.trucks) <= SMALL
        if best.costs.get("lateness") and (self.method == "affine" or small) and not run.over:
            brief = run.overtime(min(run.remaining, max(REROUTING_SECONDS, run.seconds)))
            other = published.cheapest_at_centre(self.problem, self.trucks, best.total, brief)
            if other and (other := with_rule(instance, other, overtime(run))):
                routings += [with_own_trucks(instance, other), other]
        last = overtime(run)
        ruled = (with_rule(instance, routing, last) for routing in dict.fromkeys(routings))
        found = [certify(instance, plan) for plan in ruled if plan]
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
        if self.method == "static" and adjusting_can_pay(instance):
            yield "The bound is for one fixed timetable. A rule may cost less."
        if self.capped:
            yield f"The bound is for at most {self.trucks} trucks from each location."
        if self.handed_over:
            yield (
                f"The model has {self.trucks} trucks at each location, and more may cost less. "
                "So the method cells went on from its result. Give the number of trucks to run "
                "the model alone."
            )

    @property
    def _closed(self) -> bool:
        return self.known.within(self.run.options.gap)

    @property
    def _enough_trucks(self) -> int:
        return max(self.problem.enough_trucks.values())

    def _published(self) -> Iterator[Bounds[HinterlandPlan]]:
        adjustable = self.method == "affine"
        if self.capped:
            for found in published.bounds(self.problem, self.trucks, adjustable, self.run):
                # A run without a plan ends with one that has a truck for each order.
                valid = found.best or self.trucks >= len(self.problem.loads)
                yield found if valid else Bounds()
            return
        yield from self._model(self.trucks, adjustable, self.run)
        if self.run.over and not self._closed:
            yield self.by_road()
        elif not self._closed:
            self.handed_over = True
            yield from self._cells()

    def _model(self, trucks: int, adjustable: bool, run: Run) -> Iterator[Bounds[HinterlandPlan]]:
        """Trucks are unlimited. So a model that may lack some gives plans, and proves nothing."""
        enough = trucks >= self._enough_trucks
        try:
            for found in published.bounds(self.problem, trucks, adjustable, run):
                yield found if enough else Bounds(best=found.best)
        except Infeasible:
            if enough and not self.known.best:
                raise Infeasible(loop.NO_PLAN) from None

    def _cells(self) -> Iterator[Bounds[HinterlandPlan]]:
        problem, run = self.problem, self.run
        if self.method == "static" or not adjusting_can_pay(self.instance):
            # The day on which all are late decides.
            yield from (step.bounds for step in loop.steps(problem, run, self.known))
            return
        yield from budgeted.bounds(problem, run, self.known)
        patient = self.method == "affine" or run.options.time_limit is not None
        own, enough = run if patient else run.overtime(PROVING_SECONDS), self._enough_trucks
        # Fewer trucks than enough give no bound, but they may give a better plan.
        counts = [enough, self.trucks] if self.method == "cells" else [enough]
        small = [trucks for trucks in counts if transfers(problem, trucks) <= SMALL]
        if small and not self._closed:
            with suppress(Stopped):
                yield from self._model(small[0], True, own)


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
