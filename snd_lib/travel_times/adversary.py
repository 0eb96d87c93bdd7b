"""The worst travel times for a flat solution: the MILP (3.88), on its own consolidations only.

The recourse LP has one time per consolidation, so its dual is a flow between consolidations. A
consolidation's `pressure` is what a tick more on the road would cost.
"""

import math
from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from snd_lib.continuous.flat import FlatSolution
from snd_lib.core.errors import SolverError
from snd_lib.core.mip import Expr, Model, Var, total
from snd_lib.core.run import Run, Stopped
from snd_lib.core.tolerances import NOISE
from snd_lib.travel_times.lateness import forced_lateness
from snd_lib.travel_times.problem import Problem

# In the model, the smallest rate is at least LEAST_RATE, unless the largest would pass MOST_RATE.
LEAST_RATE, MOST_RATE = 1e-3, 1e6
WIDE_RANGE = 1e5  # of rates, beyond which a solver's usual tolerance hides the small ones


class Attack(NamedTuple):
    """F_RP, and δ for each consolidation. The cost is infinite if a strict plan can be late."""

    cost: float
    scenario: tuple[float, ...]


def attack(problem: Problem, flat: FlatSolution, run: Run) -> Attack:
    """The worst case of a flat solution that is on time if nothing deviates.

    Each big-M grows with the penalties. For a commodity that cannot be forced to be late, every
    penalty that deters it gives the same costs, so the model gets a small one.
    """
    late = forced_lateness(problem, flat)
    if problem.strict and late:
        return Attack(math.inf, next(iter(late.values())))
    penalty = [g if k in late else min(g, problem.deterrent) for k, g in enumerate(problem.penalty)]
    return _maximise(problem, flat, penalty, run)


def _maximise(problem: Problem, flat: FlatSolution, penalty: Sequence[float], run: Run) -> Attack:
    """Flows are rates divided by `unit`, and the model minimises the negated cost."""
    ticks, holding = problem.ticks, problem.ticks.holding
    rates = [rate for some in (penalty, *holding) for rate in some if rate] or [1.0]
    unit = min(max(rates), max(min(rates) / LEAST_RATE, max(rates) / MOST_RATE))
    model = Model(precise=max(rates) > WIDE_RANGE * min(rates))
    trucks = range(len(flat.consolidations))
    inflow: list[list[Var]] = [[] for _ in trucks]
    outflow: list[list[Var]] = [[] for _ in trucks]
    onward: list[set[int]] = [set() for _ in trucks]
    before, after, drain = ([0.0] * len(trucks) for _ in range(3))
    for k, (path, rides) in enumerate(zip(flat.paths, flat.rides, strict=True)):
        rate = [h / unit for h in holding[k]]
        for a, r in zip(path, rides, strict=True):
            before[r] += rate[ticks.tail[a]]
            after[r] += rate[ticks.head[a]]
        first, last = rate[ticks.origin[k]], rate[ticks.destination[k]]
        model.add_cost(first * ticks.release[k] - last * ticks.due[k])
        inflow[rides[0]].append(model.var(cost=-ticks.release[k]))  # the dual of (3.38)
        most = penalty[k] / unit + last  # (3.59)
        outflow[rides[-1]].append(model.var(cost=ticks.due[k], upper=most))  # of (3.39)
        drain[rides[-1]] += most
        for r, s in pairwise(rides):
            if s not in onward[r]:
                onward[r].add(s)
                outflow[r].append(model.var())  # of (3.37)
                inflow[s].append(outflow[r][-1])

    for r in trucks:
        if math.isclose(before[r], after[r], rel_tol=NOISE):
            before[r] = after[r]

    @cache
    def downstream(r: int) -> frozenset[int]:
        return frozenset(onward[r]).union(*map(downstream, onward[r]))

    whole, part = divmod(problem.budget, 1)
    counts = {size: count for size, count in ((1.0, whole), (part, 1)) if size and count}
    choices: list[dict[float, Var]] = []
    for r, (a, _) in enumerate(flat.consolidations):
        run.check("finding the worst case")
        model.add(total(inflow[r]) - total(outflow[r]) == before[r] - after[r])
        pressure = total(outflow[r]) - after[r]
        model.add_cost(-ticks.travel[a] * pressure)
        sinks = (drain[s] + max(0, before[s] - after[s]) for s in downstream(r))
        highest = drain[r] + sum(sinks) - after[r]
        choices.append(_deviate(model, pressure, -after[r], highest, problem.deviation[a], counts))
    for size, count in counts.items():  # (3.69)
        model.add(total(c[d] for c in choices for d in (size, -size) if d in c) <= count)

    solution = model.solve(run, gap=NOISE, heuristics=False)
    if solution.outcome == "stopped":
        raise Stopped
    if solution.values is None:
        raise SolverError(f"The worst-case model was {solution.outcome}, against Lemma 1.")
    scenario = (sum(d for d, picked in c.items() if solution[picked] > 0.5) for c in choices)
    return Attack(-solution.objective * unit, tuple(scenario))


def _deviate(
    model: Model,
    pressure: Expr,
    lowest: float,
    highest: float,
    deviation: float,
    counts: dict[float, float],
) -> dict[float, Var]:
    """ζ of (3.66)-(3.68), by δ. The pressure's own range serves as M₂."""
    choice = {}
    for sign, low, high in ((1, lowest, highest), (-1, -highest, -lowest)):
        for size in counts if deviation and high > 0 else ():
            picked = choice[sign * size] = model.binary()
            gain = model.var(cost=-size * deviation)
            model.add(gain <= high * picked)
            model.add(gain <= sign * pressure - min(low, 0) * (1 - picked))
    if len(choice) > 1:
        model.add(total(choice.values()) <= 1)
    return choice
