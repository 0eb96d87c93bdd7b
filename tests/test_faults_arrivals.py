"""Noise, slivers, units, time limits and interrupts in consistent tours and time windows."""

import json
import signal
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import snd_lib as snd
from snd_lib.campaign.arrivals import measure_tours, measure_windows
from snd_lib.cli import main
from snd_lib.core.errors import InterruptWarning
from snd_lib.core.mip import Model
from snd_lib.core.progress import Progress
from snd_lib.core.run import Run, Stopped
from snd_lib.routing import consistent, windows
from snd_lib.routing.arrivals.search import Search
from snd_lib.routing.compiled import CompiledRun
from snd_lib.routing.consistent import Road
from snd_lib.routing.consistent.fast.anneal import Annealer
from snd_lib.routing.consistent.mip.arcs import Arcs
from snd_lib.routing.consistent.problem import TourProblem
from snd_lib.routing.windows.exact.direct import Flows
from snd_lib.routing.windows.insertion import heuristic_routes
from snd_lib.routing.windows.problem import WindowProblem

CASES = Path(__file__).parent / "cases" / "faults"
UNITS = [1e-12, 1e-6, 1, 1e6]


@pytest.fixture
def few_nodes(monkeypatch):
    """A search without end fails at once."""
    children = Search._children

    def counted(search, node):
        assert search.nodes < 100, "The search branches without end."
        return children(search, node)

    monkeypatch.setattr(Search, "_children", counted)


@pytest.mark.parametrize("flags", [[], ["--no-paths"], ["--method", "direct"]])
def test_an_arrival_a_hair_after_a_window_is_within_it(flags, few_nodes, capsys):
    """X is reached at 0.1 + 0.2, and its second window closes at 0.3."""
    folder = CASES / "answers" / "windows-endless-branching" / "input"
    assert main(["route", "windows", str(folder), "--time-limit", "10", "--json", *flags]) == 0
    result = json.loads(capsys.readouterr().out)
    assert (result["status"], result["objective"], result["bound"]) == ("optimal", 4, 4)


@pytest.mark.parametrize("unit", UNITS)
@pytest.mark.parametrize(("sliver", "cost"), [(0, 33), (1e-7, 34), (1e-5, 34)])
def test_a_cycle_of_drives_that_is_a_sliver_too_long(unit, sliver, cost, few_nodes):
    """Three days drive a → b, b → c and c → a. If the windows are too narrow, one turns round."""
    pairs, home = ("ab", "bc", "ca"), [consistent.Depot("0")]
    roads = [Road("0", id, 5, unit) for id in "abc"]
    roads += [Road(i, j, 1, (1 + sliver) * unit) for i, j in pairs]
    roads += [Road(j, i, 2, unit / 2) for i, j in pairs]
    visits = [(id, pair) for pair in pairs for id in pair]
    customers = [consistent.Customer(id) for id in "abc"]
    days = [consistent.Visit(*visit) for visit in visits]
    week = consistent.Rounds(customers, home, days, unit, None, True, roads)
    customers = [windows.Customer(id, width=unit) for id in "abc"]
    demands = [windows.Demand(pair, id, 1) for id, pair in visits]
    shops = windows.Replenishment(customers, [windows.Depot("0")], demands, 2, roads=roads)
    for result, days in (
        (consistent.solve(week, gap=0), 1),
        (consistent.solve(week, "decomposition", gap=0), 1),
        (windows.solve(shops, gap=0), 3),
        (windows.solve(shops, paths=False, gap=0), 3),
        (windows.solve(shops, "direct", gap=0), 3),
    ):
        assert (result.status, days * result.objective) == ("optimal", pytest.approx(cost))


def test_a_blocked_road_does_not_let_the_vehicle_wait_through_the_search(few_nodes):
    """The days pass a and b in opposite orders. The road from b to c makes the horizon long."""
    roads = [Road(i, j, 1) for i, j in ("0b", "ba", "ac", "c0", "0d", "da", "b0")]
    roads += [Road(i, j, 9, 1) for i, j in ("0a", "a0", "0c", "d0", "ca", "cb", "ad", "bd")]
    roads += [Road("b", "c", 9, 1000)]
    visits = [consistent.Visit(id, day) for day in ("abc", "abd") for id in day]
    places = [consistent.Customer(id) for id in "abcd"], [consistent.Depot("0")]
    week = consistent.Rounds(*places, visits, 0, None, True, roads)
    result = consistent.solve(week, "decomposition", gap=0)
    assert (result.status, result.objective) == ("optimal", 24)


@pytest.mark.parametrize("unit", UNITS)
@pytest.mark.parametrize(("load", "cost"), [(20 / 3, 2), (6.666667, 4)])
def test_three_loads_that_just_fill_a_vehicle_or_just_do_not(unit, load, cost):
    customers = [windows.Customer(id, 1, 0, width=1) for id in "abc"]
    demands = [windows.Demand("x", id, load * unit) for id in "abc"]
    shops = windows.Replenishment(customers, [windows.Depot("0", 0, 0)], demands, 20 * unit)
    for method in ("auto", "direct", "heuristic"):
        assert windows.solve(shops, method, gap=0).objective == cost
    together = windows.WindowPlan(dict.fromkeys("abc", (1, 2)), {"x": [[(id, 1) for id in "abc"]]})
    assert windows.check(shops, together).ok == (cost == 2)


@pytest.mark.parametrize("unit", UNITS)
@pytest.mark.parametrize(("later", "allowed"), [(1e-15, True), (1e-6, False)])
def test_the_checker_of_tours_holds_the_spread_in_any_unit(unit, later, allowed):
    visits, place = [consistent.Visit("a", day) for day in "12"], consistent.Customer("a", unit, 0)
    week = consistent.Rounds([place], [consistent.Depot("0", 0, 0)], visits, unit, waiting=True)
    plan = consistent.TourPlan({"1": [("a", unit)], "2": [("a", (2 + later) * unit)]})
    assert consistent.check(week, plan).ok == allowed


def test_of_two_equally_short_ways_the_quicker_counts():
    roads = [Road("0", "a", 1, 1), Road("a", "c", 1, 1), Road("0", "b", 1, 5), Road("b", "c", 1, 5)]
    for ids in ("abc", "bac"):
        places = [consistent.Customer(id) for id in ids], [consistent.Depot("0")]
        week = consistent.Rounds(*places, [consistent.Visit("c", "1")], roads=roads)
        assert week.travel_times[-1, 2] == 2


def test_noise_in_the_data_is_no_input_error():
    shops = windows.Replenishment(
        [windows.Customer("a", 0.1, 0, closes=0.3)],
        [windows.Depot("0", 0, 0)],
        [windows.Demand("x", "a", 0.3 + 1e-12)],
        0.3,
        [windows.Window("a", 0, 0.3 + 1e-12)],
    )
    assert windows.solve(shops).objective == 0.2


def large_week(customers, waiting=False):
    """For 300 customers, the limits are about those of the level 0.1."""
    home, *points = np.random.default_rng(0).integers(0, 101, (customers + 1, 2)).tolist()
    places = [consistent.Customer(f"C{n}", *point) for n, point in enumerate(points)]
    one = consistent.Rounds(places, [consistent.Depot("0", *home)], [consistent.Visit("C0", "1")])
    return replace(consistent.with_visits(one), spread=110, duration=1230, waiting=waiting)


@pytest.fixture(scope="module")
def large_shops():
    return windows.random_replenishment(300)


@pytest.fixture
def time_is_up_at(monkeypatch):
    """The clocks stand still until some activity has come up so many times."""

    def arrange(activity, times=1):
        seen = []
        monkeypatch.setattr(Progress, "beat", lambda _, now: seen.append(now))

        def seconds(run):
            assert len(seen) < 5000, f"It never got to {activity}."
            return 0 if run.parent or seen.count(activity) < times else 1e6

        monkeypatch.setattr(CompiledRun, "seconds", property(seconds))
        return seen

    return arrange


@pytest.mark.parametrize("method", ["auto", "heuristic", "direct"])
def test_300_shops_have_a_plan_even_if_the_overtime_is_too_short(large_shops, method, monkeypatch):
    monkeypatch.setattr(CompiledRun, "seconds", 1e6)
    result = windows.solve(large_shops, method, time_limit=1)
    assert windows.check(large_shops, result.plan).total == result.objective


def test_300_shops_have_a_good_plan_before_the_root_and_take_no_overtime(
    large_shops, time_is_up_at
):
    seen = time_is_up_at("improving routes")
    result = windows.solve(large_shops, time_limit=100)
    assert (result.status, seen.count("improving routes")) == ("time_limit", 1)
    assert seen[-1] == "improving routes"
    assert result.bound < windows.check(large_shops, result.plan).total == result.objective
    assert result.objective < 2 * large_shops.distances[-1].sum() / 3


@pytest.mark.parametrize("waiting", [False, True])
def test_300_customers_have_tours_before_any_annealing(waiting, time_is_up_at, monkeypatch):
    def no_time(*_, **__):
        raise Stopped

    time_is_up_at("finding a template", 100)
    monkeypatch.setattr(Annealer, "round", no_time)
    result = consistent.solve(week := large_week(300, waiting), time_limit=100)
    assert result.status == "time_limit"
    assert result.bound < consistent.check(week, result.plan).total == result.objective


def test_a_published_method_that_is_cut_off_gets_tours_from_a_template(time_is_up_at, monkeypatch):
    time_is_up_at("building the model")
    monkeypatch.setattr(Annealer, "round", lambda *_, **__: None)
    result = consistent.solve(week := large_week(100), "decomposition", time_limit=100)
    assert consistent.check(week, result.plan).total == result.objective


def test_a_plan_that_beats_the_start_survives_the_time_limit(time_is_up_at):
    shops = windows.random_replenishment(70)
    start = windows.solve(shops, subsolver=lambda day: [[i] for i in day.customers])
    time_is_up_at("routing")
    assert windows.solve(shops, start=start.plan, time_limit=100).objective < start.objective / 2


@pytest.mark.parametrize("loop", ["insertion", "flows", "arcs"])
def test_long_loops_look_at_the_clock(loop, large_shops):
    """The time is up at the third look, long before their work is done."""
    looks, model, run = [], Model(), Run()

    def look(activity):
        looks.append(activity)
        run.interrupted = len(looks) == 3

    run.heartbeat = look
    day = WindowProblem(replace(large_shops, capacity=10**4), run).days[0]
    work = {
        "insertion": lambda: heuristic_routes(day, run, quick=True),
        "flows": lambda: Flows(model, day, run),
        "arcs": lambda: Arcs(model, TourProblem(large_week(300), run).days[0], run),
    }
    with pytest.raises(Stopped):
        work[loop]()
    assert model.variables < 1000


@pytest.fixture
def ctrl_c_at(monkeypatch):
    def arrange(activity, times=1):
        seen = []

        def beat(_, now):
            seen.append(now)
            if now == activity and seen.count(now) == times:
                signal.raise_signal(signal.SIGINT)

        monkeypatch.setattr(Progress, "beat", beat)

    return arrange


@pytest.mark.parametrize(
    ("source", "activity"),
    [
        (["--from", str(CASES / "outputs" / "ctrl-c-in-generate" / "visits")], "annealing"),
        (["--customers", "80", "--seed", "1"], "annealing"),
        (["--customers", "8"], "solving a relaxation"),
    ],
)
def test_ctrl_c_in_generate_writes_no_instance(source, activity, ctrl_c_at, tmp_path, capsys):
    """The limits would come from the tours found so far."""
    ctrl_c_at(activity)
    assert main(["generate", "rounds", *source, "--level", "0.1", "--out", f"{tmp_path}/new"]) == 1
    assert capsys.readouterr().err.endswith("snd: interrupted.\n")
    assert not [*tmp_path.iterdir()]


def test_an_interrupt_keeps_the_best_plan_of_the_annealing(ctrl_c_at, monkeypatch):
    monkeypatch.setattr(Run, "overtime", lambda *_: pytest.fail("It had to start again."))
    ctrl_c_at("annealing", 40)
    with pytest.warns(InterruptWarning):
        result = consistent.solve(week := snd.example("surgery-rounds"), "heuristic")
    assert result.status == "interrupted"
    assert consistent.check(week, result.plan).total == result.objective


def test_an_interrupt_stops_the_workers_and_keeps_a_plan(monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("concurrent.futures.ThreadPoolExecutor.map", interrupted)
    with pytest.warns(InterruptWarning):
        result = windows.solve(shops := snd.example("dairy-shops"), workers=2)
    assert result.status == "interrupted"
    assert windows.check(shops, result.plan).total == result.objective


@pytest.mark.parametrize(
    ("measure", "example", "method"),
    [
        (measure_tours, "surgery-rounds", "prices"),
        (measure_windows, "dairy-shops", "paths"),
    ],
)
def test_an_interrupt_ends_a_measurement(measure, example, method, monkeypatch):
    monkeypatch.setattr(Search, "_solved", lambda *_: signal.raise_signal(signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        measure(snd.example(example), method, {})
