"""Lazy constraints on SCIP, as a constraint handler."""

import math
from typing import Any

import numpy as np
import pyscipopt as scip
from pyscipopt import SCIP_RESULT
from pyscipopt.scip import ExprCons, Term

from snd_lib.core.mip.expression import Constraint
from snd_lib.core.mip.lazy import Guard

LAST = -10_000_000  # after integrality and every stated row


def scip_row(row: Constraint, columns: list[Any]) -> Any:
    left = scip.Expr({Term(columns[i]): value for i, value in row.terms.items()})
    return ExprCons(left, *_sides(row))


def install(model: Any, columns: list[Any], guard: Guard) -> None:
    priorities = {"enfopriority": LAST, "chckpriority": LAST, "sepapriority": 1000, "sepafreq": 1}
    model.includeConshdlr(_Handler(columns, guard), "lazy", "", needscons=False, **priorities)
    model.setParam("misc/usesymmetry", 0)  # the stated rows do not tell the whole story
    model.setParam("constraints/components/maxprerounds", 0)
    model.setParam("constraints/components/propfreq", -1)
    model.setSeparating(scip.SCIP_PARAMSETTING.OFF)
    model.setParam("constraints/lazy/sepafreq", 1)


class _Handler(scip.Conshdlr):
    def __init__(self, columns: list[Any], guard: Guard) -> None:
        self.columns, self.guard = columns, guard
        self.whole = np.array([column.vtype() != "CONTINUOUS" for column in columns])

    def conscheck(self, _constraints: Any, solution: Any, *_: Any) -> Any:
        values = self._values(solution)
        fractional = (abs(values - values.round())[self.whole] > 1e-5).any()
        rejected = fractional or self.guard(values, True) or self.guard.failure
        return {"result": SCIP_RESULT.INFEASIBLE if rejected else SCIP_RESULT.FEASIBLE}

    def consenfolp(self, *_: Any) -> Any:
        rows = self.guard(self._values(None), True)
        for row in rows:
            self.model.addCons(scip_row(row, self.columns))
        if self.guard.failure:
            self.model.interruptSolve()
            return {"result": SCIP_RESULT.CUTOFF}
        return {"result": SCIP_RESULT.CONSADDED if rows else SCIP_RESULT.FEASIBLE}

    def consenfops(self, _all: Any, _useful: Any, infeasible: bool, too_dear: bool) -> Any:
        if infeasible or too_dear:
            return {"result": SCIP_RESULT.SOLVELP}
        return self.consenfolp()

    def conssepalp(self, *_: Any) -> Any:
        model, result = self.model, SCIP_RESULT.DIDNOTFIND
        for row in self.guard(self._values(None), False):
            cut = model.createEmptyRowUnspec("cut", *_sides(row), local=False)
            model.cacheRowExtensions(cut)
            for i, value in row.terms.items():
                model.addVarToRow(cut, self.transformed[i], value)
            model.flushRowExtensions(cut)
            model.addPoolCut(cut)
            hopeless = model.addCut(cut)
            model.releaseRow(cut)
            if hopeless:
                return {"result": SCIP_RESULT.CUTOFF}
            result = SCIP_RESULT.SEPARATED
        return {"result": result}

    def consinitsol(self, _constraints: Any) -> None:
        self.transformed = [self.model.getTransformedVar(column) for column in self.columns]

    def conslock(self, _constraint: Any, kind: Any, up: int, down: int) -> None:
        for column in self.columns:
            self.model.addVarLocksType(column, kind, up + down, up + down)

    def _values(self, solution: Any) -> Any:
        read = self.model.getSolVal
        return np.array([read(solution, column) for column in self.columns])


def _sides(row: Constraint) -> tuple[float | None, float | None]:
    lower, upper = (float(side) if math.isfinite(side) else None for side in (row.lower, row.upper))
    return lower, upper
