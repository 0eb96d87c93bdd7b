"""One tour with time windows, by branch-and-cut on the two models of §4.4.3."""

import math
from collections.abc import Iterator
from dataclasses import replace
from statistics import fmean

import numpy as np
from numpy.typing import NDArray

from snd_lib.core.arrays import Floats
from snd_lib.core.mip import Model, Solution
from snd_lib.core.mip.expression import Constraint
from snd_lib.core.run import Stopped
from snd_lib.routing.arrivals.day import SLACK, Day, Limit, Route, Routed
from snd_lib.routing.arrivals.problem import Stalled, Task
from snd_lib.routing.consistent.mip.arcs import Arcs
from snd_lib.routing.consistent.mip.path_cuts import infeasible_cuts
from snd_lib.routing.consistent.mip.tour_cuts import matching_cuts, subtour_cuts
from snd_lib.routing.consistent.problem import TourProblem
from snd_lib.routing.flows import starved

Marks = NDArray[np.bool_]


class BranchAndCutTours:
    """Model 1 gets `first_seconds`, ρ, and then model 2 takes over. After τ, a task has stalled."""

    def __init__(self, problem: TourProblem) -> None:
        self.run, self.counts = problem.run, problem.counts
        size = fmean(len(day.customers) for day in problem.days)
        self.first_seconds: float = math.ceil(size / 30)
        self.stall_seconds = self.first_seconds + size / 2

    def __call__(self, task: Task) -> Routed:
        day, began = task.day, self.run.seconds
        warm = min(_reinsertions(task), key=lambda tour: day.cost([tour]), default=None)
        first = self.first_seconds if task.rule else math.inf  # the root has no windows to model
        answer = self._solve(day, task.cutoff, warm, False, first)
        if answer is None:
            self.counts["flow models"] += 1
            left = math.inf if task.patient else self.stall_seconds - self.first_seconds
            answer = self._solve(day, task.cutoff, warm, True, left)
        if answer is None and task.patient:
            raise Stopped
        if answer is None:
            self.counts["stalls"] += 1
            self.counts["stalled seconds"] += self.run.seconds - began
            raise Stalled
        if answer.routes and task.rule:
            self.counts["feasible subproblems"] += 1
            self.counts["warm starts"] += warm is not None
            self.counts["warm excess"] += day.cost([warm]) / (answer.cost or 1) - 1 if warm else 0
        return answer

    def _solve(
        self, day: Day, cutoff: float, warm: Route | None, flow: bool, seconds: float
    ) -> Routed | None:
        self.run.check("building the model")
        tight, usable, before = _preprocessed(day)
        if not (usable.any(axis=0).all() and usable.any(axis=1).all()):
            return Routed(math.inf)
        model = Model()
        arcs = Arcs(model, tight, self.run, usable)
        if cutoff < math.inf:
            model.add(arcs.weighted(day.distances) <= cutoff)
        model.add(arcs.weighted(day.times) <= day.due[-1])  # both models leave out the return
        if flow:
            arcs.add_time_flow(
                model, tight.earliest, np.minimum(tight.due[:, None], tight.due - day.times)
            )

        def lazy(point: Solution, integral: bool) -> list[Constraint]:
            assert point.values is not None
            values = point.values.round() if integral else point.values
            cuts = subtour_cuts(arcs, values) or ([] if integral else matching_cuts(arcs, values))
            rows = [cut.row for cut in cuts] or [*_precedence_cuts(arcs, values, before)]
            rows = rows or [cut.row for cut in infeasible_cuts(arcs, values)]
            return arcs.exclusions(day, arcs.tour(values)) if integral and not rows else rows

        start = arcs.start(warm) if warm and day.cost([warm]) < cutoff else None
        solution = model.solve(
            self.run, gap=0, start=start, seconds=seconds, heuristics=False, lazy=lazy
        )
        if solution.outcome == "infeasible":
            return Routed(math.inf)
        if solution.outcome == "optimal" and solution.values is not None:
            tours = [arcs.tour(solution.values)]
            return Routed(day.cost(tours), tours)
        if self.run.over:
            raise Stopped
        return None


def _reinsertions(task: Task) -> Iterator[Route]:
    """§4.4.3.6: the parent's tour, with the customer moved alone or with a neighbour."""
    if not task.known.routes or not isinstance(task.rule, Limit):
        return
    tour = list(task.known.routes[0])
    if task.rule.customer in tour:
        k = tour.index(task.rule.customer)
        for first, end in ((k, k + 1), (k, k + 2), (max(k - 1, 0), k + 1)):
            piece, rest = tour[first:end], tour[:first] + tour[end:]
            options = (rest[:n] + piece + rest[n:] for n in range(len(rest) + 1))
            yield from filter(task.day.allows, options)


def _preprocessed(day: Day) -> tuple[Day, Marks, Marks]:
    """§4.4.3.4: narrower windows, the arcs that are left, and who must come before whom."""
    quickest, times = day.quickest(), day.own(day.times)
    early = np.maximum(day.earliest[day.places], quickest[-1])
    late = np.minimum(day.due[day.places], day.due[-1] - quickest[:, -1])
    before = early[None, :] + quickest.T > late[:, None]
    usable = (early[:, None] + times <= late) & ~np.eye(len(early), dtype=bool)
    before[-1], before[:, -1] = False, False
    np.fill_diagonal(before, False)
    usable &= ~before.T & ~(before @ before)
    usable[-1] &= ~before.any(axis=0)
    usable[:, -1] &= ~before.any(axis=1)
    if not day.waiting:
        usable &= np.append(late[:-1], 0)[:, None] + times >= early * (1 - 2 * SLACK)
    earliest, latest = day.earliest.copy(), day.latest.copy()
    earliest[day.places], latest[day.places] = early, late
    return replace(day, earliest=earliest, latest=latest), usable, before


def _precedence_cuts(arcs: Arcs, values: Floats, before: Marks) -> Iterator[Constraint]:
    """The weak π, σ and (π, σ) inequalities: part of the tour must avoid some customers."""
    places, flows, depot = arcs.day.places, arcs.day.own(arcs.flows(values)), len(before) - 1
    ways = [(i, depot, before[:, i]) for i in np.flatnonzero(before.any(axis=0)).tolist()]
    ways += [(depot, i, before[i]) for i in np.flatnonzero(before.any(axis=1)).tolist()]
    ways += [
        (i, j, before[:, i] | before[j] | (np.arange(depot + 1) == depot))
        for i, j in np.argwhere(before)
    ]
    for source, sink, avoided in ways:
        arcs.run.check("finding cuts")
        order = [n for n in range(depot + 1) if n != sink and not avoided[n]] + [sink]
        if inside := starved(flows[np.ix_(order, order)], 1.0 * (np.array(order[:-1]) == source)):
            near = {places[order[n]] for n in inside}
            yield arcs.between(near, {places[n] for n in order} - near) >= 1
