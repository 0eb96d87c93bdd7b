"""A Python program that was written against the release keeps working."""

import re
from itertools import accumulate

import pytest
from released import library, recorded
from released.compare import shape_breaks

import snd_lib as snd
from snd_lib import viz

NAMES, CALLS, METHODS = map(recorded, ("names", "calls", "methods"))


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("package", NAMES)
def test_public_names_and_their_signatures(package):
    assert shape_breaks(NAMES[package], library.name_shape(NAMES[package])) == []
    imported = {}
    exec(f"from {package} import *", imported)
    assert {path.partition(":")[2] for path in NAMES[package]} <= imported.keys()


def test_the_deeper_imports_of_the_lessons_and_the_docs():
    released = recorded("imports")
    assert shape_breaks(released, library.name_shape(released)) == []


def test_an_error_is_caught_by_its_released_bases():
    assert issubclass(snd.TooLargeError, snd.InputError)
    assert issubclass(snd.InputError, snd.SndError)
    assert issubclass(snd.SolverError, snd.SndError)


@pytest.mark.parametrize("program", CALLS)
def test_what_a_call_returns(program):
    assert shape_breaks(CALLS[program], library.call_shape(program)) == []


@pytest.mark.parametrize("trial", METHODS)
def test_the_name_tables_and_steps_of_a_method(trial):
    result, method = library.solved(trial), re.search(r"method='(.*?)'", trial)[1]
    assert result.plan, result
    assert method in (result.method, "auto")  # what auto picks may change
    working = library.result_shape(result) | library.step_shape(trial)
    assert shape_breaks(METHODS[trial], working) == []


def test_the_whole_method_that_the_architecture_page_shows():
    ticks = library.find("snd_lib.network.ticks:Ticks")(snd.example("one-day"))
    run = library.find("snd_lib.core.run:Run")()
    step, bounds = (library.find(f"snd_lib.core.steps:{name}") for name in ("Step", "Bounds"))
    routes = []
    for k in ticks.commodities:
        run.check("routing")
        path = ticks.fastest_path(k)
        departures = accumulate((ticks.travel[a] for a in path), initial=ticks.release[k])
        routes.append(list(zip(path, departures, strict=False)))
    best = library.find("snd_lib.network.check:certify")(ticks.instance, ticks.plan(routes))
    assert step(1, run.seconds, bounds(best=best)).bounds.upper == pytest.approx(2740)


def test_a_subsolver_of_your_own():
    from snd_lib.routing import windows

    days = []

    def one_van_each(day):
        days.append(day)
        return [[i] for i in day.customers]

    result = windows.solve(snd.example("dairy-shops"), subsolver=one_van_each)
    assert (result.method, result.bound, bool(result.plan)) == ("heuristic", None, True)
    assert isinstance(days[0], windows.Day)


def test_snd_static_turns_a_widget_into_a_picture(monkeypatch):
    def has_widget():
        stepper = viz.Stepper([1], lambda _frame: viz.figure()[0])
        return "application/vnd.jupyter.widget-view+json" in stepper._repr_mimebundle_()

    monkeypatch.delenv("SND_STATIC", raising=False)
    assert has_widget()
    monkeypatch.setenv("SND_STATIC", "1")
    assert not has_widget()


def test_snd_solver_log_names_the_folder_of_the_log(tmp_path, monkeypatch):
    monkeypatch.setenv("SND_SOLVER_LOG", str(tmp_path / "logs"))
    snd.solve(snd.example("four-shipments"), "time-indexed", solver="highs")
    assert (tmp_path / "logs" / "highs.log").stat().st_size > 0
