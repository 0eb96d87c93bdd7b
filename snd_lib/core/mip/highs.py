"""The HiGHS back end."""

import math
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

import highspy
import numpy as np
from numpy.typing import NDArray

from snd_lib.core.arrays import Floats
from snd_lib.core.errors import SolverError
from snd_lib.core.mip.backend import Answer, Entries, Ints, Outcome, Request, log_folder
from snd_lib.core.tolerances import FEASIBILITY, NOISE, PRECISE_FEASIBILITY, ROUNDING

_Status = highspy.HighsModelStatus
_Event = highspy.cb.HighsCallbackType
_OUTCOMES: dict[highspy.HighsModelStatus, Outcome] = {
    _Status.kOptimal: "optimal",
    _Status.kInfeasible: "infeasible",
    _Status.kUnboundedOrInfeasible: "infeasible",  # the retry without presolve tells which
    _Status.kUnbounded: "unbounded",
    _Status.kTimeLimit: "stopped",
    _Status.kInterrupt: "stopped",
}
# Without heuristics, and with them as by default. Restarts and strong branching go too: on the
# small programs that are solved for their bound, each costs more than it saves.
_WITHOUT_OR_WITH = {
    "mip_heuristic_effort": (0.0, 0.05),
    "mip_heuristic_run_feasibility_jump": (False, True),
    "mip_heuristic_run_rens": (False, True),
    "mip_heuristic_run_rins": (False, True),
    "mip_heuristic_run_root_reduced_cost": (False, True),
    "mip_allow_restart": (False, True),
    "mip_pscost_minreliable": (0, 8),
}


class Highs:
    closed = False

    def __init__(self) -> None:
        self._integers: set[int] = set()
        self._highs = highspy.Highs()
        self._set(output_flag=False)
        if folder := log_folder():
            self._set(output_flag=True, log_to_console=False, log_file=str(folder / "highs.log"))

    def add_columns(self, cost: Floats, lower: Floats, upper: Floats, entries: Entries) -> None:
        _ok(self._highs.addCols(len(cost), cost, lower, upper, *_unpacked(entries)))

    def add_rows(self, lower: Floats, upper: Floats, entries: Entries) -> None:
        _ok(self._highs.addRows(len(lower), lower, upper, *_unpacked(entries)))

    def change_columns(
        self, index: Ints, cost: Floats, lower: Floats, upper: Floats, integer: NDArray[np.bool_]
    ) -> None:
        _ok(self._highs.changeColsCost(len(index), index, cost))
        _ok(self._highs.changeColsBounds(len(index), index, lower, upper))
        _ok(self._highs.changeColsIntegrality(len(index), index, integer.astype(np.uint8)))
        self._integers.difference_update(index[~integer].tolist())
        self._integers.update(index[integer].tolist())

    def solve(self, request: Request, live: Answer, stop: list[bool]) -> Answer:
        """HiGHS rejects its own answer if that misses a row by just the tolerance.

        It then gets other settings, and starts without its last basis.
        """
        deadline = time.perf_counter() + request.seconds
        self._run(request, live, stop)
        for precise, presolve in ((True, True), (True, False), (False, False)):
            if self._highs.getModelStatus() in _OUTCOMES:
                break
            self._highs.clearSolver()
            live.values, live.objective, live.bound, live.pool = None, math.inf, -math.inf, []
            left = max(0.0, deadline - time.perf_counter())
            again = replace(
                request, precise=precise, presolve=presolve and request.presolve, seconds=left
            )
            self._run(again, live, stop)
        answer = self._answer(request.is_mip)
        if answer.outcome == "optimal" and request.is_mip:
            # If all costs are multiples of one number, its bound can stay one such step too low.
            proved = answer.objective - request.gap * abs(answer.objective)
            answer.bound = max(answer.bound, proved)
        return answer

    def _run(self, request: Request, live: Answer, stop: list[bool]) -> None:
        highs = self._highs
        self._set(
            mip_rel_gap=float(request.gap),
            mip_abs_gap=NOISE,
            mip_feasibility_tolerance=PRECISE_FEASIBILITY if request.precise else FEASIBILITY,
            primal_feasibility_tolerance=PRECISE_FEASIBILITY if request.precise else ROUNDING,
            # HiGHS times a linear program from its first call, not from this one.
            time_limit=request.seconds + (0.0 if request.is_mip else highs.getRunTime()),
            threads=request.threads or 0,
            simplex_strategy=0 if request.primal else 1,  # as the basis suggests, or dual
            presolve="choose" if request.presolve else "off",
            **{name: values[request.heuristics] for name, values in _WITHOUT_OR_WITH.items()},
        )
        completes_a_start = False
        if request.start is not None and request.is_mip:
            given = np.flatnonzero(~np.isnan(request.start)).astype(np.int32)
            highs.setSolution(len(given), given, request.start[given])
            whole = request.start[list(self._integers)]
            completes_a_start = not (abs(whole - whole.round()) <= PRECISE_FEASIBILITY).all()
        self._watch(request.is_mip, live, stop, completes_a_start)
        try:
            highs.run()
        finally:
            highs.disableCallbacks()
            # The pool belongs to this thread; dropping it lets the next call choose its own size.
            highspy.Highs.resetGlobalScheduler(False)

    def write(self, path: Path, columns: list[str], rows: list[str], constant: float) -> None:
        for index, name in enumerate(columns):
            self._highs.passColName(index, name)
        for index, name in enumerate(rows):
            self._highs.passRowName(index, name)
        self._highs.changeObjectiveOffset(constant)
        _ok(self._highs.writeModel(str(path)))

    def _watch(self, is_mip: bool, live: Answer, stop: list[bool], completes: bool) -> None:
        """HiGHS `completes` a start that lacks integer values by a smaller MIP of its own.

        That MIP uses the same callback, and its bounds do not hold for the whole model.
        """

        def on_simplex(_event: Any, _text: str, _news: Any, reply: Any, _data: Any) -> None:
            reply.user_interrupt = bool(stop)

        def on_mip(event: Any, _text: str, news: Any, reply: Any, _data: Any) -> None:
            if event == _Event.kCallbackMipImprovingSolution:
                live.values = np.array(news.mip_solution)
                live.objective = news.objective_function_value
                live.pool.append((live.objective, live.values))
            else:
                live.bound = -math.inf if completes else news.mip_dual_bound
                reply.user_interrupt = bool(stop)

        self._highs.setCallback(on_mip if is_mip else on_simplex, None)
        mip_events = (_Event.kCallbackMipInterrupt, _Event.kCallbackMipImprovingSolution)
        lp_events = (_Event.kCallbackSimplexInterrupt, _Event.kCallbackIpmInterrupt)
        for event in mip_events if is_mip else lp_events:
            self._highs.startCallback(event)

    def _answer(self, is_mip: bool) -> Answer:
        status, info = self._highs.getModelStatus(), self._highs.getInfo()
        if status not in _OUTCOMES:
            raise SolverError(
                f"HiGHS ended with '{self._highs.modelStatusToString(status)}'. "
                "Rescale very large or very small numbers, or try solver='gurobi'."
            )
        answer = Answer(_OUTCOMES[status])
        solved = answer.outcome == "optimal"
        feasible = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        if solved or (is_mip and answer.outcome == "stopped" and feasible):
            solution = self._highs.getSolution()
            answer.values = np.array(solution.col_value)
            answer.objective = info.objective_function_value
            if not is_mip:
                answer.duals, answer.bound = np.array(solution.row_dual), answer.objective
                answer.reduced_costs = np.array(solution.col_dual)
        if is_mip and answer.outcome in ("optimal", "stopped"):
            # An untouched info record reads 0, which is no bound.
            answer.bound = info.mip_dual_bound if info.mip_node_count >= 0 else -math.inf
        return answer

    def _set(self, **options: Any) -> None:
        for name, value in options.items():
            _ok(self._highs.setOptionValue(name, value))


def _unpacked(entries: Entries) -> tuple[int, Ints, Ints, Floats]:
    return len(entries.value), entries.start[:-1], entries.index, entries.value


def _ok(status: highspy.HighsStatus) -> None:
    if status == highspy.HighsStatus.kError:
        raise SolverError("HiGHS rejected the model. Look for infinite or extreme coefficients.")
