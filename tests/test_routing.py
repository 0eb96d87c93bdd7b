"""Routing: checkers, sizing, simulations, stopping, commands and figures."""

import json
import math
import os
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from routing_enumeration import small_deliveries, small_order_book
from scipy.stats import binom

import snd_lib as snd
from snd_lib import reproduce, viz
from snd_lib.cli import main
from snd_lib.core.steps import Bounds
from snd_lib.reproduce.subramanyam import costs, fleets
from snd_lib.routing import demand, orders
from snd_lib.routing.compiled import drop_stale_code
from snd_lib.routing.cutting import BranchAndCut
from snd_lib.routing.demand.generate import SETS
from snd_lib.routing.demand.search import anneal
from snd_lib.routing.orders import heuristic

STORED = Path(__file__).parent / "stored"
QUIET = {"progress": False}


@pytest.fixture(scope="module")
def shops():
    return snd.example("village-shops")


@pytest.fixture(scope="module")
def story():
    return snd.example("subramanyam-section-3.3")


LINE = demand.Deliveries(
    [demand.Customer("A", 4, 3, 0), demand.Customer("B", 6, 3, 4)],
    [demand.Depot("D", 0, 0)],
    [demand.VehicleType("van", 11, 1, 5, 2), demand.VehicleType("bike", 6)],
    demand.CardinalitySet([4, 6], [1, 1], 1),
    [demand.Access("B", "van")],
)


@pytest.mark.parametrize(
    ("routes", "fault"),
    [
        ([("van", "A")], "'B' is visited 0 times"),
        ([("van", "AB"), ("bike", "A")], "'A' is visited 2 times"),
        ([("van", "A"), ("van", "B")], "2 routes use type 'van'"),
        ([("van", "A"), ("bike", "B")], "may have to carry 7"),
        ([("van", "A"), ("bike", "B")], "does not admit type 'bike'"),
        ([("lorry", "AB")], "unknown vehicle type"),
        ([("van", "ADB")], "'D', which is not a customer"),
    ],
)
def test_the_checker_of_deliveries_names_each_fault(routes, fault):
    assert fault in str(demand.check(LINE, demand.RoutePlan(routes)))


def test_a_load_may_equal_its_capacity_and_no_more():
    plan = demand.RoutePlan([("van", "AB")])
    assert demand.check(LINE, plan).costs == {"fixed": 5, "distance": 24}
    assert not demand.check(
        replace(LINE, uncertainty=demand.CardinalitySet([4, 6], [1, 1], 1.001)), plan
    )
    tight = replace(LINE, vehicles=[demand.VehicleType("van", 10, 1)])
    box = demand.with_set(demand.with_variant(tight, capacity_factor=1.1), "budget", beta=1)
    for method in ("anneal", "ils", "partition", "branch-and-cut"):
        assert demand.solve(box, method, **QUIET).objective == 12


def test_the_checker_of_order_books_names_each_fault(story):
    hopeful, foreseeing, staged, safe = (orders.solve(story, m).plan for m in orders.plan.MODELS)
    routes = dict(safe.routes)
    cases = [
        (replace(safe, routes=routes | {1: [["1@-3"]]}), "'3@0' is served 0 times"),
        (replace(safe, routes=routes | {1: [["1@-3"], ["3@0"]]}), "2 routes, and 1 vehicles"),
        (replace(safe, routes=routes | {2: [], 3: [["2@-1", "4@-2"]]}), "needs one of 1 to 2"),
        (replace(safe, routes=routes | {2: [], 1: [["1@-3", "3@0", "4@-2"]]}), "carries 5"),
        (replace(safe, routes=routes | {4: [["5@1"]]}), "not a pending order"),
        (replace(safe, days={}), "'5@1' has no day"),
        (replace(safe, days=safe.days | {"6@1": 3}), "day 3 do not fit if"),
        (replace(safe, extra={9: 1}), "cannot be hired"),
        (replace(staged, policy=()), "misses its last day"),
        (replace(staged, policy=[(2, ["5@1"], ["5@1", "2@-1"])]), "not open then"),
        (replace(staged, routes=hopeful.routes), "After "),
    ]
    for plan, fault in cases:
        assert fault in str(orders.check(story, plan))
    assert orders.check(story, replace(foreseeing, days={}))
    tight = small_order_book(316)
    blind = replace(orders.solve(tight, "deterministic").plan, model="anticipative")
    assert "cannot be served if" in str(orders.check(tight, blind))


def test_the_checker_packs_where_first_fit_fails():
    sizes = (5, 5, 4, 4, 3, 3)  # 5 + 4 + 3, twice
    customers = [orders.Customer(f"c{n}", q, n, 0, 1, 1) for n, q in enumerate(sizes)]
    book = orders.OrderBook(customers, [orders.Depot("D", 0, 1)], [], 2, 12, 2)
    plan = orders.OrderPlan({}, "conservative", dict.fromkeys(book.orders, 2))
    assert orders.check(book, plan)
    assert orders.solve(book).objective == 0
    awkward = [replace(c, demand=q) for c, q in zip(customers, (5, 5, 5, 5, 3, 1), strict=True)]
    assert not orders.check(replace(book, customers=awkward), plan)
    assert orders.solve(replace(book, customers=awkward)).status == "infeasible"


def test_the_stand_in_tells_the_story_of_section_3_3(story):
    assert [orders.solve(story, m).objective for m in orders.plan.MODELS] == [70, 70, 88, 88]
    potential = [id for id, order in story.orders.items() if order.placed]
    scenarios = [s for n in range(3) for s in combinations(potential, n) if story.admits(s)]
    assert len(scenarios) == 10
    failing = orders.fold(story, "deterministic", ["6@1", "5@2"])
    assert [day.hired for day in failing.days] == [0, 0, 1, 0]
    assert failing.total == failing.distance + 100 * story.distances.max()
    for scenario in scenarios:
        week = orders.fold(story, "conservative", scenario, method="heuristic")
        served = [id for day in week.days for id in day.plan.served(day.number)]
        assert (week.hired, sorted(served)) == (
            0,
            sorted([*scenario, *(p.id for p in story.pending)]),
        )


def test_rolling_policies_see_the_same_orders_and_serve_each_in_its_window():
    book, streams = orders.random_order_book(6, seed=1), []
    for policy in orders.simulate.POLICIES:
        days = orders.roll(book, policy, 9, seed=2).days
        placed = {order.id: order.days for day in days for order in day.placed}
        windows = placed | {p.id: range(p.first_day, p.last_day + 1) for p in book.pending}
        served = [(id, day.number) for day in days for id in day.plan.served(day.number)]
        assert sorted(id for id, _ in served) == sorted(windows)
        ends = {"early": slice(1), "late": slice(-1, None)}.get(policy, slice(None))
        assert all(day in windows[id][ends] for id, day in served)
        streams.append(placed)
    assert streams[0]
    assert streams == streams[:1] * 4


def test_budgets_follow_their_distributions():
    for confidence in (0.5, 0.84, 0.99):
        assert orders.budget_for([0.3] * 40, confidence) == binom.ppf(confidence, 40, 0.3)
    book = orders.random_order_book(20)
    sized = orders.with_budgets(book, alpha=0.2, beta=0.5)
    first = sum(order.placed == 1 for order in book.orders.values())
    *daily, overall = (budget.limit for budget in sized.budgets)
    assert daily[0] == pytest.approx(0.2 * first + math.sqrt(0.16 * first))
    assert overall == pytest.approx(sum(daily) / 2)  # of the limits before rounding
    assert len(orders.with_budgets(book, alpha=0).orders) == 20


def test_an_autoregression_knows_who_has_just_ordered():
    customers = [orders.Customer(id, 1, n, 0, 1, 1) for n, id in enumerate(("just", "due"))]
    book = orders.OrderBook(customers, [orders.Depot("D", 0, 1)], [], 1, 5, 3)
    every_third = [[day % 3 == 2, day % 3 == 0] for day in range(60)]
    sized = orders.with_history(book, every_third, lags=2, confidence=0.9)
    assert {b.customer: b.limit for b in sized.budgets if b.customer} == {"just": 0, "due": 1}
    assert sized.customers[0].probability == pytest.approx(1 / 3)


@pytest.mark.parametrize("name", list(SETS)[1:])
def test_sets_from_history_grow_with_the_confidence(shops, name):
    rng, nominal = np.random.default_rng(0), np.array([c.demand for c in shops.customers])
    days = nominal * (1 + 0.05 * rng.normal(size=(400, 12)) + 0.02 * rng.normal(size=(400, 1)))
    sized = [demand.with_history(shops, name, days, confidence=c) for c in (0.5, 0.99)]
    small, large = (demand.worst_load(each.demands, range(12)) for each in sized)
    assert days.sum(axis=1).mean() - 1e-6 <= small <= large
    assert [c.demand for c in sized[0].customers] == pytest.approx(days.mean(axis=0))
    if not name.startswith("ellipsoid"):  # that one is for the mean
        assert (days.sum(axis=1) <= large).mean() >= 0.95


def test_an_ellipsoid_from_history_is_hotellings(shops):
    from scipy.stats import f

    days = 20 + np.random.default_rng(0).normal(size=(30, 12))
    sized = demand.with_history(shops, "ellipsoid-general", days, confidence=0.9).uncertainty
    scale = 12 / 18 * 29 / 30 * f.ppf(0.9, 12, 18)
    assert np.dot(sized.loadings, np.transpose(sized.loadings)) == pytest.approx(
        scale * np.cov(days.T)
    )


@pytest.mark.parametrize("method", ["anneal", "ils", "amp", "partition", "branch-and-cut"])
def test_no_time_still_gives_a_checked_plan(shops, method):
    result = demand.solve(shops, method, time_limit=0, **QUIET)
    assert result.status == ("feasible" if method in ("anneal", "ils", "amp") else "time_limit")
    assert demand.check(shops, result.plan).total == result.objective >= 528


def test_an_interrupt_keeps_the_best_plan(shops, monkeypatch):
    real, calls = anneal._anneal, iter(range(3))

    def interrupted(*arguments):
        if next(calls, None) is None:
            raise KeyboardInterrupt
        real(*arguments)

    monkeypatch.setattr(anneal, "_anneal", interrupted)
    result = demand.solve(shops, "anneal", **QUIET)
    assert (result.status, bool(demand.check(shops, result.plan))) == ("interrupted", True)


def test_a_tree_that_is_cut_off_keeps_its_plan_and_its_bound(monkeypatch):
    real = BranchAndCut.tree

    def just_in_time(self, *arguments):
        solution = real(self, *arguments)
        self.run.interrupted = True
        return solution

    monkeypatch.setattr(BranchAndCut, "tree", just_in_time)
    monkeypatch.setattr(heuristic, "first_bounds", lambda *_: Bounds(0))
    result = orders.solve(small_order_book(316), gap=0)
    assert (result.objective, result.bound) == (146, pytest.approx(146))


def test_an_order_book_without_time_hires_if_it_may():
    book = replace(orders.with_budgets(orders.random_order_book(14), alpha=1), vehicles=1)
    result = orders.solve(book, extra_vehicles=True, time_limit=0, **QUIET)
    assert (result.status, bool(orders.check(book, result.plan))) == ("time_limit", True)
    assert orders.solve(book, time_limit=0, **QUIET).plan is None


def test_machine_code_older_than_any_compiled_source_is_dropped(tmp_path):
    for name, written in (("callee.py", 20), ("old.nbi", 10), ("new.nbi", 30)):
        (tmp_path / name).write_text("@compiled")
        os.utime(tmp_path / name, (written, written))
    (tmp_path / "plain.py").write_text("")
    drop_stale_code(tmp_path)
    assert [path.name for path in tmp_path.glob("*.nbi")] == ["new.nbi"]


def test_annealing_reaches_the_optimum_with_twenty_customers():
    instance = demand.with_set(demand.random_deliveries(20, seed=5), "ellipsoid-general")
    steps = list(demand.steps(instance, "anneal"))
    assert steps[-1].activity == "recombining"
    assert steps[-1].bounds.upper == pytest.approx(demand.solve(instance).objective)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda s, b: demand.solve(b), "Expected Deliveries"),
        (lambda s, b: orders.solve(s), "with_days"),
        (lambda s, b: demand.with_set(s, "budget", alpha=10), "For 10%, give 0.1"),
        (lambda s, b: demand.with_set(s, "box"), "Choose one of"),
        (lambda s, b: demand.with_history(s, "budget"), "no past demands"),
        (lambda s, b: demand.with_history(s, "ellipsoid-axis", [[1] * 12] * 2), "more days than"),
        (lambda s, b: replace(s, uncertainty=LINE.uncertainty), "is for 2 customers"),
        (lambda s, b: replace(LINE, uncertainty=demand.Ellipsoid([4, 6], [5, 0])), "below zero"),
        (
            lambda s, b: replace(LINE, uncertainty=demand.Ellipsoid([4, 7], [0, 0])),
            "Build it again",
        ),
        (lambda s, b: demand.BudgetSet([1, 1], [2, 2], [[0], [0]], [2, 2]), "one group at most"),
        (lambda s, b: demand.BudgetSet([1, 1], [2, 2], [[0, 1]], [1]), "below its least"),
        (lambda s, b: demand.solve(demand.random_deliveries(23), "partition"), "at most 22"),
        (lambda s, b: demand.solve(s, cuts=["comb"]), "Unknown family"),
        (lambda s, b: orders.solve(orders.random_order_book(11), "multi-stage"), "at most 10"),
        (lambda s, b: orders.solve(b, "anticipative", extra_vehicles=True), "hires no"),
        (lambda s, b: orders.fold(b, "late", ["5@4"]), "Unknown potential order"),
        (lambda s, b: orders.roll(b, days=2), "Simulate more days"),
        (lambda s, b: orders.with_history(b, [[2] * 6]), "a 0 or 1"),
        (lambda s, b: snd.to_graph(s), "has no arcs"),
    ],
)
def test_bad_requests_get_a_remedy(shops, story, call, message):
    with pytest.raises(snd.InputError, match=message):
        call(shops, story)


def test_infeasibility_has_a_reason(story):
    assert (
        "whole fleet holds 6"
        in demand.solve(
            replace(LINE, vehicles=[demand.VehicleType("van", 6, 1)], uncertainty=None)
        ).note
    )
    assert "may visit 'B'" in demand.solve(demand.with_variant(LINE, capacity_factor=0.5)).note
    assert "'3@0' is for 3" in orders.solve(replace(story, capacity=2)).note


@pytest.mark.parametrize(
    ("problem", "example", "flags"),
    [
        (
            "demand",
            "village-shops",
            "--variant fsmf --set discrete --set-seed 4 --capacity-factor 1.1",
        ),
        ("orders", "subramanyam-section-3.3", "--model multi-stage"),
        ("orders", "fuel-week", "--alpha 0.9 --extra-vehicles"),
        ("orders", "village-shops", "--window-seed 2 --beta 0.5 --model anticipative --vehicles 3"),
    ],
)
def test_a_command_its_check_and_its_exports(problem, example, flags, tmp_path, capsys):
    outs = [
        word for kind in ("json", "xlsx", "html") for word in ("--out", str(tmp_path / f"r.{kind}"))
    ]
    assert main(["route", problem, f"example:{example}", *flags.split(), "--json", *outs]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert (printed["status"], printed["objective"]) == ("optimal", snd.load(outs[1]).objective)
    assert "data:image/png" in (tmp_path / "r.html").read_text(encoding="utf-8")
    check = ["check", f"example:{example}", str(tmp_path / "printed.json")]
    for code in (0, 1):
        (tmp_path / "printed.json").write_text(json.dumps(printed))
        assert main(check) == code
        printed["plan"]["routes"].pop()


def test_simulating_and_generating_from_the_command_line(tmp_path, capsys):
    assert main(["generate", "orders", "--customers", "6", "--out", str(tmp_path / "b.xlsx")]) == 0
    assert main(["route", "simulate", str(tmp_path / "b.xlsx"), "--days", "7", "--json"]) == 0
    means = json.loads(capsys.readouterr().out.splitlines()[-1])["policies"]
    assert means["deterministic"]["total"] < min(means["early"]["total"], means["late"]["total"])
    assert main(["generate", "deliveries", "--set", "discrete", "--out", str(tmp_path / "d")]) == 0
    assert (
        main(["route", "demand", str(tmp_path / "d"), "--set", "budget", "--confidence", "0.9"])
        == 0
    )
    assert main(["solve", str(tmp_path / "d")]) == main(["route", "demand", "example:one-day"]) == 2
    assert (
        main(["route", "demand", str(tmp_path / "d"), "--out", str(tmp_path / "d/vehicles.csv")])
        == 2
    )
    assert main(["periodic", "example:fuel-week"]) == 2
    said = capsys.readouterr().err
    assert all(f"Use `snd {verb}`" in said for verb in ("route demand", "solve", "route orders"))


def test_stored_instances_and_results_keep_opening():
    results = [snd.load(path) for path in sorted(STORED.glob("[do]*-*-result-1.json"))]
    assert [str(result.instance).split()[-2] for result in results[:5]] == sorted(
        demand.sets.KINDS.values()
    )
    assert [result.objective for result in results[5:]] == [88, 88]
    assert demand.solve(snd.read(STORED / "deliveries-instance-1")).objective == pytest.approx(
        401.2, abs=0.05
    )
    assert orders.solve(snd.read(STORED / "orders-instance-1")).objective == 88


def test_overflowing_routes_are_red_and_steps_are_drawn(shops, story):
    plan, wide = demand.solve(shops).plan, demand.with_set(shops, "budget", alpha=0.2)
    for instance in (shops, wide):
        bars = viz.routes(instance, plan).axes[1].patches
        red = [bar.get_facecolor()[0] > 0.8 for bar in bars]
        assert sum(red) == len(demand.check(instance, plan).violations)
    small = small_deliveries(3)
    for frames in (
        demand.steps(small, "anneal"),
        demand.steps(small, "branch-and-cut"),
        orders.steps(story),
        orders.fold(story, "late", ["5@1"]).days,
    ):
        stepper = viz.Stepper(frames)
        assert stepper.picture(0) != stepper.picture(1)
        assert stepper.caption(0) != stepper.caption(
            len(stepper.frames) - 1
        ) or "This plan" in stepper.caption(0)


def test_the_recorded_campaign_meets_its_targets():
    table = reproduce.recorded("subramanyam-2").table.query("method == 'auto'")
    for exact, count in ((True, 72), (False, 294)):
        own = table[(table["status"] == "optimal") == exact]
        rows = [row for v in fleets.TABLES for row in costs.cost_rows(v, {"ours": own}, "")]
        gaps, verdicts = costs.excess(rows, "ours"), {row.findings["ours"].verdict for row in rows}
        assert len(gaps) == count
        assert sum(gaps) / count < 1
        assert verdicts - {"not run"} == ({"match"} if exact else {"match", "better", "differs"})


def test_the_entries_that_need_no_runs(tmp_path):
    ids = [f"subramanyam/{name}" for name in ("table-2.2", "table-2.3", "section-3.3")]
    formulas, updates, example = reproduce.run(*ids, store=tmp_path).entries
    assert [row.findings["ours"].verdict for row in formulas.rows] == ["trend"] * 6 + ["differs"]
    assert updates.status == example.status == "trend"
