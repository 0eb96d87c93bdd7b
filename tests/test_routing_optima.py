"""Both routing chapters against direct optimisation and enumeration."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from routing_enumeration import (
    best_deliveries,
    best_order_plans,
    small_deliveries,
    small_order_book,
    worst_by_optimisation,
)

import snd_lib as snd
from snd_lib import reproduce
from snd_lib.core.steps import Bounds
from snd_lib.reproduce.subramanyam import costs, fleets
from snd_lib.routing import demand, orders
from snd_lib.routing.demand.loads import load
from snd_lib.routing.demand.search import anneal
from snd_lib.routing.demand.terms import terms_of
from snd_lib.routing.orders import heuristic
from snd_lib.routing.orders.plan import MODELS

SIZE = 7
EXACT = {"gap": 0, "progress": False}


def cost(result):
    assert result.status in ("optimal", "infeasible")
    return math.inf if result.objective is None else pytest.approx(result.objective)


@st.composite
def sets(draw):
    """Of any kind, with ties, zeros and negative loadings."""
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    nominal, spread = rng.integers(20, 40, SIZE), rng.integers(0, 5, SIZE)
    loadings = rng.integers(-3, 4, (SIZE, draw(st.integers(1, 5)))) / 2
    level = draw(st.sampled_from([0, 0.5, 1]) | st.floats(0, 1))
    groups = [[0, 3, 4], [1, 6]]
    limits = [(nominal + (2 * level - 1) * spread)[group].sum() for group in groups]
    kinds = [
        demand.BudgetSet(nominal - spread, nominal + spread, groups, limits),
        demand.FactorSet(nominal, loadings, level),
        demand.Ellipsoid(nominal, spread),
        demand.Ellipsoid(nominal, level * spread, loadings),
        demand.CardinalitySet(nominal, spread, level * (SIZE + 1)),
        demand.DiscreteSet(nominal + loadings.T),
    ]
    return draw(st.sampled_from(kinds))


@settings(max_examples=200)
@given(sets(), st.lists(st.integers(0, SIZE - 1), min_size=1, max_size=8))
def test_closed_forms_updates_and_the_checkers_worst_day_equal_an_optimisation(demands, toggles):
    form, terms = terms_of(demands)
    sums, route = np.zeros(form.width), set()
    for customer in toggles:
        route ^= {customer}
        sums += terms[customer] if customer in route else -terms[customer]
    worst = pytest.approx(worst_by_optimisation(demands, route), abs=1e-6)
    assert load(form, sums) == worst
    assert demand.worst_load(demands, route) == worst
    assert demands.extreme(np.isin(range(SIZE), list(route)))[list(route)].sum() == worst
    assert sums[0] <= load(form, sums) + 1e-9  # tabu search prunes by this


@cache
def deliveries(seed):
    return (instance := small_deliveries(seed)), best_deliveries(instance)


@pytest.mark.parametrize("seed", [*range(14), 24, 32])
def test_every_method_finds_the_enumerated_routes(seed, monkeypatch):
    instance, best = deliveries(seed)
    heuristic = demand.solve(instance, ("anneal", "ils", "amp")[seed % 3], progress=False)
    assert heuristic.objective == (pytest.approx(best) if best < math.inf else None)
    assert heuristic.status != "optimal"
    assert cost(demand.solve(instance, "branch-and-cut", probe=seed % 2, **EXACT)) == best
    monkeypatch.setattr(anneal, "quick", lambda *_: Bounds())  # so that nothing hides a fault
    assert cost(demand.solve(instance, "partition", **EXACT)) == best
    assert cost(demand.solve(instance, "branch-and-cut", **EXACT)) == best


@pytest.mark.parametrize(("seed", "cuts"), [(2, ()), (5, ["capacity"]), (6, ["cover", "fleet"])])
def test_branch_and_cut_is_exact_on_every_solver_with_any_cuts(any_solver, seed, cuts, monkeypatch):
    monkeypatch.setattr(anneal, "quick", lambda *_: Bounds())
    instance, best = deliveries(seed)
    result = demand.solve(instance, "branch-and-cut", cuts=cuts, solver=any_solver, **EXACT)
    assert (cost(result), result.solver) == (best, any_solver)
    assert result.estimates["capacity cuts"] > 0


def test_no_cut_removes_a_robust_plan():
    from snd_lib.core.run import Run
    from snd_lib.routing.cutting import BranchAndCut
    from snd_lib.routing.demand.exact.formulation import FleetFormulation
    from snd_lib.routing.demand.problem import Problem

    instance = demand.with_set(demand.random_deliveries(12, seed=3), "factor", alpha=0.3)
    formulation = FleetFormulation(Problem(instance), demand.solve.__kwdefaults__["cuts"])
    search = BranchAndCut(formulation, Run())
    list(search.rounds())
    assert len(search.counts) == 5
    plans = {step.current.plan for step in demand.steps(instance, "ils") if step.current}
    alone = demand.RoutePlan([("van", [customer.id]) for customer in instance.customers])
    for values in map(formulation.values, (*plans, alone)):
        assert max(row.violation(values) for row in search.rows) < 1e-9


@cache
def books(seed):
    return (book := small_order_book(seed)), best_order_plans(book)


@pytest.mark.parametrize("seed", [0, 2, 3, 5, 10, 18, 20, 27, 28, 37, 83, 316, 637, 1977])
def test_the_four_models_equal_enumeration_and_are_in_order(seed):
    book, best = books(seed)
    assert {model: cost(orders.solve(book, model, **EXACT)) for model in MODELS} == best
    assert list(best.values()) == sorted(best.values())
    assert (len(set(best.values())) == 4) == (seed > 100)
    assert cost(orders.solve(book, "conservative", "ccg", **EXACT)) == best["conservative"]


@pytest.mark.parametrize("seed", [10, 31, 316, 1977])
@pytest.mark.parametrize("model", ["anticipative", "conservative"])
def test_the_tree_needs_no_heuristic_on_any_solver(any_solver, seed, model, monkeypatch):
    monkeypatch.setattr(heuristic, "first_bounds", lambda *_: Bounds(0))
    book, best = books(seed)
    assert cost(orders.solve(book, model, solver=any_solver, **EXACT)) == best[model]


@pytest.mark.parametrize("seed", [3, 10, 28])
def test_with_two_days_the_robust_models_agree(seed):
    """Proposition 3.2."""
    book = small_order_book(seed)
    book = replace(
        book,
        pending=[replace(row, first_day=1, last_day=2) for row in book.pending[:3]],
        customers=[replace(c, min_lead=1, max_lead=1) for c in book.customers],
        horizon=2,
    )
    low, *others = (orders.solve(book, model, **EXACT).objective for model in MODELS[1:])
    assert others == [low, low]


@pytest.mark.parametrize("seed", [0, 5, 18])
def test_no_more_vehicles_are_hired_than_needed(seed):
    book, best = books(seed)
    result = orders.solve(book, extra_vehicles=True, **EXACT)
    assert (best["conservative"], result.status) == (math.inf, "optimal")
    for day, hired in result.plan.extra.items():
        assert not orders.check(
            book, replace(result.plan, extra=result.plan.extra | {day: hired - 1})
        )
    assert result.costs["extra vehicles"] == 100 * book.distances.max() * sum(
        result.plan.extra.values()
    )


@pytest.mark.parametrize(("rank", "name"), list(enumerate(costs.LIKE_FOR_LIKE)))
def test_published_values_with_20_customers(benchmarks, rank, name):
    """Each instance and variant once. The recorded campaign has all 72."""
    if needs := fleets.missing("FSMF"):
        pytest.skip(f"this test needs {needs}")
    for n in (rank, rank + 6):
        variant, number = ("FSMFD", "FSMF", "FSMD")[n % 3], fleets.TWENTY[n % 4]
        case = fleets.case(variant, number, name)
        printed = reproduce.published(f"subramanyam/table-{fleets.TABLES[variant]}")
        result = demand.solve(case.parse(case.text), progress=False)
        assert (f"{result.objective:.2f}", result.status) == (
            printed[name][int(number) - 3],
            "optimal",
        )


@pytest.mark.parametrize(("name", "optimum"), [("E-n13-k4", 247), ("P-n16-k8", 450)])
def test_known_optima_of_cvrplib(cvrplib, name, optimum):
    assert cost(demand.solve(snd.read(cvrplib / f"{name}.vrp"), **EXACT)) == optimum
