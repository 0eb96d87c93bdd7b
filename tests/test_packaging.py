"""The wheel works on its own, away from the checkout."""

import json
import os
import subprocess
import sys
import zipfile
from collections.abc import Iterator
from itertools import accumulate
from pathlib import Path

import pytest

import snd_lib
from snd_lib import (
    adaptability,
    course,
    periodic,
    reproduce,
    synchromodal,
    travel_times,
    vehicle_paths,
    viz,
)
from snd_lib.book import build as book
from snd_lib.book import pages
from snd_lib.core import steps
from snd_lib.core.run import Run
from snd_lib.course.notebooks import lessons, select
from snd_lib.network.check import certify
from snd_lib.network.ticks import Ticks
from snd_lib.routing import consistent, demand, orders, windows

ROOT = Path(__file__).parents[1]


def test_the_wheel_solves_an_example_and_holds_the_lessons(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")

    def run(*arguments):
        environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
        command = [sys.executable, "-m", "snd_lib", *arguments]
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)

    findings = run("doctor")
    assert str(tmp_path / "site" / "snd_lib" / "bundled") in findings
    assert "openpyxl" in findings  # known only from the wheel's list of dependencies
    assert "283.5" in run("solve", "example:shu-figure-2.1")
    assert "283.5 =" in run("reproduce", "shu/figure-2.1")
    assert "558" in run("data", "list")
    assert (tmp_path / "site/snd_lib/bundled/docs/teaching.md").is_file()
    run("lab", "--no-open")
    assert len(list((tmp_path / "lab").rglob("*.ipynb"))) == len(select())


def test_sphinx_builds_a_lesson_with_the_settings_of_the_book(tmp_path):
    """The whole book is too slow to build again on the lowest versions."""
    lesson = json.loads(lessons()[1].read_text("utf-8"))
    lesson["cells"] = [cell for cell in lesson["cells"] if "](" not in "".join(cell["source"])]
    source = tmp_path / "source"
    (source / "_static").mkdir(parents=True)
    (source / "conf.py").write_text(f"globals().update({book.SETTINGS!r})", "utf-8")
    (source / "index.ipynb").write_text(json.dumps(pages.lesson(lesson, [])), "utf-8")
    book._sphinx(source, tmp_path / "site")
    assert 'class="math' in (tmp_path / "site" / "index.html").read_text("utf-8")


def test_the_citation_names_this_version():
    assert f"version: {snd_lib.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


def test_the_method_on_the_architecture_page_runs():
    page = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    names = vars(steps) | {"accumulate": accumulate, "certify": certify, "Iterator": Iterator}
    names |= {"Ticks": Ticks, "Run": Run, "Plan": snd_lib.Plan}
    exec(page.split("```python")[1].split("```")[0], names)
    instance = snd_lib.example("one-day")
    (step,) = names["steps"](Ticks(instance), Run())
    assert step.bounds.upper == snd_lib.solve(instance, time_limit=0).objective


def test_importing_the_kit_loads_nothing_heavy():
    heavy = "{'pandas', 'matplotlib', 'networkx', 'scipy', 'highspy', 'gurobipy', 'ipywidgets'}"
    heavy += " | {'numba', 'pyscipopt'}"
    script = f"import sys, snd_lib.cli; print(({heavy}) & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


@pytest.mark.parametrize(
    "package",
    [
        snd_lib,
        viz,
        course,
        reproduce,
        travel_times,
        vehicle_paths,
        periodic,
        synchromodal,
        demand,
        orders,
        consistent,
        windows,
        adaptability,
    ],
)
def test_the_reference_covers_the_public_api(package):
    reference = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    assert [name for name in package.__all__ if f"`{name}" not in reference] == []
