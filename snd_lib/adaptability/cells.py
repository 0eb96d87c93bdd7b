"""Plans for a given partition of the uncertainty set, by duality and in one model.

One cell gives the static problem. Several give the search a first feasible menu, which it might
otherwise only approach, as in Example 6.2. Integer parameters count as continuous, so the plans are
feasible but may not be the best.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from snd_lib.adaptability.master import Master
from snd_lib.adaptability.problem import Problem
from snd_lib.core.arrays import Floats
from snd_lib.core.mip import Expr, Model, Solution, total

Halfspace = tuple[dict[int, float], float]  # of the parameters: a·ξ ≤ b
QUICK_GAP = 0.5


def around(
    master: Master, centres: Sequence[Floats], seconds: float = math.inf
) -> tuple[Solution, list[Floats]]:
    """Each plan serves the scenarios that are nearest to its centre. There may be no plans."""
    problem, cells = master.problem, []
    widths = np.ptp(problem.ranges, axis=1)
    for centre in centres:
        cell = [*_halfspaces(problem)]
        for other in (other for other in centres if other is not centre):
            normal = (other - centre) / np.where(widths > 0, widths, 1) ** 2
            cell.append((dict(enumerate(normal.tolist())), float(normal @ (other + centre) / 2)))
        cells.append([_normalised(problem, *half) for half in cell if any(half[0].values())])
    model, places = _stated(master, cells)
    point = model.solve(master.run, seconds=seconds, gap=master.run.options.gap / 2)
    return point, _plans(master, point, places)


def quick_plan(master: Master, seconds: float) -> list[Floats]:
    """One plan for the parameters' whole box, with the instance's `start`. There may be none.

    Without the rows of the uncertainty set, the model is small even where the static one is not.
    """
    problem = master.problem
    model, places = _stated(master, [[]])
    for (id, parameter), at in zip(problem.columns, places[0], strict=True):
        if not parameter and id in problem.instance.start:
            model.add(Expr({at: 1}) == problem.instance.start[id])
    return _plans(master, model.solve(master.run, seconds=seconds, gap=QUICK_GAP), places)


def _stated(master: Master, cells: Sequence[Sequence[Halfspace]]) -> tuple[Model, list[list[int]]]:
    """The model, and for each cell the variables of its plan."""
    problem, model = master.problem, Model()
    θ = model.var(lower=-math.inf, cost=1, unit=problem.scales.cost)
    first, places = master.first_stage(model), []
    for cell in cells:
        places.append(at := master.second_stage(model, first))
        for r, slopes in enumerate(_slopes(problem, at)):
            master.run.check("building a model")
            unit = 1 if r else problem.scales.cost
            model.add(_worst(model, problem, slopes, cell, unit) <= (0 if r else θ))
    return model, places


def _plans(master: Master, point: Solution, places: Sequence[list[int]]) -> list[Floats]:
    return [] if point.values is None else [master.cleaned(point.values[at]) for at in places]


def _halfspaces(problem: Problem) -> Iterator[Halfspace]:
    for row in problem.limits:
        for sign, side in ((1, row.upper), (-1, row.lower)):
            if math.isfinite(side):
                yield {p: sign * c for p, c in row.terms.items()}, sign * side


def _normalised(problem: Problem, normal: dict[int, float], side: float) -> Halfspace:
    """So that its price has the unit of the row that it prices."""
    largest = float(max(abs(c) * problem.sizes[p] for p, c in normal.items()))
    return {p: c / largest for p, c in normal.items()}, side / largest


def _slopes(problem: Problem, at: Sequence[int]) -> list[dict[int, list[Expr]]]:
    """For each uncertain row, the terms that multiply each parameter, or -1 for none."""
    rows: list[dict[int, list[Expr]]] = [defaultdict(list) for _ in range(problem.count)]
    for r, n, p, value in zip(*(each.tolist() for each in problem.entries), strict=True):
        rows[r][p].append(Expr({}, value) if n < 0 else Expr({at[n]: value}))
    return rows


def _worst(
    model: Model,
    problem: Problem,
    slopes: dict[int, list[Expr]],
    cell: Sequence[Halfspace],
    unit: float,
) -> Expr:
    """The dual of maximising a row over a cell. What the prices leave of a slope meets a limit."""
    for normal, side in cell:
        price = model.var(unit=unit)
        slopes[-1].append(side * price)
        for p, coefficient in normal.items():
            slopes[p].append(-coefficient * price)
    parts = slopes.pop(-1, [])
    for p, terms in slopes.items():
        (least, most), slope = problem.ranges[p].tolist(), total(terms)
        rising = model.var(unit=unit / problem.sizes[p])
        model.add(rising >= slope)
        parts.append(least * slope + (most - least) * rising)
    return total(parts)
