"""Uncertain travel times: input, the checker, stopping, results, commands and the generator."""

import json
import shutil
from dataclasses import replace
from functools import cache
from pathlib import Path
from statistics import fmean

import pytest
from test_optima import CASES

import snd_lib as snd
from snd_lib import travel_times, viz
from snd_lib.cli import main
from snd_lib.continuous.flat import FlatSolution
from snd_lib.core.run import Run
from snd_lib.travel_times import ccg, frequency, generate
from snd_lib.travel_times.leaders import loop
from snd_lib.travel_times.problem import Problem
from snd_lib.travel_times.referee import Referee
from snd_lib.travel_times.solve import ALGORITHMS

ROAD = snd.Arc("A", "B", travel_time=10, unit_cost=0, fixed_cost=20, capacity=10, deviation=4)


def pair(penalty):
    """Two orders that could share one truck, and that any delay makes late."""
    orders = [snd.Commodity(id, "A", "B", 1, 0, 10, late_penalty=penalty) for id in "xy"]
    return snd.Instance([ROAD], orders)


def hard():
    network = snd.teaching_network(12, 45, flexibility=1, holding=0.3, seed=1)
    return travel_times.with_uncertainty(network)


@cache
def example():
    instance = snd.example("one-day-uncertain")
    return instance, snd.solve(instance, gap=0).plan


def test_two_orders_may_leave_together_and_ride_apart(tmp_path):
    assert travel_times.solve(pair(4), 1).objective == 20 + 2 * 4 * 4
    result = travel_times.solve(pair(6), 1)
    assert (result.objective, len(result.table("dispatches"))) == (40 + 4 * 6, 2)
    snd.save(result, tmp_path / "r.json")
    assert snd.load(tmp_path / "r.json").plan == result.plan
    assert result.table("scenarios")["delay"].tolist() == [4]


def test_an_early_truck_can_be_the_worst_case():
    arcs = [ROAD, replace(ROAD, origin="B", destination="C", deviation=0)]
    orders = [snd.Commodity("x", "A", "C", 1, 0, 40, 1), snd.Commodity("y", "B", "C", 1, 20, 40, 1)]
    instance = snd.Instance(arcs, orders, [snd.Node("A", 5), snd.Node("B", 1), snd.Node("C")])
    plan = snd.Plan({"x": [("A", "B", 0), ("B", "C", 20)], "y": [("B", "C", 20)]})
    worst = travel_times.worst_case(instance, plan, 1)
    assert (worst.scenario, worst.costs["holding"], worst.late) == ((-1, 0), 14, {})


def test_a_delay_reaches_freight_that_only_waited():
    instance, plan = example()
    (r,) = (r for r, d in enumerate(plan.dispatches(instance)) if d.commodities == ("beer",))
    outcome = travel_times.replay(instance, plan, {r: 1})
    # The beer reaches Hamburg 23 late, and the truck that waits for it had 15 to spare.
    assert outcome.late == {"coffee": 8, "glass": 8}


@pytest.mark.parametrize("method", ALGORITHMS)
def test_strict_robustness_needs_no_penalties_and_can_be_infeasible(method):
    result = travel_times.solve(pair(None), 0.1, method, strict=True)
    assert (result.status, "'x' can be late" in result.note) == ("infeasible", True)
    assert travel_times.solve(pair(None), 0, method, strict=True).objective == 20


def test_the_checker_finds_a_plan_that_is_not_strictly_robust():
    instance, plan = example()
    assert (
        "Commodity 'glass' can be late."
        in travel_times.check(instance, plan, 1, strict=True).violations
    )
    strict = travel_times.solve(instance, 1, strict=True)
    assert travel_times.check(instance, strict.plan, 1, strict=True).costs["lateness"] == 0


@pytest.mark.parametrize("method", ALGORITHMS)
@pytest.mark.parametrize("limit", [0, 1.5])
def test_a_run_that_is_cut_off_has_its_true_worst_case(method, limit):
    instance = hard()
    result = travel_times.solve(instance, 4, method, time_limit=limit, solver="highs")
    assert result.status == "time_limit"
    assert result.objective == pytest.approx(
        travel_times.worst_case(instance, result.plan, 4).total
    )
    assert 0 < result.bound < result.objective


def test_a_stochastic_run_with_no_time_has_a_checked_plan():
    result = travel_times.solve_stochastic(example()[0], 3, time_limit=0)
    assert result.status == "time_limit"
    assert travel_times.check(result.instance, result.plan).total == result.objective


def test_a_restricted_bound_is_never_reported(monkeypatch):
    """With one consolidation per arc, the restricted optimum lies above the real one."""
    monkeypatch.setattr(frequency, "THRESHOLD", 1)
    optimum = 40 + 4 * 60
    monkeypatch.setattr(
        frequency, "adjusted", lambda slots, most, flat, gap: slots if gap else most
    )
    steps = list(travel_times.steps(pair(60), 1, "eccg", gap=0))
    assert max(step.master_bound or 0 for step in steps) > optimum == steps[-1].bounds.upper
    assert all(step.bounds.lower <= optimum for step in steps)


@pytest.mark.parametrize(("most_pairs", "status"), [(0, "feasible"), (1e9, "optimal")])
def test_bounds_stay_valid_where_the_master_is_large(monkeypatch, most_pairs, status):
    instance = snd.read(CASES / "t100")
    monkeypatch.setattr(loop, "QUICK_PAIRS", 0)
    monkeypatch.setattr(loop, "MOST_PAIRS", most_pairs)
    result = travel_times.solve(instance, 2, gap=0)
    assert result.status == status
    assert 681 * 0.99 <= result.bound <= 815 + 1e-6 <= result.objective + 2e-6


def test_simulation_is_fresh_repeatable_and_common_to_plans():
    instance = pair(3)
    together = snd.Plan({id: [("A", "B", 0)] for id in "xy"})
    table = travel_times.simulate(instance, together, 400)
    # The mean delay is 4 × 1/4, for two orders at 3 each.
    assert table["lateness"].mean() == pytest.approx(6, abs=3 * table["lateness"].sem())
    assert table.head(5).equals(travel_times.simulate(instance, together, 5))
    apart = snd.Plan({"x": [("A", "B", 0)], "y": [("A", "B", 0, 1)]})
    assert (
        travel_times.simulate(instance, apart, 400)["lateness"] >= table["lateness"] / 2 - 1e-5
    ).all()
    made_for = travel_times.solve_stochastic(instance, 5)
    assert made_for.objective != pytest.approx(fmean(table["total"].head(5)))


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("arcs", "deviation", "comment", "arcs have no column 'deviation'"),
        ("arcs", "55,12,2\n", "55,12,\n", "deviation is missing for arc 'A' -> 'C'"),
        ("arcs", "55,12,2\n", "55,12,5\n", "arc 'A' -> 'C' has a deviation of 5"),
        ("commodities", "late_penalty", "comment", "no column 'late_penalty'"),
        ("commodities", ",31,30\n", ",31,\n", "late_penalty is missing for commodity 'k2'"),
    ],
)
def test_missing_or_impossible_uncertainty_is_named(tmp_path, capsys, file, old, new, message):
    folder = shutil.copytree(CASES / "t100", tmp_path / "case")
    path = folder / f"{file}.csv"
    path.write_text(path.read_text().replace(old, new))
    assert main(["solve", str(folder)]) == 0
    for command in (["robust", "--budget=1"], ["stochastic"]):
        assert main([*command, str(folder)]) == 2
        error = capsys.readouterr().err
        assert (error.startswith(f"snd: {folder}: "), message in error) == (True, True)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda i, p: travel_times.solve(i, -1), "budget is -1"),
        (lambda i, p: travel_times.solve(i, 1, "ddd"), "Unknown method"),
        (lambda i, p: travel_times.solve("folder", 1), "Expected an Instance"),
        (lambda i, p: travel_times.solve_stochastic(i, 0), "scenarios is 0"),
        (lambda i, p: travel_times.solve_stochastic(i, 10**6), "fewer scenarios"),
        (lambda i, p: travel_times.replay(i, p, [1]), "7 dispatches"),
        (lambda i, p: travel_times.replay(i, p, {7: 1}), "7 dispatches"),
        (lambda i, p: travel_times.replay(i, p, {0: 2}), "from -1 to 1"),
        (lambda i, p: travel_times.simulate(pair(1), p), "plan that fits"),
        (lambda i, p: travel_times.check(i, p), "Give a budget"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(snd.InputError, match=message):
        call(*example())


@pytest.mark.parametrize("command", [["robust", "--budget=2"], ["stochastic", "--scenarios=3"]])
def test_results_are_checked_and_simulated_from_the_command_line(tmp_path, capsys, command):
    case, out = str(CASES / "t100"), tmp_path / "r.json"
    assert main([*command, case, "--json", "--gap=0", f"--out={out}"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert set(printed["plan"]["routes"]["k1"][0]) == {"from", "to", "depart"}
    assert snd.load(out).objective == printed["objective"]
    assert main(["check", case, str(out)]) == 0
    assert main(["simulate", case, str(out), "--scenarios=9", f"--out={tmp_path / 's.csv'}"]) == 0
    assert len((tmp_path / "s.csv").read_text().splitlines()) == 10
    out.write_text(json.dumps(printed | {"objective": printed["objective"] - 1, "bound": 0}))
    assert main(["check", case, str(out)]) == 1
    assert "claims a cost" in capsys.readouterr().out


def test_a_stored_robust_result_still_opens():
    result = snd.load(Path(__file__).parent / "stored" / "robust-result-1.json")
    assert (result.objective, result.settings["budget"]) == (64, 1)


def test_the_generator_follows_section_3_7_1(tmp_path):
    base = snd.example("one-day-minutes")
    instance = generate.thesis_instance(base, 0.5, seed=3)
    assert all(0.09 <= a.deviation / a.travel_time <= 0.51 for a in instance.arcs)
    beer = instance.commodity("beer")
    rate = max((a.unit_cost * beer.quantity + a.fixed_cost) / a.travel_time for a in base.arcs)
    assert beer.late_penalty == pytest.approx(2 * rate)
    assert "regenerated" in instance.name
    flags = ["--flexibility=medium", "--seed=3", f"--out={tmp_path / 'new'}"]
    assert main(["generate", "robust", "example:one-day-minutes", *flags]) == 0
    assert snd.read(tmp_path / "new") == instance


def test_the_reader_can_play_the_adversary():
    game = viz.Adversary(*example(), budget=1)
    panel, buttons, image, caption = game.widget.children
    calm = bytes(image.value)
    panel.children[0].value = panel.children[1].value = 1
    assert ("over your budget" in caption.value, bytes(image.value) != calm) == (True, True)
    buttons.children[0].click()
    assert "found a worst case" in caption.value
    buttons.children[1].click()
    assert bytes(image.value) == calm


def test_the_duel_can_be_stepped_through_even_without_penalties():
    instance = example()[0]
    unpriced = [replace(k, late_penalty=None) for k in instance.commodities]
    steps = travel_times.steps(replace(instance, commodities=unpriced), 1, "eccg", strict=True)
    stepper = viz.Stepper(steps)
    assert stepper.picture(0) != stepper.picture(len(stepper.frames) - 1)
    assert "The master knows 0 scenarios" in stepper.caption(1)


def test_the_bound_on_consolidations_follows_section_3_5():
    most = {0: 9, 1: 6, 2: 2, 3: 7}
    flat = FlatSolution.grouped([[(0, k), (1, "together")] for k in range(5)])
    first = frequency.initial(most, flat)
    assert first == {0: 5, 1: 4, 2: 2, 3: 4}
    # Arc 1 grows to its five users, and arc 3 is the lowest of those that can still grow.
    assert frequency.adjusted(first, most, flat, gap=0.02) == {0: 5, 1: 5, 2: 2, 3: 5}
    assert frequency.adjusted(first, most, flat, gap=0.01) == most


def test_a_better_plan_in_the_pool_adds_its_scenario_to_the_bundle():
    orders = [
        replace(k, late_penalty=g) for k, g in zip(pair(0).commodities, (50, 60), strict=True)
    ]
    referee = Referee(Problem(snd.Instance([ROAD], orders), 1), Run())
    shared, apart = (FlatSolution.grouped([[(0, 0)], [(0, label)]]) for label in (0, 1))
    referee.price(shared)
    master = ccg._Master(referee, {0: 2}, [])
    stage, solutions = master._first_stage, []
    for flat in (shared, apart):
        for variable, value in stage.start(flat).items():
            stage.model.set_bounds(variable, value, value)
        solutions.append(stage.model.solve())
    priced, bundle = master.answer(replace(solutions[0], earlier=(solutions[1],)))
    assert (priced.cost, referee.bounds.upper) == pytest.approx((460, 280))
    assert bundle == [{(0, 0): 1}, {(0, 1): 1}]
