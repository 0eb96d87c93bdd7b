"""Dependencies that are too old, or that a platform lacks."""

import importlib.metadata
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from test_families import FAMILIES

import snd_lib as snd
from snd_lib import reproduce
from snd_lib.cli import main, requirements
from snd_lib.routing import consistent, orders

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
LINUX = {"sys_platform": "linux", "platform_machine": "x86_64"}
INTEL_MAC = {"sys_platform": "darwin", "platform_machine": "x86_64"}
ARM_MAC = {"sys_platform": "darwin", "platform_machine": "arm64"}
WINDOWS = {"sys_platform": "win32", "platform_machine": "AMD64"}
ARM_WINDOWS = {"sys_platform": "win32", "platform_machine": "ARM64"}


def on(platform, lines):
    return [r for r in map(Requirement, lines) if not r.marker or r.marker.evaluate(platform)]


@pytest.mark.parametrize("platform", [LINUX, INTEL_MAC, ARM_MAC, WINDOWS, ARM_WINDOWS])
def test_each_platform_is_asked_only_for_what_it_has_wheels_of(platform):
    needed = on(platform, PROJECT["dependencies"])
    solvers = {r.name for r in needed} & {"highspy", "gurobipy", "pyscipopt"}
    assert solvers == {"highspy", *(() if platform is ARM_WINDOWS else ("gurobipy", "pyscipopt"))}
    allowed = all("0.63.0" in r.specifier for r in needed if r.name == "numba")
    assert allowed == (platform is not INTEL_MAC)

    lines = (ROOT / "constraints.txt").read_text("utf-8").splitlines()
    pins = on(platform, [line for line in lines if not line.startswith("#")])
    pinned = {pin.name: str(pin.specifier).removeprefix("==") for pin in pins}
    assert len(pinned) == len(pins)
    assert [str(r) for r in needed if pinned[r.name] not in r.specifier] == []


def doctor(capsys):
    """Its exit code, and its rows by the name of the package."""
    code = main(["doctor"])
    return code, {row.split()[1]: row for row in capsys.readouterr().out.splitlines()}


def test_the_doctor_names_each_version_that_is_known_to_fail(monkeypatch, capsys):
    old = {
        "distributed": "2025.10.0",
        "gurobipy": "12.0.3",
        "highspy": "1.16.0",
        "pyscipopt": "5.5.0",
    }
    real = importlib.metadata.version
    monkeypatch.setattr(importlib.metadata, "version", lambda name: old.get(name) or real(name))
    code, rows = doctor(capsys)
    assert (code, {name for name, row in rows.items() if "PROBLEM" in row}) == (1, set(old))
    for name, version in old.items():
        assert f"{version} is too old" in rows[name]
        assert f'pip install "{name}>=' in rows[name]


def test_the_doctor_names_a_version_above_a_limit(monkeypatch, capsys):
    stated = ["numba>=0.1", "numba<0.2", "argon2-cffi-bindings<26"]
    monkeypatch.setattr(requirements, "_stated", lambda: stated)
    code, rows = doctor(capsys)
    assert (code, "is too new" in rows["numba"], "<0.2" in rows["numba"]) == (1, True, True)
    assert "argon2-cffi-bindings" not in rows


@pytest.fixture
def highs_alone(monkeypatch):
    """As on Windows on ARM."""
    for package in ("gurobipy", "pyscipopt"):
        monkeypatch.setitem(sys.modules, package, None)


def test_the_doctor_is_calm_about_a_missing_solver(highs_alone, capsys):
    code, rows = doctor(capsys)
    assert code == 0
    for name in ("gurobipy", "pyscipopt"):
        assert rows[name].startswith("note")
        assert "HiGHS does the work" in rows[name]
    assert rows["auto"] == "--solver auto uses highs, and highs for lazy cuts."


@pytest.mark.parametrize(("solver", "package"), [("scip", "pyscipopt"), ("gurobi", "gurobipy")])
def test_naming_a_missing_solver_gives_the_remedy(highs_alone, tmp_path, solver, package):
    remedy = f"--solver auto.*pip install {package}"
    with pytest.raises(snd.InputError, match=remedy):
        snd.solve(snd.example("shu-figure-2.1"), solver=solver)
    with pytest.raises(snd.InputError, match=remedy):
        reproduce.campaign("example:shu-figure-2.1", solver=solver, store=tmp_path)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("family", [orders, consistent], ids=lambda family: family.__name__)
def test_highs_stands_in_where_scip_is_the_default(family, request):
    instance = snd.example(FAMILIES[family][0])
    usual = family.solve(instance, solver="scip", progress=False)
    request.getfixturevalue("highs_alone")
    alone = family.solve(instance, progress=False)
    assert (alone.status, alone.solver) == ("optimal", "highs")
    assert alone.objective == pytest.approx(usual.objective, rel=1e-4)
