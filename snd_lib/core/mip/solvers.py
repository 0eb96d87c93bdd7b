"""Choosing a back end. Each solver is imported only when it is needed."""

from importlib import import_module

from snd_lib.core.errors import InputError, require_choice
from snd_lib.core.mip.backend import Backend
from snd_lib.core.options import SOLVERS

SOLVER_PACKAGES = {"highs": "highspy", "gurobi": "gurobipy", "scip": "pyscipopt"}


def import_failure(solver: str) -> str | None:
    """Why the solver's package cannot be imported, or None if it can."""
    try:
        import_module(SOLVER_PACKAGES[solver])
    except (ImportError, OSError) as error:  # the second is a shared library that does not load
        return str(error) or type(error).__name__
    return None


def gurobi_licence() -> str:
    """One of "full", "restricted" (the one bundled with gurobipy), "none" or "not installed"."""
    if import_failure("gurobi"):
        return "not installed"
    try:
        from snd_lib.core.mip.gurobi import licence
    except ImportError:  # an old version lacks a name that the back end imports
        return "not installed"
    return licence()


def resolve(solver: str, lazy: bool = False) -> str:
    """The solver that `solver` stands for. A Gurobi that merely imports is not enough for auto."""
    require_choice("solver", solver, SOLVERS)
    if solver != "auto":
        return solver
    if gurobi_licence() == "full":
        return "gurobi"
    return "scip" if lazy and not import_failure("scip") else "highs"


def require_installed(solver: str) -> None:
    if failure := import_failure(solver):
        package = SOLVER_PACKAGES[solver]
        remedy = (
            f"Install it with `python -m pip install --force-reinstall {package}`."
            if solver == "highs"
            else "Use --solver auto (solver='auto'), which works without it. Or install it with "
            f"`python -m pip install {package}`, unless this is Windows on ARM, which has no build."
        )
        raise InputError(f"The {solver} solver did not load ({failure}). {remedy}")


def new_backend(solver: str) -> Backend:
    name = resolve(solver)
    require_installed(name)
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
