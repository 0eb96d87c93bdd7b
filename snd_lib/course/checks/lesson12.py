"""Lesson 12: padding travel times, judging a tail, and dropping dominated plans."""

import math
from collections.abc import Callable
from dataclasses import replace
from random import Random
from typing import Any

from snd_lib.course.checks import Exercise, expect, returned
from snd_lib.network.instance import Arc, Commodity, Instance


def _padded(answer: Callable[..., Any]) -> str:
    arcs = [
        Arc("A", "B", 2, 1, 50, 10, 1),
        Arc("B", "C", 3, 1, 60, 10, 0.5),
        Arc("A", "C", 6, 1, 90, 10),
    ]
    network = Instance(arcs, [Commodity("k", "A", "C", 4, 0, 9)])
    for share in (0.5, 1, 0):
        yours = returned(answer(network, share))
        expect(isinstance(yours, Instance), "Return the whole instance, with its new arcs.")
        expect(yours.commodities == network.commodities, "The orders should stay as they are.")
        expect(len(yours.arcs) == len(arcs), "Keep every arc, also one without a deviation.")
        for old in arcs:
            new, case = (
                yours.arc(*old.ends),
                f"With share {share}, the arc {old.origin} → {old.destination}",
            )
            expect(
                math.isclose(new.travel_time - old.travel_time, share * (old.deviation or 0)),
                f"{case} takes {new.travel_time}. It took {old.travel_time}, and its deviation is "
                f"{old.deviation}.",
            )
            same = replace(new, travel_time=old.travel_time, deviation=old.deviation) == old
            expect(same, f"{case} has other costs than before.")
    return "Padding needs no new model, but it insures every truck at once."


def _tail_mean(answer: Callable[..., Any]) -> str:
    random = Random(0)
    for days, share in ((10, 0.2), (20, 0.05), (8, 1), (40, 0.25)):
        costs = [random.randint(900, 1600) for _ in range(days)]
        yours = returned(answer(list(costs), share))
        # The tail's mean as a minimum over thresholds, which needs no sorting.
        least = min(t + sum(max(0, c - t) for c in costs) / (share * days) for t in costs)
        expect(
            math.isclose(yours, least),
            f"For {days} days and a share of {share}, you give {yours:g}, which is too "
            f"{'low' if yours < least else 'high'} for the mean of the dearest days.",
        )
    return "This is the conditional value at risk. It lies between the mean and the maximum."


def _undominated(answer: Callable[..., Any]) -> str:
    random = Random(0)
    for _ in range(30):
        plans = {name: (random.randint(1, 4), random.randint(1, 4)) for name in "abcde"}
        kept = set(returned(answer(dict(plans))))
        for name, (usual, bad) in plans.items():
            better = [
                n
                for n, (u, b) in plans.items()
                if max(u - usual, b - bad) <= 0 < usual + bad - u - b
            ]
            if name in kept:
                expect(not better, f"Of {plans} you keep {name}, but {better[:1]} is better.")
            else:
                expect(better, f"Of {plans} you drop {name}, but no plan is better. Is it a tie?")
    return "Which of those is best is the planner's choice, and no model's."


EXERCISES = (
    Exercise(
        "Make a new arc with replace(arc, travel_time=...). `arc.deviation or 0` treats None as 0.",
        _padded,
    ),
    Exercise("Sort the costs, and average the last round(share * len(costs)) of them.", _tail_mean),
    Exercise(
        "Drop a plan if another is no dearer in both numbers, and is not equal in both.",
        _undominated,
    ),
)
