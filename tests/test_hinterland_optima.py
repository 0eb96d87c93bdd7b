"""Barges and trucks: the methods against enumeration, and what robust plans promise."""

import math
from dataclasses import replace
from itertools import pairwise, product
from random import Random

import pytest
from hinterland_enumeration import optimum, scheduled_optimum, tiny, vertices
from hypothesis import given, settings
from hypothesis import strategies as st

import snd_lib as snd
from snd_lib import Affine, Model, synchromodal, worst_case
from snd_lib.campaign.synchromodal import traits
from snd_lib.synchromodal import Barge, Connection, Hinterland, Location, Order, Sailing
from snd_lib.synchromodal.fast import loop
from snd_lib.synchromodal.fast.search import LocalSearch

EXACT = {"gap": 1e-6, "progress": False, "solver": "highs", "threads": 1}
PENALTIES = (None, 0.5, 20)
seeds = st.integers(0, 10_000)


def solved(instance, method="auto", **options):
    """The optimum, which is infinite without a plan."""
    try:
        result = synchromodal.solve(instance, method, **EXACT | options)
    except snd.InputError as error:
        if "no vehicle can meet that" not in str(error):
            raise
        return math.inf
    assert result.status in ("optimal", "infeasible")
    return math.inf if result.plan is None else result.objective


@pytest.mark.parametrize(
    ("figure", "method", "cost"),
    [("3.2", "flow", 250), ("3.4", "flow", 2400), ("3.5", "mip", 200), ("3.5", "cells", 200)],
)
def test_the_thesis_examples(figure, method, cost, solver):
    assert solved(snd.example(f"chiscop-figure-{figure}"), method, solver=solver) == cost


@pytest.mark.parametrize(("method", "early"), [("static", 1.2), ("affine", 1.0), ("cells", 1.0)])
def test_figure_6_1_adjusts(method, early, solver):
    instance = snd.example("chiscop-figure-6.1")
    result = synchromodal.solve(instance, method, **EXACT | {"solver": solver})
    days = [synchromodal.replay(instance, result.plan, day).total for day in ("late", "early")]
    assert [result.objective, *days] == pytest.approx([1.2, 1.2, early])


@pytest.mark.parametrize("penalty", PENALTIES)
@pytest.mark.parametrize("mode", ["as it is", "no local search", "few quays watched", "linear"])
def test_cells_equals_enumeration(penalty, mode, monkeypatch):
    """Tiny instances would never reach the later phases, so each is forced."""
    if mode != "as it is":
        monkeypatch.setattr(LocalSearch, "improve", lambda *_: None)
    if mode == "few quays watched":
        monkeypatch.setattr(loop, "ALL_WATCHED", 0)
    if mode == "linear":
        monkeypatch.setattr(loop, "PROGRESS", -1 if penalty else 1)
        monkeypatch.setattr(loop, "QUICK_SECONDS", 1e-4)
    for seed in range(15):
        instance = tiny(seed, penalty)
        assert solved(instance, "cells") == pytest.approx(optimum(instance)), seed


@pytest.mark.parametrize("penalty", PENALTIES)
def test_the_published_model_equals_enumeration(penalty):
    for seed in range(6):
        instance = tiny(seed, penalty)
        assert solved(instance, "mip", trucks=3) == pytest.approx(optimum(instance)), seed


@settings(max_examples=6)
@given(seeds, st.sampled_from(PENALTIES))
def test_on_a_box_the_three_values_coincide(seed, penalty):
    box = tiny(seed, penalty, uncertain=True)
    box = replace(box, commodities=box.commodities[:2])  # keeps the affine model quick
    values = [solved(box, method, adapt=False, trucks=2) for method in ("static", "affine", "auto")]
    values.append(solved(synchromodal.with_releases(box, "late"), "mip", trucks=2))
    assert values == pytest.approx([optimum(box)] * 4)


@settings(max_examples=25)
@given(seeds, st.sampled_from(PENALTIES), st.sampled_from([None, 0.5, 1, 1.5]))
def test_a_robust_plan_holds_at_every_vertex(seed, penalty, budget):
    instance = tiny(seed, penalty, uncertain=True, budget=budget)
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(synchromodal.solve.__globals__, "SMALL", 0)  # no affine model: it is slow
        if (best := optimum(instance)) == math.inf:
            assert solved(instance) == best
            return
        result = synchromodal.solve(instance, **EXACT)
    days = [synchromodal.replay(instance, result.plan, day) for day in vertices(instance)]
    assert not any(day.held for day in days)
    assert best - 1e-6 <= max(day.total for day in days) <= result.objective + 1e-6
    assert result.bound <= best + 1e-6
    for day in days:
        assert synchromodal.check(day.instance, day.plan).total == pytest.approx(day.total)


@settings(max_examples=15)
@given(st.lists(st.integers(1, 5), min_size=4, max_size=4), st.sampled_from([None, 0.1, 1000]))
def test_a_route_with_a_transshipment_adjusts(times, penalty):
    sail, drive, service, width = times
    instance = Hinterland(
        [Connection("port", "quay", sail), Connection("quay", "shop", None, drive)],
        [Order("k", "port", "shop", 5, release=2, due=40, max_release=2 + width)],
        [Location("port"), Location("quay", service), Location("shop")],
        barges=[Barge("b", "port", 5)],
        late_penalty=penalty,
    )
    plan = synchromodal.solve(instance, **EXACT).plan
    assert [str(trip.depart) for trip in plan.trips] == [
        "2 + delay[k]",
        f"{2 + sail + service} + delay[k]",
    ]
    assert traits(plan)["adjusting after a transshipment"] == 1
    fixed = synchromodal.solve(instance, adapt=False, **EXACT).plan
    assert traits(fixed)["adjusting"] == 0


def two_rivers(budget):
    """Each order is on time only if it is not delayed, and they have nothing in common."""
    return Hinterland(
        [Connection("a", "b", 4), Connection("c", "d", 4)],
        [Order("x", "a", "b", 1, 0, 4, 2), Order("y", "c", "d", 1, 0, 4, 3)],
        barges=[Barge("1", "a", 1), Barge("2", "c", 1)],
        late_penalty=1,
        budget=budget,
    )


@pytest.mark.parametrize(
    ("budget", "static", "affine"), [(0, 0, 0), (0.5, 2.5, 1.5), (1, 5, 3), (1.5, 5, 4), (2, 5, 5)]
)
def test_under_a_budget_adjusting_beats_the_static_plan(budget, static, affine, solver):
    values = [solved(two_rivers(budget), m, solver=solver) for m in ("static", "affine", "auto")]
    assert values == pytest.approx([static, affine, affine])


@pytest.mark.parametrize("seed", range(4))
def test_under_a_budget_the_rule_lies_between_full_freedom_and_none(seed):
    instance = tiny(seed, 2, uncertain=True, budget=1)
    instance = replace(instance, commodities=instance.commodities[:2])
    patient = {"adapt": False, "time_limit": 600}  # without a limit, auto gives its proof only 10 s
    static, affine, fast = (solved(instance, m, **patient) for m in ("static", "affine", "auto"))
    assert static == pytest.approx(optimum(instance, [instance.latest]))
    assert optimum(instance) - 1e-6 <= affine <= static + 1e-6
    assert fast == pytest.approx(affine)


@given(
    st.lists(st.integers(-5, 5), min_size=4, max_size=4), st.sampled_from([None, 0, 0.5, 1, 2.5, 9])
)
def test_the_counterpart_is_the_worst_value(numbers, budget):
    model = Model()
    constant, *slopes = (model.var(lower=n, upper=n) for n in numbers)
    model.add_cost(
        worst_case(model, Affine(constant, dict(zip("abc", slopes, strict=True))), budget)
    )
    days = (d for d in product((0, 0.5, 1), repeat=3) if budget is None or sum(d) <= budget)
    most = max(sum(n * (2 * s - 1) for n, s in zip(numbers[1:], d, strict=True)) for d in days)
    assert model.solve(snd.Options(solver="highs")).objective == pytest.approx(numbers[0] + most)


def scheduled(seed):
    """A tiny instance whose barges wander on a timetable, and may return to a quay."""
    random, instance, sailings = Random(seed), tiny(seed), []
    for barge in instance.barges:
        place, now = barge.start, barge.ready
        for _ in range(3):
            if onward := [a for a in instance.arcs if a.origin == place and a.barge_time]:
                there, now = random.choice(onward).destination, now + random.randint(0, 3)
                sailings.append(Sailing(barge.id, place, there, now))
                now += instance.duration(place, there, True) + instance.node(there).service_time
                place = there
    return replace(instance, sailings=sailings)


def test_the_flow_model_equals_enumeration():
    values = []
    for instance in filter(lambda each: each.sailings, map(scheduled, range(40))):
        best = scheduled_optimum(instance)
        values.append(best)
        assert solved(instance, "flow") == best, instance.name
    assert len(set(values)) > 10


def test_bounds_only_tighten():
    instance = synchromodal.thesis_instance(4, 2, slack=12, late_penalty=1, seed=3)
    bounds = [step.bounds for step in synchromodal.steps(instance, solver="highs", time_limit=20)]
    assert len(bounds) > 1
    assert all(a.lower <= b.lower <= b.upper <= a.upper for a, b in pairwise(bounds))
