"""Vehicle paths: every method against enumeration, and the parts against each other."""

import csv
import math
from itertools import combinations, product
from pathlib import Path
from random import Random

import fleet_enumeration as brute
import pytest

import snd_lib as snd
from snd_lib import vehicle_paths
from snd_lib.core.run import Run
from snd_lib.vehicle_paths import seating, sieve
from snd_lib.vehicle_paths.day import Day
from snd_lib.vehicle_paths.instance import Budgeted
from snd_lib.vehicle_paths.problem import Problem
from snd_lib.vehicle_paths.recourse import Recourse, by_mip
from snd_lib.vehicle_paths.stage import add_worst_load

ADAPTING_PAYS = (71, 89, 110, 130, 154, 156)  # that is rare among such tiny instances
TIGHT_HORIZON = 67
SEEDS = (*range(24), TIGHT_HORIZON, *ADAPTING_PAYS)
CASES = Path(__file__).parent / "cases"


def cost(instance, method="exact", **options):
    result = vehicle_paths.solve(instance, method, gap=0, **{"compare": False, **options})
    assert result.status == ("optimal" if result.plan else "infeasible")
    return result.objective if result.plan else math.inf


@pytest.mark.parametrize("seed", SEEDS)
def test_every_master_agrees_with_enumeration(seed, solver):
    instance = brute.tiny(seed)
    adaptive, static = brute.optima(instance)
    assert seed not in ADAPTING_PAYS or adaptive < static < math.inf
    for master in ("sieve", "mip", "time-expanded"):
        assert cost(instance, master=master, solver=solver) == adaptive
        assert cost(instance, "static", master=master, solver=solver) == static
    assert cost(instance, compare=True) == adaptive
    assert cost(instance, "sampled", scenarios=2, seed=seed) <= adaptive <= static


@pytest.mark.parametrize("seed", [0, 1, 2, 3, *ADAPTING_PAYS[:4]])
def test_exact_equals_the_published_mip_over_all_scenarios(seed):
    instance = vehicle_paths.with_fleet(brute.tiny(seed), quantity_budget=1)
    every = brute.scenarios(instance)
    assert cost(instance, "sampled", scenarios=every, master="time-expanded") == cost(instance)


@pytest.mark.parametrize("seed", range(6))
def test_bounds_are_in_order_on_generated_cities(seed):
    instance = vehicle_paths.city(4, 9, 5, paths=10, seed=seed)
    exact = vehicle_paths.solve(instance, gap=0)
    few, more = (cost(instance, "sampled", scenarios=n) for n in (1, 4))
    assert few <= more + 1e-6 <= exact.objective + 2e-6 <= cost(instance, "static") + 3e-6
    assert cost(instance, master="mip") == pytest.approx(exact.objective)
    assert vehicle_paths.worst_case(instance, exact.plan).total == pytest.approx(exact.objective)


@pytest.mark.parametrize("seed", range(20))
def test_the_adversary_finds_the_dearest_scenario_of_any_fleet(seed):
    instance, random = brute.tiny(seed), Random(seed)
    for _ in range(3):
        fleet = random.choices(instance.paths, k=3)
        found, own = brute.second_stages(instance, fleet), brute.fleet_cost(instance, fleet)
        costs = [(own + brute.cheapest(instance, found, [s]), s) for s in brute.scenarios(instance)]
        assert vehicle_paths.worst_case(instance, fleet).total == max(c for c, _ in costs)
        expected, day = random.choice(costs)
        assert vehicle_paths.respond(instance, fleet, day.delays, day.extras).total == expected


@pytest.mark.parametrize("seed", SEEDS[:12] + ADAPTING_PAYS)
@pytest.mark.parametrize("limit", ["corners", "search", "fleets"])
def test_each_fallback_is_exact_by_itself(seed, limit, monkeypatch):
    instance = brute.tiny(seed)
    expected = cost(instance)
    if limit == "corners":
        monkeypatch.setattr("snd_lib.vehicle_paths.adversary.CORNERS", 0)
    elif limit == "search":
        monkeypatch.setattr(seating, "MOST_WORK", 0)
    else:
        monkeypatch.setattr(sieve, "FEW_FLEETS", 0)
        monkeypatch.setattr(sieve, "MOST_VEHICLES", 1)
    assert cost(instance) == expected


@pytest.mark.parametrize("seed", range(4))
def test_search_and_mip_agree_on_larger_second_stages(seed):
    problem, random = Problem(vehicle_paths.city(4, 10, 9, seed=seed)), Random(seed)
    recourse, served = Recourse(problem, problem.paths, Run()), 0
    for _ in range(8):
        vehicles = tuple(random.choices(problem.paths, k=7))
        day = Day(problem, problem.extreme(random), any_extras=random.random() < 0.5)
        searched, solved = recourse.solve(day, vehicles), by_mip(day, vehicles, Run())
        assert (searched and searched.cost) == pytest.approx(solved and solved.cost)
        served += bool(searched)
    assert served


def test_vehicles_that_leave_together_pool_their_room():
    arcs = [snd.Arc("a", "b", 1, 0, 1, 3)]
    orders = [snd.Commodity(n, "a", "b", 2, 0, 3, max_release=1) for n in range(3)]
    for master in ("sieve", "mip"):
        assert cost(snd.Instance(arcs, orders), master=master) == 2
    heavy = [snd.Commodity("k", "a", "b", 2, 0, 3, max_quantity=6.5)]
    assert cost(snd.Instance(arcs, heavy)) == 3


@pytest.mark.parametrize("seed", range(8))
def test_the_dualised_rows_give_the_worst_load(seed, solver):
    random = Random(seed)
    least, most = [random.randint(1, 9) for _ in range(4)], random.choices(range(5), k=4)
    extras = Budgeted(random.choice((1, 0.5)), tuple(most), random.randint(0, 8))
    every = [u for u in product(*(range(m + 1) for m in most)) if sum(u) <= extras.budget]
    for aboard in (each for n in range(5) for each in combinations(range(4), n)):
        model = snd.Model()
        z = {k: model.var(lower=k in aboard, upper=k in aboard) for k in range(4)}
        model.add_cost(add_worst_load(model, z, least, extras))
        worst = max(sum(least[k] + u[k] * extras.step for k in aboard) for u in every)
        assert model.solve(snd.Options(solver=solver)).objective == pytest.approx(worst)


@pytest.mark.parametrize(
    "case", [*csv.DictReader((CASES / "optima.csv").read_text().splitlines())][::3], ids=str
)
def test_without_uncertainty_or_a_vehicle_cost_it_is_the_deterministic_problem(case):
    """Remark 7.2."""
    instance = snd.read(CASES / next(iter(case.values())))
    single_arcs = vehicle_paths.with_fleet(instance, paths=[arc.ends for arc in instance.arcs])
    assert cost(single_arcs) == pytest.approx(float(case["free_holding"]))


def test_decimal_times_and_quantities_change_nothing():
    whole = brute.tiny(ADAPTING_PAYS[0])
    frames = snd.to_frames(whole)
    frames["arcs"][["travel_time", "capacity"]] /= 10
    frames["arcs"]["unit_cost"] *= 10
    frames["commodities"][["release", "due", "max_release", "quantity", "max_quantity"]] /= 10
    tenths = {
        term: whole.terms[term] / 10 for term in ("release_budget", "quantity_budget", "horizon")
    }
    scaled = vehicle_paths.with_fleet(snd.from_frames(**frames), **tenths)
    for method in ("exact", "static"):
        assert cost(scaled, method) == pytest.approx(cost(whole, method))


def test_very_large_costs_change_nothing(monkeypatch):
    monkeypatch.setattr(sieve, "FEW_FLEETS", 0)
    instance, factor = vehicle_paths.city(4, 9, 5, paths=10), 1e9 / 7
    frames = snd.to_frames(instance)
    frames["arcs"]["fixed_cost"] *= factor
    frames["unit_costs"]["unit_cost"] *= factor
    dear = vehicle_paths.with_fleet(snd.from_frames(**frames), vehicle_cost=100 * factor)
    assert cost(dear) == pytest.approx(factor * cost(instance))
