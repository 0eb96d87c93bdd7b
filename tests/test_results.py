"""Results in a notebook and on disk."""

import json
import os
from dataclasses import replace
from pathlib import Path

import pytest
from enumeration import KINDS, tiny

import snd_lib as snd

STORED = Path(__file__).parent / "stored"


@pytest.fixture(scope="module")
def result():
    return snd.solve(snd.example("shu-figure-2.1"), gap=0)


def test_tables(result):
    assert result.table("costs").set_index("part")["cost"].to_dict() == result.costs
    waits = result.table("routes").set_index(["commodity", "from"])["wait"]
    assert waits.to_dict() == {("1", "b"): 90, ("2", "d"): 0, ("2", "b"): 0, ("3", "c"): 0}
    shared = result.table("dispatches").iloc[-1].tolist()
    assert shared == ["b", "a", 90, 150, "1, 2", 55, 1, 0.55, 33]
    assert result.table("history")["objective"].iloc[-1] == 283.5
    with pytest.raises(snd.InputError, match="routes, dispatches"):
        result.table("trucks")


def test_the_summary_shows_the_breakdown_and_escapes_names(result):
    assert "283.5 = fixed 96 + flow 165 + holding 22.5" in repr(result)
    marked_up = replace(result, instance=replace(result.instance, name="<b>"))
    assert "&lt;b&gt;" in marked_up._repr_html_()


@pytest.mark.parametrize("kind", KINDS)
def test_a_saved_result_loads_whole(tmp_path, kind):
    solved = snd.solve(tiny(kind, 2)[0])
    snd.save(solved, tmp_path / "r.json")
    assert snd.load(tmp_path / "r.json") == solved


def test_a_result_without_a_plan_loads_too(tmp_path):
    solved = snd.solve(snd.example("one-day"), "time-indexed", step=24)
    snd.save(solved, tmp_path / "r.json")
    assert snd.load(tmp_path / "r.json") == solved
    with pytest.raises(snd.InputError, match="infeasible result has no plan"):
        solved.table("routes")


def test_format_version_1_keeps_opening():
    """The files in `stored` were written by version 0.1.0. Never regenerate them."""
    stored = snd.load(STORED / "result-1.json")
    assert stored.instance == snd.read(STORED / "instance-1")
    assert stored.instance.commodities[0].unit_costs
    assert stored.objective == pytest.approx(snd.solve(stored.instance, gap=0).objective)


@pytest.mark.parametrize(
    ("name", "cost", "fault"),
    [
        ("noise", 200, "the plan costs 100"),
        ("sliver", 800, "hold 20, not 20.000001"),
        ("small-costs", 9e-7, "the plan costs 1.4e-06"),
    ],
)
def test_a_wrong_result_of_version_0_1_0_opens_with_a_warning(name, cost, fault, tmp_path):
    with pytest.warns(snd.InputWarning, match=fault):
        stored = snd.load(STORED / "wrong-results-1" / f"{name}.json")
    assert (stored.objective, fault in stored.summary()) == (pytest.approx(cost), True)
    snd.save(stored, tmp_path / "copy.json")
    with pytest.warns(snd.InputWarning, match=fault):
        assert snd.load(tmp_path / "copy.json").note == stored.note


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, result, monkeypatch):
    path = tmp_path / "r.json"
    snd.save(replace(result, note="old"), path)

    def disk_full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(snd.InputError, match="No space left"):
        snd.save(result, path)
    assert (list(tmp_path.iterdir()), snd.load(path).note) == ([path], "old")


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda d: d.update(format_version=2), "Upgrade"),
        (lambda d: d.update(objective=1), "claims a cost of 1"),
        (lambda d: d.update(bound=999), "claims a bound of 999"),
        (lambda d: d.update(status="perfect"), "unknown status"),
        (lambda d: d.pop("instance"), "does not hold its instance"),
        (lambda d: d.pop("history"), "'history' is missing"),
        (lambda d: d["plan"]["routes"]["1"][0].update(depart="soon"), "not a number"),
        (lambda d: d["plan"]["routes"].pop("1"), "no route"),
        (lambda d: d["instance"]["arcs"][2].update(capacity=-1), r"arcs\[2\]: capacity is -1"),
    ],
)
def test_a_damaged_result_is_refused(tmp_path, result, damage, message):
    path = tmp_path / "r.json"
    snd.save(result, path)
    document = json.loads(path.read_text())
    damage(document)
    path.write_text(json.dumps(document))
    with pytest.raises(snd.InputError, match=f"r.json.*{message}"):
        snd.load(path)
