"""Every exact method against known optima and against enumeration."""

import csv
import math
from dataclasses import replace
from pathlib import Path

import pytest
from enumeration import KINDS, optimum, tiny

import snd_lib as snd
from snd_lib.continuous.solve import METHODS

CASES = Path(__file__).parent / "cases"
OPTIMA = list(csv.DictReader((CASES / "optima.csv").read_text().splitlines()))
EXACT = [method for method in METHODS if method != "auto"]


def assert_proved(result, expected):
    assert result.status == "optimal"
    assert result.objective == pytest.approx(expected, rel=1e-7)
    assert result.bound == pytest.approx(expected, rel=1e-6)
    assert snd.check(result.instance, result.plan).total == result.objective


@pytest.mark.parametrize("method", EXACT)
@pytest.mark.parametrize("row", OPTIMA, ids=lambda row: row["case"])
def test_known_optima(row, method, solver):
    instance = snd.read(CASES / row["case"])
    for holding, column in ((0, "free_holding"), (None, "with_holding")):
        result = snd.solve(instance, method, holding=holding, gap=0, solver=solver)
        assert_proved(result, float(row[column]))
        assert result.solver == solver


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("kind", KINDS)
def test_agreement_with_enumeration(kind, seed, solver):
    instance, tick = tiny(kind, seed)
    expected = optimum(instance, tick)
    for method in EXACT:
        assert_proved(snd.solve(instance, method, gap=0, solver=solver), expected)


@pytest.mark.parametrize("seed", range(6))
def test_half_ticks_gain_nothing(seed):
    """Proposition 1, which the models and the enumeration both rest on."""
    instance, _ = tiny("destination holding", seed)
    instance = replace(instance, commodities=instance.commodities[:3])
    assert optimum(instance, 0.5) == pytest.approx(optimum(instance, 1))


@pytest.mark.parametrize("step", [2, 3, 1.5])
@pytest.mark.parametrize("seed", range(10))
def test_a_coarse_step_gives_the_best_plan_on_its_grid(seed, step):
    instance, _ = tiny("holding", seed)
    # On the grid, rounding a due time down forbids nothing that the enumeration allows.
    dues = [replace(k, due=math.ceil((k.due + 1) / step) * step) for k in instance.commodities]
    instance = replace(instance, commodities=dues[:3])
    expected, result = (
        optimum(instance, step),
        snd.solve(instance, "time-indexed", step=step, gap=0),
    )
    if expected == math.inf:
        assert (result.status, result.plan) == ("infeasible", None)
        assert "finer step" in result.note
    else:
        assert (result.status, result.bound) == ("feasible", None)
        assert result.objective == pytest.approx(expected)


def test_a_step_that_rounds_nothing_is_exact():
    instance = snd.example("shu-figure-2.1")
    for step in (5, 2.5):
        assert_proved(snd.solve(instance, "time-indexed", step=step, gap=0), 283.5)


@pytest.mark.parametrize("method", EXACT)
def test_figure_2_1(method, solver):
    instance = snd.example("shu-figure-2.1")
    blind = snd.solve(instance, method, holding=0, gap=0, solver=solver)
    assert blind.objective == 258
    assert_proved(snd.solve(instance, method, gap=0, solver=solver), 283.5)
    if method != "time-indexed":  # which leaves at any equally free time, not at the earliest
        assert snd.check(instance, blind.plan).total == 300.5


@pytest.mark.parametrize("method", EXACT)
def test_driving_in_a_circle_is_not_a_way_to_wait(method):
    arcs = [snd.Arc(i, j, 1, 0, 1, 9) for i, j in ("AB", "BC", "CB", "BD")]
    nodes = [snd.Node(i, 100) for i in "ABCD"]
    instance = snd.Instance(arcs, [snd.Commodity("k", "A", "D", 1, 0, 4)], nodes, "", True)
    assert_proved(snd.solve(instance, method, gap=0), 202)


@pytest.mark.parametrize("method", [method for method in EXACT if method != "time-indexed"])
@pytest.mark.parametrize(("zero", "unit"), [(1_700_000_000, 1), (0, 1000), (5, 0.001)])
def test_the_clock_does_not_matter(method, zero, unit):
    base = snd.example("shu-figure-2.1")
    instance = snd.Instance(
        [replace(a, travel_time=round(a.travel_time * unit, 6)) for a in base.arcs],
        [
            replace(k, release=round(zero + k.release * unit, 6), due=round(zero + 161 * unit, 6))
            for k in base.commodities
        ],
        [replace(n, holding_cost=n.holding_cost / unit) for n in base.nodes],
    )
    assert_proved(snd.solve(instance, method, gap=0), 283.5)


def test_a_huge_time_indexed_model_is_refused_with_the_way_out():
    with pytest.raises(snd.TooLargeError, match=r"about [\d,]+ variables.*--method ddd"):
        snd.solve(snd.example("one-day"), "time-indexed", step=1e-6)


@pytest.mark.parametrize("name", ["time_indexed", "consolidation"])
def test_size_counts_what_is_built(name):
    from importlib import import_module

    from snd_lib.core.run import Run
    from snd_lib.network.ticks import Ticks

    module, ticks = import_module(f"snd_lib.continuous.{name}"), Ticks(snd.example("one-day"))
    assert module.size(ticks) == pytest.approx(module.build(ticks, Run()).model.variables, rel=0.05)
