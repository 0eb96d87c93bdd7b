"""The three formulations of §4.3.1, with the separation protocol of §4.3.3.4."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import permutations

import numpy as np

from snd_lib.core.arrays import Floats
from snd_lib.core.mip import Expr, Model, total
from snd_lib.core.steps import Bounds, Checked
from snd_lib.core.tolerances import ROUNDING
from snd_lib.routing.arrivals.day import Day
from snd_lib.routing.consistent.mip.arcs import Arcs
from snd_lib.routing.consistent.mip.path_cuts import inconsistent_cuts
from snd_lib.routing.consistent.mip.tour_cuts import matching_cuts, subtour_cuts
from snd_lib.routing.consistent.plan import TourPlan
from snd_lib.routing.consistent.problem import TourProblem
from snd_lib.routing.cutting import BranchAndCut, Cut, CutStep


class TourFormulation:
    """`longest` is each day's M: no tour of an optimal plan takes longer."""

    def __init__(
        self, problem: TourProblem, number: int, families: Collection[str], longest: Sequence[float]
    ) -> None:
        self.problem, self.number, self.families, self.longest = problem, number, families, longest
        self.instance, self.stops, self.at_root = problem.instance, problem.names, True
        self.unused: list[int] = []

    def fresh(self) -> Model:
        problem, model = self.problem, Model()
        days = zip(problem.days, problem.labels, strict=True)
        home = self.stops[-1]
        self.layers = [Arcs(model, day, problem.run, None, label, home) for day, label in days]
        times: list[Mapping[int, Expr]] = []
        for arcs, longest in zip(self.layers, self.longest, strict=True):
            problem.run.check("building the model")
            if self.instance.duration is not None:  # §4.3 has no D
                model.add(arcs.weighted(arcs.day.times) <= self.instance.duration)
            if self.number > 1:
                times.append((_add_mtz if self.number == 2 else _add_flow)(model, arcs, longest))
        for one, other in permutations(times, 2):
            for i in one.keys() & other.keys():
                model.add(one[i] - other[i] <= problem.spread)  # (4.12), (4.14)
        if self.unused:
            model.add(Expr(dict.fromkeys(self.unused, 1.0)) <= 0)
        self.size = model.variables
        return model

    def separate(self, values: Floats, integral: bool) -> Iterator[Cut]:
        """A day with cuts of one family is spared the later families."""
        quiet = []
        for arcs in self.layers:
            cuts = subtour_cuts(arcs, values) if integral or "subtour" in self.families else []
            if not cuts and not integral and "matching" in self.families:
                cuts = matching_cuts(arcs, values, exact=self.at_root)
            if not cuts and integral:
                tour = arcs.tour(values)
                cuts = [Cut("path", tour, row) for row in arcs.exclusions(arcs.day, tour)]
            yield from cuts
            quiet += [arcs] * (not cuts)
        if len(quiet) > 1 and (integral or "path" in self.families):
            yield from inconsistent_cuts(quiet, values, self.problem.spread)

    def checked(self, values: Floats) -> Checked[TourPlan]:
        plan = self.problem.plan_of([arcs.tour(values) for arcs in self.layers])
        assert plan is not None, "`separate` has accepted these tours"
        return plan

    def values(self, plan: TourPlan) -> Floats:
        """The solver fills in the times."""
        values = np.full(self.size, np.nan)
        for arcs, tour in zip(self.layers, self.problem.tours(plan), strict=True):
            for arc, value in arcs.start(tour).items():
                values[arc.index] = value
        return values


def steps(
    problem: TourProblem,
    number: int,
    families: Collection[str],
    known: Bounds[TourPlan],
    shortest: Sequence[float],
) -> Iterator[CutStep[TourPlan]]:
    """`shortest` gives each day's optimal tour length, by itself."""
    spare = known.upper * (1 + ROUNDING) - sum(shortest)
    longest = [
        min(day.latest[-1], _time_for(day, own + spare))
        for day, own in zip(problem.days, shortest, strict=True)
    ]
    formulation = TourFormulation(problem, number, families, longest)
    search = BranchAndCut(formulation, problem.run)

    def fix_by_reduced_costs(bounds: Bounds[TourPlan]) -> None:
        formulation.at_root, point = False, search.model.solve(problem.run, relax=True)
        if point.reduced_costs is not None:
            dear = point.objective + point.reduced_costs > bounds.upper * (1 + ROUNDING)
            own = (arcs.index.item(arc) for arcs in formulation.layers for arc in arcs.pairs)
            formulation.unused = [n for n in own if dear[n]]

    return search.steps(known, fix_by_reduced_costs)


def _time_for(day: Day, cost: float) -> float:
    """The longest that a tour of this cost can take. The text has cost equal to time."""
    beyond = day.own(day.times - day.distances)
    np.fill_diagonal(beyond, -np.inf)
    return cost + float(beyond.max(axis=1).sum())


def _ends(day: Day) -> tuple[Floats, Floats]:
    """r and f, as quickest times from and to the depot. Those need no triangle inequality."""
    (out, home), quickest = np.zeros((2, day.depot + 1)), day.quickest()
    out[day.places], home[day.places] = quickest[-1], quickest[:, -1]
    return out, home


def _add_mtz(model: Model, x: Arcs, longest: float) -> Mapping[int, Expr]:
    day, t, depot = x.day, x.day.times, x.depot
    (out, home), times = _ends(day), {i: model.var(unit=day.usual_time) for i in day.customers}
    for i, j in permutations(day.customers, 2):
        x.run.check("building the model")
        apart = (longest - home[i] - out[j]) * (1 - x[i, j] - x[j, i])
        model.add(times[i] - times[j] + t[i, j] * x[i, j] - t[j, i] * x[j, i] <= apart)  # (4.10a)
    for i, time in times.items():
        x.run.check("building the model")
        others, first = [j for j in day.places if j != i], x[depot, i]
        model.add(time >= total((out[j] + t[j, i]) * x[j, i] for j in others))  # (4.10b)
        onward = total((t[i, j] + home[j]) * x[i, j] for j in others)
        furthest = max(t[i, j] + home[j] for j in others)
        model.add(time + onward <= longest * (1 - first) + (t[depot, i] + furthest) * first)
        model.add(time <= (longest - home[i]) * (1 - first) + t[depot, i] * first)  # (4.10d)
    return times


def _add_flow(model: Model, arcs: Arcs, longest: float) -> Mapping[int, Expr]:
    day = arcs.day
    return arcs.add_time_flow(model, day.earliest, longest - day.times - _ends(day)[1])
