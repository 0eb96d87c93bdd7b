"""Choosing among known routes: each customer once, and no more of a type than there are."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from snd_lib.core.arrays import Floats, Indices
from snd_lib.core.mip import Model, Var, total
from snd_lib.core.run import Run
from snd_lib.core.tolerances import NOISE
from snd_lib.routing.demand.problem import Problem, Tour

ENTERING = 500  # columns in each round of pricing
FIRST_CHOICE = 2000  # columns in the first integer program


class Columns(NamedTuple):
    """`covers` has a row for each route, with a 1 for each of its customers."""

    covers: csr_array
    type: Indices
    cost: Floats


def recombined(
    problem: Problem, routes: Sequence[Tour], incumbent: int, run: Run, seconds: float
) -> list[Tour]:
    """The best choice found in `seconds`. The first `incumbent` routes are a solution."""
    sizes = [len(stops) for _, stops in routes]
    customers = np.concatenate([stops for _, stops in routes])
    covers = csr_array(
        (np.ones(len(customers)), customers, np.cumsum([0, *sizes])), (len(routes), problem.n)
    )
    cost = np.array([problem.cost(*route) for route in routes])
    columns = Columns(covers, np.array([type for type, _ in routes]), cost)
    _, chosen = next(choices(problem, columns, run.overtime(seconds), range(incumbent)), (0, []))
    return [routes[n] for n in chosen or range(incumbent)]


def choices(
    problem: Problem, columns: Columns, run: Run, start: Sequence[int] = ()
) -> Iterator[tuple[float, list[int]]]:
    """A lower bound and a solution, from ever more of the columns with the least reduced cost.

    A solution with any other column costs at least the linear bound plus its reduced cost.
    """
    linear, reduced = _priced(problem, columns, run, start)
    order, size, chosen = np.argsort(reduced, kind="stable"), FIRST_CHOICE, list(start)
    while not run.over:
        upper = columns.cost[chosen].sum() if chosen else math.inf
        size = min(size, int(np.count_nonzero(reduced <= upper * (1 + NOISE) - linear)))
        model = _master(problem)
        use = {
            n: _column(model, problem, columns, n, integer=True)
            for n in {*order[:size].tolist(), *chosen}
        }
        hint = {variable: float(n in chosen) for n, variable in use.items()} if chosen else None
        solution = model.solve(run, gap=0, start=hint)
        if solution.values is not None:
            chosen = [n for n, variable in use.items() if solution[variable] > 0.5]
        inside = math.inf if solution.outcome == "infeasible" else max(linear, solution.bound)
        outside = linear + reduced[order[size]] if size < len(order) else math.inf
        yield min(inside, outside), chosen
        if inside <= outside:
            return
        size *= 4


def _priced(
    problem: Problem, columns: Columns, run: Run, start: Sequence[int]
) -> tuple[float, Floats]:
    """The linear bound, and every column's reduced cost."""
    model, n = _master(problem), problem.n
    for customer in range(n):  # slacks, so that there are duals from the start
        model.var(cost=2 * n * columns.cost.max() or 1, column={customer: 1})
    entering, inside = list(start), np.zeros(len(columns.cost), dtype=bool)
    while True:
        inside[entering] = True
        for column in entering:
            _column(model, problem, columns, column, integer=False)
        solution = model.solve(run, primal=True)
        if solution.duals is None:
            return 0.0, columns.cost
        reduced = columns.cost - columns.covers @ solution.duals[:n]
        reduced -= solution.duals[n:][columns.type]
        negative = np.flatnonzero((reduced < -NOISE * solution.objective) & ~inside)
        if not len(negative):
            return solution.objective + n * min(0.0, reduced.min()), np.maximum(reduced, 0)
        entering = negative[np.argsort(reduced[negative])[:ENTERING]].tolist()


def _master(problem: Problem) -> Model:
    model = Model()
    for _ in range(problem.n):
        model.add(total([]) == 1)  # (C1)
    for available in problem.count.tolist():
        model.add(total([]) <= available)  # (C2)
    return model


def _column(model: Model, problem: Problem, columns: Columns, n: int, integer: bool) -> Var:
    covers = columns.covers
    rows = [*covers.indices[covers.indptr[n] : covers.indptr[n + 1]], problem.n + columns.type[n]]
    upper = 1 if integer else math.inf
    return model.var(
        cost=columns.cost[n], upper=upper, integer=integer, column=dict.fromkeys(rows, 1.0)
    )
