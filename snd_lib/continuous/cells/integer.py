"""The relaxation with whole vehicles, on the columns that could still improve the plan."""

import math
from typing import NamedTuple

import numpy as np

from snd_lib.continuous.capacity import add_capacity
from snd_lib.continuous.cells.relaxation import Relaxation
from snd_lib.core.arrays import Indices
from snd_lib.core.errors import SolverError
from snd_lib.core.mip import Model, Var, total
from snd_lib.core.run import Run
from snd_lib.network.ticks import FULL


class Choice(NamedTuple):
    """The solver's bound and, if it has a solution, its columns and unlisted commodities."""

    bound: float
    finished: bool
    columns: Indices | None = None
    unlisted: tuple[int, ...] = ()


def solve_integer(
    r: Relaxation,
    columns: Indices,
    start: Indices | None,
    run: Run,
    gap: float,
    seconds: float,
    linking: bool,
) -> Choice:
    model = Model()
    use = [model.binary(cost=cost) for cost in r.cost[columns].tolist()]
    unlisted = {k: model.binary(cost=c) for k, c in enumerate(r.floor.tolist()) if c < math.inf}
    options: list[list[Var]] = [[unlisted[k]] if k in unlisted else [] for k in range(len(r.floor))]
    for k, variable in zip(r.commodity[columns].tolist(), use, strict=True):
        options[k].append(variable)
    for variables in options:
        model.add(total(variables) == 1)
    vehicles = _add_cells(model, r, columns, use, run, linking)

    suggestion = None
    if start is not None:
        taken = np.zeros(len(r.cost))
        taken[start] = 1
        needed = np.ceil(r.vehicles(taken) * FULL)
        suggestion = dict(zip(use, taken[columns].tolist(), strict=True))
        suggestion |= dict.fromkeys(unlisted.values(), 0.0)
        suggestion |= {variable: needed[cell] for cell, variable in vehicles.items()}
    solution = model.solve(run, gap=gap, start=suggestion, seconds=seconds)
    if solution.outcome not in ("optimal", "stopped"):
        raise SolverError(f"The solver called a relaxation {solution.outcome}, which it is not.")
    if solution.values is None:
        return Choice(solution.bound, False)
    return Choice(
        solution.bound,
        solution.outcome == "optimal",
        columns[solution.values[: len(columns)] > 0.5],
        tuple(k for k, variable in unlisted.items() if solution[variable] > 0.5),
    )


def _add_cells(
    model: Model, r: Relaxation, columns: Indices, use: list[Var], run: Run, linking: bool
) -> dict[int, Var]:
    users = r.seats_of[columns].tocsc()
    starts, column = users.indptr.tolist(), users.indices.tolist()
    seats: dict[int, list[int]] = {}
    for seat in np.flatnonzero(np.diff(users.indptr)).tolist():
        seats.setdefault(int(r.seat_cell[seat]), []).append(seat)
    vehicles = {}
    for cell, here in seats.items():
        run.check("building the integer program")
        y = vehicles[cell] = model.integer(cost=r.fixed[cell])
        flows = {
            seat: total(use[c] for c in column[starts[seat] : starts[seat + 1]]) for seat in here
        }
        for seat in here if linking else ():
            model.add(r.seat_alone[seat] * flows[seat] <= y)
        if not linking or (len(here) > 1 and r.seat_share[here].sum() > 1):
            add_capacity(model, [(float(r.seat_share[s]), flows[s]) for s in here], 1, y)
    return vehicles
