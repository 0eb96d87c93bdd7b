"""Idle services, slivers, units, time limits and interrupts with scheduled trucks."""

import json
import math
from dataclasses import replace
from itertools import count, islice
from pathlib import Path
from random import Random

import pytest
from battery.periodic import FAMILY
from periodic_enumeration import week
from test_periodic import QUIET, lane

import snd_lib as snd
from snd_lib import periodic, viz
from snd_lib.campaign import periodic as jobs
from snd_lib.campaign.job import option_settings
from snd_lib.cli import main
from snd_lib.core.mip import supervise
from snd_lib.core.options import Options
from snd_lib.core.run import Run
from snd_lib.periodic import Hub, Itinerary, Link, PeriodicPlan, Ride, Scenario, milp
from snd_lib.periodic.fast.root import root_bound
from snd_lib.periodic.grid import Grid
from snd_lib.periodic.hubs import HubTooSmallError
from snd_lib.periodic.itineraries import Itineraries
from snd_lib.periodic.master import Master
from snd_lib.periodic.solve import ALGORITHMS, conclude, prepare

CASES = Path(__file__).parent / "cases" / "faults" / "answers"
IDLE, SLIVER = (CASES / name / "input" for name in ("periodic-idle-service", "periodic-sliver"))
ONE_TRUCK = {("A", "B", 1): 1, ("B", "A", 2): 1}
UNCERTAIN = replace(lane(), scenarios=[Scenario({"nuts": 2}), Scenario({"nuts": 40})])
NO_EXPRESS = [Link("A", "B", 1, 10), Link("B", "A", 1, 10)]

each_method = pytest.mark.parametrize("method", ALGORITHMS)


def answer(tables, method, capsys):
    assert main(["periodic", str(tables), "--method", method, "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    return result["status"], result["objective"]


def three_loads(each):
    instance = snd.read(SLIVER)
    *loads, other = instance.commodities
    return replace(instance, commodities=[*(replace(k, quantity=each) for k in loads), other])


def test_a_service_that_the_relaxation_leaves_idle_stays_open(capsys):
    """One truck from H4 takes all three shipments. Without H4, it takes two trips and 1900."""
    assert answer(IDLE, "cuts", capsys) == ("optimal", 1690)


@pytest.mark.parametrize("instance", [snd.read(IDLE), week(1), week(2, scenarios=2)], ids=str)
def test_no_plan_with_a_truck_on_a_service_is_below_its_bound(instance):
    grid, run = Grid(instance), Run(Options(gap=0, solver="highs"))
    master = Master.from_express(grid, run)
    least = master.least_with_a_truck(root := master.relaxation())
    model, z, _ = milp.build(grid)
    assert least.max() > root.bound
    for trucks, bound in zip(z, least, strict=True):
        model.set_bounds(trucks, 1, math.inf)
        assert bound <= model.solve(run, relax=True).objective * (1 + 1e-9)
        model.set_bounds(trucks, 0, math.inf)


@each_method
def test_a_sliver_above_a_full_truck_needs_a_second(method, capsys):
    """Three times 6.666667 is more than 20. Each truck costs 600, and express 200."""
    assert answer(SLIVER, method, capsys) == ("optimal", 1400)


@each_method
@pytest.mark.parametrize(("each", "cost"), [(20 / 3, 800), (6.666667, 1400)])
@pytest.mark.parametrize(("money", "weight"), [(1e-6, 1), (1e6, 1), (1, 1e-6), (1, 1e6)])
def test_units_change_no_truck(method, each, cost, money, weight):
    instance = FAMILY.quantities(FAMILY.costs(three_loads(each), money), weight)
    result = periodic.solve(instance, method, gap=0, **QUIET)
    assert (result.status, result.objective / money) == ("optimal", pytest.approx(cost))


@each_method
@pytest.mark.parametrize("excess", [1e-11, 3e-10, 9e-10, 1.1e-9, 3e-9, 1e-8])
def test_an_excess_near_the_tolerance_gives_either_answer(method, excess, any_solver):
    instance = three_loads(20 / 3 * (1 + excess))
    result = periodic.solve(instance, method, solver=any_solver, progress=False)
    assert round(periodic.check(instance, result.plan).total) in (800, 1400)


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
@pytest.mark.parametrize(("load", "fits"), [(30 + 1e-14, True), (30.000001, False)])
def test_the_checker_and_the_routing_see_a_sliver(unit, load, fits):
    instance = FAMILY.quantities(replace(lane(quantity=load), arcs=NO_EXPRESS), unit)
    routes = {"nuts": [Itinerary(load * unit, (Ride("A", "B", 1),))]}
    assert periodic.check(instance, PeriodicPlan({"A": 1}, ONE_TRUCK, [routes])).ok == fits
    assert math.isfinite(periodic.simulate(instance, ONE_TRUCK)["total"].item()) == fits


def test_slivers_do_not_stall_the_tree():
    """Branching on the empty trips, which can move to any day, took thousands of nodes."""
    instance = FAMILY.generate(Random(136))
    *_, last = islice(periodic.steps(instance, "branch-and-price", gap=0, solver="highs"), 200)
    assert last.bounds.within(0)
    assert last.bounds.upper == pytest.approx(periodic.solve(instance, "mip", **QUIET).objective)


@pytest.mark.parametrize("method", ALGORITHMS)
def test_a_sliver_that_goes_by_express_leaves_no_gap(method, any_solver):
    instance = FAMILY.quantities(FAMILY.generate(Random(9)), 1e6)
    result = periodic.solve(instance, method, gap=0, solver=any_solver, progress=False)
    assert (result.status, result.objective) == ("optimal", pytest.approx(70.0000495, rel=1e-7))


def test_a_hub_that_lacks_a_sliver_says_so():
    assert periodic.solve(lane((10, 10)), **QUIET).status == "optimal"
    with pytest.raises(HubTooSmallError, match="need 1e-06 more"):
        periodic.solve(lane((10, 10), quantity=20.000001), **QUIET)


def test_tiny_prices_are_not_rounded_away():
    cheap = periodic.with_express(lane(), 1e-12)
    assert periodic.solve(cheap, **QUIET).costs["express"] * 1e12 == pytest.approx(180)


@each_method
def test_a_first_plan_needs_neither_express_nor_time(method):
    instance = replace(UNCERTAIN, arcs=NO_EXPRESS, nodes=[Hub("A", 1, 25), Hub("B", 1, 25)])
    result = periodic.solve(instance, method, time_limit=0, **QUIET)
    assert result.status == "time_limit"
    assert periodic.check(instance, result.plan).total == result.objective


@pytest.mark.parametrize("method", ["cuts", "branch-and-price", "decomposition"])
def test_a_model_stops_growing_when_time_is_up(method, monkeypatch):
    """The clock runs out at the tenth of more than a hundred columns."""
    search = prepare(week(1, scenarios=50), method, Run(Options(time_limit=1e6, **QUIET)))
    columns, add = count(1), Itineraries.add_column

    def counted(*arguments):
        if next(columns) == 10:
            search.run.started -= 1e6
        return add(*arguments)

    monkeypatch.setattr(Itineraries, "add_column", counted)
    result = conclude(search, method)
    assert (result.status, result.plan is not None) == ("time_limit", True)
    assert next(columns) <= 12


@pytest.fixture
def slow_routing(monkeypatch):
    """Routing a week takes a second on the clock. The list has an entry for each week."""
    weeks, ask, began = [], Itineraries.ask, {}

    def slowly(self, quantity):
        weeks.append(quantity)
        ask(self, quantity)

    def seconds(run):
        _, earlier = began.setdefault(id(run), (run, len(weeks)))  # a kept run keeps its id
        return len(weeks) - earlier

    monkeypatch.setattr(Itineraries, "ask", slowly)
    monkeypatch.setattr(Run, "seconds", property(seconds))
    return weeks


def test_the_time_limit_covers_the_fresh_scenarios(slow_routing):
    study = periodic.saa(lane(), 1, replications=2, fresh=500, time_limit=60, **QUIET)
    assert 2 <= study.upper.size < len(slow_routing) < 70


def test_the_time_limit_covers_the_value_of_information(slow_routing):
    worth = periodic.information(periodic.with_scenarios(lane(), 100), time_limit=20, **QUIET)
    assert len(slow_routing) < 30
    assert "VSS           unknown: time ran out" in repr(worth)


def sweep(name, options, **more):
    settings = {"levels": "0.5", **more, **option_settings(options)}
    return jobs.measure_sweep(lane(), name, settings)


def test_a_sweep_is_optimal_only_if_every_solve_is(monkeypatch):
    assert sweep("information", Options(), scenarios=3).status == "optimal"
    information = periodic.information
    for change in ({"wait_and_see_bound": 0}, {"mean_value": math.nan}):
        monkeypatch.setattr(
            periodic, "information", lambda *a, c=change, **k: replace(information(*a, **k), **c)
        )
        assert sweep("information", Options(), scenarios=3).status == "time_limit"


LOOPS = {
    "route": lambda: periodic.route(UNCERTAIN, ONE_TRUCK),
    "simulate": lambda: periodic.simulate(UNCERTAIN, ONE_TRUCK),
    "information": lambda: periodic.information(UNCERTAIN, **QUIET),
    "saa": lambda: periodic.saa(lane(), 2, replications=2, fresh=3, **QUIET),
    "root_bound": lambda: root_bound(UNCERTAIN),
    "job": lambda: jobs.measure(lane(), "mip", option_settings(Options())),
    "sweep": lambda: sweep("express-sweep", Options()),
    "levers": lambda: viz.Levers(lane()).view(),
}


@pytest.mark.parametrize("loop", LOOPS)
@pytest.mark.parametrize("share", [0, 0.5, 1])
def test_an_interrupt_in_any_model_ends_a_loop(loop, share, monkeypatch):
    started, fatal, start = [], None, supervise.threading.Thread.start

    def interrupted(thread):
        start(thread)
        if thread.name == "snd-solver":
            started.append(thread)
            if len(started) - 1 == fatal:
                raise KeyboardInterrupt

    monkeypatch.setattr(supervise.threading.Thread, "start", interrupted)
    LOOPS[loop]()
    fatal = len(started) + int(share * (len(started) - 1))
    with pytest.raises(KeyboardInterrupt):
        LOOPS[loop]()
