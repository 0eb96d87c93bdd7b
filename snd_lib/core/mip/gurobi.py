"""The Gurobi back end."""

import threading
import weakref
from functools import cache
from pathlib import Path
from typing import Any, Literal

import gurobipy as gp
import numpy as np
from gurobipy import GRB
from numpy.typing import NDArray

from snd_lib.core.arrays import Floats
from snd_lib.core.errors import InputError, SolverError, TooLargeError
from snd_lib.core.mip.backend import Answer, Entries, Ints, Outcome, Request, log_folder
from snd_lib.core.mip.lazy import Guard
from snd_lib.core.run import when_the_solve_ends
from snd_lib.core.tolerances import FEASIBILITY, PRECISE_FEASIBILITY

RESTRICTED_SIZE = 2000  # variables, and rows, that the licence bundled with gurobipy allows
_OUTCOMES: dict[int, Outcome] = {
    GRB.OPTIMAL: "optimal",
    GRB.INFEASIBLE: "infeasible",
    GRB.INF_OR_UNBD: "infeasible",  # the retry without presolve tells which
    GRB.UNBOUNDED: "unbounded",
    GRB.TIME_LIMIT: "stopped",
    GRB.INTERRUPTED: "stopped",
}


_this_thread = threading.local()


class _Environment:
    """Holds a licence, and serves one thread, since Gurobi's environments are not thread-safe.

    It is closed at the end of the solve that opened it, or else when its last model is deleted.
    """

    def __init__(self) -> None:
        self.env = gp.Env(params={"OutputFlag": 0})
        self.users: weakref.WeakSet[Gurobi] = weakref.WeakSet()
        self._dispose = weakref.finalize(self, self.env.dispose)
        when_the_solve_ends(self.close)

    @classmethod
    def current(cls) -> "_Environment":
        known: _Environment | None = getattr(_this_thread, "environment", lambda: None)()
        if known is None or not known._dispose.alive or known.busy:
            known = cls()
            _this_thread.environment = weakref.ref(known)
        return known

    @property
    def busy(self) -> bool:
        """A solver that was abandoned at its deadline may still be at work."""
        return any(user.solving for user in self.users)

    def close(self) -> None:
        if not self.busy:
            for user in list(self.users):
                user.close()
            self._dispose()


@cache
def licence() -> Literal["full", "restricted", "none"]:
    """Find out by trying a model just over the bundled licence's limit."""
    try:
        with gp.Env(params={"OutputFlag": 0}) as env, gp.Model(env=env) as model:
            model.addVars(RESTRICTED_SIZE + 1)
            model.optimize()
    except gp.GurobiError as error:
        return "restricted" if error.errno == GRB.Error.SIZE_LIMIT_EXCEEDED else "none"
    return "full"


class Gurobi:
    def __init__(self) -> None:
        self.closed = self.solving = self._had_lazy_rows = False
        try:
            self._environment = _Environment.current()
            self._model = gp.Model(env=self._environment.env)
        except gp.GurobiError as error:
            raise InputError(
                f"Gurobi has no usable licence ({error}). Use --solver highs (solver='highs')."
            ) from None
        if folder := log_folder():
            self._model.Params.LogToConsole, self._model.Params.OutputFlag = 0, 1
            self._model.Params.LogFile = str(folder / "gurobi.log")
        self._columns: list[gp.Var] = []
        self._rows: list[gp.Constr] = []
        self._environment.users.add(self)
        self._dispose = weakref.finalize(self, self._model.dispose)

    def close(self) -> None:
        self.closed = True
        self._dispose()

    def add_columns(self, cost: Floats, lower: Floats, upper: Floats, entries: Entries) -> None:
        for n, (c, lb, ub) in enumerate(zip(cost, lower, upper, strict=True)):
            index, values = entries.line(n)
            column = gp.Column(values, [self._rows[i] for i in index])
            self._columns.append(self._model.addVar(lb, ub, c, column=column))
        self._model.update()

    def add_rows(self, lower: Floats, upper: Floats, entries: Entries) -> None:
        for n, (lb, ub) in enumerate(zip(lower.tolist(), upper.tolist(), strict=True)):
            left, sides = self._sum(*entries.line(n)), _sides(lb, ub)
            one_sided = len(sides) == 1
            model = self._model
            row = model.addLConstr(left, *sides[0]) if one_sided else model.addRange(left, lb, ub)
            self._rows.append(row)
        self._model.update()

    def change_columns(
        self, index: Ints, cost: Floats, lower: Floats, upper: Floats, integer: NDArray[np.bool_]
    ) -> None:
        columns = [self._columns[i] for i in index]
        kinds = np.where(integer, GRB.INTEGER, GRB.CONTINUOUS)
        for attribute, values in (("Obj", cost), ("LB", lower), ("UB", upper), ("VType", kinds)):
            self._model.setAttr(attribute, columns, values.tolist())
        self._model.update()

    def solve(self, request: Request, live: Answer, stop: list[bool]) -> Answer:
        self.solving = True
        try:
            return self._solve(request, live, stop)
        finally:
            self.solving = False

    def _solve(self, request: Request, live: Answer, stop: list[bool]) -> Answer:
        model = self._model
        tolerance = PRECISE_FEASIBILITY if request.precise else FEASIBILITY
        if request.lazy or self._had_lazy_rows or tolerance < model.Params.FeasibilityTol:
            model.reset()  # or Gurobi returns its last answer without testing it again
        self._had_lazy_rows = request.lazy is not None
        model.Params.FeasibilityTol = model.Params.IntFeasTol = tolerance
        model.Params.NumericFocus = 3 if request.precise else 0
        model.Params.MIPGap = request.gap
        model.Params.TimeLimit = request.seconds
        model.Params.Threads = request.threads or 0
        model.Params.Presolve = -1 if request.presolve else 0
        model.Params.DualReductions = int(request.presolve)
        model.Params.Heuristics = 0.05 if request.heuristics else 0
        model.Params.LazyConstraints = int(request.lazy is not None)
        guard = Guard(request.lazy, live)
        if request.start is not None and request.is_mip:
            start = np.where(np.isnan(request.start), GRB.UNDEFINED, request.start)
            model.setAttr("Start", self._columns, start.tolist())

        def cut_off(values: Floats, integral: bool) -> bool:
            rows = guard(values, integral)
            for row in rows:
                left = self._sum(list(row.terms), list(row.terms.values()))
                for sense, side in _sides(row.lower, row.upper):
                    model.cbLazy(left, sense, side)
            return bool(rows or guard.failure)

        def watch(_model: Any, where: int) -> None:
            if stop or guard.failure:
                model.terminate()
            if guard.failure:
                return
            if where == GRB.Callback.MIP:
                live.bound = _or_infinite(model.cbGet(GRB.Callback.MIP_OBJBND))
            elif where == GRB.Callback.MIPSOL:
                objective = model.cbGet(GRB.Callback.MIPSOL_OBJ)
                values = np.array(model.cbGetSolution(self._columns))
                if not cut_off(values, True) and objective < live.objective:
                    live.values, live.objective = values, objective
                    live.pool.append((objective, values))
            elif where == GRB.Callback.MIPNODE and request.lazy and not stop:
                solved = model.cbGet(GRB.Callback.MIPNODE_STATUS) == GRB.OPTIMAL
                if solved:
                    cut_off(np.array(model.cbGetNodeRel(self._columns)), False)

        try:  # Gurobi keeps its callback, which must not keep this object and its licence alive
            callback = weakref.proxy(watch)
            model.optimize(lambda model, where: callback(model, where))
        except gp.GurobiError as error:
            if error.errno != GRB.Error.SIZE_LIMIT_EXCEEDED:
                raise SolverError(f"Gurobi failed: {error}. Try solver='highs'.") from None
            raise TooLargeError(
                f"This model has {len(self._columns):,} variables and {len(self._rows):,} rows, "
                f"and the Gurobi licence in use allows {RESTRICTED_SIZE:,} of each. Use "
                "--solver highs (solver='highs' in Python), or install a full Gurobi licence."
            ) from None
        return guard.vetted(lambda: self._answer(request.is_mip))

    def write(self, path: Path, columns: list[str], rows: list[str], constant: float) -> None:
        self._model.setAttr("VarName", self._columns, columns)
        self._model.setAttr("ConstrName", self._rows, rows)
        self._model.ObjCon = constant
        self._model.write(str(path))

    def _sum(self, index: list[int], values: list[float]) -> gp.LinExpr:
        return gp.LinExpr(values, [self._columns[i] for i in index])

    def _answer(self, is_mip: bool) -> Answer:
        model = self._model
        if model.Status not in _OUTCOMES:
            raise SolverError(
                f"Gurobi ended with status {model.Status}. "
                "Rescale very large or very small numbers, or try solver='highs'."
            )
        answer = Answer(_OUTCOMES[model.Status])
        if answer.outcome == "optimal" or (
            is_mip and answer.outcome == "stopped" and model.SolCount
        ):
            answer.values = np.array(model.getAttr("X", self._columns))
            answer.objective = model.ObjVal
            if not is_mip:
                answer.duals, answer.bound = np.array(model.getAttr("Pi", self._rows)), model.ObjVal
                answer.reduced_costs = np.array(model.getAttr("RC", self._columns))
        if is_mip and answer.outcome in ("optimal", "stopped"):
            answer.bound = _or_infinite(getattr(model, "ObjBound", -GRB.INFINITY))
        return answer


def _sides(lower: float, upper: float) -> list[tuple[str, float]]:
    if lower == upper:
        return [(GRB.EQUAL, upper)]
    at_least, at_most = (GRB.GREATER_EQUAL, lower), (GRB.LESS_EQUAL, upper)
    return [at_least] if upper == np.inf else [at_most] if lower == -np.inf else [at_least, at_most]


def _or_infinite(bound: float) -> float:
    return bound if bound > -GRB.INFINITY else -np.inf
