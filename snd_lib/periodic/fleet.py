"""The first stage: trucks that circulate, so that the week can repeat."""

from collections.abc import Sequence

import numpy as np

from snd_lib.core.arrays import Floats
from snd_lib.core.mip import Model, Solution, Var, total
from snd_lib.core.run import Run, Stopped
from snd_lib.periodic.grid import Grid, Index


def add_fleet(model: Model, grid: Grid) -> tuple[list[Var], Var]:
    """Rows (3)-(5), with the trucks' part of (1). Returns z by service, and the fleet's size.

    Whole z make the fewest trucks at each hub whole, so f needs no integrality of its own.
    """
    z = [
        model.integer("z_{}_{}_{}".format(*grid.rides[a]), cost=grid.truck_cost[a])
        for a in grid.services
    ]
    f = [model.var("f_{}_{}".format(*grid.place(n))) for n in range(grid.hubs * grid.days)]
    for n, parked in enumerate(f):
        arrive = total(z[a] for a in grid.arriving[n] if a < len(z))
        leave = total(z[a] for a in grid.leaving[n] if a < len(z))
        model.add(parked == f[n - grid.hubs] + arrive - leave)  # day 1 follows day T: (4), (5)
    size = model.integer("fleet", cost=grid.instance.truck_fixed_cost)
    model.add(size == total(f[-grid.hubs :]))
    return z, size


def values(solution: Solution, variables: Sequence[Var]) -> Floats:
    assert solution.values is not None
    return np.asarray(solution.values[[variable.index for variable in variables]])


def reduced_costs(solution: Solution, z: Sequence[Var]) -> Floats:
    """By service: what one more truck adds to this program's cost, at the least."""
    assert solution.reduced_costs is not None
    return np.asarray(solution.reduced_costs[[variable.index for variable in z]])


def fractional(counts: Floats, least: float = 5e-7) -> Index:
    return np.flatnonzero(abs(counts - np.round(counts)) > least)


class Rotations:
    """Adds the empty trips that bring trucks back. It is a minimum-cost circulation, so whole."""

    def __init__(self, grid: Grid) -> None:
        self._model = Model()
        self._z, _ = add_fleet(self._model, grid)

    def covering(self, least: Floats, run: Run) -> Floats:
        """The cheapest repeating timetable with at least so many trucks on each service."""
        for z, count in zip(self._z, least, strict=True):
            self._model.set_bounds(z, count, np.inf)
        solution = self._model.solve(run, relax=True)
        if solution.outcome != "optimal":
            raise Stopped
        return np.round(values(solution, self._z))
