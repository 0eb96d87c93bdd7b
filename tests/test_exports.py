"""Plans as CSV, workbooks and pages, and names that must stay text everywhere."""

import csv
import re
from dataclasses import replace
from functools import cache
from pathlib import Path

import openpyxl
import pytest
from matplotlib.text import Text

import snd_lib as snd
from snd_lib import periodic, synchromodal, travel_times, vehicle_paths, viz
from snd_lib.cli import main
from snd_lib.exports.page import _figures
from snd_lib.viz.style import png

STORED = Path(__file__).parent / "stored"
QUIET = {"progress": False, "solver": "highs"}
NAMES = ("=SUM(A1)", "<b>", r"$\x$", "+1", "'=x", "_hidden", r"\(y\)", "a\x01b")
SOLVERS = {
    "four-shipments": snd.solve,
    "one-day-uncertain": lambda instance, **options: travel_times.solve(instance, 1, **options),
    "schrotenboer-figure-7.1": vehicle_paths.solve,
    "three-hubs": periodic.solve,
    "chiscop-figure-6.1": synchromodal.solve,
}


@cache
def awkward(example):
    """The example solved, with every terminal, order and barge given one of the NAMES."""
    frames = snd.to_frames(snd.example(example))
    new = {
        table: {id: NAMES[(n + shift) % 7] for n, id in enumerate(frames[table]["id"])}
        for shift, table in enumerate(("nodes", "commodities", "barges"))
        if table in frames
    }
    for table, frame in frames.items():
        for column in set(frame) & {"id", "origin", "destination", "start", "terminal", "node"}:
            frame[column] = frame[column].map(new[table if column == "id" else "nodes"])
        if "commodity" in frame:
            frame["commodity"] = frame["commodity"].map(new["commodities"])
    return SOLVERS[example](snd.from_frames(**frames, name="=<b>$\\x$"), **QUIET)


def rows(path):
    return list(csv.reader(path.read_text(encoding="utf-8-sig").splitlines()))


@pytest.mark.parametrize("example", SOLVERS)
def test_names_stay_text_in_every_export(example, tmp_path):
    result = awkward(example)
    for name in ("plan.csv", "plan.xlsx", "plan.html", "tables"):
        snd.export(result, tmp_path / name)
    snd.write(result.instance, tmp_path / "instance")
    snd.write(result.instance, tmp_path / "instance.xlsx")
    cells = [cell for path in tmp_path.rglob("*.csv") for row in rows(path) for cell in row]
    assert "'=SUM(A1)" in cells
    assert not [cell for cell in cells if cell.startswith(("=", "+", "@"))]
    for path in tmp_path.glob("*.xlsx"):
        typed = [c for sheet in openpyxl.load_workbook(path) for row in sheet for c in row]
        assert {c.data_type for c in typed if c.value == "=SUM(A1)"} == {"s"}
        assert "f" not in {c.data_type for c in typed}
    page = (tmp_path / "plan.html").read_text(encoding="utf-8")
    assert ("<b>" in page, "&lt;b&gt;" in page) == (False, True)
    assert page.count("data:image/png") >= 2
    assert not re.search("<script|<link|https?:", page)
    assert (
        snd.read(tmp_path / "instance") == snd.read(tmp_path / "instance.xlsx") == result.instance
    )


@pytest.mark.parametrize("example", SOLVERS)
def test_names_stay_text_in_every_figure(example):
    """Typesetting $\\x$ would raise an error."""
    for figure in _figures(awkward(example)):
        assert png(figure)
        assert any(r"\$\x\$" in text.get_text() for text in figure.findobj(Text))


def widgets_of(widget):
    return [
        widget,
        *(each for child in getattr(widget, "children", ()) for each in widgets_of(child)),
    ]


def test_names_stay_text_in_every_widget():
    small, timed, fleet, week, port = map(awkward, SOLVERS)
    shown = [
        viz.Stepper(snd.steps(small.instance, "ddd"), name="$a$"),
        viz.Stepper(snd.steps(small.instance, "cells")),
        viz.Stepper(travel_times.steps(timed.instance, 1, time_limit=1), start=-1),
        viz.Stepper(vehicle_paths.steps(fleet.instance), start=-1),
        viz.Stepper(periodic.steps(week.instance, "branch-and-price"), start=1),
        viz.Adversary(timed.instance, timed.plan, 1),
        viz.Releases(fleet.instance, fleet.plan),
        viz.Levers(week.instance),
        viz.Delays(port.instance, port.plan),
    ]
    for part in (part for each in shown for part in widgets_of(each.widget)):
        if type(part).__name__ == "HTML":
            assert "<b>" not in part.value
            assert "mathjax_ignore" in part.value
        elif "Slider" in type(part).__name__:
            assert "$" not in part.description
            assert not (part.description_allow_html and "<b>" in part.description)


def test_a_control_character_survives_a_workbook(tmp_path):
    instance = snd.example("one-day")
    odd = replace(instance, commodities=[replace(instance.commodities[0], id=NAMES[-1])])
    snd.write(odd, tmp_path / "odd.xlsx")
    assert snd.read(tmp_path / "odd.xlsx") == odd


def test_an_export_holds_the_plan_and_its_cost(tmp_path):
    result = snd.load(STORED / "result-1.json")
    outs = [f"--out={tmp_path / name}" for name in ("plan.xlsx", "plan.csv", "all")]
    assert main(["export", str(STORED / "result-1.json"), *outs]) == 0
    assert main(["export", str(STORED / "result-1.json"), *outs]) == 0
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert dict(book["summary"].values)["objective"] == pytest.approx(result.objective)
    legs = [(id, *leg[:3]) for id, route in result.plan.routes.items() for leg in route]
    assert [(*row[:3], row[4]) for row in book["routes"].values][1:] == legs
    assert [(*row[:3], float(row[4])) for row in rows(tmp_path / "plan.csv")[1:]] == legs
    assert {path.stem for path in (tmp_path / "all").iterdir()} == set(book.sheetnames)


def test_a_result_without_a_plan_still_exports(tmp_path):
    outs = [f"--out={tmp_path / name}" for name in ("p.xlsx", "p.csv", "p.html")]
    assert main(["solve", "example:one-day", "--method=time-indexed", "--step=50", *outs]) == 1
    assert ["status", "infeasible"] in rows(tmp_path / "p.csv")
    assert "infeasible" in (tmp_path / "p.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("target", ["mine", "mine/arcs.csv", "plan.pdf"])
def test_an_export_never_replaces_an_instance(tmp_path, target):
    snd.write(snd.example("one-day"), tmp_path / "mine")
    with pytest.raises(snd.InputError, match=re.escape(str(tmp_path / target))):
        snd.export(snd.load(STORED / "result-1.json"), tmp_path / target)
    assert snd.read(tmp_path / "mine") == snd.example("one-day")
