"""The contract between a model and a solver. A new solver is one file that meets it."""

import math
import os
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, Protocol

import numpy as np
from numpy.typing import NDArray

from snd_lib.core.arrays import Floats
from snd_lib.core.errors import InputError
from snd_lib.core.mip.expression import Constraint

Ints = NDArray[np.int32]
Outcome = Literal["optimal", "infeasible", "unbounded", "stopped"]
Separation = Callable[
    [Floats, bool], list[Constraint]
]  # violated rows, given whether it is integral


@dataclass(frozen=True)
class Entries:
    """Matrix entries in compressed form: line n holds index[start[n]:start[n + 1]]."""

    start: Ints
    index: Ints
    value: Floats

    def line(self, n: int) -> tuple[list[int], list[float]]:
        span = slice(self.start[n], self.start[n + 1])
        return self.index[span].tolist(), self.value[span].tolist()


@dataclass(frozen=True)
class Request:
    """The settings of one solver call."""

    is_mip: bool
    gap: float
    seconds: float
    threads: int | None
    start: Floats | None = None  # NaN where the caller suggests no value
    presolve: bool = True
    heuristics: bool = True
    primal: bool = False
    lazy: Separation | None = None
    precise: bool = False  # meet rows and integrality to PRECISE_FEASIBILITY


@dataclass
class Answer:
    """What a solver knows. During a call it holds the best solution and bound seen so far."""

    outcome: Outcome = "stopped"
    objective: float = math.inf
    bound: float = -math.inf
    values: Floats | None = None
    duals: Floats | None = None
    reduced_costs: Floats | None = None
    pool: list[tuple[float, Floats]] = field(default_factory=list)  # each incumbent, as it came


class Backend(Protocol):
    closed: bool  # it has given its licence back, and holds no model any more

    def add_columns(self, cost: Floats, lower: Floats, upper: Floats, entries: Entries) -> None: ...

    def add_rows(self, lower: Floats, upper: Floats, entries: Entries) -> None: ...

    def change_columns(
        self, index: Ints, cost: Floats, lower: Floats, upper: Floats, integer: NDArray[np.bool_]
    ) -> None: ...

    def solve(self, request: Request, live: Answer, stop: list[bool]) -> Answer:
        """Solve, keeping `live` up to date, until done or until `stop` is not empty."""

    def write(self, path: Path, columns: list[str], rows: list[str], constant: float) -> None: ...


def log_folder() -> Path | None:
    """Where the variable SND_SOLVER_LOG asks for the solvers' own output, if it does."""
    if not (name := os.environ.get("SND_SOLVER_LOG")):
        return None
    try:
        Path(name).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"SND_SOLVER_LOG is {name}: {error.strerror}. Name a folder.") from None
    return Path(name)
