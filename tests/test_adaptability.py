"""K-adaptability: stating a problem, the checker, files, the command and the figures."""

import json
import math
from pathlib import Path

import numpy as np
import pytest

import snd_lib as snd
from snd_lib import adaptability, reproduce, viz
from snd_lib.adaptability import Menu, TwoStage
from snd_lib.cli import main

RULES, ENDLESS = (snd.example(f"subramanyam-example-6.{n}") for n in (1, 2))
STORED = Path(__file__).parent / "stored"
GRAPH = """InstanceID
toy
NumNodes
4
NumEdges
4
Coords
0 0
3 4
3 -4
6 0
Incidencematrix
1 -1 0 0
0 1 0 -1
1 0 -1 0
0 0 1 -1
StartNode
1
TargetNode
4
"""
PRINTED = Menu(  # the two pieces of Example 6.1
    {},
    [{"y2": 1, "y3": 1}] * 2,
    [
        {"y2": {"xi1": 1}, "y3": {"xi2": 1}, "y4": {"xi1": -1, "xi2": -1}},
        {"y1": {"xi1": 1, "xi2": 1}, "y2": {"xi2": -1}, "y3": {"xi1": -1}},
    ],
)


@pytest.mark.parametrize(
    ("problem", "menu", "outcome"),
    [
        (RULES, PRINTED, 2),
        (RULES, Menu({}, [dict.fromkeys(RULES.names("second"), 2)]), 8),
        (RULES, Menu({}, PRINTED.plans[:1], PRINTED.slopes[:1]), "No plan serves"),
        (RULES, Menu({}, [dict.fromkeys(RULES.names("second"), 5)]), "No plan serves"),
        (ENDLESS, Menu({}, [{"y": 1}]), 1),
        (ENDLESS, Menu({}, [{"y": 1}, {}]), 1 - 1e-4),
        (ENDLESS, Menu({}, [{}, {}]), "No plan serves the scenario xi"),
        (ENDLESS, Menu({}, [{"y": 0.5}]), "not whole"),
        (ENDLESS, Menu({}, [{"y": 2}]), "outside its limits"),
        (ENDLESS, Menu({"y": 1}, [{"y": 1}]), "no first-stage decision 'y'"),
        (ENDLESS, Menu({}, [{"y": 1}], [{"y": {"xi": 1}}]), "may not have these slopes"),
        (ENDLESS, Menu({}, []), "at least one plan"),
    ],
)
def test_the_checker(problem, menu, outcome):
    verdict = adaptability.check(problem, menu)
    if isinstance(outcome, str):
        assert outcome in verdict.violations[0]
    else:
        assert verdict.total == pytest.approx(outcome, abs=1e-6)


def test_the_worst_case_may_lie_between_the_corners():
    problem = TwoStage()
    ξ, y = problem.uncertain("xi", 0, 1), problem.second("y", 0, 1, integer=True)
    problem.minimise(np.float64(3) * ξ * y + (1 - ξ) * (1 - y))
    cost, scenario = adaptability.worst_case(problem, Menu({}, [{"y": 1}, {}]))
    assert (cost, scenario) == (pytest.approx(0.75), {"xi": pytest.approx(0.25)})


@pytest.mark.parametrize(
    ("state", "message"),
    [
        (lambda p, y, ξ: y * y, "'y' times 'y'"),
        (lambda p, y, ξ: p.add(0 <= y <= ξ), "as two rows"),
        (lambda p, y, ξ: p.add(True), "Expected a comparison"),
        (lambda p, y, ξ: p.second("y"), "already"),
        (lambda p, y, ξ: p.uncertain("far", 0, math.inf), "finite"),
        (lambda p, y, ξ: p.add(p.second("r", 0, 1, affine=True) * ξ <= 1), "a square"),
        (lambda p, y, ξ: p.add(TwoStage().first("other") <= 1), "no variable 'other'"),
        (lambda p, y, ξ: adaptability.solve(p), "a cost to minimise"),
        (lambda p, y, ξ: [p.minimise(-y), adaptability.solve(p)], "no lower limit"),
        (lambda p, y, ξ: [p.minimise(y), p.add(ξ >= 2), adaptability.solve(p)], "set is empty"),
    ],
)
def test_a_faulty_statement_says_what_to_do(state, message):
    problem = TwoStage()
    with pytest.raises(snd.InputError, match=message):
        state(problem, problem.second("y"), problem.uncertain("xi", 0, 1))


def test_a_result_keeps_the_problem_as_it_was_solved():
    result = adaptability.solve(problem := ENDLESS.copy(), 3, "heuristic")
    problem.add(problem.first("later") >= 1)
    assert (result.instance, len(result.plan.plans)) == (ENDLESS, 3)


@pytest.mark.parametrize("name", ["folder", "book.xlsx"])
def test_problems_survive_their_tables(tmp_path, name):
    mixed = TwoStage("mixed", 1e-3)
    free, ξ = mixed.first("1", -math.inf), mixed.uncertain("ξ", -1, 1, integer=True)
    mixed.add(free * ξ == mixed.second("=y", integer=True), "-tie")
    mixed.minimise(free + 0.25)
    for n, problem in enumerate((RULES, mixed)):
        snd.write(problem, path := tmp_path / f"{n}{name}")
        assert snd.read(path) == snd.from_frames(**snd.to_frames(problem)) == problem


@pytest.mark.parametrize(
    ("table", "old", "new", "message"),
    [
        ("variables", "y,second", "y,third", "line 3: unknown stage"),
        ("variables", "0.0,1.0\n", ",1.0\n", "line 2: 'xi' needs a finite"),
        ("rows", "at least 0", "more", "line 2: unknown sense"),
        ("terms", "row 1,1.0,y,", "row 2,1.0,y,", "there is no row 'row 2'"),
        ("terms", "row 1,1.0,y,", "row 1,1.0,,y", "'y' is a decision"),
    ],
)
def test_a_faulty_table_names_its_row(tmp_path, table, old, new, message):
    snd.write(ENDLESS, tmp_path)
    path = tmp_path / f"{table}.csv"
    path.write_text(path.read_text(encoding="utf-8").replace(old, new, 1), encoding="utf-8")
    with pytest.raises(snd.InputError, match=f"{table}.csv.*(?i:{message})"):
        snd.read(tmp_path)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0 1 0 -1", "0 1 0 1", "line 14: this is no arc"),
        ("3 -4\n", "", "line 7: 3 lines follow"),
        ("3 4", "3 four", "line 9: Coords is 'four'"),
        ("TargetNode\n4", "TargetNode\n9", "two nodes with arcs"),
        ("TargetNode\n4", "", "there is no TargetNode"),
    ],
)
def test_a_faulty_graph_names_its_line(tmp_path, old, new, message):
    (path := tmp_path / "toy.txt").write_text(GRAPH.replace(old, new))
    with pytest.raises(snd.InputError, match=message):
        snd.read(path)


def test_from_a_graph_file_to_its_check(tmp_path, capsys):
    (path := tmp_path / "toy.txt").write_text(GRAPH)
    out, page = str(tmp_path / "plans.json"), str(tmp_path / "plans.html")
    for plans, cost in (("1", 12.5), ("2", 11.25)):
        flags = ["--plans", plans, "--budget", "1", "--json", "--out", out, "--out", page]
        assert main(["adapt", "shortest-path", str(path), *flags]) == 0
        assert json.loads(capsys.readouterr().out)["objective"] == pytest.approx(cost)
    assert main(["check", str(path), out]) == 0
    assert "costs 11.25" in capsys.readouterr().out
    assert "<img alt='Which plan" in Path(page).read_text(encoding="utf-8")


@pytest.mark.parametrize("application", ["budgeting", "loans", "project", "routing"])
def test_each_application_is_generated_and_solved(tmp_path, application):
    tables, out = str(tmp_path / "tables"), str(tmp_path / "plans.json")
    assert main(["generate", "two-stage", application, "--size", "3", "--out", tables]) == 0
    assert main(["adapt", "problem", tables, "--plans", "1", "--out", out]) == 0
    assert main(["check", tables, out]) == 0
    assert snd.load(out).status == "optimal"


def test_stored_files_still_open():
    result = snd.load(STORED / "two-stage-result-1.json")
    assert result.objective == pytest.approx(2, abs=2e-4)
    assert result.instance == snd.read(STORED / "two-stage-instance-1")


def test_the_regions_are_those_of_the_plans():
    (image,) = viz.regions(RULES, PRINTED).axes[0].get_images()
    below, also_below, above = (
        tuple(image.get_array()[at]) for at in ((10, 10), (200, 10), (200, 200))
    )
    assert below == also_below != above
    steps = list(adaptability.steps(ENDLESS, 2, "branch-and-bound"))
    assert "miss a scenario" in viz.Stepper(steps).caption(0)
    assert viz.Stepper(steps).picture(1).startswith(b"\x89PNG")


def test_the_worked_examples_are_reproduced(tmp_path):
    report = reproduce.run("subramanyam/example-6.1", "subramanyam/example-6.2", store=tmp_path)
    assert [entry.status for entry in report.entries] == ["match", "trend"]
