"""Choosing a back end. Each solver is imported only when it is needed."""

from snd_lib.core.errors import InputError, require_choice
from snd_lib.core.mip.backend import Backend
from snd_lib.core.options import SOLVERS


def gurobi_licence() -> str:
    """One of "full", "restricted" (the one bundled with gurobipy), "none" or "not installed"."""
    try:
        from snd_lib.core.mip.gurobi import licence
    except ImportError:
        return "not installed"
    return licence()


def resolve(solver: str, lazy: bool = False) -> str:
    """The solver that `solver` stands for. A Gurobi that merely imports is not enough for auto."""
    require_choice("solver", solver, SOLVERS)
    if solver == "auto":
        return "gurobi" if gurobi_licence() == "full" else "scip" if lazy else "highs"
    return solver


def new_backend(solver: str) -> Backend:
    name = resolve(solver)
    try:
        if name == "gurobi":
            from snd_lib.core.mip.gurobi import Gurobi

            return Gurobi()
        if name == "scip":
            from snd_lib.core.mip.scip import Scip

            return Scip()
        from snd_lib.core.mip.highs import Highs

        return Highs()
    except ImportError as error:
        raise InputError(f"The {name} solver did not load ({error}). Run `snd doctor`.") from None
