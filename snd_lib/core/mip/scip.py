"""The SCIP back end. Linear programs go to its SoPlex, which restarts from the last basis."""

import math
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pyscipopt as scip
from numpy.typing import NDArray
from pyscipopt import SCIP_EVENTTYPE, SCIP_LPPARAM, SCIP_PARAMSETTING

from snd_lib.core.arrays import Floats
from snd_lib.core.errors import SolverError
from snd_lib.core.mip.backend import Answer, Entries, Ints, Outcome, Request, log_folder
from snd_lib.core.mip.expression import Constraint
from snd_lib.core.mip.lazy import Guard
from snd_lib.core.mip.scip_lazy import install, scip_row
from snd_lib.core.tolerances import PRECISE_FEASIBILITY, ROUNDING

INFINITE = 1e20
SLICE = 0.5  # seconds for which SoPlex may keep Python from noticing an interrupt
_OUTCOMES: dict[str, Outcome] = {
    "optimal": "optimal",
    "gaplimit": "optimal",
    "infeasible": "infeasible",
    "inforunbd": "infeasible",  # the retry without presolve tells which
    "unbounded": "unbounded",
    "timelimit": "stopped",
    "userinterrupt": "stopped",
}


class Scip:
    closed = False

    def __init__(self) -> None:
        self._lp: Any = scip.LP()
        self._columns: list[tuple[float, float, float, bool]] = []
        self._rows: list[Constraint] = []

    def add_columns(self, cost: Floats, lower: Floats, upper: Floats, entries: Entries) -> None:
        lines = [list(zip(*entries.line(n), strict=True)) for n in range(len(cost))]
        for line, c, lb, ub in zip(lines, cost, lower, upper, strict=True):
            for row, value in line:
                self._rows[row].terms[len(self._columns)] = value
            self._columns.append((c, lb, ub, False))
        self._lp.addCols(_nonzero(lines), cost.tolist(), self._sides(lower), self._sides(upper))

    def add_rows(self, lower: Floats, upper: Floats, entries: Entries) -> None:
        lines = [list(zip(*entries.line(n), strict=True)) for n in range(len(lower))]
        self._rows += map(Constraint, map(dict, lines), lower.tolist(), upper.tolist())
        self._lp.addRows(_nonzero(lines), self._sides(lower), self._sides(upper))

    def change_columns(
        self, index: Ints, cost: Floats, lower: Floats, upper: Floats, integer: NDArray[np.bool_]
    ) -> None:
        for n, c, lb, ub, whole in zip(index.tolist(), cost, lower, upper, integer, strict=True):
            self._columns[n] = (c, lb, ub, bool(whole))
            self._lp.chgObj(n, c)
            self._lp.chgBound(n, *self._sides([lb, ub]))

    def solve(self, request: Request, live: Answer, stop: list[bool]) -> Answer:
        try:
            if not request.is_mip and request.presolve and (answer := self._linear(request, stop)):
                return answer
            return self._general(request, live, stop)
        except Exception as error:  # PySCIPOpt raises nothing more specific
            if type(error) is not Exception:
                raise
            raise SolverError(f"{error} Rescale extreme numbers, or try solver='highs'.") from None

    def write(self, path: Path, columns: list[str], rows: list[str], constant: float) -> None:
        model, _ = self._built(columns, rows)
        model.addObjoffset(constant)
        model.writeProblem(str(path), verbose=False)

    def _linear(self, request: Request, stop: list[bool]) -> Answer | None:
        """None if there is no optimum. SCIP itself then says why."""
        lp, deadline = self._lp, time.perf_counter() + request.seconds
        lp.setRealParam(SCIP_LPPARAM.FEASTOL, PRECISE_FEASIBILITY if request.precise else ROUNDING)
        lp.setRealParam(SCIP_LPPARAM.DUALFEASTOL, ROUNDING)
        while not stop and (left := deadline - (began := time.perf_counter())) > 0:
            lp.setRealParam(SCIP_LPPARAM.LPTILIM, min(SLICE, left))
            lp.setIntParam(SCIP_LPPARAM.TIMING, 2)  # by the wall clock
            try:
                objective = lp.solve(dual=not request.primal)
            except Exception:  # SoPlex gives up on numbers that SCIP itself can handle
                return None
            if lp.isOptimal():
                vectors = (lp.getPrimal(), lp.getDual(), lp.getRedcost())
                values, duals, reduced = (np.array(vector, dtype=float) for vector in vectors)
                return Answer("optimal", objective, objective, values, duals, reduced)
            if time.perf_counter() - began < min(SLICE, left) / 2:
                return None
        return Answer()

    def _general(self, request: Request, live: Answer, stop: list[bool]) -> Answer:
        began = time.perf_counter()
        model, columns = self._built()
        model.setParam("misc/catchctrlc", False)
        model.setParam("limits/gap", request.gap)
        if request.precise:
            model.setParam("numerics/feastol", PRECISE_FEASIBILITY)
            model.setParam("numerics/sumepsilon", PRECISE_FEASIBILITY)
            model.setParam("numerics/epsilon", PRECISE_FEASIBILITY / 100)
        if not request.presolve:
            model.setPresolve(SCIP_PARAMSETTING.OFF)
        if not request.heuristics:
            model.setHeuristics(SCIP_PARAMSETTING.OFF)
        guard = Guard(request.lazy, live)
        if request.lazy:
            install(model, columns, guard)
        if request.start is not None:
            given = np.flatnonzero(~np.isnan(request.start))
            start = model.createSol() if len(given) == len(columns) else model.createPartialSol()
            for n in given:
                model.setSolVal(start, columns[n], request.start[n])
            model.addSol(start)
            # Presolving with the start's cost as a limit has cut off a solution cheaper by 6e-05.
            model.setParam("propagating/pseudoobj/maxprerounds", 0)
            # A partial start is completed by a heuristic, which by default wants 15% of the values.
            model.setParam("heuristics/completesol/freq", 0)
            model.setParam("heuristics/completesol/maxunknownrate", 1.0)
        model.includeEventhdlr(_Watch(columns, live, stop, guard), "watch", "")
        left = request.seconds - (time.perf_counter() - began)
        model.setParam("limits/time", min(max(left, 0), INFINITE))
        model.optimizeNogil()
        return guard.vetted(lambda: _answer(model, columns))

    def _built(self, names: Iterable[str] = (), rows: Iterable[str] = ()) -> tuple[Any, list[Any]]:
        model: Any = scip.Model()
        model.hideOutput()
        if folder := log_folder():
            model.setLogfile(str(folder / "scip.log"))
        names, rows = iter(names), iter(rows)
        columns = [
            model.addVar(
                next(names, ""), "I" if whole else "C", max(lb, -INFINITE), min(ub, INFINITE), c
            )
            for c, lb, ub, whole in self._columns
        ]
        for row in self._rows:
            model.addCons(scip_row(row, columns), next(rows, ""))
        return model, columns

    def _sides(self, values: Iterable[float]) -> list[float]:
        most = self._lp.infinity()
        return [float(min(max(value, -most), most)) for value in values]


class _Watch(scip.Eventhdlr):
    def __init__(self, columns: list[Any], live: Answer, stop: list[bool], guard: Guard) -> None:
        self.columns, self.live, self.stop, self.guard = columns, live, stop, guard

    def eventinit(self) -> None:
        kinds: Any = SCIP_EVENTTYPE
        events = kinds.BESTSOLFOUND | kinds.NODESOLVED | kinds.LPEVENT | kinds.PRESOLVEROUND
        self.model.catchEvent(events, self)

    def eventexec(self, event: Any) -> None:
        model, live = self.model, self.live
        if self.stop or self.guard.failure:
            model.interruptSolve()
        if self.guard.failure:
            return
        if (
            model.getNSols()
            and (objective := model.getSolObjVal(model.getBestSol())) < live.objective
        ):
            live.values, live.objective = _best(model, self.columns), objective
            live.pool.append((objective, live.values))
        if event.getType() & SCIP_EVENTTYPE.NODESOLVED:
            live.bound = min(_bound(model), live.objective)


def _answer(model: Any, columns: list[Any]) -> Answer:
    if (status := model.getStatus()) not in _OUTCOMES:
        raise SolverError(f"SCIP ended with '{status}'. Try solver='highs'.")
    answer = Answer(_OUTCOMES[status])
    if answer.outcome in ("optimal", "stopped"):
        answer.bound = _bound(model)
        if model.getNSols():
            answer.values = _best(model, columns)
            answer.objective = model.getSolObjVal(model.getBestSol())
    return answer


def _best(model: Any, columns: list[Any]) -> Floats:
    solution = model.getBestSol()
    return np.array([model.getSolVal(solution, column) for column in columns])


def _bound(model: Any) -> float:
    bound = float(model.getDualbound())
    return bound if bound > -INFINITE else -math.inf


def _nonzero(lines: list[list[tuple[int, float]]]) -> list[list[tuple[int, float]]]:
    return [[entry for entry in line if entry[1]] for line in lines]
