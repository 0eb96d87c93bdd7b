"""Noise, slivers, huge penalties, time limits and interrupts on timed networks."""

import json
import time
from dataclasses import replace
from fractions import Fraction
from itertools import product
from pathlib import Path

import pytest
from robust_enumeration import worst

import snd_lib as snd
from snd_lib import Arc, Commodity, Instance, Node, travel_times
from snd_lib.campaign import continuous as continuous_jobs
from snd_lib.campaign import travel_times as travel_time_jobs
from snd_lib.cli import main
from snd_lib.continuous import consolidation, time_indexed
from snd_lib.continuous.capacity import add_capacity
from snd_lib.continuous.solve import ALGORITHMS
from snd_lib.core.errors import InterruptWarning
from snd_lib.core.mip import Model, supervise
from snd_lib.core.mip.backend import Answer
from snd_lib.core.mip.highs import Highs
from snd_lib.core.run import Run, Stopped
from snd_lib.network.ticks import Ticks
from snd_lib.travel_times.generate import with_uncertainty
from snd_lib.travel_times.leaders.legs import Routes
from snd_lib.travel_times.leaders.master import LeaderMaster
from snd_lib.travel_times.leaders.search import Search
from snd_lib.travel_times.plan import HedgedPlan
from snd_lib.travel_times.problem import Problem
from snd_lib.travel_times.solve import ALGORITHMS as ROBUST_ALGORITHMS

CASES = Path(__file__).parent / "cases" / "faults" / "answers"
LARGE_PENALTY = CASES / "robust-large-penalty"


def reported(capsys, *words):
    assert main([*map(str, words), "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    return report["status"], report["objective"]


def uncertain(commodities, flexibility=0.3):
    network = snd.teaching_network(8, commodities, holding=0.3, flexibility=flexibility)
    return with_uncertainty(network)


def test_the_checker_finds_the_worst_case_beside_a_large_penalty(capsys):
    """Nobody can be late. At worst, 2 units wait 3 hours at 0.1, on top of trucks for 120."""
    assert main(["check", str(LARGE_PENALTY / "input"), str(LARGE_PENALTY / "plan.json")]) == 0
    assert "120.6" in capsys.readouterr().out


@pytest.mark.parametrize("method", ROBUST_ALGORITHMS)
def test_the_robust_methods_price_holding_beside_a_large_penalty(capsys, method):
    words = "robust", LARGE_PENALTY / "input", "--budget", 1, "--method", method
    assert reported(capsys, *words) == ("optimal", pytest.approx(120.6))


@pytest.mark.parametrize("penalty", [1e3, 1e9, 1e12])
def test_a_large_penalty_that_someone_else_pays_hides_no_holding(penalty):
    """A third commodity can be late by a millionth of a unit of time, on an arc of its own."""
    given = snd.read(LARGE_PENALTY / "input")
    third = Commodity("c", "D", "A", 1, 0, 4, late_penalty=penalty)
    arcs = [*given.arcs, Arc("D", "A", 4, 0, 10, 10, 1e-6)]
    result = travel_times.solve(
        replace(given, arcs=arcs, commodities=[*given.commodities, third]), 2, gap=0
    )
    assert result.status == "optimal"
    assert result.objective == pytest.approx(130 + 0.6 + max(0.2, penalty * 1e-6), rel=1e-8)


@pytest.mark.parametrize("penalty", [1e6, 1e14])
@pytest.mark.parametrize("free", "ABC")
def test_a_replay_and_the_checker_time_the_trucks_well_beside_a_large_penalty(penalty, free):
    """Waiting is free at one terminal, and both commodities can do all of theirs there."""
    arcs = [Arc(*ends, 4, 0, 10, 10, 1) for ends in ("AB", "BC")]
    nodes = [Node(name, 0.001 * (name != free)) for name in "ABC"]
    shipments = [Commodity(id, "A", "C", 1, 0, 20, late_penalty=penalty) for id in "kl"]
    instance = Instance(arcs, shipments, nodes, hold_at_destination=True)
    plan = HedgedPlan({id: [("A", "B", 0), ("B", "C", 6)] for id in "kl"}, [[0.5, -1]])
    assert travel_times.replay(instance, plan, [0.5, -1]).total == 20
    assert travel_times.check(instance, plan).total == 20


@pytest.mark.parametrize("method", ALGORITHMS)
def test_noise_in_a_quantity_hires_no_second_vehicle(capsys, method):
    words = "solve", CASES / "vehicle-paths-noise" / "input", "--method", method
    assert reported(capsys, *words) == ("optimal", 100)


def three_loads(quantity):
    loads = [Commodity(f"k{n}", "A", "B", quantity, 0, 3, late_penalty=1) for n in range(3)]
    return Instance([Arc("A", "B", 1, 0, 100, 20, 0.5)], loads)


def every_method(instance):
    yield from (snd.solve(instance, method) for method in ALGORITHMS)
    yield from (travel_times.solve(instance, 1, method) for method in ("leaders", "eccg"))
    yield travel_times.solve_stochastic(instance, 2)


@pytest.mark.parametrize(("quantity", "cost"), [(20 / 3, 100), (6.666667, 200), (6.6666668, 200)])
def test_every_method_proves_what_a_sliver_of_load_costs(quantity, cost):
    outcomes = {(r.status, r.objective) for r in every_method(three_loads(quantity))}
    assert outcomes == {("optimal", cost)}


@pytest.mark.parametrize("quantity", [6.66666667, 6.666666674])
def test_every_method_agrees_with_the_checker_at_the_edge_of_noise(quantity):
    assert len({result.objective for result in every_method(three_loads(quantity))}) == 1


@pytest.mark.parametrize("excess", [1e-5, 1e-6, 5e-8, 1e-9])
def test_a_capacity_row_holds_exactly(excess):
    quantities = [Fraction(20, 3), Fraction(40, 3), Fraction(20, 3) + 20 * Fraction(excess), 40]
    for aboard in product((0, 1), repeat=len(quantities)):
        model = Model()
        vehicles = model.integer(cost=1)
        loads = [
            (float(q), model.var(lower=on, upper=on, integer=True))
            for q, on in zip(quantities, aboard, strict=True)
        ]
        add_capacity(model, loads, 20, vehicles)
        load = sum(q * on for q, on in zip(quantities, aboard, strict=True))
        assert model.solve().objective == pytest.approx(-(-load // 20))


def test_highs_gets_other_settings_if_it_ends_without_an_answer(monkeypatch):
    run_highs = Highs._run
    monkeypatch.setattr(
        Highs, "_run", lambda h, ask, *rest: ask.precise and run_highs(h, ask, *rest)
    )
    assert snd.solve(three_loads(7), "consolidation", solver="highs").objective == 200


def test_the_default_closes_the_gap_on_a_very_fine_clock():
    arcs = [Arc("A", "B", 1, 0, 100, 20)]
    nodes = [Node("A", 1), Node("B", 0)]
    likes_early = Commodity("early", "A", "B", 1, 0, 10)
    likes_late = Commodity("late", "A", "B", 1, 0, 9.999999, holding_costs={"A": 0, "B": 1})
    steps = snd.steps(Instance(arcs, [likes_early, likes_late], nodes), gap=0)
    *_, last = (step for _, step in zip(range(25), steps, strict=False))
    assert (last.bounds.lower, last.bounds.upper) == pytest.approx((108.999999,) * 2)


@pytest.mark.parametrize("budget", [1, 1.5, 2.5])
def test_a_run_without_time_has_a_checked_plan_and_solves_no_integer_program(monkeypatch, budget):
    """For hundreds of commodities, the program for the worst case would overrun any limit."""
    instance, kinds, solve = uncertain(3, flexibility=0.1), set(), Highs.solve

    def watched(self, request, *rest):
        kinds.add(request.is_mip)
        return solve(self, request, *rest)

    monkeypatch.setattr(Highs, "solve", watched)
    result = travel_times.solve(instance, budget, time_limit=0, solver="highs")
    assert (result.status, kinds) == ("time_limit", {False})
    paths = [[leg[:2] for leg in result.plan.routes[k.id]] for k in instance.commodities]
    trucks = [(ends, [n]) for n, path in enumerate(paths) for ends in path]
    second_stage = result.costs["holding"] + result.costs["lateness"]
    assert second_stage == pytest.approx(worst(instance, paths, trucks, budget))
    assert second_stage > 0
    replayed = travel_times.replay(instance, result.plan, result.plan.scenarios[0])
    assert replayed.total == pytest.approx(result.objective)


def calls_after_the_deadline(monkeypatch, owner, name, work):
    """The deadline passes during the first call of a method. `work(run)` must then stop."""
    run, calls, method = Run(), [], getattr(owner, name)

    def counted(*arguments):
        run.interrupted = True
        calls.append(arguments)
        return method(*arguments)

    monkeypatch.setattr(owner, name, counted)
    with pytest.raises(Stopped):
        work(run)
    return calls


@pytest.mark.parametrize("build", [consolidation.build, time_indexed.build])
def test_sizing_a_model_watches_the_clock(monkeypatch, build):
    ticks = Ticks(uncertain(20))
    calls = calls_after_the_deadline(monkeypatch, Ticks, "windows", lambda run: build(ticks, run))
    assert len(calls) == 1


def test_listing_routes_watches_the_clock(monkeypatch):
    problem = Problem(uncertain(20), 2)
    calls = calls_after_the_deadline(monkeypatch, Routes, "_route", lambda r: Routes(problem, r))
    assert {k for _, k, _ in calls} == {0}


def test_the_first_robust_plan_watches_the_clock(monkeypatch):
    routes = Routes(Problem(uncertain(20), 2), Run())
    calls = calls_after_the_deadline(
        monkeypatch, Search, "_cheapest_seat", lambda run: Search(routes, run).greedy()
    )
    assert len({leg.k for _, leg, *_ in calls}) == 1


def test_a_copy_of_the_second_stage_watches_the_clock():
    run = Run()
    master = LeaderMaster(Routes(Problem(uncertain(20), 2), run), run)
    run.interrupted, rows = True, master.model.rows
    with pytest.raises(Stopped):
        master.schedules.add({}, 1000)
    assert master.model.rows == rows


@pytest.fixture
def interrupt(monkeypatch):
    """Call it, and Ctrl-C arrives during each of the next solves, as many as `times`."""
    solve, left = Highs.solve, [0]

    def slow(self, request, live, stop):
        if not left[0]:
            return solve(self, request, live, stop)
        while not stop:
            time.sleep(0.001)
        left[0] -= 1
        return Answer()

    def activity(live):
        if left[0]:
            raise KeyboardInterrupt
        return ""

    monkeypatch.setattr("snd_lib.core.mip.solvers.gurobi_licence", lambda: "none")
    monkeypatch.setattr(Highs, "solve", slow)
    monkeypatch.setattr(supervise, "_activity", activity)
    return lambda times=1: left.__setitem__(0, times)


SOLVES = {
    "cells": snd.solve,
    "leaders": lambda instance: travel_times.solve(instance, 1),
    "eccg": lambda instance: travel_times.solve(instance, 1, "eccg"),
    "stochastic": lambda instance: travel_times.solve_stochastic(instance, 3),
}


@pytest.mark.parametrize("method", SOLVES)
def test_an_interrupted_solve_warns_and_returns_a_checked_plan(interrupt, method):
    instance = uncertain(6)
    interrupt()
    with pytest.warns(InterruptWarning):
        result = SOLVES[method](instance)
    assert result.status == "interrupted"
    assert snd.check(instance, result.plan).ok


@pytest.mark.parametrize("method", ["leaders", "stochastic"])
def test_a_second_interrupt_gives_up_the_plan_without_an_error(interrupt, method):
    interrupt(times=100)
    with pytest.warns(InterruptWarning):
        result = SOLVES[method](uncertain(6))
    assert (result.status, result.plan) == ("interrupted", None)


@pytest.mark.parametrize(
    "evaluate",
    [
        lambda instance, plan: travel_times.check(instance, plan, 1),
        lambda instance, plan: travel_times.worst_case(instance, plan, 1),
        travel_times.replay,
        lambda instance, _: continuous_jobs.measure(instance, "ddd", {"holding": None}),
        lambda instance, _: travel_time_jobs.measure(instance, "eccg", {"budget": 1}),
        lambda instance, plan: travel_times.simulate(instance, plan, 2),
        lambda instance, plan: snd.schedule(
            instance,
            {k: [legs[0].origin, *(leg[1] for leg in legs)] for k, legs in plan.routes.items()},
        ),
    ],
)
def test_an_interrupted_evaluation_gives_no_number(interrupt, evaluate):
    instance = uncertain(6)
    plan = snd.solve(instance, time_limit=0).plan
    interrupt()
    with pytest.raises(KeyboardInterrupt):
        evaluate(instance, plan)
