"""Branch-and-cut for any routing model: rounds of cuts at the root, then the solver's tree."""

import time
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, Generic, NamedTuple, Protocol

import numpy as np

from snd_lib.core.arrays import Floats
from snd_lib.core.drain import Infeasible
from snd_lib.core.errors import require_choice
from snd_lib.core.mip import Model, Solution, Var
from snd_lib.core.mip.expression import Constraint
from snd_lib.core.run import Run, Stopped
from snd_lib.core.steps import Bounds, Checked, PlanT, Step
from snd_lib.core.tolerances import ROUNDING

STALL_ROUNDS, STALL_GAIN = 10, 1e-4
MOST_CUTS = 50  # at a time
SLACK = 1e-4  # of a root cut that the tree does without


class Cut(NamedTuple):
    family: str
    members: Sequence[int]
    row: Constraint


@dataclass(frozen=True)
class CutStep(Step[PlanT]):
    """The heuristic's start, a round at the root, or the end of the tree.

    edges: the layer, the ends and the value of each x that is not 0.
    cuts: the family and the customers of those that it violates, the worst first.
    counts, separating: the cuts so far by family, and the seconds spent finding them.
    """

    instance: Any = field(repr=False)
    activity: str
    layers: Sequence[str] = field(repr=False)
    edges: Sequence[tuple[str, str, str, float]] = field(repr=False)
    cuts: Sequence[tuple[str, Sequence[str]]] = field(repr=False)
    counts: Counter[str]
    separating: float


class Drawn(Protocol):
    """One copy of the graph in a model. `depot` is its last row, and `home` the id of that."""

    depot: int
    name: str
    home: str

    def weights(self, values: Floats) -> Floats: ...


class Formulation(Protocol[PlanT]):
    """`fresh` gives the model again, without its cuts and with the same indices.

    stops: the customer's id for each index in a layer or a cut.
    """

    instance: Any
    stops: list[str]

    @property
    def layers(self) -> Sequence[Drawn]: ...

    def fresh(self) -> Model: ...

    def separate(self, values: Floats, integral: bool) -> Iterable[Cut]: ...

    def checked(self, values: Floats) -> Checked[PlanT]: ...

    def values(self, plan: PlanT) -> Floats: ...


class BranchAndCut(Generic[PlanT]):
    def __init__(self, formulation: Formulation[PlanT], run: Run) -> None:
        self.formulation, self.run, self.model = formulation, run, formulation.fresh()
        self.counts, self.separating = Counter[str](), 0.0
        self.rows: list[Constraint] = []

    def steps(
        self, bounds: Bounds[PlanT], reduce: Callable[[Bounds[PlanT]], None] | None = None
    ) -> Iterator[CutStep[PlanT]]:
        """`reduce` may fix variables, between the root and the tree."""
        run, round, point = self.run, 0, None
        yield self._step(round, bounds, "starting from the heuristic")
        if bounds.within(run.options.gap):
            return
        for round, (point, cuts) in enumerate(self.rounds(), start=1):
            bounds = bounds.tightened(point.objective)
            yield self._step(round, bounds, "cutting", point.values, cuts)
            if bounds.within(run.options.gap):
                return
        if reduce:
            reduce(bounds)
        self.model, binding = self.formulation.fresh(), point and point.values
        for row in self.rows:
            if binding is not None and row.violation(binding) > -SLACK:
                self.model.add(row)
        solution = self.tree(self.formulation.values(bounds.best.plan) if bounds.best else None)
        if solution.outcome == "infeasible" and not bounds.best:
            raise Infeasible("Branch-and-cut has ruled out every plan.")
        if solution.values is not None and solution.objective < bounds.upper * (1 - ROUNDING):
            with suppress(Stopped):  # the bound stands even if there is no time for the check
                bounds = bounds.tightened(plan=self.formulation.checked(solution.values))
        bounds = bounds.tightened(solution.bound)
        yield self._step(round + 1, bounds, "branching")

    def rounds(self) -> Iterator[tuple[Solution, list[Cut]]]:
        """Linear programs, until no cut is found or the bound has stalled."""
        bounds: list[float] = []
        while True:
            point = self.model.solve(self.run, relax=True)
            if point.outcome == "infeasible":
                raise Infeasible("Not even the linear relaxation has a solution.")
            if point.values is None:
                raise Stopped
            cuts = self._cuts(point.values, False)
            for cut in cuts:
                self.model.add(cut.row)
                self.rows.append(cut.row)
            yield point, cuts
            bounds.append(point.objective)
            earlier = bounds[-STALL_ROUNDS] if len(bounds) >= STALL_ROUNDS else -1
            if not cuts or bounds[-1] <= earlier * (1 + STALL_GAIN):
                return

    def tree(self, start: Floats | None = None, seconds: float = float("inf")) -> Solution:
        def lazy(point: Solution, integral: bool) -> list[Constraint]:
            assert point.values is not None
            return [cut.row for cut in self._cuts(point.values, integral)]

        hint = None if start is None else {Var(n): value for n, value in enumerate(start)}
        return self.model.solve(
            self.run, start=hint, seconds=seconds, heuristics=start is None, lazy=lazy
        )

    def _cuts(self, values: Floats, integral: bool) -> list[Cut]:
        began = time.perf_counter()
        found = self.formulation.separate(values.round() if integral else values, integral)
        ranked = sorted(((cut.row.violation(values), cut) for cut in found), key=lambda p: -p[0])
        cuts = [cut for violation, cut in ranked if violation > 1e-5][:MOST_CUTS]
        self.counts.update(cut.family for cut in cuts)
        self.separating += time.perf_counter() - began
        return cuts

    def _step(
        self,
        round: int,
        bounds: Bounds[PlanT],
        activity: str,
        values: Floats | None = None,
        cuts: Sequence[Cut] = (),
    ) -> CutStep[PlanT]:
        """Without `values`, the step shows the best plan."""
        formulation, edges = self.formulation, []
        if values is None:
            best, nothing = bounds.best, np.zeros(self.model.variables)
            values = formulation.values(best.plan) if best else nothing
        for layer in formulation.layers:
            ids, weights = [*formulation.stops[: layer.depot], layer.home], layer.weights(values)
            pairs = np.argwhere(np.triu(weights) > 1e-6).tolist()
            edges += [(layer.name, ids[i], ids[j], float(weights[i, j])) for i, j in pairs]
        sets = [(cut.family, [formulation.stops[i] for i in cut.members]) for cut in cuts]
        names = [layer.name for layer in formulation.layers]
        head = (round, self.run.seconds, bounds, formulation.instance, activity)
        return CutStep(*head, names, edges, sets, self.counts.copy(), self.separating)


def chosen_families(cuts: Collection[str], known: Sequence[str]) -> tuple[str, ...]:
    families = (cuts,) if isinstance(cuts, str) else tuple(cuts)
    for family in families:
        require_choice("family of cuts", family, known)
    return families


def tallied(steps: Iterator[Step[PlanT]], figures: dict[str, float]) -> Iterator[Step[PlanT]]:
    """The same steps, while `figures` takes what branch-and-cut has done, for a result."""
    for step in steps:
        if isinstance(step, CutStep) and step.iteration:
            figures |= {f"{family} cuts": count for family, count in step.counts.items()}
            figures["separating seconds"] = step.separating
            if step.activity == "cutting":
                figures["root bound"] = step.bounds.lower
        yield step
