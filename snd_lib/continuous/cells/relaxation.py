"""The cell relaxation: everyone who leaves in the same cell may share vehicles.

    minimise    cost . use + fixed . vehicles
    subject to  the columns of each commodity sum to 1
                ceil(q / u) flow[seat] <= vehicles[cell]      for each seat      (linking)
                sum of q / u flow[seat] <= vehicles[cell]     for each cell      (capacity)

A *seat* is one commodity in one cell, and its flow is the use of the columns that pass through it.
Every plan maps to a solution that costs no more, so the optimum is a lower bound. A commodity
whose paths are not all listed has one more choice, *unlisted*, which costs their floor.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from snd_lib.continuous.cells.columns import Columns
from snd_lib.continuous.cells.table import NONE, PathTable, span
from snd_lib.core.arrays import Floats, Indices
from snd_lib.network.ticks import FULL, Ticks


class Relaxation:
    """A cell with a single user has no seat: its vehicles are part of the column's cost."""

    def __init__(
        self,
        ticks: Ticks,
        table: PathTable,
        cuts: Indices,
        columns: Columns,
        floor: Sequence[float],
    ) -> None:
        self.ticks, self.table, self.cuts, self.columns = ticks, table, cuts, columns
        self.floor = np.array(floor, dtype=float)
        self.commodity = table.commodity[columns.path]
        commodities, arc = len(ticks.commodities), cuts // span(ticks)
        self.first_column = np.searchsorted(self.commodity, np.arange(commodities))
        self.fixed = np.array(ticks.fixed)[arc]

        real = columns.cell != NONE
        column = np.nonzero(real)[0]
        keys, seat = np.unique(
            columns.cell[real] * commodities + self.commodity[column], return_inverse=True
        )
        cell, rider = np.divmod(keys, commodities)
        share = np.array(ticks.quantity)[rider] / np.array(ticks.capacity)[arc[cell]]
        alone = np.ceil(share * FULL)
        shared = np.bincount(cell)[cell] > 1
        self.cost: Floats = columns.cost + np.bincount(
            column, np.where(shared, 0, alone * self.fixed[cell])[seat]
        )

        self.seat_key, self.seat_cell = keys[shared], cell[shared]
        self.seat_share, self.seat_alone = share[shared], alone[shared]
        self.crowded = np.bincount(self.seat_cell, self.seat_share, len(cuts)) * FULL > 1
        kept = shared[seat]
        starts = np.append(0, np.bincount(column[kept], minlength=len(self.cost)).cumsum())
        self.seats_of: csr_array[np.float64] = csr_array(
            (np.ones(starts[-1]), (shared.cumsum() - 1)[seat[kept]], starts),
            shape=(len(self.cost), len(self.seat_key)),
        )

    @cached_property
    def fingerprints(self) -> Indices:
        return fingerprint(self.table.id[self.columns.path], self.columns.cell)

    def find(self, path_ids: Indices, cells: Indices) -> Indices:
        """The column with each of these paths and cells, or NONE."""
        return lookup(self.fingerprints, fingerprint(path_ids, cells))

    def cell_at(self, positions: Indices) -> Indices:
        """The cell that holds each position. A leg beyond its path's end gets NONE."""
        return np.searchsorted(self.cuts, positions, side="right") - 1

    def vehicles(self, use: Floats) -> Floats:
        """The fewest vehicles per shared cell, possibly fractional, that the rows allow."""
        flow = self.seats_of.T @ use
        needed = np.bincount(self.seat_cell, flow * self.seat_share, len(self.cuts)).astype(float)
        np.maximum.at(needed, self.seat_cell, flow * self.seat_alone)
        return needed

    def best_per_commodity(self, score: Floats) -> Indices:
        """Each commodity's column with the highest score."""
        top = np.maximum.reduceat(score, self.first_column)
        winners = np.flatnonzero(score == top[self.commodity])
        return winners[np.searchsorted(winners, self.first_column)]


def fingerprint(path_ids: Indices, cells: Indices) -> Indices:
    """A 64-bit hash of each column. It only ever picks starting points, never a bound."""
    mixed = path_ids.copy()
    for leg in cells.T:
        mixed = np.where(leg == NONE, mixed, mixed * 6364136223846793005 + leg)
    return mixed


def lookup(keys: Indices, wanted: Indices) -> Indices:
    """The index in `keys` of each wanted key, or NONE."""
    if not len(keys):
        return np.full(len(wanted), NONE)
    order = np.argsort(keys)
    index = order[np.minimum(np.searchsorted(keys, wanted, sorter=order), len(keys) - 1)]
    return np.where(keys[index] == wanted, index, NONE)
