"""The verdicts, the published values, and the entries of Shu (2022)."""

import json
from collections import Counter
from dataclasses import replace

import pandas as pd
import pytest

import snd_lib as snd
from snd_lib import reproduce
from snd_lib.campaign.periodic import SWEEPS, sweep_job
from snd_lib.cli import main
from snd_lib.reproduce import findings
from snd_lib.reproduce.catalogue import select
from snd_lib.reproduce.claims import Claim, Evidence, assess
from snd_lib.reproduce.entry import Setup
from snd_lib.reproduce.findings import Basis
from snd_lib.reproduce.rajabighamchi.figures import FIGURES
from snd_lib.reproduce.shu.holding import claims, columns, examples, experiment, thinned
from snd_lib.reproduce.shu.robust import instances

WHOLE = Basis(18, 18)


@pytest.fixture
def nowhere(tmp_path, monkeypatch):
    """No downloads and no stored runs."""
    monkeypatch.setenv("SND_DATA", str(tmp_path / "no data"))
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("printed", "ours", "basis", "prefer", "verdict"),
    [
        ("0.02", 0.0249, WHOLE, None, "match"),
        ("0.02", 0.0251, WHOLE, None, "differs"),
        ("0.020", 0.0249, WHOLE, None, "differs"),
        ("16.0", 15.95, WHOLE, None, "match"),
        ("-0.1", -0.14, WHOLE, None, "match"),
        ("78.1", 100, WHOLE, "higher", "better"),
        ("78.1", 78.14, WHOLE, "higher", "match"),
        ("78.1", 70, WHOLE, "higher", "differs"),
        ("0.78", 0.5, WHOLE, "lower", "better"),
        ("-", "-", WHOLE, "lower", "match"),
        ("-", 1.5, WHOLE, "lower", "differs"),
        ("1.5", None, WHOLE, "lower", "differs"),
        ("78.1", 78.1, Basis(17, 18), "higher", None),
        ("78.1", 100, Basis(18, None), "higher", None),
        ("78.1", 100, Basis(18, 18, failed=1), "higher", None),
    ],
)
def test_only_the_same_data_gets_a_verdict(printed, ours, basis, prefer, verdict):
    finding = findings.judge(printed, ours, basis, "a reason", prefer)
    assert finding.verdict == verdict
    assert bool(finding.note) == (verdict not in ("match", "better"))


def test_the_published_tables_agree_with_each_other_and_with_the_text():
    sizes = reproduce.published("shu/section-2.4.1").set_index("group")["instances"].astype(int)
    by_group, by_class = (reproduce.published(f"shu/table-2.{n}") for n in (4, 5))
    counts = (by_group["%opt"].astype(float) * by_group["group"].map(sizes) / 100).round()
    totals = by_class.astype({"opt": int}).groupby("method")["opt"].sum().to_dict()
    assert counts.groupby(by_group["method"]).sum().to_dict() == totals
    assert (sizes.sum(), totals["EXM-0"], totals["EXM free"]) == (31 * 18, 500, 491)


def test_the_catalogue_covers_both_chapters(capsys):
    assert main(["reproduce", "--list"]) == 0
    listing = capsys.readouterr().out
    names = [f"table-2.{n}" for n in range(1, 12)] + [f"figure-2.{n}" for n in "1236789"]
    names += [f"table-3.{n}" for n in "123456"] + [f"figure-3.{n}" for n in "12345"]
    assert [name for name in names if f"shu/{name}: " not in listing] == []
    assert main(["reproduce", "shu/tabel-2.2"]) == 2
    assert "Did you mean 'shu/table-2.2'?" in capsys.readouterr().err


def test_the_worked_examples_match(nowhere, solver, capsys):
    ids = ["shu/figure-2.1", "shu/table-2.1", "shu/figure-2.3", "shu/figure-2.2"]
    assert main(["reproduce", *ids, "--json", "--solver", solver]) == 0
    entries = json.loads(capsys.readouterr().out)["entries"]
    assert [entry["status"] for entry in entries] == ["match", "match", "match", "trend"]
    row = entries[0]["rows"][-1]
    assert [row[k] for k in ("published", "ours", "verdict", "instances")] == [
        283.5,
        283.5,
        "match",
        1,
    ]


def test_ours_is_computed_from_the_instance(nowhere, monkeypatch):
    instance = snd.example("shu-figure-2.1")
    dearer = replace(
        instance, arcs=[replace(a, fixed_cost=a.fixed_cost + 1) for a in instance.arcs]
    )
    monkeypatch.setattr(examples, "example", lambda name: dearer)
    (entry,) = reproduce.run("shu/figure-2.1").entries
    assert (entry.status, entry.rows[-1].findings["ours"].value) == ("differs", 286.5)


def test_without_downloads_every_entry_says_what_it_needs(nowhere):
    report = reproduce.run(only=[], solver="highs")
    table = report.table()
    assert table.loc[table["verdict"].isin(["not run", "differs"]), "note"].str.len().min() > 10
    entries = {entry.id: entry for entry in report.entries}
    assert entries["shu/table-2.2"].status == entries["shu/table-2.4"].status == "not run"
    assert "snd data fetch ctsndp" in entries["shu/table-2.4"].notes[-1]
    assert entries["shu/table-2.7"].status == entries["shu/table-2.8"].status == "trend"
    assert table.loc[table["label"].str.endswith(": time"), "verdict"].dropna().eq("not run").all()
    assert "recorded earlier" in report.summary()


@pytest.mark.slow
def test_table_2_2_is_recomputed_from_the_files(benchmarks, tmp_path):
    (entry,) = reproduce.run("shu/table-2.2", store=tmp_path).to_json()["entries"]
    assert Counter(row["verdict"] for row in entry["rows"]) == {"match": 31 * 6 + 4}
    assert [row["ours"] for row in entry["rows"][-4:]] == [183, 177, 94, 104]
    assert "the ratio of sums gives 31" in entry["notes"][1]


def test_an_entry_runs_its_campaign_once(nowhere, monkeypatch):
    monkeypatch.setattr(thinned, "STAND_INS", 1)
    monkeypatch.setattr(thinned, "DISTRIBUTIONS", ("A",))
    first, second = (reproduce.run("shu/table-2.11", solver="highs", progress=False) for _ in "12")
    assert (first.new_runs, second.new_runs) == (16, 0)
    table = second.table().dropna(subset="value")
    assert list(table["source"]) == ["ours", "fast"] * 4
    assert set(table["basis"]) == {"1 stand-in instance, 10 s"}
    assert table["verdict"].isna().all()


def runs(*rows):
    """Instances of one class: free bounds, then priced bounds, and the priced run's status."""
    shared = {"class": "c1", "group": "LC/LF", "time_limit": 9, "seconds": 1, "transport": 100}
    table = []
    for n, (lb0, lb, ub, status) in enumerate(rows):
        free = {
            "method": "exm-0",
            "holding": 0,
            "bound": lb0,
            "objective": 100,
            "status": "optimal",
        }
        priced = {"method": "ddd", "holding": 0.3, "bound": lb, "objective": ub, "status": status}
        priced["gap"] = lb and (ub - lb) / ub
        table += [shared | {"instance": str(n), "recipe_holding": 100} | r for r in (free, priced)]
    return experiment.by_role(pd.DataFrame(table), fast=False)


def compared(table, **printed):
    line = pd.DataFrame([{"class": "c1", "method": "EXM", **printed}])
    evidence = Evidence({"ours": table}, "more", {"c1": 2})
    return [
        (r.findings["ours"].value, r.findings["ours"].verdict)
        for r in columns.compare(line, evidence)
    ]


def test_the_columns_follow_the_definitions_of_section_2_4_1():
    table = runs((100, 104, 104, "optimal"), (80, 96, 120, "time_limit"))
    found = compared(table, **{"opt": "1", "%UB avg": "20.0", "%LB0": "12.0", "%UB1 max": "20.0"})
    # UB1 is 100 + 0.3 × 100, and only the open run counts in the mean gap.
    assert found == [(1, "match"), (20, "match"), (12, "match"), (20, None)]


def test_closing_everything_is_better_and_a_crash_is_not_closed():
    closed = (100, 104, 104, "optimal")
    assert compared(runs(closed, closed), **{"%UB avg": "3.7"}) == [("-", "better")]
    assert compared(runs(closed, (100, None, None, "crashed")), **{"%opt": "100.0"}) == [(50, None)]


def test_a_claim_can_hold_fail_or_lack_evidence():
    def verdict(table):
        claim = Claim("", "", claims.positive("%LB0", "group"))
        return assess([claim], Evidence({"ours": table}, "more"))[0].findings["ours"].verdict

    rising, falling = (100, 104, 104, "optimal"), (100, 99.5, 100, "optimal")
    assert verdict(runs(*[rising] * 8)) == "trend"
    assert verdict(runs(*[falling] * 8)) == "differs"
    assert verdict(runs(*[rising] * 7)) == "not run"


def test_plans_differ_by_their_timed_arcs():
    def plan(second):
        legs = [{"from": "a", "to": "b", "depart": 0}, {"from": "b", "to": "c", "depart": second}]
        return {"routes": {"1": legs, "2": legs[:1]}}

    assert experiment.different_arcs(plan(5), plan(6)) == pytest.approx(100 * (2 / 3 + 0) / 2)


def test_the_recorded_campaign_is_whole_and_meets_its_targets():
    table = reproduce.recorded("shu-2").table
    sizes = {"HC/LF": 183, "LC/LF": 94, "LC/HF": 104}
    assert table.groupby("group")["instance"].nunique().drop("HC/HF").to_dict() == sizes
    assert table.groupby("instance")["holding"].agg(tuple).isin([(0, 0.3)]).all()
    assert set(zip(table["time_limit"], table["target"], strict=True)) == {(120, 0.01)}
    closed = table["status"] == "optimal"
    assert closed.equals((table["objective"] - table["bound"]) / table["objective"] <= 0.0100002)
    shares = closed[table["group"] == "HC/LF"].groupby(table["holding"]).mean()
    assert (shares[0], shares[0.3] >= 0.9) == (1, True)


@pytest.mark.slow
def test_the_recorded_campaign_is_the_standard_scale(benchmarks):
    table = reproduce.recorded("shu-2").table
    jobs = select(["shu/table-2.4"])[0].jobs(Setup("standard", snd.Options()))
    asked = {(j.case.checksum[:12], j.settings["holding"]) for j in jobs if j.method == "cells"}
    assert asked == set(zip(table["checksum"], table["holding"], strict=True))


def test_the_recorded_campaign_respects_known_bounds(intervals):
    table = reproduce.recorded("shu-2").table.set_index(["instance", "holding"])
    known = intervals.keys() & set(table.index)
    assert len(known) > 20
    for run in known:
        assert table.loc[run, "bound"] <= intervals[run][1] + 0.01
        assert table.loc[run, "objective"] >= intervals[run][0] - 0.01


def test_table_3_1_differs_in_one_file(benchmarks, tmp_path):
    table = reproduce.run("shu/table-3.1", store=tmp_path).table()
    (row,) = table[table["verdict"] != "match"].to_dict("records")
    assert (row["label"], "50 in R6.9" in row["note"]) == ("R6: arcs", True)


def test_chapter_3_runs_on_stand_ins(nowhere, monkeypatch):
    monkeypatch.setattr(instances, "QUICK_INSTANCES", 1)
    ids = [f"shu/{name}" for name in ("table-3.3", "figure-3.3", "figure-3.4", "figure-3.5")]
    report = reproduce.run(*ids, solver="highs", progress=False)
    runs = report.runs.table.set_index(["method", "budget"])
    assert set(runs["status"]) == {"optimal"}
    exact = runs.loc[["leaders", "eccg", "eccg-bound", "ccg"]].xs(1, level="budget")["objective"]
    assert exact.max() == pytest.approx(exact.min(), rel=1e-4)
    values = report.table().set_index("label")["value"]
    assert values["stand-in: UBD %"] <= 1e-2 >= -values["stand-in: ND %"]
    assert values["Γ = 5: robust worst case"] <= values["Γ = 5: stochastic worst case"] * 1.0001
    assert all(entry.figures for entry in report.entries)


@pytest.mark.slow
def test_the_periodic_figures_rest_on_computed_sweeps(nowhere):
    (entry,) = reproduce.run("rajabighamchi/figure-3", solver="highs", progress=False).entries
    fleets = [row.findings["ours"].value for row in entry.rows if row.column == "trucks"]
    assert (entry.status, len(fleets), len(entry.figures)) == ("trend", 4, 1)
    assert fleets[0] < fleets[-1]
    listed = set(reproduce.catalogue("rajabighamchi")["id"].str.partition("/")[2])
    assert listed == {"table-6", "table-7", *(f"figure-{n}" for n in range(1, 11))}


@pytest.mark.parametrize("sweep", SWEEPS)
def test_each_periodic_sweep_measures_what_its_figures_draw(sweep):
    plotted = [each for each in FIGURES if each.sweep.name == sweep]
    levels = plotted[0].sweep.levels[0]
    sizes = {name: values[0] for name, values in plotted[0].sweep.sizes.items()}
    made = sweep_job(None, sweep, levels, snd.Options(solver="highs"), **sizes)
    name = "parts-week" if sweep == "hub-sweep" else "three-hubs"  # whose hubs cannot shrink far
    measured = made.measure(snd.example(name), sweep, made.settings)
    assert (measured.status, [point["level"] for point in measured.trace]) == ("optimal", [*levels])
    assert {name for each in plotted for name in each.measures} <= measured.trace[-1].keys()
    json.dumps(measured.trace, allow_nan=False)
