"""Finding a scenario whose orders cannot be packed: Proposition 3.7, and §3.10 in general."""

from collections.abc import Mapping, Sequence

import numpy as np

from snd_lib.core.mip import Model, Var, total
from snd_lib.core.tolerances import FEASIBILITY
from snd_lib.routing.orders.packing import Packing, Windows, packed, solved_aside
from snd_lib.routing.orders.problem import Problem

MOST_SCENARIOS = 50  # n_max


def unpackable(problem: Problem, windows: Windows, fleet: Mapping[int, int]) -> list[int] | None:
    """Some of these orders that can come together and do not fit, or None if all scenarios do."""
    heaviest = problem.greedy(windows)
    one_window = len(set(map(tuple, windows.values()))) <= 1
    if (problem.greedy_is_worst and one_window) or len(heaviest) == len(windows):
        fitting = packed(problem, {i: windows[i] for i in heaviest}, fleet) is not None
        return None if fitting else heaviest
    return _generate(problem, windows, fleet, heaviest)


def _generate(
    problem: Problem, windows: Windows, fleet: Mapping[int, int], scenario: list[int]
) -> list[int] | None:
    """Column-and-constraint generation. The numbers are the steps of §3.10.1."""
    settled: list[Packing] = []
    scenarios, latest = [scenario], None  # 1
    while True:
        packing = packed(problem, windows, fleet, scenarios)  # 2
        if packing is None and len(scenarios) == 1:
            return scenarios[0]  # 3
        if packing is not None:
            latest = packing
            if (found := _defeating(problem, windows, [*settled, packing])) is None:  # 5
                return None
            scenarios.append(found)  # 6
        if latest is not None and (packing is None or len(scenarios) > MOST_SCENARIOS):
            settled.append(latest)  # 4
            scenarios = scenarios[-1:]


def _defeating(problem: Problem, windows: Windows, packings: Sequence[Packing]) -> list[int] | None:
    """A scenario that overloads a vehicle in every packing, by as much as possible."""
    fills, model = problem.sizes[0], Model()
    most = float(fills[list(windows)].sum())
    comes = {i: model.binary() if i >= problem.n else 1 for i in windows}
    for weights, limit in zip(problem.weights, problem.limits, strict=True):
        model.add(total(weights[i] * comes[i] for i in windows if weights[i]) <= limit)
    overload = model.var(upper=most, cost=-1)
    overloaded: list[list[tuple[list[int], Var]]] = []  # a choice of one vehicle in each packing
    for packing in packings:
        choice = [(own, model.binary()) for own in packing if fills[own].sum() > 1]
        if not choice:
            return None
        overloaded.append(choice)
        model.add(total(chosen for _, chosen in choice) == 1)
        for own, chosen in choice:
            load = total(fills[i] * comes[i] for i in own)
            model.add(overload <= load - 1 + FEASIBILITY + (most + 1) * (1 - chosen))
    while (solution := solved_aside(model, problem.run)).values is not None:
        scenario = {i for i in windows if solution[total([comes[i]])] > 0.5}
        unharmed = [
            choice
            for choice in overloaded
            if all(fills[[*scenario & {*own}]].sum() <= 1 for own, _ in choice)
        ]
        if not unharmed:
            ahead = fills + most * np.isin(range(len(problem.orders)), [*scenario])
            return problem.greedy(windows, ahead)  # more orders make it no easier
        if not problem.has_slivers:
            break
        for own, chosen in unharmed[0]:  # the solver cannot tell a full vehicle from a sliver more
            model.add(chosen <= total(comes[i] for i in own if i not in scenario))
    return None
