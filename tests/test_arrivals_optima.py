"""Consistent tours and time windows: every exact method against enumeration, and public optima."""

import csv
import math
from dataclasses import replace
from functools import cache
from itertools import pairwise, permutations

import numpy as np
import pandas as pd
import pytest
from arrivals_enumeration import best_tours, best_windows, has_schedule, small_rounds, small_shops

import snd_lib as snd
from snd_lib.campaign.arrivals import measure_tours
from snd_lib.core.run import Run
from snd_lib.reproduce.subramanyam import rounds, tour_prices
from snd_lib.routing import consistent, windows
from snd_lib.routing.arrivals import listing
from snd_lib.routing.arrivals.day import Forbidden, Limit, Routed
from snd_lib.routing.arrivals.problem import Task
from snd_lib.routing.consistent import methods
from snd_lib.routing.consistent.fast import states
from snd_lib.routing.consistent.fast.subproblem import ListedTours
from snd_lib.routing.consistent.mip.subproblem import BranchAndCutTours
from snd_lib.routing.consistent.problem import TourProblem
from snd_lib.routing.windows.exact import cover, subproblem

EXACT = {"gap": 0, "progress": False}


def value(result):
    assert result.status in ("optimal", "infeasible")
    return math.inf if result.objective is None else pytest.approx(result.objective)


@cache
def tours_case(seed, waiting):
    return (instance := small_rounds(seed, waiting)), best_tours(instance)


@pytest.fixture
def unaided(monkeypatch):
    """The search must find the optimum itself, and puts off every node that it can."""
    monkeypatch.setattr(methods.Annealer, "round", lambda *_: None)
    monkeypatch.setattr(listing, "SMALL", 0)


@pytest.mark.parametrize("waiting", [False, True])
def test_the_fast_decomposition(waiting, unaided):
    branched = 0
    for seed in range(14, 50):
        instance, optimum = tours_case(seed, waiting)
        result = consistent.solve(instance, **EXACT)
        assert value(result) == optimum, seed
        branched += result.estimates["nodes"] > 1
    assert branched >= 5


@pytest.mark.parametrize("seed", [2, *range(15, 22)])
def test_the_published_methods(seed):
    for waiting in (True, False):
        instance, optimum = tours_case(seed, waiting)
        assert value(consistent.solve(instance, "decomposition", **EXACT)) == optimum
        for method in ("template", "heuristic"):
            found = consistent.solve(instance, method, **EXACT)
            assert (found.bound or 0) <= optimum <= (found.objective or math.inf)
    for formulation in (1, 2, 3):
        cuts = {"cuts": ()} if seed % 2 else {}
        found = consistent.solve(
            instance, "branch-and-cut", formulation=formulation, **cuts, **EXACT
        )
        assert value(found) == optimum


def test_every_solver_and_the_fallback_agree(any_solver, unaided, monkeypatch):
    monkeypatch.setattr(states, "MOST_CUSTOMERS", 0)
    monkeypatch.setattr(subproblem, "MOST_CUSTOMERS", 0)
    (instance, optimum), options = tours_case(16, False), EXACT | {"solver": any_solver}
    assert value(consistent.solve(instance, **options)) == optimum
    assert value(consistent.solve(instance, "branch-and-cut", formulation=3, **options)) == optimum
    shops = snd.example("subramanyam-figure-5.6")
    for method in ("auto", "direct"):
        assert value(windows.solve(shops, method, **options)) == best_windows(shops) == 6


@pytest.mark.parametrize("seed", range(6))
def test_one_day_with_windows_and_forbidden_paths(seed):
    rng, week = np.random.default_rng(seed), consistent.random_rounds(6, 1, 1, seed=seed)
    problem = TourProblem(replace(week, duration=2 * week.duration, waiting=seed % 2), Run())
    day = root = problem.days[0]
    listed, flows = ListedTours(root, problem.run, None), BranchAndCutTours(problem)
    flows.first_seconds = 0 if seed % 3 else 10  # which of the two models runs
    for _ in range(3):
        (i, j), time = rng.permutation(6)[:2].tolist(), rng.uniform(0.2, 0.8) * week.duration
        rule = (Limit(i, latest=time), Limit(i, time), Forbidden(i, j, time / 3))[rng.integers(3)]
        day = day.under(rule)
        best = min(
            (day.cost([t]) for t in permutations(range(6)) if day.allows(t)), default=math.inf
        )
        task = Task(0, day, rule, Routed(0), math.inf)
        assert listed(task).cost == flows(task).cost == best


def test_the_schedule_exists_exactly_if_the_differences_allow_it():
    rng, found = np.random.default_rng(0), []
    for seed in range(300):
        problem = TourProblem(instance := small_rounds(seed % 30, seed % 4 > 0), Run())
        tours = [rng.permutation(day.customers).tolist() for day in problem.days]
        found.append(problem.plan_of(tours) is not None)
        assert found[-1] == has_schedule(instance, tours)
    assert 20 < sum(found) < 280


@pytest.mark.parametrize("first", [0, 40])
def test_windows_with_unequal_probabilities(first, monkeypatch):
    monkeypatch.setattr(listing, "SMALL", first * 100)
    branched = 0
    for seed in range(first, first + 40):
        optimum, result = best_windows(shops := small_shops(seed)), windows.solve(shops, **EXACT)
        assert value(result) == optimum, seed
        assert value(windows.solve(shops, paths=False, workers=2, **EXACT)) == optimum, seed
        assert value(windows.solve(shops, "direct", **EXACT)) == optimum, seed
        assert (windows.solve(shops, "heuristic", **EXACT).objective or math.inf) >= optimum - 1e-9
        branched += result.estimates.get("nodes", 0) > 1
    assert branched >= 3


def test_the_listing_agrees_with_a_users_enumeration():
    def enumerated(day):
        @cache
        def best(left):
            routes = (r for n in range(1, 7) for r in permutations(left, n) if min(left) in r)
            rests = ((r, best(left - set(r))) for r in routes if day.allows(r))
            plans = ([r, *rest] for r, rest in rests if rest is not None)
            return min(plans, key=day.cost, default=None) if left else []

        return best(frozenset(day.customers))

    shops = windows.with_width(windows.random_replenishment(6, seed=1), 0.5)
    theirs = windows.solve(shops, "decomposition", subsolver=enumerated, paths=True, **EXACT)
    assert theirs.estimates["nodes"] > 1
    assert "your subsolver is exact" in theirs.note
    assert value(windows.solve(shops, **EXACT)) == theirs.objective


def test_a_cover_under_its_own_prices(monkeypatch):
    shops = windows.random_replenishment(12, seed=5)
    usual, search = windows.solve(shops, **EXACT), cover._descend
    calls = iter(range(10**6))
    monkeypatch.setattr(cover, "_descend", lambda *given: search(*given) if next(calls) % 2 else 0)
    assert value(windows.solve(shops, **EXACT)) == usual.objective


def test_a_wider_promise_never_costs_more():
    week, shops = snd.example("surgery-rounds"), snd.example("dairy-shops")
    tours = [
        consistent.solve(replace(week, spread=s), **EXACT).objective for s in (15, 30, 60, None)
    ]
    routes = [windows.solve(windows.with_width(shops, w), **EXACT).objective for w in (0.25, 1, 5)]
    assert all(a > b for costs in (tours, routes) for a, b in pairwise(costs))


@pytest.fixture(scope="module")
def contsp(benchmarks):
    if not (benchmarks / "contsp" / "published.csv").is_file():
        pytest.skip("this test needs the folder contsp of SND_DATA, with its published.csv")
    return benchmarks / "contsp"


def test_the_stated_optima_of_each_kind_of_file(contsp):
    for row in csv.DictReader((contsp / "published.csv").read_text().splitlines()):
        if row["instance"].endswith("p3_f50_lL") and not row["instance"].startswith("eil"):
            instance = snd.read(contsp / "instances" / f"{row['instance']}.contsp")
            own = replace(instance, waiting=row["setting"] == "waiting")
            assert value(consistent.solve(own, **EXACT)) == float(row["value"]), row


@pytest.mark.slow
def test_row_1_of_table_4_11(contsp):
    small = rounds.instances(20).values()
    runs = [measure_tours(instance, "prices", {"gap": 0}) for instance, _ in small]
    assert {run.status for run in runs} == {"optimal"}
    ours = tour_prices.savings(pd.DataFrame([run.measures for run in runs]))
    assert [round(number, 1) for number in ours.values()] == [90, 63, 26, 0.5, 52.8]


@pytest.mark.parametrize("name", ["burma14.tsp", "att48.tsp", "bayg29.tsp", "ftv33.atsp"])
def test_tsplib_files_give_their_known_tours(benchmarks, name):
    known = pd.read_csv(benchmarks / "tsplib" / "published.csv").set_index("instance")["value"]
    result = consistent.solve(snd.read(benchmarks / "tsplib" / name), **EXACT)
    assert value(result) == known[name.split(".")[0]]
