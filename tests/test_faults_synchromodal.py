"""Noise, units, truck limits, time limits and interrupts with barges and trucks."""

import json
import sys
from dataclasses import replace
from itertools import count
from pathlib import Path

import pytest
from battery.synchromodal import costs, in_other_times

import snd_lib as snd
from snd_lib import synchromodal, viz
from snd_lib.campaign.synchromodal import measure
from snd_lib.cli import main
from snd_lib.core.run import Run
from snd_lib.synchromodal import (
    Barge,
    Chance,
    Connection,
    Hinterland,
    HinterlandPlan,
    Lot,
    Order,
    Rule,
    Sailing,
    Trip,
    rules,
)
from snd_lib.synchromodal.fast.search import LocalSearch
from snd_lib.synchromodal.problem import Problem

CASES = Path(__file__).parent / "cases" / "faults" / "answers"
QUIET = {"progress": False, "solver": "highs", "threads": 1}
SOLVE = sys.modules["snd_lib.synchromodal.solve"]


def folder(case):
    return CASES / f"synchromodal-{case}" / "input"


def through_the_command(case, tmp_path, *flags):
    out = tmp_path / "result.json"
    assert main(["synchromodal", str(folder(case)), *flags, "--out", str(out)]) == 0
    assert main(["check", str(folder(case)), str(out)]) == 0
    return json.loads(out.read_text())


def claim(result):
    result = result if isinstance(result, dict) else vars(result)
    return result["status"], result["bound"], result["objective"]


def proved(cost):
    return "optimal", pytest.approx(cost, rel=1e-4, abs=0), pytest.approx(cost, rel=1e-9, abs=0)


@pytest.mark.parametrize("flags", [(), ("--method", "mip")])
def test_float_noise_in_a_time_does_not_rule_out_the_barge(flags, tmp_path):
    """The barge takes 0.30300000000000005, and the order is due at 0.303."""
    assert claim(through_the_command("noise", tmp_path, *flags)) == proved(0)


@pytest.mark.parametrize("flags", [(), ("--method", "mip")])
def test_tiny_costs_give_the_true_optimum(flags, tmp_path):
    """The barge leaves at once, and two containers go by truck at 2e-07 each."""
    assert claim(through_the_command("small-costs", tmp_path, *flags)) == proved(4e-7)


@pytest.mark.parametrize("flags", [(), ("--trucks", "2"), ("--method", "affine")])
def test_the_best_plan_may_need_more_trucks_than_there_are_orders(flags, tmp_path):
    """Three trucks feed three barges, for 3, and the worst delay costs 22."""
    result = through_the_command("truck-cap", tmp_path, *flags)
    assert claim(result) == proved(25)
    assert "The bound is for" not in result["note"]


def test_a_model_with_too_few_trucks_gives_no_bound(monkeypatch):
    """The model with enough trucks counts as too large, and that with two trucks proves 33."""
    monkeypatch.setattr(SOLVE, "transfers", lambda _, trucks: 0 if trucks == 2 else 10**6)
    result = synchromodal.solve(snd.read(folder("truck-cap")), adapt=False, **QUIET)
    assert result.bound <= 25
    assert result.status == "feasible"


def test_a_number_of_trucks_that_was_asked_for_is_named_in_the_note():
    instance = snd.read(folder("truck-cap"))
    result = synchromodal.solve(instance, "affine", trucks=2, adapt=False, **QUIET)
    assert claim(result) == proved(33)
    assert "The bound is for at most 2 trucks" in result.note


@pytest.mark.parametrize("method", ["mip", "static", "affine"])
@pytest.mark.parametrize("roads", [True, False])
def test_the_usual_number_of_trucks_proves_neither_a_cost_nor_that_there_is_no_plan(method, roads):
    instance = synchromodal.with_releases(snd.read(folder("truck-cap")), "early")
    arcs = [arc for arc in instance.arcs if roads or arc.price <= 1]
    result = synchromodal.solve(replace(instance, arcs=arcs, late_penalty=None), method, **QUIET)
    assert claim(result) == proved(3)


def test_containers_that_came_on_one_vehicle_need_one_truck_on_each_road():
    """Two orders may reach Nijmegen, each on either barge. One road leads on from there."""
    rivers = snd.example("rhine-and-meuse")
    enough = {place: n for place, n in Problem(rivers, rivers.latest).enough_trucks.items() if n}
    assert enough == {"Maasvlakte": 1, "Waalhaven": 3, "Nijmegen": 4, "Venlo": 2}


def test_no_container_rides_on_a_millionth_of_a_barge(monkeypatch):
    """The first solve must be right, since there may be no time for a second one."""
    monkeypatch.setattr(snd.Model, "_without_slivers", lambda _, answer, *__: answer)
    many = 4_000_000
    arcs = [Connection("port", town, 1, 1, 3) for town in ("east", "west")]
    orders = [
        Order("a", "port", "east", many + 1, release=1, due=3),
        Order("b", "port", "west", many // 2 + 1, release=0, due=2),
    ]
    instance = Hinterland(arcs, orders, barges=[Barge(id, "port", many) for id in "12"])
    for method in ("cells", "mip"):
        assert claim(synchromodal.solve(instance, method, **QUIET)) == proved(3)


@pytest.mark.parametrize("factor", [1e-6, 1e6])
def test_units_change_no_rule(factor):
    instance = snd.read(folder("truck-cap"))
    assert claim(synchromodal.solve(costs(instance, factor), **QUIET)) == proved(25 * factor)
    assert claim(synchromodal.solve(in_other_times(instance, factor), **QUIET)) == proved(25)


def one_river(barge_time=1, release=0, due=1, **more):
    arcs = [Connection("port", "town", barge_time, barge_time / 4, 10)]
    orders = [Order("a", "port", "town", 5, release, due)]
    return Hinterland(arcs, orders, barges=[Barge("b", "port", 5)], **more)


@pytest.mark.parametrize("method", ["cells", "mip", "flow"])
@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
@pytest.mark.parametrize(("late", "cost"), [(3e-12, 0), (1e-7, 50)])
def test_every_method_and_the_checker_tell_noise_from_a_sliver(method, unit, late, cost):
    sailings = [Sailing("b", "port", "town", 0)] * (method == "flow")
    instance = one_river(unit * (1 + late), due=unit, sailings=sailings)
    assert claim(synchromodal.solve(instance, method, **QUIET)) == proved(cost)
    by_barge = HinterlandPlan([Trip("b", "port", "town", Rule(0))], [Lot("a", 5, [0])])
    assert synchromodal.check(instance, by_barge).ok == (cost == 0)


@pytest.mark.parametrize(
    ("release", "depart"), [(0.1 + 0.2 - 0.3, 0), (0.7 * (1 + 3e-12), 0.7), (0.1 + 0.2, 0.3)]
)
def test_noise_in_a_release_misses_no_sailing(release, depart):
    instance = one_river(release=release, due=2, sailings=[Sailing("b", "port", "town", depart)])
    result = synchromodal.solve(instance, **QUIET)
    assert claim(result) == proved(0)
    day = synchromodal.replay(instance, result.plan)
    assert (day.total, day.missed, day.held) == (0, {}, {})


@pytest.mark.parametrize("method", ["cells", "mip"])
def test_a_large_penalty_on_a_sliver_of_lateness_is_priced_in_full(method):
    instance = one_river(1.0000000501, late_penalty=1e8)
    assert claim(synchromodal.solve(instance, method, trucks=1, **QUIET)) == proved(5.01)


def test_a_barge_may_sail_on_at_a_time_that_is_a_sum_with_noise():
    arcs = [Connection("a", "b", 0.1 + 0.2 + 3e-13), Connection("b", "c", 1)]
    sailings = [Sailing("1", "a", "b", 0), Sailing("1", "b", "c", 0.3)]
    orders, barges = [Order("k", "a", "c", 1, 0, 1.3)], [Barge("1", "a", 1)]
    instance = Hinterland(arcs, orders, barges=barges, sailings=sailings)
    assert claim(synchromodal.solve(instance, **QUIET)) == proved(0)


def test_noise_breaks_no_tie_between_chances():
    chances = [Chance("a", 0, 1 - 2 / 3), Chance("a", 1, 1 / 3), Chance("a", 2, 1 / 3)]
    assert one_river(chances=chances).earliest == {"a": 2}


def large(method):
    """Ten times the usual orders for the default methods, and for the thesis's models."""
    size = (50, 12) if method in ("mip", "affine") else (300, 60)
    instance = synchromodal.thesis_instance(*size, slack=24, late_penalty=1)
    if method == "flow":
        sailings = [Sailing(b.id, "T", "C1", n) for n, b in enumerate(instance.barges)]
        return replace(instance, sailings=sailings, late_penalty=None)
    if method == "mip":
        return instance
    return replace(synchromodal.with_interval(instance, 4), budget=3 if method != "cells" else None)


@pytest.mark.parametrize("method", ["cells", "auto", "flow", "mip", "affine"])
def test_a_large_run_ends_with_a_plan_before_it_has_built_a_model(method, monkeypatch):
    """Each look at the clock takes a second, so any loop that looks must end soon."""
    clock = count()
    monkeypatch.setattr(Run, "seconds", property(lambda _: next(clock)))
    monkeypatch.setattr(snd.Model, "solve", lambda *_, **__: pytest.fail("It is too late."))
    instance = large(method)
    result = synchromodal.solve(instance, method, trucks=2, time_limit=40, **QUIET)
    assert result.status == "time_limit"
    assert synchromodal.check(instance, result.plan).total == result.objective


def press_stop(*_, **__):
    raise KeyboardInterrupt


@pytest.mark.parametrize(("owner", "name"), [(LocalSearch, "improve"), (rules, "in_turn")])
def test_an_interrupt_under_a_budget_returns_a_plan_and_warns_once(owner, name, monkeypatch):
    monkeypatch.setattr(owner, name, press_stop)
    instance = snd.read(folder("truck-cap"))
    with pytest.warns(snd.InterruptWarning) as warnings:
        result = synchromodal.solve(instance, **QUIET)
    assert (result.status, len(warnings)) == ("interrupted", 1)
    assert synchromodal.check(instance, result.plan).ok


def test_an_interrupt_during_the_choice_of_a_rule_is_not_lost(monkeypatch):
    monkeypatch.setattr(rules, "in_turn", press_stop)
    instance = snd.example("chiscop-figure-6.1")
    with pytest.warns(snd.InterruptWarning, match="equally good rules"):
        assert claim(synchromodal.solve(instance, **QUIET)) == proved(1.2)
    with pytest.raises(KeyboardInterrupt), snd.stop_on_interrupt():
        synchromodal.solve(instance, **QUIET)


def test_an_interrupted_job_gives_no_measures(monkeypatch):
    monkeypatch.setattr(LocalSearch, "improve", press_stop)
    with pytest.raises(KeyboardInterrupt):
        measure(snd.example("chiscop-figure-6.1"), "cells", {})


def test_an_interrupted_lever_keeps_no_picture(monkeypatch):
    levers = viz.Levers(snd.example("three-hubs"))
    monkeypatch.setattr(snd.Model, "solve", press_stop)
    for _ in range(2):
        with pytest.raises(KeyboardInterrupt):
            levers.view()


@pytest.mark.parametrize("method", ["cells", "mip"])
@pytest.mark.parametrize("start", [0, 1_700_000_000])
def test_a_second_late_is_late_on_a_clock_of_unix_seconds(method, start):
    instance = synchromodal.Hinterland(
        arcs=[synchromodal.Connection("A", "B", barge_time=3601, truck_time=1000, truck_cost=100)],
        commodities=[synchromodal.Order("a", "A", "B", 1, release=start, due=start + 3600)],
        barges=[synchromodal.Barge("x", "A", 10)],
    )
    result = synchromodal.solve(instance, method, gap=0)
    assert (result.status, result.objective) == ("optimal", 100)
