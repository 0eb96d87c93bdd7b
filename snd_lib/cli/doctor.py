"""`snd doctor`: try each part of the installation, and say how to mend what fails."""

import argparse
import os
import platform
import sys
from collections.abc import Callable
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

from snd_lib.cli.shared import Commands
from snd_lib.continuous.solve import solve
from snd_lib.core.mip.solvers import gurobi_licence, resolve
from snd_lib.core.version import __version__
from snd_lib.files.read import example

PACKAGES = (
    *("numpy", "scipy", "pandas", "networkx", "matplotlib"),
    *("ipywidgets", "ipykernel", "jupyterlab", "papermill", "distributed", "pooch", "numba"),
)
LICENCES = {
    "full": "full licence",
    "restricted": "size-limited licence, enough for the lessons",
}


def register(commands: Commands) -> None:
    parser = commands.add_parser("doctor", help="check the installation and the solvers")
    parser.set_defaults(command=_doctor)


def _doctor(_arguments: argparse.Namespace) -> int:
    print(f"snd_lib {__version__}, Python {platform.python_version()} at {sys.executable}")
    checks: dict[str, Callable[[], str]] = {name: partial(_package, name) for name in PACKAGES}
    checks |= {"highspy": partial(_solver, "highs"), "gurobipy": _gurobi}
    checks |= {"pyscipopt": partial(_solver, "scip"), "lessons": _lessons}
    problems = 0
    for name, trial in checks.items():
        try:
            print(f"ok       {name:<12}{trial()}")
        except Exception as error:  # a broken installation can raise anything
            problems += 1
            package = "the kit" if name == "lessons" else name
            print(f"PROBLEM  {name:<12}{error}. Reinstall {package} with pip.")
    print(f"--solver auto uses {resolve('auto')}, and {resolve('auto', lazy=True)} for lazy cuts.")
    if find_spec("ortools"):
        print(
            "OR-Tools is installed. It can clash with highspy, so keep it out of the same session."
        )
    if data := os.environ.get("SND_DATA"):
        print(f"SND_DATA is {data}{'' if Path(data).is_dir() else ', which is not a folder'}.")
    return 1 if problems else 0


def _package(name: str) -> str:
    from importlib.metadata import version

    import_module(name)
    return version(name)


def _solver(name: str) -> str:
    result = solve(example("shu-figure-2.1"), solver=name)
    package = "pyscipopt" if name == "scip" else f"{name}py"
    return f"{_package(package)}, a trial solve is {result.status}"


def _gurobi() -> str:
    licence = gurobi_licence()
    if licence not in LICENCES:
        return f"not usable (licence: {licence}); HiGHS does the work"
    return f"{_solver('gurobi')}, {LICENCES[licence]}"


def _lessons() -> str:
    from snd_lib.course.notebooks import lessons

    return f"{len(lessons())} in {lessons()[0].parent}"
