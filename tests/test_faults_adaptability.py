"""Units, loose limits, time limits and interrupts in K-adaptability."""

import json
from dataclasses import replace
from pathlib import Path

import pytest
from battery.adaptability import in_other_units

import snd_lib as snd
from snd_lib import adaptability, vehicle_paths
from snd_lib.adaptability import Menu, TwoStage
from snd_lib.adaptability.search import Search
from snd_lib.campaign.adaptability import measure
from snd_lib.cli import main
from snd_lib.core.errors import InterruptWarning
from snd_lib.core.mip import Model
from snd_lib.core.mip.highs import Highs
from snd_lib.routing import demand

CASES = Path(__file__).parent / "cases" / "faults" / "answers"


def test_large_costs_do_not_stall_the_search(capsys):
    """Starting project 2 early is always affordable, and earns at least 540,000 - 270,000."""
    tables = str(CASES / "adapt-large-costs" / "input")
    assert main(["adapt", "problem", tables, "--plans", "2", "--time-limit", "20", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert (result["status"], result["objective"]) == ("optimal", pytest.approx(-270_000))


def test_tiny_costs_have_their_true_worst_case(tmp_path, capsys):
    """Of the 21 pairs of plans, none does better than 1.4e-06 in all 5 scenarios."""
    tables, out = str(CASES / "adapt-small-costs" / "input"), str(tmp_path / "result.json")
    assert main(["adapt", "problem", tables, "--plans", "2", "--out", out]) == 0
    result = snd.load(out)
    assert (result.status, result.objective) == ("optimal", pytest.approx(1.4e-6, abs=1e-13))
    assert main(["check", tables, out]) == 0
    assert "costs 1.4e-06" in capsys.readouterr().out


def test_the_checker_prices_tiny_costs():
    menu = Menu({}, [{"y1": 1, "y2": 1}, {"y2": 1, "y4": 1}])
    verdict = adaptability.check(snd.read(CASES / "adapt-small-costs" / "input"), menu)
    assert verdict.total == pytest.approx(1.4e-6, abs=1e-13)


def depot(least=0, most=6):
    """Two plans cover the triangle with 9 units of stock, and one plan needs 12."""
    problem = TwoStage()
    a, b = (problem.uncertain(id, least, most) for id in "ab")
    stock, north, south = problem.first("stock"), problem.second("north"), problem.second("south")
    problem.add(a + b <= 6, "budget")
    for row in (a - b <= 6, b - a <= 6, a + b >= -6) if least else ():
        problem.add(row)
    problem.add(north >= a, "north's demand")
    problem.add(south >= b, "south's demand")
    problem.add(north + south <= stock, "supply")
    problem.minimise(stock)
    return problem


def halves(stock, unit=1):
    plans = [{"north": 6, "south": stock - 6}, {"north": stock - 6, "south": 6}]
    return Menu({"stock": stock}, [own | {"north": own["north"] * unit} for own in plans])


@pytest.mark.parametrize("factor", [1e-6, 1e6])
@pytest.mark.parametrize("name", ["cost", "budget", "north's demand", "supply", "north", "a"])
def test_the_unit_of_one_row_or_variable_changes_nothing(name, factor):
    problem = in_other_units(depot(), {name: factor})
    result = adaptability.solve(problem, time_limit=60)
    optimum = 9 * factor if name == "cost" else 9
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, rel=2e-4))
    unit = factor if name == "north" else 1
    assert adaptability.check(problem, halves(9, unit)).ok
    assert not adaptability.check(problem, halves(8.99, unit)).ok


@pytest.mark.parametrize("factor", [1e-6, 1e6])
def test_affine_rules_in_other_units(factor):
    rules = snd.example("subramanyam-example-6.1")
    problem = in_other_units(rules, {"xi1": factor, "y2": 1 / factor, "y3": factor})
    result = adaptability.solve(problem, time_limit=60)
    assert (result.status, result.objective) == ("optimal", pytest.approx(2, abs=1e-3))


@pytest.mark.parametrize(("least", "most"), [(0, 1e3), (0, 1e9), (-1e3, 1e3), (-1e6, 1e6)])
def test_limits_far_outside_the_set_do_not_widen_the_tolerance(least, most):
    assert adaptability.check(depot(least, most), halves(9)).ok
    assert not adaptability.check(depot(least, most), halves(8.99)).ok


@pytest.mark.parametrize("method", ["auto", "branch-and-bound"])
@pytest.mark.parametrize(("load", "needed"), [(20 / 3, 1), (6.666667, 2)])
def test_a_sliver_of_load_needs_another_truck(method, load, needed):
    """Leaving a load behind costs more than a truck."""
    problem = TwoStage()
    trucks, ξ = problem.first("trucks", 0, 2, integer=True), problem.uncertain("xi", 0, 1)
    taken = [problem.second(f"y{n}", 0, 1, integer=True) for n in range(3)]
    problem.add(load * sum(taken) <= 20 * trucks)
    problem.minimise(trucks + ξ + 15 - 4 * taken[0] - 4 * taken[1] - 7 * taken[2])
    result = adaptability.solve(problem, 1, method, solver="highs")
    assert (result.status, result.objective) == ("optimal", needed + 1)
    one_truck = Menu({"trucks": 1}, [dict.fromkeys(problem.names("second"), 1)])
    assert adaptability.check(problem, one_truck).ok == (needed == 1)


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
@pytest.mark.parametrize(("load", "optimum"), [(20 / 3, 22), (6.666667, 41)])
def test_routes_carry_no_sliver_too_much(unit, load, optimum):
    """The customers lie 10 from the depot, and 1 from each other."""
    customers = [demand.Customer(id, load * unit) for id in "abc"]
    roads = [demand.Road("d", id, 10) for id in "abc"]
    roads += [demand.Road(*ends, 1) for ends in ("ab", "ac", "bc")]
    vans = [demand.VehicleType("van", 20 * unit)]
    deliveries = demand.Deliveries(customers, [demand.Depot("d")], vans, roads=roads)
    assert adaptability.solve(adaptability.route_plans(deliveries, 0), 1).objective == optimum


def test_the_checker_keeps_a_rule_as_flat_as_the_search_does():
    """Otherwise it would pass a plan that costs less than the proved optimum."""
    problem = TwoStage()
    ξ, y = problem.uncertain("xi", 0, 2), problem.second("y", 0, 1, affine=True)
    problem.add(ξ <= 1)
    problem.minimise(y)
    assert adaptability.check(problem, Menu({}, [{}], [{"y": {"xi": 0.5}}])).ok
    steep = adaptability.check(problem, Menu({}, [{}], [{"y": {"xi": 1}}]))
    assert "more than its own range" in steep.violations[0]


def test_a_discrete_set_has_a_first_plan_before_any_search(monkeypatch):
    monkeypatch.delattr(Search, "steps")
    first = next(adaptability.steps(snd.read(CASES / "adapt-small-costs" / "input")))
    assert first.bounds.best is not None


@pytest.mark.parametrize(
    "generate",
    [
        lambda: adaptability.project_network(8),
        lambda: adaptability.route_plans(demand.random_deliveries(60)),
    ],
    ids=["project", "routing"],
)
def test_a_large_problem_has_a_plan_before_its_static_model(monkeypatch, generate):
    monkeypatch.setitem(adaptability.solve.__globals__, "around", None)
    first = next(adaptability.steps(problem := generate(), time_limit=60))
    assert adaptability.check(problem, first.bounds.best.plan).ok


def test_a_start_that_does_not_fit_is_ignored():
    problem = replace(adaptability.project_network(5), start={"start 16": 0})
    assert adaptability.solve(problem, 1).objective == pytest.approx(5)


@pytest.mark.parametrize("method", ["auto", "heuristic"])
def test_no_large_model_is_built_when_time_is_up(monkeypatch, method):
    problem, made, var = adaptability.project_network(8), [], Model.var
    monkeypatch.setattr(Model, "var", lambda *args, **own: made.append(1) or var(*args, **own))
    assert adaptability.solve(problem, 2, method, time_limit=1e-9).status == "time_limit"
    assert len(made) < 100


def interrupt_call(monkeypatch, number):
    """As if the user pressed Ctrl-C during this call of the solver."""
    calls, solve = [], Highs.solve

    def interrupted(*args):
        calls.append(args)
        if len(calls) == number:
            raise KeyboardInterrupt
        return solve(*args)

    monkeypatch.setattr(Highs, "solve", interrupted)


@pytest.mark.parametrize("method", ["auto", "heuristic"])
def test_an_interrupted_solve_keeps_its_plan(monkeypatch, method):
    problem = adaptability.capital_budgeting(4, seed=1)
    interrupt_call(monkeypatch, 8)
    with pytest.warns(InterruptWarning):
        result = adaptability.solve(problem, 2, method, solver="highs", time_limit=60)
    assert result.status == "interrupted"
    assert adaptability.check(problem, result.plan).total == pytest.approx(result.objective)


def test_an_interrupt_stops_a_campaign_job(monkeypatch):
    interrupt_call(monkeypatch, 8)
    with pytest.raises(KeyboardInterrupt):
        measure(adaptability.capital_budgeting(4, seed=1), "auto", {"solver": "highs"})


@pytest.mark.parametrize("function", [adaptability.check, adaptability.worst_case])
def test_an_interrupt_stops_the_checker(monkeypatch, function):
    def press_ctrl_c(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("threading.Thread.start", press_ctrl_c)
    monkeypatch.setattr("snd_lib.core.mip.supervise._left_behind", [])
    with pytest.raises(KeyboardInterrupt):
        function(depot(), halves(9))


@pytest.mark.parametrize("method", ["auto", "branch-and-bound"])
@pytest.mark.parametrize(("most", "cost"), [(20 / 3, 100), (6.666667, 200), (6.6667, 200)])
@pytest.mark.parametrize(("plans", "integer"), [(1, False), (2, True)])
def test_a_sliver_in_an_uncertain_row_counts(method, most, cost, plans, integer):
    problem = adaptability.TwoStage()
    trucks = problem.first("trucks", integer=True)
    problem.add(20 * trucks >= 3 * problem.uncertain("load", 0, most))
    problem.minimise(100 * trucks + problem.second("spare", integer=integer))
    result = adaptability.solve(problem, plans, method)
    assert (result.status, result.objective) == ("optimal", cost)


def test_the_published_search_has_a_plan_when_it_is_cut_off():
    problem = adaptability.random_paths(10)
    result = adaptability.solve(problem, 3, "branch-and-bound", time_limit=0)
    assert (result.status, len(result.plan.plans)) == ("time_limit", 3)
    assert adaptability.check(problem, result.plan).total == pytest.approx(result.objective)


def test_one_scenario_proves_that_four_timetables_are_as_good_as_any_number():
    """The tree alone stays at a bound of 452 for thousands of nodes."""
    city = vehicle_paths.with_fleet(snd.example("city-depots"), delay_step=10)
    free = vehicle_paths.solve(city, gap=0, compare=False)
    problem = adaptability.timetables(city, free.plan.vehicles)
    *_, last = adaptability.steps(problem, 4, time_limit=60)
    assert (last.bounds.lower, last.bounds.upper) == pytest.approx((free.objective,) * 2)
