"""A solver's copy of a model. The copy is scaled, and answers come back in the model's units."""

import math
from dataclasses import replace

import numpy as np

from snd_lib.core.arrays import Floats
from snd_lib.core.mip.backend import Answer, Backend, Entries, Ints, Request, Separation
from snd_lib.core.mip.expression import Constraint
from snd_lib.core.mip.matrix import Matrix
from snd_lib.core.mip.scaling import (
    ORDINARY,
    column_factors,
    objective_factor,
    row_factors,
    scaled_row,
)
from snd_lib.core.mip.solvers import new_backend
from snd_lib.core.mip.supervise import supervised
from snd_lib.core.run import Run

DRIFT = 2.0**6  # how far new columns may take a row from its proper scale before all is sent again


class Link:
    """Remembers how much of the model the solver has, and sends only the difference."""

    def __init__(self, solver: str, matrix: Matrix, *, scaled: bool = True) -> None:
        self.solver, self._matrix, self._scaled = solver, matrix, scaled
        self._start_afresh()

    def _start_afresh(self) -> None:
        self.backend: Backend = new_backend(self.solver)
        self._sent: Floats = np.zeros((4, 0))  # cost, lower, upper and integrality
        self._entries = 0
        self._columns, self._rows, self._objective = np.ones(0), np.ones(0), 1.0  # the factors

    def send(self, relax: bool = False, whole_values: Floats | None = None) -> None:
        """Bring the copy up to date. `whole_values` fixes the integer variables at its values."""
        if self.backend.closed or self._rows_have_drifted():
            self._start_afresh()
        matrix, known, rows = self._matrix, len(self._columns), len(self._rows)
        if len(matrix.unit) > known:
            units = np.array(matrix.unit[known:])
            factors = column_factors(units) if self._scaled else np.ones(len(units))
            self._columns = np.append(self._columns, factors)
        columns = self._scaled_columns(relax, whole_values)
        row, column, value = matrix.entries(self._entries)
        value, old = value * self._columns[column], row < rows
        if (count := len(self._columns) - known) > 0:
            entries = _compress(
                column[old] - known, row[old], value[old] * self._rows[row[old]], count
            )
            self.backend.add_columns(*columns[:3, known:], entries)  # type: ignore[call-arg]
        if len(matrix.row_lower) > rows:
            self._add_rows(row[~old] - rows, column[~old], value[~old])
        differs = np.append((columns[:, :known] != self._sent).any(axis=0), columns[3, known:])
        if len(changed := np.flatnonzero(differs).astype(np.int32)):
            cost, lower, upper, integer = np.ascontiguousarray(columns[:, changed])
            self.backend.change_columns(changed, cost, lower, upper, integer > 0)
        self._sent, self._entries = columns, len(matrix.entry_value)

    def solve(self, request: Request, run: Run) -> tuple[Answer, bool]:
        """The answer, and whether the copy is free for another call."""
        columns, objective, separate = self._columns, self._objective, request.lazy

        def scaled_rows(values: Floats, integral: bool) -> list[Constraint]:
            assert separate is not None
            return [scaled_row(row, columns) for row in separate(values * columns, integral)]

        start = None if request.start is None else request.start / columns
        lazy: Separation | None = scaled_rows if separate else None
        found, free = supervised(self.backend, replace(request, start=start, lazy=lazy), run)
        reduced = found.reduced_costs
        return Answer(
            found.outcome,
            found.objective / objective,
            found.bound / objective,
            None if found.values is None else found.values * columns,
            None if found.duals is None else found.duals * self._rows / objective,
            None if reduced is None else reduced / columns / objective,
            [(cost / objective, values * columns) for cost, values in found.pool],
        ), free

    def _scaled_columns(self, relax: bool, whole_values: Floats | None) -> Floats:
        matrix = self._matrix
        columns = np.array([matrix.cost, matrix.lower, matrix.upper, matrix.integer])
        columns[0] *= self._columns
        if self._scaled:
            self._objective = objective_factor(columns[0])
        columns[0] *= self._objective
        columns[1:3] /= self._columns
        if whole_values is not None:
            columns[1:3] = np.where(columns[3] > 0, whole_values, columns[1:3])
        if relax:
            columns[3] = 0
        return columns

    def _add_rows(self, row: Ints, column: Ints, value: Floats) -> None:
        sides = (self._matrix.row_lower, self._matrix.row_upper)
        lower, upper = (np.array(side[len(self._rows) :]) for side in sides)
        factors = row_factors(row, value, lower, upper) if self._scaled else np.ones(len(lower))
        entries = _compress(row, column, value * factors[row], len(lower))
        self.backend.add_rows(lower * factors, upper * factors, entries)
        self._rows = np.append(self._rows, factors)

    def _rows_have_drifted(self) -> bool:
        """A row is scaled by the entries that it has when it is sent, and may get more later."""
        matrix, rows = self._matrix, len(self._rows)
        if not rows or len(matrix.unit) == len(self._columns):
            return False
        units = column_factors(np.array(matrix.unit))
        row, column, value = matrix.entries(self._entries)
        old = (row < rows) & (value != 0)
        sizes = abs(value[old]) * units[column[old]] * self._rows[row[old]]
        if ((sizes >= 1 / DRIFT) & (sizes <= ORDINARY * DRIFT)).all():
            return False
        row, column, value = matrix.entries()
        sides = np.array([matrix.row_lower, matrix.row_upper])
        proper = row_factors(row, value * units[column], *sides)[:rows]
        return bool((abs(np.log2(proper / self._rows)) > math.log2(DRIFT)).any())


def _compress(line: Ints, index: Ints, value: Floats, lines: int) -> Entries:
    order = np.argsort(line, kind="stable")
    start = np.append(0, np.cumsum(np.bincount(line, minlength=lines))).astype(np.int32)
    return Entries(start, index[order], value[order])
