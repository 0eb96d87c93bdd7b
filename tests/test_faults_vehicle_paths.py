"""Vehicle paths: large loads, noise, slivers, units, time limits and interrupts."""

import json
from dataclasses import replace
from itertools import count
from pathlib import Path

import pytest

import snd_lib as snd
from snd_lib import vehicle_paths
from snd_lib.campaign.vehicle_paths import measure
from snd_lib.cli import main
from snd_lib.core.errors import InterruptWarning
from snd_lib.core.interrupts import must_stop
from snd_lib.core.run import Run, Stopped
from snd_lib.vehicle_paths import Scenario, seating, with_fleet
from snd_lib.vehicle_paths.ccg import Master
from snd_lib.vehicle_paths.check import certify
from snd_lib.vehicle_paths.duel import Duel
from snd_lib.vehicle_paths.problem import Problem

CASES = Path(__file__).parent / "cases" / "faults" / "answers"
NO_PLAN, NOISE = (CASES / f"vehicle-paths-{name}" / "input" for name in ("no-plan", "noise"))
MASTERS = ("sieve", "mip", "time-expanded")


def optimum(instance, method="exact", **options):
    result = vehicle_paths.solve(instance, method, gap=0, compare=False, **options)
    assert result.status == "optimal"
    assert vehicle_paths.check(instance, result.plan).total == pytest.approx(result.objective)
    return result.objective


def one_arc(quantities, capacity, **fields):
    orders = [snd.Commodity(n, "a", "b", q, 0, 2, **fields) for n, q in enumerate(quantities)]
    return snd.Instance([snd.Arc("a", "b", 1, 0, 1, capacity)], orders)


def test_a_load_that_takes_the_whole_fleet_has_a_plan(tmp_path, monkeypatch):
    """Seven units need all seven vehicles, so no smaller fleet is worth a test."""
    tested, passes = count(), Duel.passes

    def counted(*arguments):
        assert next(tested) < 30_000
        return passes(*arguments)

    monkeypatch.setattr(Duel, "passes", counted)
    out = tmp_path / "plan.json"
    assert main(["vehicle-paths", str(NO_PLAN), "--time-limit", "300", "--out", str(out)]) == 0
    saved = json.loads(out.read_text())
    assert (saved["status"], saved["objective"]) == ("optimal", 780)
    too_few = vehicle_paths.solve(with_fleet(snd.read(NO_PLAN), fleet=6), compare=False)
    assert too_few.status == "infeasible"


def test_the_note_of_a_result_without_a_plan_describes_none():
    result = vehicle_paths.solve(snd.read(NO_PLAN), time_limit=1e-9)
    assert (result.status, result.plan) == ("time_limit", None)
    assert result.note.startswith("No fleet was found")


@pytest.mark.parametrize("master", MASTERS)
def test_noise_in_a_quantity_hires_no_second_vehicle(master, tmp_path):
    out = tmp_path / "plan.json"
    assert main(["vehicle-paths", str(NOISE), "--master", master, "--out", str(out)]) == 0
    saved = json.loads(out.read_text())
    assert (saved["status"], saved["objective"]) == ("optimal", 100)
    assert main(["check", str(NOISE), str(out)]) == 0


@pytest.mark.parametrize("master", MASTERS[:2])
@pytest.mark.parametrize("method", ["exact", "static"])
@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
def test_a_sliver_of_load_needs_a_vehicle_and_noise_does_not(master, method, unit):
    needs = {0: [1], 1e-12: [1], 9e-10: [1, 2], 1.1e-9: [1, 2], 5e-8: [2], 1e-6: [2]}
    for excess, allowed in needs.items():
        load = 20 / 3 * (1 + excess) * unit
        known = one_arc([load] * 3, 20 * unit)
        growing = one_arc([5 * unit] * 3, 20 * unit, max_quantity=load)
        assert optimum(known, method, master=master) in allowed
        assert optimum(growing, method, master=master) in allowed


@pytest.mark.parametrize("field", ["max_release", "horizon", "delay_step", "release_budget"])
@pytest.mark.parametrize("error", [-3e-12, 3e-12])
def test_noise_in_a_term_changes_no_scenario(field, error):
    """The commodity may be 2 late, and then arrives just at its due time and the horizon."""
    terms = {"max_release": 2, "horizon": 3, "delay_step": 1, "release_budget": 2}
    terms[field] += error
    order = snd.Commodity("k", "a", "b", 1, 0, 3, max_release=terms.pop("max_release"))
    terms["delay_step"] = terms["delay_step"] if field == "delay_step" else None
    instance = with_fleet(replace(one_arc([1], 1), commodities=[order]), due_times="fixed", **terms)
    assert instance.delays == (1, (2,), 2)
    assert optimum(instance) == optimum(instance, master="time-expanded") == 1


@pytest.mark.parametrize("master", MASTERS[:2])
@pytest.mark.parametrize("factor", [1e-12, 1e9])
def test_the_currency_changes_nothing(master, factor):
    city = vehicle_paths.city(4, 9, 4, paths=8, seed=1)
    frames = snd.to_frames(city)
    frames["arcs"]["fixed_cost"] *= factor
    frames["unit_costs"]["unit_cost"] *= factor
    other = with_fleet(snd.from_frames(**frames), vehicle_cost=city.vehicle_cost * factor)
    assert optimum(other, master=master) / factor == pytest.approx(optimum(city), rel=1e-9)


def test_a_sample_is_infeasible_only_by_its_own_scenarios():
    late = with_fleet(one_arc([1], 1, max_release=2), due_times="fixed")
    assert optimum(late, "sampled", scenarios=[Scenario({"0": 1})]) == 1
    too_late = vehicle_paths.solve(late, "sampled", scenarios=[Scenario({"0": 2})])
    assert too_late.status == "infeasible"


def test_legs_that_wait_for_each_other_are_refused_however_long_the_window():
    state = seating.State([0, 0], [10**6] * 2, [(), ()], [(), ()], [0, 1], [(), ()])
    assert not seating.tighten(state, [0, 1], [(0, 1, 1), (1, 0, 1)])
    assert max(state.first) < 10


@pytest.fixture(scope="module")
def large():
    return vehicle_paths.city(5, 15, 100)


@pytest.mark.parametrize("master", MASTERS)
@pytest.mark.parametrize("method", ["exact", "static", "sampled"])
def test_a_large_instance_has_a_checked_plan_at_once(large, method, master, monkeypatch):
    rows = count()
    monkeypatch.setattr(snd.Model, "add", lambda *_: next(rows))
    result = vehicle_paths.solve(large, method, master=master, time_limit=1e-9)
    assert (result.status, len(result.plan.vehicles)) == ("time_limit", 100)
    assert next(rows) < 10


@pytest.mark.parametrize("change", ["fleet", "paths"])
def test_a_large_instance_has_a_plan_where_a_vehicle_for_each_is_not_allowed(large, change):
    longer = [path for path in large.paths if len(path) > 3]
    instance = with_fleet(large, **{change: {"fleet": 30, "paths": longer}[change]})
    plan = next(vehicle_paths.steps(instance, time_limit=60)).bounds.best.plan
    assert len(plan.vehicles) <= 30
    assert vehicle_paths.check(instance, plan).ok


def test_building_a_master_looks_at_the_clock_throughout(large, monkeypatch):
    problem, rows, add = Problem(large), [0], snd.Model.add

    def counted(*arguments):
        rows[-1] += 1
        return add(*arguments)

    monkeypatch.setattr(snd.Model, "add", counted)
    duel = Duel(problem, Run(heartbeat=lambda _: rows.append(0)), "static", [None], False)
    Master(duel, 1, duel.days)
    assert 20 * max(rows) < sum(rows)


def test_checking_many_timetables_ends_with_the_time():
    city = snd.example("city-depots")
    plan = vehicle_paths.solve(city, "static").plan
    plan = replace(plan, promise="adaptive", timetables=plan.timetables * 2)
    with pytest.raises(Stopped):
        certify(city, plan, Run(snd.Options(time_limit=1e-9)))


def _interrupted_search(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(seating.Seating, "search", interrupt)


@pytest.mark.parametrize("compare", [True, False])
def test_an_interrupted_solve_keeps_its_plan_and_warns_once(compare, monkeypatch):
    _interrupted_search(monkeypatch)
    city = snd.example("city-depots")
    with pytest.warns(InterruptWarning) as warned:
        result = vehicle_paths.solve(city, compare=compare)
    assert (result.status, len(warned)) == ("interrupted", 1)
    assert vehicle_paths.check(city, result.plan).ok


def test_an_interrupt_ends_a_campaign_s_repeats(monkeypatch):
    _interrupted_search(monkeypatch)
    with pytest.raises(KeyboardInterrupt):
        measure(snd.example("city-depots"), "sampled", {"repeats": 3, "time_limit": None})


@pytest.mark.parametrize("name", ["respond", "worst_case", "check"])
def test_an_interrupted_solver_ends_an_evaluation(name, monkeypatch):
    city = snd.example("city-depots")
    plan, solve = vehicle_paths.solve(city, compare=False).plan, snd.Model.solve

    def interrupted(model, run, **options):
        """As a solver's supervisor answers Ctrl-C."""
        run.interrupt()
        if must_stop():
            raise KeyboardInterrupt
        return solve(model, run, **options)

    monkeypatch.setattr(seating, "MOST_VEHICLES", 0)
    monkeypatch.setattr(snd.Model, "solve", interrupted)
    with pytest.raises(KeyboardInterrupt):
        getattr(vehicle_paths, name)(city, plan)


def test_vehicles_that_are_alike_are_pooled_in_one_order_only(monkeypatch):
    """Eight vehicles cannot carry nine units, in any of their 40,320 orders."""
    tries, tighten = count(), seating.tighten
    monkeypatch.setattr(seating, "tighten", lambda *given: (next(tries), tighten(*given))[1])
    assert vehicle_paths.respond(one_arc([9], 1), [("a", "b")] * 8).stranded == ("0",)
    assert next(tries) < 50


def test_too_little_room_on_an_arc_is_seen_without_trying_every_seat(monkeypatch):
    monkeypatch.setattr(snd.Model, "solve", lambda *_, **__: pytest.fail("The search gave up."))
    outcome = vehicle_paths.respond(one_arc([1] * 13, 1), [("a", "b")] * 12)
    assert outcome.stranded == ("12",)
