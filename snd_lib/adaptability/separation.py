"""The separation problem (6.12): the scenario that the plans miss by the most."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from snd_lib.adaptability.check import EMPTY
from snd_lib.adaptability.problem import Problem, cleaned
from snd_lib.core.arrays import Floats
from snd_lib.core.errors import InputError
from snd_lib.core.mip import Expr, Model, total
from snd_lib.core.run import Run, Stopped
from snd_lib.core.tolerances import NOISE


class Miss(NamedTuple):
    size: float
    scenario: Floats


def separate(problem: Problem, plans: Sequence[Floats], θ: float, run: Run) -> Miss:
    """(6.13). A plan's cost above θ, relative to θ, counts like a row that it breaks."""
    model, _ = problem.uncertainty(run)
    forms = [problem.forms(plan) for plan in plans]
    for own in forms:
        own[0, -1] -= θ
        own[0] /= problem.cost_scale(θ)
    ends = [np.sort(own[:, :, None] * problem.box).sum(axis=1) for own in forms]
    most = min(own[:, 1].max() for own in ends)
    ζ = model.var(lower=-math.inf, upper=most, cost=-1)
    for own, spans in zip(forms, ends, strict=True):
        ways = [0, *np.flatnonzero(spans[1:, 1] > NOISE) + 1]  # the other rows always hold
        picks = [model.binary() for _ in ways] if len(ways) > 1 else [Expr({}, 1)]
        model.add(total(picks) == 1)
        for way, pick in zip(ways, picks, strict=True):
            terms = {n: own[way, n] for n in np.flatnonzero(own[way, :-1]).tolist()}
            model.add(ζ <= Expr(terms, own[way, -1]) + max(most - spans[way, 0], 0) * (1 - pick))
    scenario = _optimum(problem, model, run)
    return Miss(min(float((own @ np.append(scenario, 1)).max()) for own in forms), scenario)


def some_scenario(problem: Problem, run: Run) -> Floats:
    """The one nearest to the middle of the limits, to start from."""
    model, ξ = problem.uncertainty(run)
    middles, sizes = problem.ranges.mean(axis=1).tolist(), problem.sizes.tolist()
    for parameter, middle, size in zip(ξ, middles, sizes, strict=True):
        distance = model.var(cost=1 / size, unit=size)
        model.add(distance >= parameter - middle)
        model.add(distance >= middle - parameter)
    return _optimum(problem, model, run)


def _optimum(problem: Problem, model: Model, run: Run) -> Floats:
    if (point := model.solve(run, gap=0, heuristics=False)).outcome == "infeasible":
        raise InputError(EMPTY)
    if point.outcome != "optimal" or point.values is None:
        raise Stopped
    values = point.values[: len(problem.parameters)]
    whole = [problem.instance.variables[id].kind == "integer" for id in problem.parameters]
    return cleaned(values, np.array(whole, bool), *problem.ranges.T)
