"""The checker must fail every kind of bad plan, and price good ones exactly."""

import math
from dataclasses import replace

import pytest

import snd_lib as snd

INSTANCE = snd.example("shu-figure-2.1")
ROUTES = {
    "1": [("b", "a", 90)],
    "2": [("d", "b", 20), ("b", "a", 90)],
    "3": [("c", "b", 0), ("b", "a", 90)],
}


def test_the_costs_of_table_2_1():
    verdict = snd.check(INSTANCE, snd.Plan(ROUTES))
    assert verdict
    assert (verdict.costs, verdict.total) == ({"fixed": 93, "flow": 165, "holding": 42.5}, 300.5)


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"2": [("d", "b", 19), ("b", "a", 90)]}, "not there until 20"),
        ({"2": [("d", "b", 20), ("b", "a", 89.999999)]}, "not there until 90"),
        ({"1": [("b", "a", 100.000001)]}, "after its due time"),
        ({"1": []}, "no route"),
        ({"2": [("d", "a", 20)]}, "not an arc"),
        ({"2": [("b", "a", 90)]}, "while it is at 'd'"),
        ({"2": [("d", "b", 20)]}, "ends at 'b'"),
        ({"1": [("b", "c", 0), ("c", "b", 40), ("b", "a", 90)]}, "visits 'b' twice"),
        ({"1": [("b", "a", math.nan)]}, "not a time"),
        ({"9": [("b", "a", 90)]}, "not in the instance"),
    ],
)
def test_each_fault_is_named(change, complaint):
    verdict = snd.check(INSTANCE, snd.Plan(ROUTES | change))
    assert not verdict
    assert verdict.total == math.inf
    assert complaint in repr(verdict)


def test_decimals_are_exact():
    arcs = [snd.Arc("A", "B", 0.2, 0, 10, 0.3)]
    commodities = [snd.Commodity(q, "A", "B", q / 10, 0.1, 0.3) for q in (1, 2)]
    plan = snd.Plan({id: [("A", "B", 0.1)] for id in "12"})
    assert snd.check(snd.Instance(arcs, commodities), plan).total == 10


def test_holding_at_the_destination_only_when_asked():
    plan, ten_minutes = snd.Plan(ROUTES), 10 * 0.01
    asked = replace(INSTANCE, hold_at_destination=True)
    assert snd.check(asked, plan).total == 300.5 + 95 * ten_minutes
    first, *others = INSTANCE.commodities
    own = replace(INSTANCE, commodities=[replace(first, holding_costs={"a": 0.01}), *others])
    assert snd.check(own, plan).total == 300.5 + 25 * ten_minutes
