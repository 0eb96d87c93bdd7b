"""`snd doctor`: try each part of the installation, and say how to mend what fails."""

import argparse
import os
import platform
import sys
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from snd_lib.cli.shared import Commands
from snd_lib.continuous.solve import solve
from snd_lib.core.mip.solvers import SOLVER_PACKAGES, gurobi_licence, import_failure, resolve
from snd_lib.core.version import __version__
from snd_lib.files.read import example

if TYPE_CHECKING:
    from packaging.specifiers import SpecifierSet

# These come first in the report. The other dependencies follow, and then the solvers.
PACKAGES = ("numpy", "scipy", "pandas", "networkx", "matplotlib", "numba")
LICENCES = {
    "full": "full licence",
    "restricted": "size-limited licence, enough for the lessons",
}
OK, NOTE, PROBLEM = "ok", "note", "PROBLEM"
_SOLVERS = {package: solver for solver, package in SOLVER_PACKAGES.items()}
_OPTIONAL = ("gurobipy", "pyscipopt")


class _Finding(NamedTuple):
    verdict: str
    text: str


def register(commands: Commands) -> None:
    parser = commands.add_parser("doctor", help="check the installation and the solvers")
    parser.set_defaults(command=_doctor)


def _doctor(_arguments: argparse.Namespace) -> int:
    from snd_lib.cli.requirements import needed_versions

    print(f"snd_lib {__version__}, Python {platform.python_version()} at {sys.executable}")
    needed, verdicts = needed_versions(), set()
    others = [name for name in needed if name not in (*PACKAGES, *_SOLVERS)]
    for name in (*PACKAGES, *others, *_SOLVERS, "lessons"):
        try:
            verdict, text = _lessons() if name == "lessons" else _package(name, needed.get(name))
        except Exception as error:  # a broken installation can raise anything
            package = "the kit" if name == "lessons" else name
            verdict, text = PROBLEM, f"{error}. Reinstall {package} with pip."
        verdicts.add(verdict)
        print(f"{verdict:<9}{name:<19} {text}")
    print(f"--solver auto uses {resolve('auto')}, and {resolve('auto', lazy=True)} for lazy cuts.")
    if find_spec("ortools"):
        print(
            "OR-Tools is installed. It can clash with highspy, so keep it out of the same session."
        )
    if data := os.environ.get("SND_DATA"):
        print(f"SND_DATA is {data}{'' if Path(data).is_dir() else ', which is not a folder'}.")
    return 1 if PROBLEM in verdicts else 0


def _package(name: str, needed: "SpecifierSet | None") -> _Finding:
    """`needed` is None for a package that has no build for this platform."""
    from importlib.metadata import version

    if name in _OPTIONAL and (failure := import_failure(_SOLVERS[name])):
        remedy = (
            "It has no build for this platform."
            if needed is None
            else f"To add it, run: {_install(name, needed)}"
        )
        return _Finding(NOTE, f"not available ({failure}); HiGHS does the work. {remedy}")
    installed = version(name)
    if needed is not None and not needed.contains(installed, prereleases=True):
        too_old = any(
            each.operator == ">=" and not each.contains(installed, prereleases=True)
            for each in needed
        )
        fault = f"{installed} is too {'old' if too_old else 'new'}"
        return _Finding(PROBLEM, f"{fault} for the kit. Run: {_install(name, needed)}")
    import_module(name.replace("-", "_"))
    return _solver(_SOLVERS[name], installed) if name in _SOLVERS else _Finding(OK, installed)


def _install(name: str, needed: "SpecifierSet") -> str:
    return f'python -m pip install "{name}{needed}"'


def _solver(solver: str, installed: str) -> _Finding:
    licence = gurobi_licence() if solver == "gurobi" else None
    if licence is not None and licence not in LICENCES:
        return _Finding(
            NOTE,
            f"{installed}, not usable (licence: {licence}); HiGHS does the work. The licence "
            "that comes with it expires, and `python -m pip install --upgrade gurobipy` renews it.",
        )
    status = solve(example("shu-figure-2.1"), solver=solver).status
    text = f"{installed}, a trial solve is {status}"
    return _Finding(OK, f"{text}, {LICENCES[licence]}" if licence else text)


def _lessons() -> _Finding:
    from snd_lib.course.notebooks import lessons

    return _Finding(OK, f"{len(lessons())} in {lessons()[0].parent}")
