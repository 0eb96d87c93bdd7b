"""Bin packing with day windows, (3.22) and (3.23), for one scenario or for several at once."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from snd_lib.core.mip import Model, Solution, Var, total
from snd_lib.core.run import Run, Stopped
from snd_lib.routing.orders.problem import Problem
from snd_lib.routing.orders.shuffle import shuffled

ORDERED = 150  # orders with rows against symmetry, whose size grows with the square of this

Windows = Mapping[int, Sequence[int]]  # the days of each order
Packing = list[list[int]]  # the orders in each vehicle


def packed(
    problem: Problem,
    windows: Windows,
    fleet: Mapping[int, int],
    scenarios: Sequence[Collection[int]] | None = None,
) -> Packing | None:
    """A vehicle for every order, so that the orders of each scenario fit. None if there is none.

    Without `scenarios`, all orders come. For several, None is sure only if `as_published`.
    """
    present = np.zeros((len(problem.orders), len(scenarios or [windows])))
    for column, scenario in enumerate(scenarios or [windows]):
        present[list(scenario), column] = problem.demand[list(scenario)]
    days = [day for day in fleet for _ in range(min(fleet[day], len(windows)))]
    if overfull(problem, windows, fleet, (scenarios or [windows])[-1]):
        return None
    orders, bins = sorted(windows, key=lambda order: -present[order].max()), range(len(days))
    if not orders:
        return []
    open = np.array([[day in windows[i] for day in days] for i in orders], dtype=np.int64)
    if (found := shuffled(present[orders] / problem.room, open)) is not None:
        return [[i for i, own in zip(orders, found, strict=True) if own == b] for b in bins]
    if len(present.T) > 1 and not problem.as_published:
        return None
    model = Model()
    put: dict[tuple[int, int], Var] = {}
    for rank, i in enumerate(orders):
        problem.run.check("packing the orders")
        put |= {(i, b): model.binary() for b in bins if days[b] in windows[i]}
        model.add(total(put.get((i, b), 0) for b in bins) == 1)
        for b in bins[1:] if rank < ORDERED else ():
            if (i, b) in put and days[b] == days[b - 1]:  # a day's vehicles are alike
                model.add(put[i, b] <= total(put.get((j, b - 1), 0) for j in orders[:rank]))
    for b in bins:
        problem.run.check("packing the orders")
        for loads in present.T:
            model.add(total(loads[i] * put[i, b] for i in orders if (i, b) in put) <= problem.room)
    solution = solved_aside(model, problem.run)
    if solution.values is None:
        return None
    return [[i for i in orders if (i, b) in put and solution[put[i, b]] > 0.5] for b in bins]


def overfull(
    problem: Problem, windows: Windows, fleet: Mapping[int, int], scenario: Collection[int]
) -> list[int]:
    """The orders of some run of days that are too many for its vehicles, by any measure of size."""
    for inside, vehicles in runs_of_days(windows, fleet, scenario):
        if problem.sizes[:, inside].sum(axis=1).max() > vehicles + 1e-11:
            return inside
    return []


def runs_of_days(
    windows: Windows, fleet: Mapping[int, int], orders: Collection[int]
) -> Iterator[tuple[list[int], int]]:
    """The orders that are confined to each run of days, and its vehicles."""
    for first in {windows[i][0] for i in orders}:
        for last in {windows[i][-1] for i in orders if windows[i][0] >= first}:
            inside = [i for i in orders if first <= windows[i][0] and windows[i][-1] <= last]
            yield inside, sum(fleet[day] for day in range(first, last + 1))


def solved_aside(model: Model, run: Run) -> Solution:
    """On HiGHS, since another solver may be waiting for the answer inside its own tree."""
    options = replace(run.options, solver="highs", threads=1, time_limit=None)
    solution = None if run.over else model.solve(Run(options, parent=run), seconds=run.remaining)
    if solution is None or solution.outcome == "stopped":
        raise Stopped
    return solution
