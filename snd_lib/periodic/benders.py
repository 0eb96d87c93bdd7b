"""The two-stage model by decomposition: the L-shaped method, or Benders decomposition.

A master chooses the trucks and estimates the second stage by θ. Each scenario is then routed by
itself, and its duals give a cut under θ. The master's size does not grow with the scenarios.
"""

import math
from collections import Counter
from collections.abc import Generator, Iterator

import numpy as np

from snd_lib.core.arrays import Floats
from snd_lib.core.mip import Expr, Model, Var, total
from snd_lib.core.run import Stopped
from snd_lib.core.tolerances import NOISE
from snd_lib.periodic import milp
from snd_lib.periodic.fleet import add_fleet, reduced_costs, values
from snd_lib.periodic.recourse import Recourse
from snd_lib.periodic.search import PeriodicStep, Search
from snd_lib.periodic.separation import linking_cuts, minimum_cuts, strongest

GROUPS = 20  # of scenarios, each with its own θ
PLAIN_ROUNDS = 5  # before the scenarios get linking and cut-set inequalities
LEAST_RISE = 5e-4  # of the relaxed bound in four rounds
NUDGE = 1e-3  # of the many optimal duals, a nudge to the trucks picks one that holds well nearby
RIVALS = 3  # earlier solutions of one master that are also routed
STEEPEST = 1000  # times the bound: the most that one truck may save in a cut. More is ill-scaled.


def steps(search: Search) -> Iterator[PeriodicStep]:
    master = Estimator(search)
    centre = yield from _fractions(search, master)
    yield from _whole_trucks(search, master, centre)


def _fractions(search: Search, master: "Estimator") -> Generator[PeriodicStep, None, Floats]:
    """Cheap rounds that allow fractions of trucks. Returns the timetable they settle on."""
    centre, bounds = None, []
    while True:
        solution = master.model.solve(search.run, relax=True)
        if solution.outcome != "optimal":
            raise Stopped
        trucks = values(solution, master.z)
        bounds.append(solution.bound)
        search.prove(solution.bound)
        settled = len(bounds) > PLAIN_ROUNDS + 3 and bounds[-1] <= bounds[-5] * (1 + LEAST_RISE)
        if settled or len(bounds) % 3 == 1:
            search.round(trucks)
        yield search.step("The master chooses fractions of trucks.", trucks)
        centre = trucks if centre is None else (centre + trucks) / 2  # which damps its swings
        if settled or search.closed:
            return centre
        separate = len(bounds) > PLAIN_ROUNDS and len(bounds) % 2 == 0
        master.cut(centre + NUDGE / 100, separate=separate)


def _whole_trucks(search: Search, master: "Estimator", centre: Floats) -> Iterator[PeriodicStep]:
    visits: Counter[bytes] = Counter()
    while not search.closed:
        gap, before = (
            max(0.8 * search.run.options.gap, min(search.bounds.gap, 0.1) / 3),
            search.bounds,
        )
        start = dict(zip(master.z, search.trucks, strict=True))
        solution = master.model.solve(search.run, gap=gap, start=start, heuristics=False)
        search.prove(solution.bound)
        search.run.check()
        rivals = (np.round(values(each, master.z)) + 0 for each in solution.earlier[:RIVALS])
        best = np.round(values(solution, master.z)) + 0
        learnt = False
        for trucks in (best, *(z for z in rivals if z.tobytes() not in visits)):
            if not search.closed:
                visits[trucks.tobytes()] += 1
                learnt |= _visit(search, master, trucks, centre, visits[trucks.tobytes()])
        yield search.step("The master chooses whole trucks.", best)
        if not learnt and search.bounds == before:
            return  # what is left of the gap is the solver's tolerance


def _visit(search: Search, master: "Estimator", trucks: Floats, centre: Floats, nth: int) -> bool:
    """Cut this timetable off, unless it is already priced in full. Says whether it did."""
    if nth == 1 and master.cut(trucks + NUDGE * centre, at=trucks) >= search.bounds.upper:
        return True
    if nth <= 2:
        master.cut(trucks)
        search.try_timetable(trucks)
        master.raise_penalties()
    elif nth == 3:
        master.logical_cut(trucks)
    return nth <= 3


class Estimator:
    """The master problem, and one second-stage program for each scenario."""

    def __init__(self, search: Search) -> None:
        self.grid, self.run, self.model = search.grid, search.run, Model()
        self._search = search
        grid, count = self.grid, len(self.grid.quantity)
        milp.require_size(int(grid.usable.sum()))
        self.z, _ = add_fleet(self.model, grid)
        self.groups = np.array_split(np.arange(count), min(GROUPS, count))
        self.θ = [self.model.var(cost=1, unit=grid.trip_cost) for _ in self.groups]
        # The second stage is convex in the quantities, so the mean week costs no more (Jensen).
        mean = milp.add_flows(self.model, grid, self.z, grid.probability @ grid.quantity, self.run)
        dearest = STEEPEST * grid.trip_cost / grid.capacity
        self.model.add(total(self.θ) >= milp.flow_cost(grid, mean, dearest))
        self._parts: list[Recourse] = []
        self._short: list[Recourse] = []
        for quantity in grid.quantity:
            self._parts.append(Recourse(grid, self.run, quantity))

    def cut(self, trucks: Floats, at: Floats | None = None, separate: bool = False) -> float:
        """Add the tangent of each θ at `trucks`. Returns the cost that they give to `at`."""
        grid, costs, slopes, self._short = self.grid, [], [], []
        for part in self._parts:
            for column in list(self._parts[0].week.columns):  # what one needs, most others do
                part.week.add_column(*column)
            solution = part.solve(trucks)
            if separate:
                point = part.week.point(solution, trucks)
                cut_sets = strongest(minimum_cuts(point, self.run), point, len(point.x), self.run)
                for cut in (*linking_cuts(point), *cut_sets):
                    part.week.add_cut(cut, part.z)
                solution = part.solve(trucks)
            self._short += [part] * part.week.leaves_unserved(solution)
            costs.append(solution.objective)
            slopes.append(reduced_costs(solution, part.z))
        cost, slope = grid.probability * costs, grid.probability[:, None] * slopes
        for θ, group in zip(self.θ, self.groups, strict=True):
            self._add_tangent(θ, cost[group].sum(), slope[group].sum(axis=0), trucks)
        at = trucks if at is None else at
        return float(grid.design_cost(at) + cost.sum() + slope.sum(axis=0) @ (at - trucks))

    def raise_penalties(self) -> None:
        """Where the last cut left freight unserved, charge more."""
        for part in self._short:
            part.week.raise_penalty(3)

    def logical_cut(self, trucks: Floats) -> None:
        """The freight costs no less than on `trucks`, unless a full service gets a further truck.

        A tangent cannot say so where a sliver of freight decides, or one that has no way at all.
        """
        cost, full = self._search.recourse.bottlenecks(trucks)
        further = [self.model.binary() for _ in full]
        for a, chosen in zip(full, further, strict=True):
            self.model.add(self.z[a] >= (trucks[a] + 1) * chosen)
        cost = min(cost, 2 * self._search.bounds.upper)
        self.model.add(
            total(further) >= 1
            if math.isinf(cost)
            else total(self.θ) + cost * total(further) >= cost
        )

    def _add_tangent(self, θ: Var, cost: float, slope: Floats, trucks: Floats) -> None:
        """Since θ is not negative, a tangent that is too steep may be flattened."""
        size = max(self.grid.trip_cost, self._search.bounds.lower)
        share = min(1, STEEPEST * size / (abs(slope).max(initial=0) or size))
        kept = np.flatnonzero(abs(slope) > NOISE / 1000 * size)
        change = Expr({self.z[a].index: share * slope[a] for a in kept})
        self.model.add(θ - change >= share * float(cost - slope[kept] @ trucks[kept]))
