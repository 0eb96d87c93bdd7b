"""A minimisation model that can grow between solves."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from snd_lib.core.arrays import Floats
from snd_lib.core.errors import SolverError
from snd_lib.core.interrupts import report_interrupt, stop_if_cell_was_interrupted
from snd_lib.core.mip.backend import Answer, Outcome, Request, log_folder
from snd_lib.core.mip.expression import Constraint, Expr, Var, total
from snd_lib.core.mip.link import Link
from snd_lib.core.mip.matrix import Matrix
from snd_lib.core.mip.model_file import write_model
from snd_lib.core.mip.scaling import column_factors, scaled_row
from snd_lib.core.mip.solvers import resolve
from snd_lib.core.options import Options
from snd_lib.core.run import Run, Stopped, inside_a_solve
from snd_lib.core.tolerances import FEASIBILITY, PRECISE_FEASIBILITY, ROUNDING

SMALL_MODEL, SECOND_TRY_SECONDS = 1000, 3.0  # the most variables and time for solving twice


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

    The solver gets a scaled copy, so the units of the data do not matter. A solution that holds
    only within the solver's tolerance is corrected by solving again with a much smaller one.
    `precise` uses that smaller tolerance from the start, for linear programs too. `twice` is for a
    model in which a sliver of flow can need a whole vehicle. If it is small and has numbers with
    many digits, it is solved again with other settings, and the better answer counts.
    """

    def __init__(self, *, precise: bool = False, twice: bool = False) -> None:
        self._matrix, self._precise, self._twice = Matrix(), precise, twice
        self._column_names: dict[int, str] = {}
        self._row_names: dict[int, str] = {}
        self._constant = 0.0
        self._link: Link | None = None

    @property
    def variables(self) -> int:
        return len(self._matrix.cost)

    @property
    def rows(self) -> int:
        return len(self._matrix.row_lower)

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
        unit: float = 1.0,
    ) -> Var:
        """A new variable. `column` gives its coefficients in rows that already exist.

        `unit` is a usual value of a continuous variable that is a cost, a quantity or a time. It
        serves only for scaling: every number that you give or read stays in your own units.
        """
        index = len(self._matrix.cost)
        self._matrix.unit.append(unit if 0 < unit < math.inf and not integer else 1.0)
        self._matrix.cost.append(cost)
        self._matrix.lower.append(lower)
        self._matrix.upper.append(upper)
        self._matrix.integer.append(integer)
        if name:
            self._column_names[index] = name
        if column:
            self._matrix.entry_row.extend(column)
            self._matrix.entry_column.extend([index] * len(column))
            self._matrix.entry_value.extend(column.values())
        return Var(index)

    def integer(self, name: str = "", *, cost: float = 0.0, upper: float = math.inf) -> Var:
        return self.var(name, cost=cost, upper=upper, integer=True)

    def binary(self, name: str = "", *, cost: float = 0.0) -> Var:
        return self.var(name, cost=cost, upper=1.0, integer=True)

    def add(self, constraint: Constraint, name: str = "") -> int:
        """Add a row and return its index."""
        if not isinstance(constraint, Constraint):
            raise TypeError(f"Expected a comparison that involves a variable, got {constraint!r}.")
        row = len(self._matrix.row_lower)
        self._matrix.row_lower.append(constraint.lower)
        self._matrix.row_upper.append(constraint.upper)
        self._matrix.entry_row.extend([row] * len(constraint.terms))
        self._matrix.entry_column.extend(constraint.terms)
        self._matrix.entry_value.extend(constraint.terms.values())
        if name:
            self._row_names[row] = name
        return row

    def add_cost(self, expression: Expr | float) -> None:
        """Add `expression` to the objective."""
        expression = total([expression])
        self._constant += expression.constant
        for index, coefficient in expression.terms.items():
            self._matrix.cost[index] += coefficient

    def set_bounds(self, variable: Var, lower: float, upper: float) -> None:
        self._matrix.lower[variable.index], self._matrix.upper[variable.index] = lower, upper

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
        stands_alone = not (isinstance(run, Run) or inside_a_solve())
        if stands_alone:
            stop_if_cell_was_interrupted()
        run = run if isinstance(run, Run) else Run(run or Options())
        is_mip = not relax and any(self._matrix.integer)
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
                lazy=partial(self._lazy_rows, lazy) if lazy else None,
                precise=self._precise,
            )
            answer = self._answer(request, run, relax)
        if stands_alone and run.interrupted:
            report_interrupt(
                f"The model was interrupted after {run.seconds:.2f} s. "
                "Its solution, if it has one, may not be optimal."
            )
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
        """Export to an .lp or .mps file. It replaces only an unchanged one that the kit wrote."""

        def let_solver_write(draft: Path) -> None:
            link = Link(resolve(solver), self._matrix, scaled=False)
            link.send()
            columns = _portable(self._column_names, self.variables, "v")
            rows = _portable(self._row_names, self.rows, "r")
            link.backend.write(draft, columns, rows, self._constant)

        write_model(Path(path), let_solver_write)

    def _answer(self, request: Request, run: Run, relax: bool) -> Answer:
        deadline = run.seconds + request.seconds
        in_tree = request.is_mip and resolve(run.options.solver, lazy=True) != "highs"
        call = self._call if in_tree or not request.lazy else self._call_in_rounds
        answer = call(request, run, relax)
        if answer.outcome == "infeasible":  # presolve has been known to say so wrongly
            answer = call(replace(request, presolve=False), run, relax)
            if answer.outcome == "infeasible" and (folder := log_folder()):
                self.write(folder / "infeasible.mps")
        if answer.outcome != "optimal" or not request.is_mip or request.lazy:
            return answer
        if self._twice and self.variables <= SMALL_MODEL and self._matrix.may_have_slivers():
            seconds = max(0, min(deadline - run.seconds, SECOND_TRY_SECONDS))
            answer = self._tried_again(answer, replace(request, seconds=seconds), run)
        if request.precise:
            return answer
        if sound := self._without_slivers(answer, request, run):
            return sound
        self._precise, left = True, max(0, deadline - run.seconds)
        again = Answer()
        if not run.over:
            with suppress(SolverError):
                again = self._answer(replace(request, precise=True, seconds=left), run, relax)
        # The first bound holds, but its solution does not.
        return again if again.outcome != "stopped" else replace(again, bound=answer.bound)

    def _tried_again(self, answer: Answer, request: Request, run: Run) -> Answer:
        """Beside a sliver, HiGHS now and then proves too high a bound. Other settings rarely do."""
        link, self._link = self._link, None
        with suppress(SolverError):
            other = replace(request, presolve=False, precise=True, start=answer.values)
            second = self._call(other, run, relax=False)
            if second.objective < answer.bound - ROUNDING * abs(answer.bound):
                answer = second
        self._link = link
        return answer

    def _without_slivers(self, answer: Answer, request: Request, run: Run) -> Answer | None:
        """None if the answer needs the solver's tolerance, as a load of 20.000001 in one truck."""
        assert answer.values is not None
        values = self._matrix.rounded(answer.values)
        if self._matrix.holds_at(values):
            return answer
        if all(self._matrix.integer):
            return None
        linear = Request(False, 0, math.inf, request.threads, precise=True)
        with suppress(SolverError):
            fixed = self._call(linear, run, relax=True, whole_values=values)
            allowed = max(request.gap, ROUNDING) * abs(answer.objective)
            if fixed.outcome == "optimal" and fixed.objective <= answer.bound + allowed:
                return replace(answer, objective=fixed.objective, values=fixed.values)
        return None

    def _call(
        self, request: Request, run: Run, relax: bool, whole_values: Floats | None = None
    ) -> Answer:
        solver = resolve(run.options.solver, lazy=request.lazy is not None)
        if request.is_mip and solver == "highs" and not request.precise:
            # Its presolve can cut off the optimum where a row is missed by less than its tolerance.
            request = replace(request, precise=self._matrix.may_have_slivers())
        known = self._link if self._link and self._link.solver == solver else None
        link = known or Link(solver, self._matrix)
        self._link = None  # a failed or abandoned call leaves the solver's copy unusable
        link.send(relax, whole_values)
        seconds = min(request.seconds, run.remaining)
        answer, reusable = link.solve(replace(request, seconds=seconds), run)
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

    def _lazy_rows(
        self, lazy: Callable[[Solution, bool], Iterable[Constraint]], values: Floats, integral: bool
    ) -> list[Constraint]:
        """A row that the solver takes as satisfied would be asked for again and again."""
        objective = float(values @ np.array(self._matrix.cost)) + self._constant
        point = Solution("stopped", objective, -math.inf, values, None)
        rows = (row for row in lazy(point, integral) if row.violation(values) > 0)
        units = column_factors(np.array(self._matrix.unit))
        scaled = values / units
        least = 2 * (PRECISE_FEASIBILITY if self._precise else FEASIBILITY)
        return [row for row in rows if scaled_row(row, units).violation(scaled) > least]

    def _dense(self, start: Mapping[Var, float]) -> Floats:
        values = np.full(self.variables, np.nan)
        values[[variable.index for variable in start]] = list(start.values())
        return values

    def _answer_without_variables(self) -> Answer:
        if all(
            lo <= 0 <= up
            for lo, up in zip(self._matrix.row_lower, self._matrix.row_upper, strict=True)
        ):
            return Answer("optimal", 0.0, 0.0, np.zeros(0), np.zeros(self.rows), np.zeros(0))
        return Answer("infeasible")


def _portable(names: Mapping[int, str], count: int, prefix: str) -> list[str]:
    """Unique names made of characters that every LP and MPS reader accepts."""
    return [
        re.sub(r"[^A-Za-z0-9]+", "_", f"{prefix}{i}_{names.get(i, '')}").rstrip("_")[:200]
        for i in range(count)
    ]
