"""Consistent tours and time windows: checkers, files, commands, figures and stopping."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

import snd_lib as snd
from snd_lib import reproduce, viz
from snd_lib.campaign.arrivals import measure_tours, measure_windows
from snd_lib.cli import main
from snd_lib.routing import consistent, windows

WEEK, SHOPS = snd.example("surgery-rounds"), snd.example("dairy-shops")
STORED = Path(__file__).parent / "stored"
LINE = consistent.Rounds(
    [consistent.Customer("a", 3, 0, 1), consistent.Customer("b", 5, 0)],
    [consistent.Depot("0", 0, 0)],
    [consistent.Visit(*pair) for pair in ("a1", "b1", "b2")],
    spread=1,
    duration=11,
)
TWO = windows.Replenishment(
    [windows.Customer("a", 3, 0, 2, 1, 9, 1), windows.Customer("b", 5, 0)],
    [windows.Depot("0", 0, 0, 0, 13)],
    [windows.Demand(*row) for row in (("x", "a", 2), ("x", "b", 2), ("y", "b", 3))],
    4,
    [windows.Window("b", 5, 7), windows.Window("b", 8, 9)],
    [windows.Chance("x", 0.25), windows.Chance("y", 0.75, 1.2)],
)
CONTSP = """NAME: toy
TYPE: CONTSP
COMMENT: 1 (optimal value not allowing waiting)
DIMENSION: 3
NUM_DAYS: 2
DISTANCE: 40
MAXIMUM_ALLOWABLE_DIFFERENTIAL: 2
EDGE_WEIGHT_TYPE: EXPLICIT
EDGE_WEIGHT_FORMAT: FULL_MATRIX
EDGE_WEIGHT_SECTION
99 1 5
9 99 2
3 4 99
DEMAND_SECTION
1 1 1
2 1 -1
3 1 1
DEPOT_SECTION
1
-1
EOF
"""


@pytest.mark.parametrize(
    ("changes", "second", "fault"),
    [
        ({}, [("b", 5)], None),
        ({"waiting": True}, [("b", 6)], None),
        ({}, [("b", 6)], "may not wait"),
        ({"waiting": True}, [("b", 4)], "gets there at 5"),
        ({"spread": 0.5}, [("b", 5)], "more than 0.5 apart"),
        ({"duration": 10.5}, [("b", 5)], "takes 11"),
        ({}, [], "'b' is visited 0 times"),
        ({}, [("b", 5), ("a", 7)], "'a' is not due"),
    ],
)
def test_the_checker_of_tours(changes, second, fault):
    plan = consistent.TourPlan({"1": [("a", 3), ("b", 6)], "2": second})
    verdict = consistent.check(replace(LINE, **changes), plan)
    assert fault in verdict.violations[0] if fault else verdict.total == 20


@pytest.mark.parametrize(
    ("changes", "promised", "late", "fault"),
    [
        ({}, {}, 6, None),
        ({}, {}, 5, "gets there at 6"),
        ({}, {}, 7.5, "outside its window"),
        ({}, {"a": (1, 4)}, 6, "wider than 2"),
        ({}, {"a": (0.5, 2.5)}, 6, "opening hours"),
        ({}, {"b": (6, 7)}, 6, "none of its candidates"),
        ({}, {"c": (6, 7)}, 6, "no customer 'c'"),
        ({"capacity": 3}, {}, 6, "carries 4"),
        ({"depots": [windows.Depot("0", 0, 0, 0, 11.5)]}, {}, 6, "after the depot closes"),
    ],
)
def test_the_checker_of_windows(changes, promised, late, fault):
    routes = {"x": [[("a", 3), ("b", 6)]], "y": [[("b", late)]]}
    plan = windows.WindowPlan({"a": (2, 4), "b": (5, 7)} | promised, routes)
    verdict = windows.check(replace(TWO, **changes), plan)
    assert fault in verdict.violations[0] if fault else verdict.total == 10


def test_a_consistent_tsp_file(tmp_path):
    (path := tmp_path / "toy.contsp").write_text(CONTSP)
    toy = snd.read(path)
    assert (toy.days, toy.spread, toy.duration) == ({"1": ["2", "3"], "2": ["3"]}, 2, 40)
    assert toy.distances.tolist() == [[0, 2, 9], [4, 0, 3], [1, 5, 0]]
    assert [consistent.solve(replace(toy, spread=s)).objective for s in (2, 1)] == [14, 26]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2 1 -1", "2 1 2", "line 16: day 2 is '2'"),
        ("2 1 -1", "2 1", "line 16: expected the node's number and day 1 and day 2"),
        ("3 1 1", "4 1 1", "line 17: there is no node 4"),
        ("9 99 2", "9 99 -2", "line 12: distance is -2"),
        ("DIFFERENTIAL: 2", "DIFFERENTIAL: soon", "line 7: spread is 'soon'"),
        ("MAXIMUM_ALLOWABLE_DIFFERENTIAL: 2", "", "there is no MAXIMUM_ALLOWABLE"),
        ("EXPLICIT", "MAN_3D", "line 8: unknown weights"),
        ("EOF", "FIXED_EDGES_SECTION\n1 2", "line 21: the model has no FIXED_EDGES"),
    ],
)
def test_a_faulty_file_names_its_line(tmp_path, old, new, message):
    (path := tmp_path / "toy.contsp").write_text(CONTSP.replace(old, new))
    with pytest.raises(snd.InputError, match=message):
        snd.read(path)


@pytest.mark.parametrize(
    ("example", "table", "old", "new", "message"),
    [
        ("surgery-rounds", "visits", "Abbey,Mon", "Abey,Mon", "line 2: .* Did you mean 'Abbey'"),
        ("surgery-rounds", "visits", "Bridge,Mon", "Abbey,Mon", "line 3: an earlier row"),
        ("surgery-rounds", "visits", "Bridge,Mon", "Bridge,mon.", "line 3: .* one way"),
        ("dairy-shops", "scenarios", "busy,Moor", "Busy,Moor", "line 25: .* one way"),
        ("surgery-rounds", "settings", "waiting,no", "waiting,maybe", "Write yes or no"),
        ("dairy-shops", "customers", "7,17,1,", "7,17,,", "line 2: 'Alder' has no width"),
        ("dairy-shops", "customers", "08:00,11:00", "11:00,08:00", "line 8: it closes before"),
        ("dairy-shops", "customers", "08:00,11:00", "8,11:00", "line 8: opens is '8'"),
        ("dairy-shops", "scenarios", "busy,Alder,10", "busy,Alder,25", "line 18: .* exceeds"),
        ("dairy-shops", "probabilities", "0.5", "0.4", "add up to 0.9"),
        ("dairy-shops", "probabilities", "busy,0.2", "", "busy has no probability"),
        ("dairy-shops", "settings", "capacity,24", "", "capacity is missing"),
    ],
)
def test_a_faulty_table_names_its_row(tmp_path, example, table, old, new, message):
    snd.write(snd.example(example), tmp_path)
    path = tmp_path / f"{table}.csv"
    path.write_text(path.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    with pytest.raises(snd.InputError, match=f"{tmp_path.name}.*{message}"):
        snd.read(tmp_path)


@pytest.mark.parametrize("name", ["folder", "book.xlsx"])
def test_instances_survive_their_tables(tmp_path, name):
    own = replace(
        LINE, waiting=True, roads=[consistent.Road("a", "b", 2, 3), consistent.Road("0", "a", 3)]
    )
    for n, instance in enumerate((WEEK, SHOPS, replace(own, name="own"), replace(TWO, name="two"))):
        snd.write(instance, path := tmp_path / f"{n}{name}")
        assert snd.read(path) == instance
        assert snd.from_frames(**snd.to_frames(instance)) == instance


@pytest.mark.parametrize(("kind", "cost"), [("rounds", 268), ("shops", 260.6)])
def test_stored_files_still_open(kind, cost):
    result = snd.load(STORED / f"{kind}-result-1.json")
    assert result.objective == pytest.approx(cost)
    assert result.instance == snd.read(STORED / f"{kind}-instance-1")


@pytest.mark.parametrize(
    ("problem", "kind", "flags", "note"),
    [
        ("consistent", "rounds", ["--waiting", "--level", "0.2"], ""),
        ("windows", "shops", ["--width", "1", "--scenarios", "2", "--evaluate", "3"], "On 3 other"),
    ],
)
def test_from_generating_to_checking(tmp_path, capsys, problem, kind, flags, note):
    path, out, page = (str(tmp_path / name) for name in ("my.xlsx", "plan.json", "plan.html"))
    assert main(["generate", kind, "--customers", "6", "--out", path]) == 0
    capsys.readouterr()
    assert main(["route", problem, path, *flags, "--json", "--out", out, "--out", page]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["note"].startswith(note)
    assert snd.load(out).objective == printed["objective"]
    assert "<img alt='The routes" in Path(page).read_text(encoding="utf-8")
    assert main(["check", path, out]) == 0
    Path(out).write_text(Path(out).read_text().replace('"arrive": ', '"arrive": 10', 1))
    assert main(["check", path, out]) == 1
    assert main(["route", "demand", path]) == 2
    assert f"snd route {problem}" in capsys.readouterr().err


def test_windows_are_evaluated_on_a_files_scenarios(tmp_path, capsys):
    snd.write(replace(SHOPS, scenarios=SHOPS.scenarios[-8:], probabilities=()), tmp_path)
    assert main(["route", "windows", "example:dairy-shops", "--evaluate", str(tmp_path)]) == 0
    busy = windows.solve(SHOPS).table("scenarios")["distance"].iloc[-1]
    assert f"On 1 other scenario, these windows cost {busy:g}." in capsys.readouterr().out


def test_a_subsolver_of_ones_own_is_not_trusted():
    result = windows.solve(SHOPS, subsolver=lambda day: [[i] for i in day.customers])
    assert (result.status, result.bound) == ("feasible", None)
    assert result.objective == pytest.approx(2 * SHOPS.distances[-1].sum())
    for wrong, message in (
        (lambda day: [[0]], "each of day.customers"),
        (lambda d: [d.customers], "not feasible"),
    ):
        with pytest.raises(snd.InputError, match=message):
            windows.solve(SHOPS, subsolver=wrong)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: consistent.solve(replace(WEEK, waiting=True), "branch-and-cut"), "no waiting"),
        (lambda: consistent.solve(WEEK, formulation=2), "Only branch-and-cut"),
        (lambda: consistent.solve(WEEK, start=consistent.TourPlan({})), "start is not feasible"),
        (lambda: consistent.solve(SHOPS), "Expected Rounds"),
        (lambda: windows.solve(SHOPS, "heuristic", paths=True), "no forbidden paths"),
        (lambda: windows.evaluate(SHOPS, {"Alder": (7, 8)}), "'Brook' has none"),
    ],
)
def test_a_wrong_call_says_what_to_do(call, message):
    with pytest.raises(snd.InputError, match=message):
        call()


def test_a_customer_out_of_reach_is_named():
    result = windows.solve(replace(TWO, depots=[windows.Depot("0", 0, 0, 0, 11)]))
    assert (result.status, "scenario y" in result.note, "'b'" in result.note) == (
        "infeasible",
        True,
        True,
    )


def test_a_run_that_is_cut_off_has_a_plan_and_a_bound():
    for family, instance, optimum in ((consistent, WEEK, 282), (windows, SHOPS, 260.6)):
        result = family.solve(instance, time_limit=0)
        assert result.status == "time_limit"
        assert 0 < result.bound < optimum <= result.objective + 1e-9


def test_fewer_scenarios_and_days_are_the_first_of_more():
    few, many = (windows.random_replenishment(5, count, discrete=True) for count in (2, 4))
    assert many.scenarios[:10] == few.scenarios
    assert {len(own) for own in few.candidates.values()} <= {3, 5, 7}
    short, long = (consistent.with_visits(WEEK, days) for days in (3, 5))
    assert long.visits[: len(short.visits)] == short.visits


def test_the_pictures_show_what_breaks():
    def legend(figure):
        return [text.get_text() for text in figure.legends[0].get_texts()]

    loose, steps = consistent.solve(replace(WEEK, spread=None)), list(windows.steps(SHOPS))
    assert "too wide" in legend(viz.arrivals(WEEK, loose.plan))
    assert "too wide" not in legend(viz.arrivals(loose.instance, loose.plan))
    stepper, last = viz.Stepper(steps), steps[-1].tree.nodes().values()
    assert "break a promise" in stepper.caption(0)
    assert {twig.fate for twig in last} == {"branched", "solved", "pruned"}
    assert [twig.fate for twig in steps[0].tree.nodes().values()] == ["open"]
    assert stepper.picture(len(steps) - 2) != stepper.picture(len(steps) - 1)


def test_the_worked_examples_match(tmp_path):
    names = ("table-4.1", "proposition-4.1", "figure-5.4", "figure-5.6")
    report = reproduce.run(*(f"subramanyam/{name}" for name in names), store=tmp_path)
    assert [entry.status for entry in report.entries] == ["match"] * 4


def test_what_the_campaigns_measure():
    roots = measure_tours(LINE, "roots", {"gap": 0}).measures
    assert roots["1 C0"] >= roots["1 C3"] >= 0
    assert measure_tours(LINE, "formulation 2 alone", {}).measures["objective"] == 20
    costs = measure_windows(windows.random_replenishment(4, 15), "savings", {"tests": 2}).measures
    assert costs["in-sample S = 15 cost"] == pytest.approx(costs["S = 15 cost"])
    assert costs["in-sample S = 1 cost"] >= costs["S = 15 cost"] - 1e-9
