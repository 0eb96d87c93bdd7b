"""Lesson 00: pricing, timing and writing a plan."""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from math import isclose
from typing import Any

from snd_lib.continuous.solve import solve
from snd_lib.core.numbers import show
from snd_lib.course.checks import Exercise, expect, returned
from snd_lib.files.read import example
from snd_lib.network.check import check
from snd_lib.network.instance import Arc, Commodity, Instance
from snd_lib.network.plan import Leg, Plan


def _fixed_cost(answer: Callable[..., Any]) -> str:
    cases = [
        ("one shipment of 4", [(4, 0)]),
        ("shipments of 4 and 5 that leave together", [(4, 0), (5, 0)]),
        ("shipments of 4 and 5 that leave at different times", [(4, 0), (5, 1)]),
        ("shipments of 7 and 8 that leave together", [(7, 0), (8, 0)]),
        ("shipments of 12 and 8 that leave together", [(12, 0), (8, 0)]),
    ]
    for story, shipments in cases:
        commodities = [Commodity(f"k{n}", "A", "B", q, 0, 9) for n, (q, _) in enumerate(shipments)]
        instance = Instance([Arc("A", "B", 2, 1, 70, 10)], commodities)
        plan = Plan({f"k{n}": [Leg("A", "B", t)] for n, (_, t) in enumerate(shipments)})
        given, due = returned(answer(instance, plan)), check(instance, plan).costs["fixed"]
        expect(
            isclose(given, due),
            f"A truck costs 70 and carries 10. For {story} you charge {show(given)}, but the "
            f"carrier pays {show(due)}.",
        )
    return "Your function agrees with the checker, for shared, separate and overfull departures."


def _latest_legs(answer: Callable[..., Any]) -> str:
    full = example("one-day")
    for id, path in (
        ("paper", ["Hamburg", "Berlin"]),
        ("beer", ["Bremen", "Hamburg", "Berlin"]),
        ("coffee", ["Hamburg", "Berlin", "Leipzig"]),
        ("beer", ["Bremen", "Hannover", "Magdeburg", "Berlin"]),
    ):
        instance = replace(full, commodities=[full.commodity(id)])
        legs = [Leg(*leg) for leg in returned(answer(instance, instance.commodity(id), path))]
        expect(
            [leg[:2] for leg in legs] == list(pairwise(path)),
            f"The legs must follow {' → '.join(path)}, first leg first. Yours are {legs}.",
        )
        verdict = check(instance, Plan({id: legs}))
        expect(verdict.ok, " ".join(verdict.violations))
        for n, leg in enumerate(legs):
            later = [*legs[:n], leg._replace(depart=leg.depart + 0.5), *legs[n + 1 :]]
            expect(
                not check(instance, Plan({id: later})).ok,
                f"The {id} leaves {leg.origin} at {leg.depart}, but it could leave later.",
            )
    return "No leg can be delayed. With the earliest times, these bound every possible timetable."


def _road_closed(answer: Any) -> str:
    expect(isinstance(answer, Plan), "Give a snd.Plan, like the one built by hand above.")
    full = example("one-day")
    instance = replace(full, arcs=[a for a in full.arcs if set(a.ends) != {"Hamburg", "Berlin"}])
    verdict = check(instance, answer)
    expect(verdict.ok, " ".join(verdict.violations))
    excess = verdict.total / (solve(instance, solver="highs").objective or 1) - 1
    expect(
        excess <= 0.15,
        f"Feasible, at a cost of {show(verdict.total)}, but {excess:.0%} above the optimum. "
        "Which shipments use the same road at different times?",
    )
    return f"Your plan costs {show(verdict.total)}, {excess:.0%} above the optimum."


EXERCISES = (
    Exercise(
        "Add up the quantities in a dictionary keyed by leg. Two legs are equal exactly when they "
        "share the arc and the departure time. Then round each load up with `math.ceil`.",
        _fixed_cost,
    ),
    Exercise(
        "Start at the due time and walk the path backwards, subtracting each travel time.",
        _latest_legs,
    ),
    Exercise(
        "The paper has no time to spare, so fix its times first. Who can reach Hannover by the "
        "time it leaves there? The others may be able to share a later truck.",
        _road_closed,
    ),
)
