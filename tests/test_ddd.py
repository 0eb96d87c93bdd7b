"""The parts of the published DDD, and the timing LP."""

from itertools import pairwise

import pytest
from enumeration import optimum, tiny

import snd_lib as snd
from snd_lib.continuous.ddd import loop
from snd_lib.continuous.ddd.refinement import refinement
from snd_lib.continuous.ddd.relaxation import Relaxed, solve_relaxation
from snd_lib.continuous.repair import repair
from snd_lib.core.run import Run
from snd_lib.network.expanded import TimeExpandedNetwork
from snd_lib.network.ticks import Ticks


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("kind", ["free", "holding", "destination holding"])
def test_every_step_keeps_properties_1_to_4_and_valid_bounds(kind, seed):
    instance, _ = tiny(kind, seed)
    best, trace = optimum(instance), list(snd.steps(instance, "ddd", gap=0))
    for step in trace:
        points = step.time_points
        assert step.relaxed.bound <= best + 1e-5
        assert step.bounds.upper >= best - 1e-9
        for k in instance.commodities:
            assert k.release in points[k.origin]
            assert k.due in points[k.destination]
        for arc in step.used_arcs:
            assert arc.depart in points[arc.origin]
            assert arc.arrive == max(t for t in points[arc.destination] if t <= arc.true_arrive)
    for before, after in pairwise(trace):
        added = {(i, t) for i, ts in after.time_points.items() for t in ts}
        added -= {(i, t) for i, ts in before.time_points.items() for t in ts}
        assert added == {(point.terminal, point.time) for point in before.new_points}
    assert not trace[-1].new_points


def test_a_step_names_the_short_arc_the_fake_and_the_remedy():
    first = next(snd.steps(snd.example("four-shipments"), "ddd", gap=0))
    assert ("Hannover", "Magdeburg", 12, 10, 14, ("beer", "coffee", "pumps")) in first.short_arcs
    assert ("path", "Magdeburg", "Berlin", 10, ("beer", "pumps", "flour")) in [
        conflict[:5] for conflict in first.conflicts
    ]
    remedy = next(p for p in first.new_points if (p.terminal, p.time) == ("Magdeburg", 14))
    assert remedy.strategy == 2
    assert "(Hannover, 12) → (Magdeburg, 10)" in remedy.reason


@pytest.fixture
def ring():
    """Three commodities that each share their first arc with one and their second with another."""
    arcs = [
        snd.Arc(i, j, 2, 0, cost, 9)
        for (i, j), cost in zip(("AB", "BC", "CA"), (30, 10, 20), strict=True)
    ]
    ends = ("AC", "BA", "CB")
    return snd.Instance(arcs, [snd.Commodity(o, o, d, 1, 0, 9) for o, d in ends])


def test_a_cycle_is_broken_at_its_cheapest_arc_and_refined_by_strategy_1(ring):
    trace = list(snd.steps(ring, "ddd", gap=0))
    assert [conflict[:3] for conflict in trace[0].conflicts] == [("cycle", "B", "C")]
    assert {point.strategy for point in trace[0].new_points} == {1}
    assert trace[-1].bounds.upper == optimum(ring) == 70


def test_strategy_3_takes_the_earliest_short_arcs_and_never_none():
    ticks = Ticks(snd.example("four-shipments"))
    network = TimeExpandedNetwork.initial(ticks)
    relaxed = solve_relaxation(network, Run(), 0)
    departures = sorted(a.depart for a in set().union(*relaxed.routes) if network.shortfall(a))
    for extra, expected in ((0, 1), (1, 1), (2, 2)):
        added = refinement(network, relaxed, (), extra)
        assert [(p.strategy, p.arc.depart) for p in added] == [
            (3, t) for t in departures[:expected]
        ]


def test_strategy_4_halves_the_hidden_wait_at_the_tail():
    arcs = [snd.Arc("A", "B", 1, 0, 1, 1)]
    ticks = Ticks(snd.Instance(arcs, [snd.Commodity("k", "A", "B", 1, 0, 12)]))
    network = TimeExpandedNetwork.initial(ticks).with_points([(1, 1)])
    relaxed = Relaxed(0, 0, 0, 0, ((network.copy(0, 0),),), ({0: 11.0, 1: 0.0},))
    assert [point[:3] for point in refinement(network, relaxed, (), 0)] == [(0, 5, 4)]


def test_the_last_point_still_covers_a_departure_one_tick_later():
    """Read literally, (2.22) would force the wait to the dear destination and give a bound of 6."""
    nodes = [snd.Node("A", 0), snd.Node("B", 5)]
    commodities = [snd.Commodity("k", "A", "B", 1, 0, 2)]
    instance = snd.Instance([snd.Arc("A", "B", 1, 0, 1, 1)], commodities, nodes, "", True)
    assert next(snd.steps(instance, "ddd", gap=0)).relaxed.bound == pytest.approx(1)


def test_the_mip_tolerance_follows_the_gap():
    tolerances = [loop.mip_tolerance(gap, 0.01) for gap in (float("inf"), 0.3, 0.08, 0.02)]
    assert tolerances == [0.04, 0.04, 0.02, 0.01]


def test_repair_still_gives_a_plan_just_after_the_deadline():
    ticks = Ticks(snd.with_holding(snd.example("four-shipments"), 0.3))
    flat = solve_relaxation(TimeExpandedNetwork.initial(ticks), Run(), 0).flat
    late, _ = repair(ticks, flat, Run(snd.Options(time_limit=0)))
    assert late.total == pytest.approx(repair(ticks, flat, Run())[0].total)


PATHS = {"1": "ba", "2": "dba", "3": "cba"}


def test_figure_2_3_waits_at_the_cheap_terminal(solver):
    instance = snd.example("shu-figure-2.3")
    plan = snd.schedule(instance, PATHS, [("b", "a", "123")], solver=solver)
    assert plan.routes["3"] == (snd.Leg("c", "b", 50), snd.Leg("b", "a", 90))
    assert snd.check(instance, plan).costs["holding"] == 22.5 + 10


def test_schedule_names_the_groups_that_cannot_be_kept(ring):
    paths = {"A": "ABC", "B": "BCA", "C": "CAB"}
    with pytest.raises(snd.InputError, match="wait for one another"):
        snd.schedule(ring, paths, [("A", "B", "AC"), ("B", "C", "AB"), ("C", "A", "BC")])
    instance = snd.example("four-shipments")
    corridor = ["Hannover", "Magdeburg", "Berlin"]
    paths = {
        "beer": ["Bremen", *corridor],
        "coffee": ["Hamburg", *corridor[:2]],
        "pumps": corridor,
        "flour": corridor[1:],
    }
    with pytest.raises(snd.InputError, match=r"coffee \+ pumps .* makes commodity 'pumps' late"):
        snd.schedule(instance, paths, [("Hannover", "Magdeburg", ["coffee", "pumps"])])


@pytest.mark.parametrize(
    ("paths", "together", "cause"),
    [
        (PATHS | {"2": "da"}, [], "follows arcs"),
        ({"1": "ba"}, [], "'2' has the path"),
        (PATHS, [("c", "b", "13")], "'1' cannot join"),
        (PATHS, [("b", "a", "12"), ("b", "a", "23")], "'2' cannot join"),
    ],
)
def test_schedule_rejects_what_is_not_a_flat_solution(paths, together, cause):
    with pytest.raises(snd.InputError, match=cause):
        snd.schedule(snd.example("shu-figure-2.1"), paths, together)
