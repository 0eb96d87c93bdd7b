"""The relaxation without integrality, solved approximately and bounded exactly.

The solver is a primal-dual hybrid gradient method with restarted Halpern averaging. Unlike a
simplex basis, its point survives a refinement: a cell's halves inherit its prices. It need not
converge to be of use, because any prices that no vehicle overcharges give a valid bound.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import block_array, csr_array, diags_array

from snd_lib.continuous.cells.relaxation import Relaxation, lookup
from snd_lib.continuous.cells.table import NONE
from snd_lib.core.arrays import Floats, Indices
from snd_lib.core.run import Run

PRIMAL_WEIGHT = 0.7  # times a vehicle's cost: how far prices move for each unit that flows do


@dataclass(frozen=True)
class Point:
    """An approximate solution and its prices.

    use, unlisted: how much of each column, and of each commodity's unlisted paths, is taken.
    worth: the price of serving each commodity.
    linking, capacity: what each seat, and each cell's load, contributes to one vehicle.
    """

    relaxation: Relaxation
    use: Floats
    unlisted: Floats
    vehicles: Floats
    worth: Floats
    linking: Floats
    capacity: Floats

    @property
    def value(self) -> float:
        """The point's own cost. It may break rows slightly, so this is only an estimate."""
        r, taken = self.relaxation, self.unlisted > 0
        unlisted = (r.floor[taken] * self.unlisted[taken]).sum()
        return float((r.cost * self.use).sum() + (r.fixed * self.vehicles).sum() + unlisted)

    @cached_property
    def priced(self) -> Floats:
        """Each column's cost with its seats, at prices scaled to pay for exactly one vehicle."""
        r = self.relaxation
        paid = np.bincount(r.seat_cell, self.linking, len(r.cuts)) + self.capacity
        users = np.bincount(r.seat_cell, minlength=len(r.cuts))
        scale = (np.minimum(paid, r.fixed) / np.where(paid > 0, paid, 1))[r.seat_cell]
        top_up = (np.maximum(r.fixed - paid, 0) / np.maximum(users, 1))[r.seat_cell]
        fare = (self.linking * scale + top_up) * r.seat_alone
        fare += self.capacity[r.seat_cell] * scale * r.seat_share
        priced: Floats = r.cost + r.seats_of @ fare
        return priced

    @cached_property
    def cheapest(self) -> Floats:
        """Each commodity's cheapest listed column at those prices."""
        return np.minimum.reduceat(self.priced, self.relaxation.first_column)

    @cached_property
    def excess(self) -> Floats:
        """How much dearer each column is than its commodity's cheapest."""
        excess: Floats = self.priced - self.cheapest[self.relaxation.commodity]
        return excess

    @cached_property
    def bound(self) -> float:
        """The Lagrangian bound: fares cover no more than the vehicles, so no plan is cheaper."""
        return float(np.minimum(self.cheapest, self.relaxation.floor).sum())

    @cached_property
    def regret(self) -> Floats:
        """How far above the bound any plan that uses the column must lie."""
        r = self.relaxation
        regret: Floats = self.priced - np.minimum(self.cheapest, r.floor)[r.commodity]
        return regret


def starting_point(r: Relaxation, earlier: Point | None = None) -> Point:
    """Share each vehicle equally, or carry over a point of a relaxation with coarser cells."""
    cells, commodities = len(r.cuts), len(r.floor)
    unlisted = np.zeros(commodities)
    if earlier is None:
        use, capacity = np.zeros(len(r.cost)), np.zeros(cells)
        linking = (r.fixed / np.maximum(np.bincount(r.seat_cell, minlength=cells), 1))[r.seat_cell]
    else:
        old = earlier.relaxation
        parent = np.append(old.cell_at(r.cuts), NONE)
        seat = lookup(old.seat_key, parent[r.seat_cell] * commodities + r.seat_key % commodities)
        linking = np.append(earlier.linking, 0)[seat]
        capacity = earlier.capacity[parent[:-1]] * r.crowded
        column = old.find(r.table.id[r.columns.path], parent[r.columns.cell])
        use = np.append(earlier.use, 0)[column] / np.bincount(column + 1)[column + 1]
        unlisted = earlier.unlisted * np.isfinite(r.floor)
    taken = np.add.reduceat(use, r.first_column) + unlisted
    trial = Point(r, use, unlisted, np.zeros(cells), np.zeros(commodities), linking, capacity)
    use[r.best_per_commodity(-trial.priced)] += taken < 1e-3
    use /= (np.add.reduceat(use, r.first_column) + unlisted)[r.commodity]
    worth = np.minimum(trial.cheapest, r.floor)
    if earlier is not None:
        worth = np.maximum(worth, np.minimum(earlier.worth, r.floor))
    return Point(r, use, unlisted, r.vehicles(use), worth, linking, capacity)


def descend(point: Point, iterations: int, run: Run, columns: Indices) -> Point:
    """Improve a point, moving only the given columns."""
    r = point.relaxation
    open_ended, cells = np.flatnonzero(np.isfinite(r.floor)), np.unique(r.seat_cell)
    crowded = np.flatnonzero(r.crowded)
    matrix = _matrix(r, columns, open_ended, cells, crowded)
    cost = np.concatenate([r.cost[columns], r.floor[open_ended], r.fixed[cells]])
    demand = np.arange(matrix.shape[0]) < len(r.floor)
    x = np.concatenate([point.use[columns], point.unlisted[open_ended], point.vehicles[cells]])
    y = np.concatenate([point.worth, point.linking, point.capacity[crowded]])
    weight = PRIMAL_WEIGHT * ((r.fixed[cells] if r.fixed[cells].any() else cost).mean() or 1.0)
    x, y = _halpern(matrix, cost / weight, demand.astype(float), x, y / weight, iterations, run)

    used, unlisted, vehicles = np.split(x, np.cumsum([len(columns), len(open_ended)]))
    worth, linking, capacity = np.split(y * weight, np.cumsum([len(r.floor), len(r.seat_key)]))
    return Point(
        r,
        _spread(used, columns, len(r.cost)),
        _spread(unlisted, open_ended, len(r.floor)),
        _spread(vehicles, cells, len(r.cuts)),
        worth,
        linking,
        _spread(capacity, crowded, len(r.cuts)),
    )


def _matrix(
    r: Relaxation, columns: Indices, open_ended: Indices, cells: Indices, crowded: Indices
) -> csr_array[np.float64]:
    """Rows (commodities, seats, crowded cells) by variables (columns, unlisted, vehicles)."""

    def pick(index: Indices, among: int, value: Floats | float = 1.0) -> csr_array[np.float64]:
        values = np.broadcast_to(value, len(index)).astype(float)
        return csr_array((values, index, np.arange(len(index) + 1)), shape=(len(index), among))

    commodities, flow = len(r.floor), r.seats_of[columns].T.tocsr()
    load = pick(r.seat_cell, len(r.cuts), r.seat_share).T.tocsr()[crowded]
    blocks: list[list[Any]] = [
        [pick(r.commodity[columns], commodities).T, pick(open_ended, commodities).T, None],
        [
            -diags_array(r.seat_alone) @ flow,
            None,
            pick(np.searchsorted(cells, r.seat_cell), len(cells)),
        ],
        [-load @ flow, None, pick(np.searchsorted(cells, crowded), len(cells))],
    ]
    return csr_array(block_array(blocks, format="csr"))


def _halpern(
    matrix: csr_array[np.float64],
    cost: Floats,
    demand: Floats,
    x: Floats,
    y: Floats,
    iterations: int,
    run: Run,
) -> tuple[Floats, Floats]:
    """min cost . x with matrix @ x >= demand and x >= 0. Single precision is enough to steer."""
    size = abs(matrix)
    x_step, y_step = 1 / np.maximum(size.sum(axis=0), 1), 1 / np.maximum(size.sum(axis=1), 1)
    push = (diags_array(x_step) @ matrix.T).tocsr().astype(np.float32)
    pull = (diags_array(y_step) @ matrix).tocsr().astype(np.float32)
    x_drift, y_drift = (x_step * cost).astype(np.float32), (y_step * demand).astype(np.float32)
    x_new, y_new = x_now, y_now = x_anchor, y_anchor = x.astype(np.float32), y.astype(np.float32)
    for n in range(2, 2 + iterations):
        run.heartbeat("solving the linear relaxation")
        if run.over:
            break
        x_new = np.maximum(x_now - x_drift + push @ y_now, 0)
        x_mirror = 2 * x_new - x_now
        y_new = np.maximum(y_now + y_drift - pull @ x_mirror, 0)
        y_mirror = 2 * y_new - y_now
        x_now = x_mirror + (x_anchor - x_mirror) / n
        y_now = y_mirror + (y_anchor - y_mirror) / n
    return x_new.astype(float), y_new.astype(float)


def _spread(values: Floats, index: Indices, size: int) -> Floats:
    spread = np.zeros(size)
    spread[index] = values
    return spread
