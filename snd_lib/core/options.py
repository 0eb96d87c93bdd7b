"""The settings that every solving function and command takes."""

from dataclasses import dataclass

from snd_lib.core.errors import InputError, require_choice
from snd_lib.core.numbers import number, whole_number

SOLVERS = ("auto", "highs", "gurobi", "scip")
DEFAULT_GAP = 1e-4


@dataclass(frozen=True)
class Options:
    """How hard to try, and with what.

    gap: stop once (cost - bound) / cost is at most this fraction.
    time_limit: seconds for the whole algorithm, or None for no limit.
    solver: "highs", "gurobi" or "scip". "auto" is Gurobi under a full licence, and otherwise
        HiGHS, or SCIP for lazy constraints.
    threads: threads the solver may use, or None for its own choice.
    progress: show a live line on standard error once a run has lasted a few seconds.
    """

    gap: float = DEFAULT_GAP
    time_limit: float | None = None
    solver: str = "auto"
    threads: int | None = None
    progress: bool = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "gap", number("gap", self.gap))
        if self.gap >= 1:
            raise InputError(f"gap is {self.gap}, but it is a fraction below 1. For 1%, give 0.01.")
        if self.time_limit is not None:
            object.__setattr__(self, "time_limit", number("time_limit", self.time_limit))
        if self.threads is not None:
            object.__setattr__(self, "threads", whole_number("threads", self.threads, least=1))
        require_choice("solver", self.solver, SOLVERS)
