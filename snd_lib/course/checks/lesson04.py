"""Lesson 04: waiting, timing and the rate at which the best plan changes."""

from collections.abc import Callable
from dataclasses import replace
from math import isclose
from typing import Any

from snd_lib.continuous.solve import solve
from snd_lib.core.numbers import number, show
from snd_lib.course.checks import Exercise, allows, expect, returned
from snd_lib.files.read import example
from snd_lib.network.check import check
from snd_lib.network.instance import Arc, Commodity, Instance
from snd_lib.network.plan import Leg, Plan

ARCS = (Arc("A", "B", 3, 1, 1, 9), Arc("B", "C", 4, 1, 1, 9))
SHIPMENT = Commodity("k", "A", "C", 1, 2, 20)
STORY = "Released at 2 and due at 20, with travel times 3 (A → B) and 4 (B → C)"


def _waits(answer: Callable[..., Any]) -> str:
    for first, second in ((2, 5), (4, 12), (13, 16)):
        legs = (Leg("A", "B", first), Leg("B", "C", second))
        waits = returned(answer(Instance(ARCS, [SHIPMENT]), SHIPMENT, legs))
        expect(set(waits) == set("ABC"), "Give a wait for each terminal, the destination included.")
        for terminal, wait in waits.items():
            charged = Instance(ARCS, [replace(SHIPMENT, holding_costs={terminal: 1})])
            expect(
                isclose(wait, check(charged, Plan({"k": legs})).costs["holding"]),
                f"{STORY}, it leaves at {first} and {second}. "
                f"It does not wait {wait} at {terminal}.",
            )
    return "The waits always add up to the window minus the driving, which is equation (2.26)."


def _timing_rows(answer: Callable[..., Any]) -> str:
    instance = Instance(ARCS, [SHIPMENT])
    for first, second in ((2, 5), (13, 16), (4, 12), (1, 9), (6, 8), (6, 17), (2, 16)):
        admitted = allows(
            {"A": first, "B": second},
            lambda model, t: answer(model, SHIPMENT, [t["A"], t["B"]], [3, 4]),
        )
        verdict = check(instance, Plan({"k": [Leg("A", "B", first), Leg("B", "C", second)]}))
        case = f"{STORY}: your rows {{}} departures at {first} and {second}."
        expect(admitted or not verdict.ok, case.format("forbid") + " That timing is fine.")
        expect(verdict.ok or not admitted, " ".join([case.format("allow"), *verdict.violations]))
    return "Each row has at most one +1 and one -1, which is why Proposition 1 holds."


def _break_even(answer: Any) -> str:
    rate, base = number("The rate", answer, positive=True), example("shu-figure-2.1")

    def goes_direct(h: float) -> bool:
        instance = replace(base, nodes=[replace(node, holding_cost=h) for node in base.nodes])
        plan = solve(instance, gap=0, solver="highs").plan
        return plan is not None and len(plan.routes["3"]) == 1

    expect(not goes_direct(0.98 * rate), f"Commodity 3 already goes direct below {show(rate)}.")
    expect(goes_direct(1.02 * rate), f"Just above {show(rate)}, commodity 3 still goes through b.")
    return "The solver switches plans within 2% of your rate."


EXERCISES = (
    Exercise(
        "Keep the time at which the commodity is ready. It starts as the release, and after each "
        "leg it is that leg's arrival. The due time ends the last wait.",
        _waits,
    ),
    Exercise(
        "One row for the release, one for each pair of consecutive departures, and one for the "
        "due time, which needs the last travel time.",
        _timing_rows,
    ),
    Exercise(
        "Each plan costs its fixed and flow costs plus the rate times its quantity-weighted "
        "waiting. Read the parts from `snd.check(...).costs`, and set the two lines equal.",
        _break_even,
    ),
)
