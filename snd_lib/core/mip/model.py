"""A minimisation model that can grow between solves."""

from __future__ import annotations

import math
import re
from array import array
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from snd_lib.core.arrays import Floats
from snd_lib.core.errors import InputError, SolverError
from snd_lib.core.mip.backend import Answer, Backend, Entries, Ints, Outcome, Request, log_folder
from snd_lib.core.mip.expression import Constraint, Expr, Var, total
from snd_lib.core.mip.solvers import new_backend, resolve
from snd_lib.core.mip.supervise import supervised
from snd_lib.core.options import Options
from snd_lib.core.run import Run, Stopped

TOLERANCE = 2e-6  # twice that of the solvers


@dataclass(frozen=True)
class Solution:
    """The end of one solver call. `bound` is the solver's dual bound, never its incumbent.

    earlier: the solutions that the solver found before its last one, best first.
    """

    outcome: Outcome
    objective: float
    bound: float
    values: Floats | None
    duals: Floats | None
    earlier: tuple[Solution, ...] = ()
    reduced_costs: Floats | None = None

    def __getitem__(self, expression: Expr) -> float:
        if self.values is None:
            raise SolverError(f"The model has no solution to read: it ended as {self.outcome}.")
        values = self.values
        return expression.constant + sum(c * float(values[i]) for i, c in expression.terms.items())

    def dual(self, row: int) -> float:
        """The change in the objective per unit added to the row's right-hand side."""
        if self.duals is None:
            raise SolverError("Only a linear program solved to optimality has duals.")
        return float(self.duals[row])


class Model:
    """Variables, rows and an objective to minimise.

    Solving again after adding rows or columns, or after changing bounds, sends the solver only
    the difference, so a linear program restarts from its last basis.
    """

    def __init__(self) -> None:
        self._cost, self._lower, self._upper, self._integer = (array("d") for _ in range(4))
        self._row_lower, self._row_upper = array("d"), array("d")
        self._entry_row, self._entry_column, self._entry_value = array("i"), array("i"), array("d")
        self._column_names: dict[int, str] = {}
        self._row_names: dict[int, str] = {}
        self._constant = 0.0
        self._link: _Link | None = None

    @property
    def variables(self) -> int:
        return len(self._cost)

    @property
    def rows(self) -> int:
        return len(self._row_lower)

    def __repr__(self) -> str:
        return f"Model({self.variables:,} variables, {self.rows:,} rows)"

    def var(
        self,
        name: str = "",
        *,
        lower: float = 0.0,
        upper: float = math.inf,
        cost: float = 0.0,
        integer: bool = False,
        column: Mapping[int, float] | None = None,
    ) -> Var:
        """A new variable. `column` gives its coefficients in rows that already exist."""
        index = len(self._cost)
        self._cost.append(cost)
        self._lower.append(lower)
        self._upper.append(upper)
        self._integer.append(integer)
        if name:
            self._column_names[index] = name
        if column:
            self._entry_row.extend(column)
            self._entry_column.extend([index] * len(column))
            self._entry_value.extend(column.values())
        return Var(index)

    def integer(self, name: str = "", *, cost: float = 0.0, upper: float = math.inf) -> Var:
        return self.var(name, cost=cost, upper=upper, integer=True)

    def binary(self, name: str = "", *, cost: float = 0.0) -> Var:
        return self.var(name, cost=cost, upper=1.0, integer=True)

    def add(self, constraint: Constraint, name: str = "") -> int:
        """Add a row and return its index."""
        if not isinstance(constraint, Constraint):
            raise TypeError(f"Expected a comparison that involves a variable, got {constraint!r}.")
        row = len(self._row_lower)
        self._row_lower.append(constraint.lower)
        self._row_upper.append(constraint.upper)
        self._entry_row.extend([row] * len(constraint.terms))
        self._entry_column.extend(constraint.terms)
        self._entry_value.extend(constraint.terms.values())
        if name:
            self._row_names[row] = name
        return row

    def add_cost(self, expression: Expr | float) -> None:
        """Add `expression` to the objective."""
        expression = total([expression])
        self._constant += expression.constant
        for index, coefficient in expression.terms.items():
            self._cost[index] += coefficient

    def set_bounds(self, variable: Var, lower: float, upper: float) -> None:
        self._lower[variable.index], self._upper[variable.index] = lower, upper

    def solve(
        self,
        run: Run | Options | None = None,
        *,
        gap: float | None = None,
        start: Mapping[Var, float] | None = None,
        relax: bool = False,
        seconds: float = math.inf,
        heuristics: bool = True,
        primal: bool = False,
        lazy: Callable[[Solution, bool], Iterable[Constraint]] | None = None,
    ) -> Solution:
        """Solve within the run's deadline, and within `seconds`.

        `relax` ignores integrality. `start` suggests values, for all variables or some.
        Without `heuristics`, the solver spends its time on the bound. `primal` says that the last
        solution is still feasible, as after adding columns, which HiGHS does not look for.

        `lazy(point, integral)` gives rows that are too many to state. Those that the point
        violates are added. If it is integral and there are none, it counts as feasible. SCIP and
        Gurobi ask inside their trees. HiGHS solves again after each answer, and keeps the rows.
        """
        run = run if isinstance(run, Run) else Run(run or Options())
        is_mip = not relax and any(self._integer)
        if run.over:
            answer = Answer()
        elif not self.variables:
            answer = self._answer_without_variables()
        else:
            request = Request(
                is_mip=is_mip,
                gap=run.options.gap if gap is None else gap,
                seconds=seconds,
                threads=run.options.threads,
                start=self._dense(start) if start else None,
                heuristics=heuristics,
                primal=primal,
                lazy=partial(self._violated, lazy) if lazy else None,
            )
            in_tree = is_mip and resolve(run.options.solver, lazy=True) != "highs"
            call = self._call if in_tree or not lazy else self._call_in_rounds
            answer = call(request, run, relax)
            if answer.outcome == "infeasible":  # presolve has been known to say so wrongly
                answer = call(replace(request, presolve=False), run, relax)
                if answer.outcome == "infeasible" and (folder := log_folder()):
                    self.write(folder / "infeasible.mps")
        bound = answer.bound + self._constant
        earlier = tuple(
            Solution("stopped", objective + self._constant, bound, values, None)
            for objective, values in answer.pool[-2::-1]
        )
        objective = answer.objective + self._constant
        return Solution(
            answer.outcome,
            objective,
            bound,
            answer.values,
            answer.duals,
            earlier,
            answer.reduced_costs,
        )

    def write(self, path: str | Path, solver: str = "highs") -> None:
        """Export to an .lp or .mps file."""
        path = Path(path)
        if path.suffix not in (".lp", ".mps") or not path.parent.is_dir():
            raise InputError(f"{path}: give a name ending in .lp or .mps, in an existing folder.")
        link = _Link(resolve(solver))
        self._send(link, relax=False)
        columns = _portable(self._column_names, self.variables, "v")
        link.backend.write(
            path, columns, _portable(self._row_names, self.rows, "r"), self._constant
        )

    def _call(self, request: Request, run: Run, relax: bool) -> Answer:
        solver = resolve(run.options.solver, lazy=request.lazy is not None)
        link = self._link if self._link and self._link.solver == solver else _Link(solver)
        self._link = None  # a failed or abandoned call leaves the solver's copy unusable
        self._send(link, relax)
        request = replace(request, seconds=min(request.seconds, run.remaining))
        answer, reusable = supervised(link.backend, request, run)
        self._link = link if reusable else None
        return answer

    def _call_in_rounds(self, request: Request, run: Run, relax: bool) -> Answer:
        """Lazy constraints without a tree to put them in."""
        assert request.lazy is not None
        best, deadline = Answer(), run.seconds + request.seconds
        with suppress(Stopped):
            while not run.over and (left := deadline - run.seconds) > 0:
                answer = self._call(replace(request, lazy=None, seconds=left), run, relax)
                best.bound = max(best.bound, answer.bound)
                if answer.values is None:
                    return best if answer.outcome == "stopped" else answer
                for objective, values in [(answer.objective, answer.values), *answer.pool[:-1]]:
                    rows = request.lazy(values, not relax)
                    for row in rows:
                        self.add(row)
                    if not rows and values is answer.values:
                        return replace(answer, bound=best.bound, pool=[])
                    if not rows and objective < best.objective:
                        best.objective, best.values = objective, values
        return best

    def _violated(
        self, lazy: Callable[[Solution, bool], Iterable[Constraint]], values: Floats, integral: bool
    ) -> list[Constraint]:
        """A row that the solver takes as satisfied would be asked for again and again."""
        objective = float(values @ np.array(self._cost)) + self._constant
        point = Solution("stopped", objective, -math.inf, values, None)
        return [row for row in lazy(point, integral) if row.violation(values) > TOLERANCE]

    def _send(self, link: _Link, relax: bool) -> None:
        """Bring the solver's copy up to date."""
        columns = np.array([self._cost, self._lower, self._upper, self._integer])
        if relax:
            columns[3] = 0
        known = link.columns.shape[1]
        row, column = (np.array(a[link.entries :]) for a in (self._entry_row, self._entry_column))
        value = np.array(self._entry_value[link.entries :])
        old = row < link.rows
        if self.variables > known:
            entries = _compress(column[old] - known, row[old], value[old], self.variables - known)
            link.backend.add_columns(*columns[:3, known:], entries)  # type: ignore[call-arg]
        if self.rows > link.rows:
            link.backend.add_rows(
                np.array(self._row_lower[link.rows :]),
                np.array(self._row_upper[link.rows :]),
                _compress(row[~old] - link.rows, column[~old], value[~old], self.rows - link.rows),
            )
        differs = np.append((columns[:, :known] != link.columns).any(axis=0), columns[3, known:])
        changed = np.flatnonzero(differs).astype(np.int32)
        if len(changed):
            cost, lower, upper, integer = np.ascontiguousarray(columns[:, changed])
            link.backend.change_columns(changed, cost, lower, upper, integer > 0)
        link.columns, link.rows, link.entries = columns, self.rows, len(self._entry_value)

    def _dense(self, start: Mapping[Var, float]) -> Floats:
        values = np.full(self.variables, np.nan)
        values[[variable.index for variable in start]] = list(start.values())
        return values

    def _answer_without_variables(self) -> Answer:
        if all(lo <= 0 <= up for lo, up in zip(self._row_lower, self._row_upper, strict=True)):
            return Answer("optimal", 0.0, 0.0, np.zeros(0), np.zeros(self.rows), np.zeros(0))
        return Answer("infeasible")


class _Link:
    """A solver's copy of a model, and how much of the model it has been sent."""

    def __init__(self, solver: str) -> None:
        self.solver = solver
        self.backend: Backend = new_backend(solver)
        self.columns: Floats = np.zeros((4, 0))
        self.rows = self.entries = 0


def _compress(line: Ints, index: Ints, value: ArrayLike, lines: int) -> Entries:
    order = np.argsort(line, kind="stable")
    start = np.append(0, np.cumsum(np.bincount(line, minlength=lines))).astype(np.int32)
    return Entries(start, index[order], np.asarray(value, dtype=float)[order])


def _portable(names: Mapping[int, str], count: int, prefix: str) -> list[str]:
    """Unique names made of characters that every LP and MPS reader accepts."""
    return [
        re.sub(r"[^A-Za-z0-9]+", "_", f"{prefix}{i}_{names.get(i, '')}").rstrip("_")[:200]
        for i in range(count)
    ]
