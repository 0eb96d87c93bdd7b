"""Scheduled trucks and express: every method against known optima, enumeration and the others."""

import csv
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from periodic_enumeration import optimum, services, week

import snd_lib as snd
from snd_lib import periodic
from snd_lib.core.run import Run
from snd_lib.periodic import milp
from snd_lib.periodic.cuts import Point
from snd_lib.periodic.fast import loop
from snd_lib.periodic.fast.flips import flipped_cuts
from snd_lib.periodic.grid import Grid
from snd_lib.periodic.hubs import HubTooSmallError
from snd_lib.periodic.instance import with_quantities
from snd_lib.periodic.master import Master
from snd_lib.periodic.recourse import Recourse
from snd_lib.periodic.separation import linking_cuts, minimum_cuts
from snd_lib.periodic.solve import ALGORITHMS

CASES = Path(__file__).parent / "cases" / "periodic"
OPTIMA = dict(list(csv.reader((CASES / "optima.csv").read_text().splitlines()))[1:])


@pytest.fixture(autouse=True)
def no_shortcut(monkeypatch):
    """`cuts` hands tiny instances to the MILP, which would leave the rest of it untested."""
    monkeypatch.setattr(loop, "TINY", 0)


def solve(instance, method="auto", solver="highs", **options):
    return periodic.solve(instance, method, solver=solver, progress=False, **{"gap": 0} | options)


def roomy(seed, **sizes):
    """An instance that has a plan."""
    instance = week(seed, **sizes)
    try:
        next(periodic.steps(instance, "branch-and-price"))
    except HubTooSmallError:
        return periodic.with_hub_capacity(instance, None)
    return instance


@pytest.mark.parametrize("method", ALGORITHMS)
@pytest.mark.parametrize("case", OPTIMA)
def test_known_optima(case, method):
    result = solve(snd.read(CASES / case), method, gap=1e-4)
    assert (result.status, result.objective) == ("optimal", pytest.approx(float(OPTIMA[case])))
    assert periodic.check(result.instance, result.plan).total == result.objective


@pytest.mark.parametrize("method", ALGORITHMS)
def test_both_back_ends(method, solver):
    assert solve(snd.read(CASES / "p105"), method, solver).objective == pytest.approx(1144)


@pytest.mark.parametrize("seed", range(40))
def test_every_method_equals_enumeration(seed):
    draws = (week(100 * seed + n, links=4, scenarios=2 * (seed % 2), most=9) for n in range(100))
    instance, most = next(each for each in draws if 4 <= len(services(each)) <= 8), 3
    expected = optimum(instance, most)
    for method in ALGORITHMS:
        if math.isinf(expected):
            with pytest.raises(HubTooSmallError):
                solve(instance, method)
            continue
        result = solve(instance, method)
        assert max(result.plan.trucks.values(), default=0) <= most
        assert (result.status, result.objective) == ("optimal", pytest.approx(expected)), method


@pytest.mark.parametrize("seed", range(15))
def test_the_root_of_column_generation_is_the_arc_relaxation(seed):
    instance = roomy(seed, hubs=5, days=6, shipments=8, scenarios=2 * (seed % 2), most=25)
    arcs = milp.build(Grid(instance), Run())[0].solve(relax=True).objective
    root = []
    for step in periodic.steps(instance, "branch-and-price", gap=0):
        if step.relaxed is None:
            break
        root.append(step)
        assert step.bounds.lower <= arcs + 1e-6 <= step.relaxed + 2e-6
        assert all(column.reduced_cost < 0 for column in step.columns)
    assert (root[-1].relaxed, root[-1].bounds.lower) == pytest.approx((arcs, arcs))


@pytest.mark.parametrize("seed", range(10))
def test_decomposition_equals_the_direct_model(seed):
    instance = roomy(seed, hubs=3, days=5, shipments=4, scenarios=25 if seed == 0 else 4, most=18)
    direct = solve(instance, "mip").objective
    for method in ("decomposition", "cuts"):
        result = solve(instance, method)
        assert (result.status, result.objective) == ("optimal", pytest.approx(direct))


@pytest.mark.parametrize("seed", range(8))
def test_wait_and_see_then_stochastic_then_mean_value(seed):
    instance = roomy(seed, hubs=3, days=5, shipments=4, scenarios=3, most=18)
    weeks, ids = instance.weeks, [k.id for k in instance.commodities]
    foresight = sum(p * solve(with_quantities(instance, q), "mip").objective for p, q in weeks)
    mean = {id: sum(p * q[id] for p, q in weeks) for id in ids}
    for_the_mean = solve(with_quantities(instance, mean), "mip")
    naive = periodic.simulate(instance, for_the_mean.plan)
    stochastic = solve(instance, "mip").objective
    assert foresight - 1e-6 <= stochastic <= naive["probability"] @ naive["total"] + 1e-6
    worth = periodic.information(instance, "mip", gap=0, progress=False)
    assert (worth.wait_and_see, worth.stochastic.objective) == pytest.approx(
        (foresight, stochastic)
    )
    assert worth.for_the_mean.objective == pytest.approx(for_the_mean.objective)
    assert worth.evpi_range == pytest.approx((stochastic - foresight,) * 2, abs=1e-5)
    assert worth.vss >= -1e-6


def test_no_cut_removes_a_plan_with_whole_trucks():
    tried = 0
    for seed in range(6):
        grid, run = Grid(roomy(seed, hubs=4, days=6, shipments=7, most=25)), Run()
        master, random = Master.from_express(grid, run), np.random.default_rng(seed)
        ((_, point),) = master.points(root := master.relaxation())
        cuts = [*linking_cuts(point), *minimum_cuts(point, run)]
        cuts += flipped_cuts(point, cuts, 100, random, run)
        assert all(cut.violation(point) > 0 for cut in cuts if cut.trucks)
        recourse = Recourse(grid, run)
        for _ in range(15):  # the inequalities hold whether or not the trucks rotate
            trucks = np.floor(root.trucks + random.random(len(root.trucks)) ** 2 * 1.3)
            if (flows := recourse.route(trucks, point.quantity)) is not None:
                x = np.zeros_like(point.x)
                for k, path, amount in flows:
                    x[k, list(path)] += amount
                whole = Point(grid, point.quantity, x, trucks)
                assert max((cut.violation(whole) for cut in cuts), default=0) < 1e-6
                tried += len(cuts)
    assert tried > 1000


@pytest.mark.parametrize("method", ALGORITHMS)
@pytest.mark.parametrize(("tons", "money"), [(1000, 1), (0.001, 1), (1, 1e4), (1, 1e-3)])
def test_units_do_not_matter(method, tons, money):
    base = snd.read(CASES / "p105")
    scaled = replace(
        base,
        arcs=[
            replace(a, truck_cost=a.truck_cost * money, express_cost=a.express_cost * money / tons)
            for a in base.arcs
        ],
        commodities=[replace(k, quantity=k.quantity * tons) for k in base.commodities],
        nodes=[
            periodic.Hub(n.id, n.holding_cost * money / tons, n.storage_capacity * tons)
            for n in base.nodes
        ],
        truck_capacity=base.truck_capacity * tons,
        truck_fixed_cost=base.truck_fixed_cost * money,
    )
    assert solve(scaled, method, gap=1e-4).objective == pytest.approx(1144 * money)


def test_beyond_the_milps_size_the_tree_gives_the_proof(monkeypatch):
    monkeypatch.setattr(milp, "MOST_VARIABLES", 0)
    result = solve(snd.read(CASES / "p103"))
    assert (result.status, result.objective) == ("optimal", pytest.approx(1112))
    with pytest.raises(snd.TooLargeError, match="method auto"):
        solve(result.instance, "mip")
