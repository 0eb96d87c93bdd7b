"""Scheduled trucks and express: bad input, the checker, files, commands, sampling and figures."""

import json
import math
import shutil
import time
from dataclasses import replace
from pathlib import Path
from statistics import fmean

import networkx as nx
import pytest
from periodic_enumeration import week

import snd_lib as snd
from snd_lib import periodic, viz
from snd_lib.cli import main
from snd_lib.periodic import Hub, Itinerary, Link, PeriodicInstance, Ride, Scenario, Shipment
from snd_lib.periodic.hubs import HubTooSmallError
from snd_lib.periodic.saa import estimate
from snd_lib.periodic.solve import ALGORITHMS
from snd_lib.reproduce.networks import stand_in
from snd_lib.viz.style import png

STORED = Path(__file__).parent / "stored"
QUIET = {"progress": False, "solver": "highs"}
LINE = snd.example("three-hubs")


def lane(capacities=(None, None), quantity=20, due=3, back=True, **changes):
    """A trip takes a day, so a shipment that has two days spends a night at A or at B."""
    links = [Link("A", "B", 1, 10, 1, 9), *[Link("B", "A", 1, 10)] * back]
    hubs = [Hub(id, 1, room) for id, room in zip("AB", capacities, strict=True)]
    terms = {"periods": 4, "truck_capacity": 30, "truck_fixed_cost": 50} | changes
    return PeriodicInstance(links, [Shipment("nuts", "A", "B", quantity, 1, due)], hubs, **terms)


@pytest.fixture
def folder(tmp_path):
    shutil.copytree(STORED / "periodic-instance-1", tmp_path / "week")
    return tmp_path / "week"


def edit(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new, 1))


def test_a_lane_by_hand():
    result = periodic.solve(lane(), **QUIET)
    assert result.costs == {"fleet": 50, "driving": 20, "express": 0, "storage": 20}
    assert periodic.solve(lane(quantity=5), **QUIET).objective == 5 * 9 + 5
    assert periodic.solve(lane(back=False), **QUIET).objective == 20 * 9 + 20


@pytest.mark.parametrize("method", ALGORITHMS)
def test_nothing_to_carry_costs_nothing(method):
    result = periodic.solve(lane(quantity=0), method, **QUIET)
    assert (result.status, result.objective) == ("optimal", 0)


@pytest.mark.parametrize("method", ALGORITHMS)
def test_hubs_that_are_too_small_are_named(method):
    with pytest.raises(HubTooSmallError, match=r"Hubs 'A' and 'B' .* need 7 more .* 'nuts'"):
        periodic.solve(lane((5, 8)), method, **QUIET)
    assert periodic.solve(lane((12, 8)), method, **QUIET).status == "optimal"


def test_only_the_hub_at_fault_is_named():
    links = [Link("A", "B", None, None, 1, 1), Link("C", "A", None, None, 1, 1)]
    freight = [Shipment("nuts", "A", "B", 9, 1, 3), Shipment("bolts", "C", "A", 2, 1, 2)]
    hubs = [Hub("A", 0, 0), Hub("B", 0, 9), Hub("C", 0, 0)]
    fits = PeriodicInstance(links, freight, hubs, truck_capacity=1, truck_fixed_cost=1)
    assert periodic.solve(fits, **QUIET).objective == 11
    heavy = replace(fits, scenarios=[Scenario({}), Scenario({"nuts": 12})])
    with pytest.raises(HubTooSmallError, match=r"'A' and 'B' .* scenario 2: .* 3 more .* 'nuts'\."):
        periodic.solve(heavy, **QUIET)


def test_the_road_stores_what_a_hub_cannot():
    result = periodic.solve(lane((0, 0), due=4), **QUIET)
    assert result.costs["storage"] == 0
    assert all(len(part.rides) == 3 for part in result.plan.routes[0]["nuts"])


def test_trucks_with_no_way_back_deliver_nothing():
    with pytest.raises(snd.InputError, match="no service takes shipment 'nuts'"):
        replace(lane(), arcs=[Link("A", "B", 1, 10)])


@pytest.mark.parametrize(
    ("file", "old", "new", "words"),
    [
        (
            "commodities",
            "k1,A,C,5,1,4",
            "k1,A,C,5,3,4",
            ["line 2", "'k1'", "day 5 at the earliest"],
        ),
        ("commodities", "12,3,5", "12,3,6", ["line 4", "'k3'", "5 periods"]),
        ("commodities", "35,2,4", "35,0,4", ["line 3", "release"]),
        ("commodities", "35,2,4", "35,1.5,4", ["line 3", "whole number"]),
        ("commodities", "k2,B", "k2,Z", ["line 3", "'Z'"]),
        ("arcs", "A,B,1,40,1,8", "A,B,1,40,,8", ["line 2", "express_time"]),
        ("arcs", "A,B,1,40,1,8", "A,B,,,,", ["line 2", "no service"]),
        ("arcs", "truck_cost", "truck_costs", ["line 1", "almost 'truck_cost'"]),
        ("nodes", "B,1,40", "B,1,-1", ["line 3", "storage_capacity"]),
        ("settings", "truck_capacity,30\n", "", ["truck_capacity"]),
        ("settings", "periods,5", "period,5", ["line 4", "Did you mean 'periods'"]),
        ("scenarios", "2,k2", "2,k9", ["line 6", "'k9'"]),
        ("scenarios", "2,k2", "2,k1", ["line 6", "duplicate"]),
    ],
)
def test_bad_tables_name_the_place(folder, capsys, file, old, new, words):
    edit(folder / f"{file}.csv", old, new)
    assert main(["periodic", str(folder)]) == 2
    error = capsys.readouterr().err
    assert [word for word in (f"{file}.csv", *words) if word not in error] == []


def test_arcs_without_rows_are_reported_as_such(folder):
    (folder / "arcs.csv").write_text("origin,destination,travel_time,truck_cost\n")
    with pytest.raises(snd.InputError, match="there are no arcs"):
        snd.read(folder)


def test_an_accent_is_the_same_however_it_is_encoded(tmp_path):
    snd.write(snd.example("parts-week"), tmp_path / "week")
    arcs = tmp_path / "week" / "arcs.csv"
    arcs.write_text(arcs.read_text("utf-8").replace("è", "e\u0300"), "utf-8")
    assert snd.read(tmp_path / "week") == snd.example("parts-week")


def test_the_command_names_a_small_hub(tmp_path, capsys):
    snd.write(lane((5, 8)), tmp_path / "tight")
    assert main(["periodic", str(tmp_path / "tight")]) == 2
    assert "tight: Hubs 'A' and 'B' are too small" in capsys.readouterr().err


def test_probabilities_are_read_and_must_sum_to_one(folder):
    rows = (
        "Scenario;Commodity;Quantity;Probability\nlow;k2;10,5;0,75\nhigh;k2;60;0,25\nhigh;k1;0;\n"
    )
    (folder / "scenarios.csv").write_text(rows)
    weeks = [(p, list(q.values())) for p, q in snd.read(folder).weeks]
    assert weeks == [(0.75, [5, 10.5, 12]), (0.25, [0, 60, 12])]
    edit(folder / "scenarios.csv", "0,25", "0,35")
    with pytest.raises(snd.InputError, match=r"scenarios.csv, line 3: .* sum to 1.1"):
        snd.read(folder)


def test_a_command_for_the_other_kind_says_which_to_use(capsys):
    assert main(["solve", "example:three-hubs"]) == 2
    assert "snd periodic" in capsys.readouterr().err
    assert main(["periodic", "example:one-day"]) == 2
    assert "snd generate periodic" in capsys.readouterr().err
    assert main(["periodic", "example:three-hubs", "--variation", "0.1"]) == 2
    assert "--scenarios" in capsys.readouterr().err
    for solve in (snd.solve, snd.vehicle_paths.solve):
        with pytest.raises(snd.InputError, match="periodic"):
            solve(LINE)


GOOD = periodic.PeriodicPlan(
    {"A": 1}, {("A", "B", 1): 1, ("B", "A", 2): 1}, [{"nuts": [Itinerary(20, [Ride("A", "B", 1)])]}]
)


def sent(quantity, *rides):
    return {"routes": [{"nuts": [Itinerary(quantity, rides)]}]}


@pytest.mark.parametrize(
    ("instance", "change", "fault"),
    [
        (lane(), {"fleet": {}}, "more trucks leave 'A'"),
        (lane(), {"fleet": {"A": 1.5}}, "not a number of trucks"),
        (lane(), {"trucks": {("A", "B", 1): 1}}, "ends it with 0"),
        (lane(), {"trucks": {("A", "B", 1): 1, ("B", "A", 4): 1}}, "within the week"),
        (lane(), sent(19, ("A", "B", 1)), "sends 19 of its 20"),
        (lane(), sent(20, ("A", "B", 2)), "hold 0, not 20"),
        (lane(), sent(20, ("A", "B", 3, "express")), "after it is due"),
        (lane(), sent(20, ("A", "B", 0, "express")), "from day 1"),
        (lane(), sent(20, ("A", "B", 1), ("B", "A", 2, "express")), "not offered"),
        (lane(), sent(20), "ends at 'A'"),
        (lane(quantity=31), sent(31, ("A", "B", 1)), "hold 30, not 31"),
        (lane((None, 19)), {}, "'B' stores 20"),
        (lane(scenarios=[Scenario({}), Scenario({})]), {}, "1 scenarios, not 2"),
    ],
)
def test_the_checker_finds_each_kind_of_fault(instance, change, fault):
    assert periodic.check(lane(), GOOD).total == 90
    assert fault in " ".join(periodic.check(instance, replace(GOOD, **change)).violations)


@pytest.mark.parametrize("seed", range(5))
def test_instances_survive_folders_and_frames(tmp_path, seed):
    instance = replace(week(seed, scenarios=seed % 3), name="a week")
    snd.write(instance, tmp_path / "out")
    assert snd.read(tmp_path / "out") == instance
    assert snd.from_frames(**snd.to_frames(instance)) == instance


def test_a_stored_periodic_result_still_opens():
    """The files in `stored` were written by version 0.1.0. Never regenerate them."""
    stored = snd.load(STORED / "periodic-result-1.json")
    assert stored.instance == snd.read(STORED / "periodic-instance-1")
    assert stored.objective == pytest.approx(periodic.solve(stored.instance, **QUIET).objective)
    assert stored.estimates["wait_and_see"] == pytest.approx(
        stored.objective - stored.estimates["evpi"]
    )
    trucks = stored.table("trucks")
    assert trucks["trucks"].sum() == sum(stored.plan.trucks.values())
    assert stored.table("storage")["quantity"].sum() == pytest.approx(stored.costs["storage"])


@pytest.mark.parametrize(
    "flags",
    [
        "",
        "--express-factor 0.5 --hub-capacity 30",
        "--scenarios 3 --variation 0.4 --seed 5 --method decomposition",
        "--scenarios 2 --replications 2 --fresh 20",
    ],
)
def test_snd_check_accepts_a_result_and_refuses_an_edited_one(tmp_path, capsys, flags):
    out = tmp_path / "result.json"
    assert (
        main(["periodic", "example:three-hubs", "--json", "--out", str(out), *flags.split()]) == 0
    )
    printed = json.loads(capsys.readouterr().out)
    assert snd.load(out).objective == printed["objective"]
    assert ("estimates" in printed) == ("--replications" in flags)
    assert main(["check", "example:three-hubs", str(out)]) == 0
    printed["plan"]["routes"][0]["k2"].pop()
    out.write_text(json.dumps(printed))
    assert main(["check", "example:three-hubs", str(out)]) == 1
    assert "'k2' sends" in capsys.readouterr().out


def test_the_generator_follows_section_6_1():
    network = stand_in(3, commodities=30)
    instance = periodic.paper_instance(network, seed=1)
    graph = nx.DiGraph((*a.ends, {"weight": a.travel_time}) for a in network.arcs)
    paths = [
        list(nx.utils.pairwise(nx.dijkstra_path(graph, k.origin, k.destination)))
        for k in network.commodities
    ]
    fixed = fmean(fmean(network.arc(*ends).fixed_cost for ends in path) for path in paths)
    links = [instance.arc(*ends) for path in paths for ends in path]
    half_load = (len(paths) * fixed + sum(a.truck_cost for a in links)) / 15
    assert instance.truck_fixed_cost == pytest.approx(fixed, abs=0.005)
    assert sum(a.express_cost for a in links) == pytest.approx(half_load, rel=1e-3)
    assert (instance.periods, instance.truck_capacity) == (7, 30)
    assert {(n.holding_cost, n.storage_capacity) for n in instance.nodes} == {(2, 1000)}
    days = nx.DiGraph((*a.ends, {"weight": a.travel_time}) for a in instance.arcs)
    for k in instance.commodities:
        assert k.release + nx.dijkstra_path_length(days, k.origin, k.destination) <= k.due <= 7
    assert "regenerated" in instance.name
    assert instance == periodic.paper_instance(network, 1) != periodic.paper_instance(network, 2)


def test_scenarios_keep_their_mean_and_stay_nonnegative():
    drawn = [q["nuts"] for _, q in periodic.with_scenarios(lane(), 20_000, 0.8).weeks]
    assert (min(drawn), max(drawn), fmean(drawn)) == (0, 40, pytest.approx(20, rel=0.015))


def test_the_sampling_intervals_hold_the_true_optimum():
    """One truck is best on this lane, and its expected cost has a closed form."""
    from scipy.stats import norm

    def overflow(limit):  # of a normal quantity with mean 28 and deviation 7
        u = (limit - 28) / 7
        return 7 * (norm.pdf(u) - u * norm.sf(u))

    true = 70 + 28 + 9 * (overflow(30) - overflow(56))
    study = periodic.saa(lane(quantity=28), 8, replications=12, fresh=600, confidence=0.99, **QUIET)
    assert study.result.plan.fleet == {"A": 1} or study.result.plan.fleet == {"B": 1}
    assert study.lower.low <= true
    assert study.upper.low <= true <= study.upper.high < 1.05 * true
    assert (study.lower.size, study.upper.size) == (12, 600)
    samples = {each.instance.weeks[0][1]["nuts"] for each in (study.result, *study.replications)}
    assert len(samples) == 13


def test_an_interval_is_students():
    assert estimate([1, 2, 3]) == pytest.approx((2, 2 - 2.4841, 2 + 2.4841, 3), abs=1e-4)


def test_a_week_that_a_timetable_cannot_serve_costs_infinity():
    no_express = replace(lane(), arcs=[Link("A", "B", 1, 10), Link("B", "A", 1, 10)])
    instance = replace(no_express, scenarios=[Scenario({"nuts": 10}), Scenario({"nuts": 40})])
    assert list(periodic.simulate(instance, GOOD)["total"]) == [80, math.inf]
    worth = periodic.information(instance, **QUIET)
    assert (worth.stochastic.objective, worth.vss) == (165, math.inf)
    assert "unbounded" in repr(worth)
    with pytest.raises(snd.InputError, match="cannot deliver"):
        periodic.route(instance, GOOD)
    with pytest.raises(snd.InputError, match="cannot repeat"):
        periodic.route(instance, {("A", "B", 1): 1})


@pytest.mark.parametrize("method", ALGORITHMS)
@pytest.mark.parametrize("limit", [0, 1])
def test_a_run_that_is_cut_off_has_a_checked_plan(method, limit):
    instance = periodic.paper_instance(stand_in(0, commodities=25))
    started = time.perf_counter()
    result = periodic.solve(instance, method, time_limit=limit, gap=0, **QUIET)
    assert time.perf_counter() - started < 30
    assert result.status == "time_limit"
    assert 0 <= result.bound < result.objective == periodic.check(instance, result.plan).total


def test_an_interrupt_keeps_the_best_plan(monkeypatch):
    def interrupted(search):
        search.try_timetable(search.rotations.covering(search.trucks + 1, search.run))
        raise KeyboardInterrupt

    monkeypatch.setitem(ALGORITHMS, "mip", interrupted)
    result = periodic.solve(lane(), "mip", **QUIET)
    assert (result.status, result.objective) == ("interrupted", 90)


def test_the_steps_show_columns_duals_and_a_tree():
    trace = list(periodic.steps(LINE, "branch-and-price", gap=0))
    assert {column.shipment for column in trace[0].columns} == {"k1", "k2", "k3"}
    assert max(trace[1].prices.values()) > 0
    assert list(trace[0].tree) == [0]
    tree = trace[-1].tree
    assert all(node.bound >= tree[node.parent].bound for node in tree.values() if node.id)
    assert {node.sense for node in tree.values()} == {"", "≤", "≥"}
    stepper = viz.Stepper(trace)
    assert stepper.picture(1) != stepper.picture(len(trace) - 1)
    assert "Dual price" in stepper.caption(1)


def test_the_levers_solve_again_and_survive_a_hub_too_small():
    levers = viz.Levers(lane(), [0.1], [5])
    box, image, caption = levers.widget.children
    assert "Cost 90 " in caption.value
    before, box.children[0].value = bytes(image.value), 0.1
    assert "Cost 38 " in caption.value
    assert bytes(image.value) != before
    box.children[1].value = 5
    assert "too small" in caption.value


def test_a_week_is_drawn_by_scenario():
    result = snd.load(STORED / "periodic-result-1.json")
    pictures = {png(viz.week(result.instance, result.plan, s)) for s in (None, 1, 2)}
    assert len(pictures) == 3
    with pytest.raises(snd.InputError, match="Choose 1 to 2"):
        viz.week(result.instance, result.plan, 3)
