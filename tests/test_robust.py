"""The robust and stochastic methods against known optima and against enumeration."""

import math

import pytest
from enumeration import KINDS
from robust_enumeration import robust_optimum, stochastic_optimum, uncertain, worst
from test_optima import CASES, OPTIMA

import snd_lib as snd
from snd_lib import travel_times
from snd_lib.travel_times import stochastic
from snd_lib.travel_times.problem import Problem
from snd_lib.travel_times.solve import ALGORITHMS


def assert_proved(result, expected):
    if expected == math.inf:
        assert (result.status, result.plan) == ("infeasible", None)
        return
    assert result.status == "optimal"
    assert result.objective == pytest.approx(expected, rel=1e-7)
    assert result.bound == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("method", ALGORITHMS)
@pytest.mark.parametrize("row", OPTIMA, ids=lambda row: row["case"])
def test_known_optima(row, method, solver):
    instance = snd.read(CASES / row["case"])
    for budget in (1, 2):
        try:
            result = travel_times.solve(instance, budget, method, gap=0, solver=solver)
        except snd.TooLargeError:
            pytest.skip("a master outgrew the Gurobi licence")
        assert_proved(result, float(row[f"budget_{budget}"]))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", KINDS)
def test_agreement_with_enumeration(kind, seed):
    instance = uncertain(kind, seed)
    budget, strict = [(1, False), (1.5, False), (0.6, True), (0.4, False)][seed]
    expected = robust_optimum(instance, budget, strict)
    for method in ALGORITHMS:
        options = {"strict": strict, "gap": 0, "solver": "highs"}
        assert_proved(travel_times.solve(instance, budget, method, **options), expected)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", KINDS)
def test_the_adversary_and_the_checker_find_the_worst_corner(kind, seed, solver):
    instance, budget = uncertain(kind, seed), (2, 1, 0.5, 1.25)[seed]
    plan = snd.solve(instance, holding=0, solver="highs").plan
    number = {k.id: n for n, k in enumerate(instance.commodities)}
    paths = [[leg[:2] for leg in plan.routes[id]] for id in number]
    trucks = [(d[:2], [number[id] for id in d.commodities]) for d in plan.dispatches(instance)]
    costs = snd.check(instance, plan).costs
    expected = costs["fixed"] + costs["flow"] + worst(instance, paths, trucks, budget)
    found = travel_times.worst_case(instance, plan, budget, solver=solver)
    assert found.total == pytest.approx(expected)
    assert sum(map(abs, found.scenario)) <= budget
    assert travel_times.check(instance, plan, budget).total == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("kind", KINDS)
def test_the_stochastic_model_agrees_with_enumeration(kind, seed):
    instance = uncertain(kind, seed)
    expected = stochastic_optimum(instance, stochastic.Sample(Problem(instance, 0), 4, seed).draws)
    assert_proved(travel_times.solve_stochastic(instance, 4, seed=seed, gap=0), expected)


@pytest.mark.parametrize("seed", range(4))
def test_the_fast_method_agrees_with_the_published_one_on_larger_instances(seed):
    network = snd.teaching_network(6, 5, flexibility=0.6, holding=0.3, seed=seed)
    instance = travel_times.with_uncertainty(network, penalty=(2, 0.2)[seed % 2], seed=seed)
    slow = travel_times.solve(instance, 2, "eccg", gap=0, solver="highs")
    assert_proved(travel_times.solve(instance, 2, gap=0, solver="highs"), slow.objective)


@pytest.mark.parametrize("row", OPTIMA[:4], ids=lambda row: row["case"])
def test_the_optimum_grows_from_the_nominal_one_to_the_box(row):
    instance = snd.read(CASES / row["case"])
    costs = [travel_times.solve(instance, g, gap=0).objective for g in (0, 0.5, 1, 50, 1e6)]
    assert costs[0] == float(row["with_holding"])
    assert costs == sorted(costs)
    assert costs[-2] == costs[-1]
