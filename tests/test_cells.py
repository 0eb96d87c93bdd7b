"""The cell method: each part against a plain computation, and the whole against DDD."""

import math
from dataclasses import replace
from itertools import combinations, combinations_with_replacement, pairwise, product
from random import Random

import networkx as nx
import numpy as np
import pytest
from enumeration import KINDS, optimum, tiny

import snd_lib as snd
from snd_lib.continuous.cells import bounding, diving, linear, loop, paths, search
from snd_lib.continuous.cells.columns import list_columns, separating_cuts, whole_arcs
from snd_lib.continuous.cells.table import PathTable, span
from snd_lib.continuous.cells.timetable import Timetable
from snd_lib.continuous.timing import earliest_times, timed_plan
from snd_lib.core.run import Run
from snd_lib.network.ticks import Ticks


def listed(instance):
    ticks = Ticks(instance)
    catalogue = paths.Catalogue(ticks)
    for k in ticks.commodities:
        catalogue.extend(k, 10_000)
    return ticks, catalogue, PathTable.of(ticks, [p for ps in catalogue.paths for p in ps])


def trace(instance, ideas=None):
    return list(loop.steps(Ticks(instance), Run(snd.Options(gap=0)), ideas))


def assert_closes_on(steps, best):
    assert all(step.bounds.lower <= best + 1e-6 <= step.bounds.upper + 2e-6 for step in steps)
    assert steps[-1].bounds.within(0)


def complete_network(terminals, commodities, slack, unit_cost, seed=0):
    random, names = Random(seed), range(terminals)
    arcs = [
        snd.Arc(
            i, j, random.randint(2, 5), random.randint(0, unit_cost), random.randint(30, 90), 10
        )
        for i, j in product(names, names)
        if i != j
    ]
    orders = []
    for k in range(commodities):
        release = random.randint(0, 6)
        ends = random.sample(names, 2)
        orders.append(snd.Commodity(k, *ends, random.randint(1, 4), release, release + 5 + slack))
    return snd.Instance(arcs, orders)


def test_auto_is_the_cell_method():
    assert snd.solve(snd.example("one-day")).method == "cells"


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("switches", list(product((False, True), repeat=4)))
def test_exact_with_any_ideas_off(switches, seed):
    instance, tick = tiny(KINDS[(seed + 4 * sum(switches)) % len(KINDS)], 20 + seed)
    assert_closes_on(trace(instance, loop.Ideas(*switches)), optimum(instance, tick))


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("holding", [0, 0.5])
def test_agreement_with_ddd_beyond_enumeration(holding, seed):
    instance = snd.teaching_network(5, 7, flexibility=0.4, holding=holding, seed=seed)
    instance = replace(instance, hold_at_destination=seed % 2 == 0)
    assert_closes_on(trace(instance), snd.solve(instance, "ddd", gap=0).objective)


@pytest.mark.parametrize("seed", range(8))
def test_exact_when_paths_are_listed_only_on_demand(monkeypatch, seed):
    monkeypatch.setattr(paths, "FIRST_PATHS", 1)
    instance = snd.with_holding(complete_network(5, 4, 3, 2, seed), seed % 2 / 2)
    steps = trace(instance)
    assert_closes_on(steps, optimum(instance))
    assert steps[-1].paths > steps[0].paths


@pytest.mark.parametrize("limit", ["MOST_PATHS", "MOST_ENTRIES"])
def test_past_a_size_limit_it_changes_formulation_and_stays_exact(monkeypatch, limit):
    monkeypatch.setattr(paths, "FIRST_PATHS", 1)
    monkeypatch.setattr(bounding, limit, 1)
    instance = complete_network(5, 4, 3, 2)
    steps = trace(instance)
    assert_closes_on(steps, optimum(instance))
    assert steps[-1].phase == "ddd"


@pytest.mark.parametrize("unit_cost", [0, 5])
def test_wide_windows_list_few_of_countless_paths(unit_cost):
    instance = complete_network(25, 30, 200, unit_cost)
    steps = snd.steps(instance)
    first, *_, later = (next(steps) for _ in range(4))
    assert first.paths <= later.paths < 30 * 200
    assert 0 < later.bounds.lower <= later.bounds.upper <= first.bounds.upper


def test_a_cycle_is_rejected_without_using_up_its_slack():
    arcs = [snd.Arc(i, j, 2, 0, 10, 9) for i, j in ("AB", "BC", "CA")]
    orders = [snd.Commodity(o, o, d, 1, 0, 10**12 + 1) for o, d in ("AC", "BA", "CB")]
    result = snd.solve(snd.Instance(arcs, orders), gap=0.3)
    assert (result.objective, result.status) == (40, "optimal")


@pytest.mark.parametrize("seed", range(5))
def test_paths_come_in_order_and_only_dominated_ones_are_left_out(seed):
    instance = complete_network(6, 3, 6, 9, seed)
    ticks, catalogue, _ = listed(instance)
    for k, order in enumerate(instance.commodities):
        costs = {}
        for path in nx.all_simple_paths(snd.to_graph(instance), order.origin, order.destination):
            arcs = [instance.arc(*ends) for ends in pairwise(path)]
            if order.release + sum(a.travel_time for a in arcs) <= order.due:
                flow = order.quantity * sum(a.unit_cost for a in arcs)
                costs[tuple(map(instance.arcs.index, arcs))] = flow, sum(a.fixed_cost for a in arcs)
        alone = min(map(sum, costs.values()))
        useful = {path: flow for path, (flow, _) in costs.items() if flow <= alone}
        assert {p.arcs: p.least for p in catalogue.paths[k]} == useful
        partial = paths.Catalogue(ticks)
        partial.extend(k, 2)
        rest = useful.keys() - {p.arcs for p in partial.paths[k]}
        assert all(useful[path] >= partial.floor[k] for path in rest)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("kind", ["own costs", "destination holding"])
def test_columns_are_exactly_the_cell_sequences_with_their_least_cost(kind, seed):
    ticks, catalogue, table = listed(tiny(kind, seed)[0])
    random = Random(seed)
    cuts = np.union1d(whole_arcs(ticks), random.sample(range(len(ticks.travel) * span(ticks)), 25))
    expected = {}
    for row, id in enumerate(table.id):
        path, rate = catalogue.by_id[id], table.rate[row]
        legs = len(path.arcs)
        for delays in combinations_with_replacement(range(path.slack + 1), legs):
            cells = np.searchsorted(cuts, table.soonest[row, :legs] + delays, side="right") - 1
            cost = path.flow_cost + np.diff([0, *delays, path.slack]) @ rate[: legs + 1]
            expected[row, *cells] = min(cost, expected.get((row, *cells), math.inf))
    columns = list_columns(table, cuts)
    keys = [(p, *cells[cells >= 0]) for p, cells in zip(columns.path, columns.cell, strict=True)]
    assert dict(zip(keys, columns.cost, strict=True)) == pytest.approx(expected)
    assert ((columns.least <= columns.wish) & (columns.wish <= columns.most)).all()


def test_the_first_cuts_part_all_who_cannot_meet():
    ticks, _, table = listed(snd.teaching_network(6, 30, flexibility=0.2))
    cuts, windows = separating_cuts(ticks, table), {}
    for k, arcs, starts, slack in zip(
        table.commodity, table.arc, table.soonest, table.slack, strict=True
    ):
        for a, start in zip(arcs[arcs >= 0], starts, strict=False):
            opens, closes = windows.get((a, k), (start, start))
            windows[a, k] = min(opens, start), max(closes, start + slack)
    apart = [(u[1], v[0]) for u, v in combinations(sorted(windows.values()), 2) if u[1] < v[0]]
    assert all(((closes < cuts) & (cuts <= opens)).any() for closes, opens in apart)
    between = [cuts[(closes < cuts) & (cuts <= opens)] for closes, opens in apart]
    needed = {cut[0] for cut in between if len(cut) == 1}
    assert needed >= set(cuts) - set(whole_arcs(ticks)) != set()


@pytest.mark.parametrize("seed", range(4))
def test_the_descent_reaches_the_linear_optimum_and_no_prices_pass_it(seed):
    _, catalogue, _ = listed(snd.teaching_network(7, 25, holding=0.3, seed=seed))
    point = bounding.Bounding(catalogue, separate=True).point
    r, model = point.relaxation, snd.Model()
    use = [model.var(cost=cost) for cost in r.cost]
    vehicles = [model.var(cost=cost) for cost in r.fixed]
    for k in range(25):
        model.add(snd.total(use[c] for c in np.flatnonzero(r.commodity == k)) == 1)
    flow = [snd.total(use[c] for c in np.flatnonzero(seat)) for seat in r.seats_of.T.toarray()]
    for cell in set(r.seat_cell):
        seats = np.flatnonzero(r.seat_cell == cell)
        model.add(snd.total(r.seat_share[s] * flow[s] for s in seats) <= vehicles[cell])
        for s in seats:
            model.add(r.seat_alone[s] * flow[s] <= vehicles[cell])
    exact = model.solve().objective
    reached = linear.descend(point, 3000, Run(), np.arange(len(r.cost)))
    assert exact * 0.998 <= reached.bound <= exact + 1e-6
    random = np.random.default_rng(seed)
    for _ in range(20):
        wild = reached.linking * random.uniform(0.9, 1.5, len(reached.linking))
        assert replace(reached, linking=wild, capacity=2 * reached.capacity).bound <= exact + 1e-6


@pytest.mark.parametrize("seed", range(4))
def test_a_timetable_keeps_its_cost_and_times_through_edits_and_undos(seed):
    instance = snd.teaching_network(7, 30, holding=0.5, seed=seed)
    ticks, catalogue, _ = listed(replace(instance, hold_at_destination=seed % 2 == 0))
    timetable, random = Timetable(ticks), Random(seed)
    search.complete(timetable, catalogue.paths, ticks.commodities)
    for _ in range(40):
        mark, removed = timetable.mark(), random.sample(ticks.commodities, 5)
        timetable.remove(removed)
        for k in removed:
            search.insert(timetable, catalogue.paths[k], [random.random() for _ in ticks.fixed])
        if random.random() < 0.5:
            timetable.undo(mark)
        plan = timed_plan(ticks, timetable.flat(), earliest_times(ticks, timetable.flat()))
        costs = snd.check(ticks.instance, plan).costs  # which merges groups that happen to coincide
        fixed = sum(
            ticks.fixed[a] * math.ceil(sum(ticks.quantity[k] for k in riders) / ticks.capacity[a])
            for a, riders in timetable.flat().consolidations
        )
        assert timetable.cost == pytest.approx(fixed + costs["flow"] + costs["holding"])
    assert Timetable.of(ticks, timetable.routes).cost == pytest.approx(timetable.cost)


def test_the_first_step_has_a_plan_and_steps_name_their_cuts():
    first, second, *_ = snd.steps(snd.example("four-shipments"), gap=0)
    assert (first.phase, second.phase) == ("greedy", "linear")
    assert snd.check(snd.example("four-shipments"), first.bounds.best.plan)
    # The pumps must leave Hannover by 13, and the coffee cannot before 14.
    assert second.cuts["Hannover", "Magdeburg"] == [14]


def test_a_dive_decides_the_fractional_commodities():
    _, catalogue, _ = listed(snd.teaching_network(7, 25, seed=1))
    lower = bounding.Bounding(catalogue, separate=True)
    lower.descend(1e4, Run())
    point = diving.dive(lower.point, 10, Random(0), Run())
    assert lower.point.use[diving.surest_columns(lower.point)].min() < 0.6
    assert point.use[diving.surest_columns(point)].min() > 0.8
