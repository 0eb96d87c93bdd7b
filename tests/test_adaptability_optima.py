"""K-adaptability against enumeration, closed forms, and the kit's other models."""

import csv
import math
from collections import Counter
from dataclasses import replace
from itertools import combinations_with_replacement, pairwise, permutations, product

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linprog

import snd_lib as snd
from snd_lib import adaptability, vehicle_paths
from snd_lib.routing import demand

EXACT = {"gap": 0, "progress": False}


def value(result):
    assert result.status in ("optimal", "infeasible")
    return math.inf if result.objective is None else pytest.approx(result.objective, abs=1e-6)


def discrete_case(seed):
    """`data` is by row, decision and parameter. Row 0 is the cost, and the others end with 1."""
    rng, problem, shared = np.random.default_rng(seed), adaptability.TwoStage(), seed % 2
    stages = [problem.first] * shared + [problem.second] * 3
    z = [stage(f"z{n}", 0, 1, integer=True) for n, stage in enumerate(stages)] + [1]
    ξ = [problem.uncertain(name, -1, 2, integer=True) for name in "ab"] + [1]
    data = rng.integers(-3, 4, (3, len(z), 3))
    data[1:, -1, -1] -= 7
    cost, *rows = (sum(c * z[n] * ξ[p] for (n, p), c in np.ndenumerate(own)) for own in data)
    for row in (*rows, ξ[0] + ξ[1] - 2, z[0] + z[1] + z[2] - 2):
        problem.add(row <= 0)
    problem.minimise(cost)
    points = np.array([(a, b, 1) for a, b in product(range(-1, 3), repeat=2) if a + b <= 2])

    def optimum(count):
        best = math.inf
        for first in product((0, 1), repeat=shared):
            plans = np.array([(*first, *y, 1) for y in product((0, 1), repeat=3)])
            sums = np.einsum("rnp,kn,sp->rks", data, plans[plans[:, :3].sum(axis=1) <= 2], points)
            costs = np.where((sums[1:] <= 0).all(axis=0), sums[0], np.inf)
            menus = combinations_with_replacement(costs, count)
            best = min(best, *(np.min(menu, axis=0).max() for menu in menus))
        return best

    return problem, optimum


def test_uncertain_costs_and_rows_on_a_discrete_set():
    gains = 0
    for seed in range(12):
        problem, optimum = discrete_case(seed)
        optima = [optimum(count) for count in (1, 2, 3)]
        for count, best in enumerate(optima, start=1):
            method = ("auto", "branch-and-bound")[(seed // 2 + count) % 2]
            assert value(adaptability.solve(problem, count, method, **EXACT)) == best, (seed, count)
        guess = adaptability.solve(problem, 3, "heuristic", **EXACT)
        assert guess.bound is None
        assert (
            optima[0] >= (math.inf if guess.plan is None else round(guess.objective)) >= optima[2]
        )
        gains += optima[0] > optima[2]
    assert gains >= 5


@pytest.mark.parametrize("seed", range(4))
def test_paths_against_every_menu(seed):
    rng, budget = np.random.default_rng(seed), (1, 1.5)[seed % 2]
    arcs = [arc for arc in permutations(range(5), 2) if arc != (0, 4) and rng.random() < 0.7]
    lengths = rng.uniform(1, 1.5, len(arcs))
    ways = [set(pairwise(path)) for path in nx.all_simple_paths(nx.DiGraph(arcs), 0, 4)]
    used = [lengths * [arc in way for arc in arcs] for way in ways]

    def worst(menu):
        rows = [[*-own / 2, 1] for own in menu] + [[1] * len(arcs) + [0]]
        limits = [(0, 1)] * len(arcs) + [(None, None)]
        return -linprog([0] * len(arcs) + [-1], rows, [*map(sum, menu), budget], bounds=limits).fun

    problem = adaptability.shortest_paths(dict(zip(arcs, lengths, strict=True)), 0, 4, budget)
    for count in (1, 2, 3):
        best = min(map(worst, combinations_with_replacement(used, count)))
        for method in ("auto", "branch-and-bound")[: 1 + (count < 3)]:
            assert value(adaptability.solve(problem, count, method, **EXACT)) == best
        assert adaptability.solve(problem, count, "heuristic", **EXACT).objective >= best - 1e-6


def test_boxes_that_cover_a_triangle(any_solver):
    problem = adaptability.TwoStage()
    a, b = (problem.uncertain(name, 0, 6) for name in "ab")
    fleet, u, v = problem.first("x", integer=True), *(problem.second(n, integer=True) for n in "uv")
    for row in (a + b <= 6, u >= a, v >= b, u + v <= fleet):
        problem.add(row)
    problem.minimise(fleet)
    for count in (1, 2, 3):
        assert value(adaptability.solve(problem, count, solver=any_solver)) == 6 + 6 / count


@pytest.mark.parametrize("method", ["auto", "branch-and-bound"])
def test_the_two_examples(method):
    rules, endless = (snd.example(f"subramanyam-example-6.{n}") for n in (1, 2))
    costs = [adaptability.solve(rules, count, method).objective for count in (1, 2)]
    assert costs == pytest.approx([4, 2], abs=2e-4)
    assert adaptability.solve(endless, 2, method).objective == pytest.approx(1, abs=2e-4)


def test_the_project_network():
    for affine in (False, True):
        assert value(adaptability.solve(adaptability.project_network(3, affine=affine), 1)) == 3
    two = adaptability.solve(adaptability.project_network(2), 2, gap=1e-3)
    assert (two.status, two.objective) == ("optimal", pytest.approx(2 - 1 / 4, rel=1e-3))


def test_one_plan_is_the_static_robust_optimum():
    problem = adaptability.capital_budgeting(4, seed=1)
    corners = [
        dict(zip(problem.names("uncertain"), ξ, strict=True)) for ξ in product((-1, 1), repeat=4)
    ]

    def worst(terms, chosen):
        return max(
            sum(c * ξ.get(p, 1) for (id, p), c in terms.items() if id in chosen) for ξ in corners
        )

    choices = [{"", *own} for own in product(*([f"early {n}", f"late {n}", ""] for n in "1234"))]
    static = min(
        worst(problem.cost, c) for c in choices if worst(problem.rows["funds"].terms, c) <= 0
    )
    for method in ("auto", "branch-and-bound"):
        assert value(adaptability.solve(problem, 1, method, **EXACT)) == static
    loans = adaptability.capital_budgeting(4, loans=True, seed=1)
    assert adaptability.solve(loans, 1).objective <= static + 1e-9
    assert adaptability.solve(problem, 2).objective < static


def test_route_plans_without_delays_are_the_shortest_routes():
    for seed in range(3):
        drawn = demand.random_deliveries(6, seed=seed)
        vans = replace(drawn, vehicles=[demand.VehicleType("van", drawn.vehicles[0].capacity)])
        ours = adaptability.solve(adaptability.route_plans(vans, 0), 1, **EXACT)
        assert value(ours) == demand.solve(vans, **EXACT).objective


def test_timetables_lie_between_static_and_adaptive():
    city = snd.example("schrotenboer-figure-7.1")
    static, adaptive = (vehicle_paths.solve(city, method) for method in ("static", "exact"))
    offered = Counter(static.plan.vehicles) | Counter(adaptive.plan.vehicles)
    problem = adaptability.timetables(city, [*offered.elements()])
    assert value(adaptability.solve(problem, 1)) == static.objective
    assert value(adaptability.solve(problem, 2)) == adaptive.objective < static.objective


def test_published_shortest_paths(benchmarks):
    if not (path := benchmarks / "kadapt_shortest_path" / "published.csv").is_file():
        pytest.skip(f"this test needs {path}")
    rows = csv.DictReader(path.read_text().splitlines())
    published = {row["instance"]: row["value"] for row in rows if row["setting"] == "K=2 Gamma=3"}
    for name in ("2_20", "11_20", "12_20"):
        result = adaptability.solve(snd.read(path.parent / "instances" / f"{name}.txt"))
        assert result.status == "optimal"
        assert result.objective == pytest.approx(float(published[name]), rel=1e-3)
