"""Barges and trucks: instances, the checker, replays, files, commands and pictures."""

import json
import math
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

import snd_lib as snd
from snd_lib import reproduce, synchromodal, viz
from snd_lib.cli import main
from snd_lib.synchromodal import HinterlandPlan, Lot, Rule, Trip
from snd_lib.synchromodal.fast.search import LocalSearch
from snd_lib.viz.style import png

STORED = Path(__file__).parent / "stored"
QUIET = {"progress": False, "solver": "highs"}
PORT, SMALL = snd.example("chiscop-figure-3.4"), snd.example("chiscop-figure-6.1")

BY_HAND = HinterlandPlan(
    [Trip("1", "1", "2", Rule(10)), Trip(None, "2", "3", Rule(15))],
    [Lot("A", 1, [0]), Lot("B", 1, [0, 1])],
)


def changed(plan, position, **fields):
    trips = [t._replace(**fields) if n == position else t for n, t in enumerate(plan.trips)]
    return replace(plan, trips=trips)


def test_the_checker_prices_a_plan_by_hand():
    assert synchromodal.check(SMALL, BY_HAND).costs == {"trucking": 1, "lateness": 0.2}


@pytest.mark.parametrize(
    ("instance", "plan", "fault"),
    [
        (SMALL, changed(BY_HAND, 0, depart=Rule(9.5)), "can miss the barge 1 1 → 2 by 0.5"),
        (SMALL, changed(BY_HAND, 0, depart=Rule(8, {"A": 1})), "Order 'B' can miss"),
        (SMALL, changed(BY_HAND, 1, depart=Rule(14)), "can miss the truck 2 → 3 by 1"),
        (SMALL, changed(BY_HAND, 1, late=Rule(1, {"B": 1})), "later than its rule says"),
        (SMALL, changed(BY_HAND, 1, depart=Rule(math.nan)), "not a number"),
        (SMALL, changed(BY_HAND, 1, depart=Rule(15, {"C": 1})), "order 'C', which is not"),
        (SMALL, changed(BY_HAND, 1, barge="2"), "has no waterway"),
        (SMALL, changed(BY_HAND, 0, barge="9"), "Barge '9' is not"),
        (SMALL, replace(BY_HAND, lots=BY_HAND.lots[:1]), "sends 0 of its 1"),
        (SMALL, replace(BY_HAND, lots=[("A", 1, [0]), ("B", 1, [0])]), "ends at '2'"),
        (SMALL, replace(BY_HAND, lots=[("A", 1, [0]), ("B", 1, [1])]), "but is at '1'"),
        (SMALL, replace(BY_HAND, lots=[("A", 1, [0]), ("B", 1, [0, 5])]), "does not have"),
        (SMALL, replace(BY_HAND, lots=[("A", 0.5, [0])] * 2), "a lot of 0.5"),
        (replace(SMALL, late_penalty=None), BY_HAND, "can arrive 2 after it is due"),
        (replace(SMALL, barges=[synchromodal.Barge("1", "1", 1)]), BY_HAND, "holds 1 containers"),
        (replace(SMALL, barges=[synchromodal.Barge("1", "2", 9)]), BY_HAND, "does not start from"),
        (replace(SMALL, barges=[synchromodal.Barge("1", "1", 9, 11)]), BY_HAND, "barge is ready"),
    ],
)
def test_the_checker_names_each_fault(instance, plan, fault):
    verdict = synchromodal.check(instance, plan)
    assert not verdict.ok
    assert fault in " ".join(verdict.violations)


def test_the_checker_respects_a_budget():
    both = changed(BY_HAND, 0, depart=Rule(8, {"A": 1, "B": 1}))
    assert synchromodal.check(replace(SMALL, budget=1), both).ok
    assert not synchromodal.check(replace(SMALL, budget=1.1), both).ok


def test_the_checker_holds_barges_to_their_sailings():
    plan = synchromodal.solve(PORT, **QUIET).plan
    first = next(n for n, trip in enumerate(plan.trips) if trip.barge)
    verdict = synchromodal.check(PORT, changed(plan, first, depart=Rule(6)))
    assert "not in the schedule" in verdict.violations[0]


def test_what_misses_a_sailing_is_trucked():
    hopeful = synchromodal.solve(synchromodal.with_releases(PORT, "early"), **QUIET).plan
    day = synchromodal.replay(PORT, hopeful, {"A": 10.5})
    assert (day.total, day.missed) == (20 * 125 + 10 * 5 + 10 * 10, {"A": 20})
    assert synchromodal.check(day.instance, day.plan).total == day.total
    assert synchromodal.replay(PORT, hopeful, {"B": 13}).late == {"B": math.inf}


def test_a_replay_outside_the_set_holds_the_vehicles():
    day = synchromodal.replay(SMALL, BY_HAND, {"A": 13})
    assert (day.held, day.late, day.total) == ({0: 3, 1: 3}, {"A": 3, "B": 5}, 1.8)
    assert synchromodal.replay(replace(SMALL, late_penalty=None), BY_HAND).total == math.inf
    assert synchromodal.replay(SMALL, BY_HAND, promptly=True).total == 1


@pytest.mark.parametrize(
    ("releases", "message"),
    [({"a": 9}, "Unknown order 'a'"), ({"A": -1}, "release of order 'A'"), ("soon", "early")],
)
def test_a_replay_refuses_bad_releases(releases, message):
    with pytest.raises(snd.InputError, match=message):
        synchromodal.replay(SMALL, BY_HAND, releases)


@pytest.mark.parametrize(
    ("instance", "method", "message"),
    [
        (SMALL, "flow", "needs fixed sailings"),
        (SMALL, "mip", "needs known releases"),
        (PORT, "cells", "have fixed sailings"),
        (snd.example("one-day"), "auto", "Expected a Hinterland"),
        (synchromodal.with_interval(replace(SMALL, late_penalty=None), 8), "auto", "'A' is due"),
    ],
)
def test_a_method_says_what_it_needs(instance, method, message):
    with pytest.raises(snd.InputError, match=message):
        synchromodal.solve(instance, method, **QUIET)


@pytest.mark.parametrize(("method", "interval"), [("cells", 0), ("cells", 4), ("mip", 0)])
def test_a_run_that_is_cut_off_has_a_checked_plan_and_a_bound(method, interval):
    instance = synchromodal.thesis_instance(30, 6, slack=24, late_penalty=1)
    instance = synchromodal.with_interval(instance, interval)
    result = synchromodal.solve(instance, method, trucks=2, time_limit=0.5, **QUIET)
    assert result.status == "time_limit"
    assert 0 < result.bound < result.objective == synchromodal.check(instance, result.plan).total


def test_an_interrupt_returns_a_plan(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(LocalSearch, "improve", interrupt)
    with pytest.warns(snd.InterruptWarning):
        result = synchromodal.solve(SMALL, **QUIET)
    assert result.status == "interrupted"
    assert synchromodal.check(SMALL, result.plan).ok


def test_the_generator_follows_section_6_1():
    instance = synchromodal.thesis_instance(30, 12, seed=4)
    assert (len(instance.nodes), len(instance.arcs)) == (8, 8 * 7)
    assert {(barge.start, barge.capacity) for barge in instance.barges} == {("T", 100)}
    assert len({node.service_time for node in instance.nodes}) == 1
    for k in instance.commodities:
        assert 0 <= k.quantity <= 125
        assert k.due - k.release > (instance.arc(k.origin, k.destination).barge_time or 0)
    assert synchromodal.thesis_instance(5, 6, seed=4).commodities == instance.commodities[:5]
    around = synchromodal.with_interval(instance, 4)
    assert set(around.widths.values()) == {4}
    assert synchromodal.with_releases(around, "middle") == instance


@pytest.mark.parametrize("instance", [PORT, replace(SMALL, budget=0)], ids=str)
def test_tables_keep_everything(instance, tmp_path):
    snd.write(instance, tmp_path / "out")
    assert snd.read(tmp_path / "out") == snd.from_frames(**snd.to_frames(instance)) == instance


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("barges.csv", "2,T,20", "2,X,20", r"barges.csv, line 3.*'X'"),
        ("barges.csv", "2,T,20", "2,T,2.5", r"barges.csv, line 3.*capacity"),
        ("barges.csv", "2,T,20", "1,T,20", r"barges.csv, line 3.*barge '1'"),
        ("arcs.csv", "T,T1,1,,", "T,T1,,,", r"arcs.csv, line 2.*no vehicle can use"),
        ("sailings.csv", "1,T1,D,8", "1,T1,D,7", r"sailings.csv, line 3.*ready from 7.5"),
        ("sailings.csv", "1,T1,D,8", "1,T1,C1,8", r"sailings.csv, line 3.*barge_time"),
        ("chances.csv", "0.6667", "0.5", r"chances.csv, line 3.*sum to 1"),
        ("commodities.csv", "A,T1,C1", "A,C1,T1", r"commodities.csv, line 2.*one-way"),
        ("settings.csv", "format_version,1", "late_penalty,2", "hard due times"),
    ],
)
def test_a_bad_table_is_named_with_its_line(tmp_path, file, old, new, message):
    path = shutil.copytree(STORED / "sailings-instance-1", tmp_path / "port") / file
    path.write_text(path.read_text().replace(old, new, 1))
    with pytest.raises(snd.InputError, match=message):
        snd.read(path.parent)


def test_stored_hinterlands_still_open():
    """The files in `stored` were written by version 0.1.0. Never regenerate them."""
    stored = snd.load(STORED / "hinterland-result-1.json")
    assert stored.instance == snd.read(STORED / "hinterland-instance-1")
    worst = synchromodal.worst_day(stored.instance, stored.plan)
    assert synchromodal.replay(stored.instance, stored.plan, worst).total == stored.objective
    assert stored.table("trips")["rule"].str.contains("delay").all()
    assert stored.table("lots")["containers"].sum() == 110
    assert synchromodal.solve(snd.read(STORED / "sailings-instance-1"), **QUIET).objective == 2400


@pytest.mark.parametrize(
    "flags", ["", "--hard", "--interval 1 --late-penalty 3", "--budget 1", "--releases middle"]
)
def test_snd_check_accepts_a_result_and_refuses_an_edited_one(tmp_path, capsys, flags):
    out, path = tmp_path / "result.json", "example:chiscop-figure-6.1"
    assert main(["synchromodal", path, "--json", "--out", str(out), *flags.split()]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert snd.load(out).objective == printed["objective"]
    assert main(["check", path, str(out)]) == 0
    printed["plan"]["trips"][0]["depart"] -= 1
    out.write_text(json.dumps(printed))
    assert main(["check", path, str(out)]) == 1
    assert "can miss" in capsys.readouterr().out


def test_snd_replay_and_generate(tmp_path, capsys):
    out, folder = str(tmp_path / "result.json"), str(tmp_path / "port")
    main(["synchromodal", "example:chiscop-figure-6.1", "--out", out])
    for words, cost in (("early", "1 ="), ("worst", "1.2 ="), ("A=8 B=9", "1.1 =")):
        assert main(["replay", out, *words.split()]) == 0
        assert f"The day costs {cost}" in capsys.readouterr().out
    assert main(["replay", out, "A"]) == main(["replay", str(STORED / "result-1.json")]) == 2
    assert main(["generate", "hinterland", "--interval", "2", "--out", folder]) == 0
    assert snd.read(folder) == synchromodal.with_interval(synchromodal.thesis_instance(), 2)
    assert main(["solve", folder]) == main(["synchromodal", "example:one-day"]) == 2


def test_the_release_sliders_move_the_timeline():
    budgeted = replace(SMALL, budget=1)
    plan = synchromodal.solve(budgeted, **QUIET).plan
    panel, _, image, caption = viz.Delays(budgeted, plan).widget.children
    before = bytes(image.value)
    panel.children[1].value = 2
    assert bytes(image.value) != before
    assert "costs 1.2 =" in caption.value
    assert "over the budget" not in caption.value
    panel.children[0].value = 0.25
    assert "over the budget" in caption.value


def test_the_pictures_show_every_trip():
    plan = synchromodal.solve(PORT, **QUIET).plan
    canvas = viz.barges(PORT, plan)
    loads = [text.get_text() for text in canvas.axes[0].texts if " " in text.get_text()]
    assert len(loads) == sum(map(bool, plan.cargo()))
    day = viz.voyages(synchromodal.replay(PORT, plan, "late"))
    assert sum(not bar.get_fill() for bar in day.axes[0].patches) == len(plan.trips)
    assert len({png(each) for each in (canvas, day, viz.barges(PORT), viz.network(PORT))}) == 4


def test_the_worked_examples_match(tmp_path):
    ids = [f"chiscop/figure-{number}" for number in ("3.2", "3.4", "3.5", "6.1")]
    report = reproduce.run(*ids, store=tmp_path, solver="highs", progress=False)
    assert [entry["status"] for entry in report.to_json()["entries"]] == ["match"] * 4
