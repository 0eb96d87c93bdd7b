"""Lesson 17: choosing a plan, the worst case of a menu, and branching without symmetry."""

from collections.abc import Callable
from copy import deepcopy
from typing import Any

import numpy as np

from snd_lib.course.checks import Exercise, expect, returned

PLANS = [(8, 3, 12), (5, 5, 10), (3, 8, 11)]
ROADS = (
    [(2, 3)],
    [(1, 4), (4, -2)],
    [(3, -1), (5, 1)],
    [(0, 8), (2, 1), (6, -6)],
    [(1, 1), (2, 1), (9, -2)],
)


def _pick(answer: Callable[..., Any]) -> str:
    for a, b in ((1, 1), (5, 5), (7, 0.5), (2, 6), (5.5, 3.5)):
        yours = returned(answer(list(PLANS), a, b))
        case = f"For {PLANS} and the loads {a} and {b}, you give {yours!r}"
        costs = {
            k: cost for k, (north, south, cost) in enumerate(PLANS) if a <= north and b <= south
        }
        if not costs:
            expect(yours == "none", f"{case}, but no plan has enough vans.")
            continue
        expect(yours in range(len(PLANS)), f"{case}, but some plan has enough vans.")
        expect(yours in costs, f"{case}, which has too few vans.")
        expect(costs[yours] == min(costs.values()), f"{case}, but a cheaper plan will do.")
    return "That is the inner minimum of (6.2), and all that is left to do on the day."


def _worst_time(answer: Callable[..., Any]) -> str:
    ξ = np.linspace(0, 1, 100_001)
    for times in ROADS:
        yours = returned(answer(list(times)))
        quickest = np.min([start + slope * ξ for start, slope in times], axis=0)
        case = f"For {times} you give {float(yours):g}"
        expect(
            yours > quickest.max() - 1e-3,
            f"{case}, but ξ = {ξ[quickest.argmax()]:.2f} is worse for the driver.",
        )
        expect(yours < quickest.max() + 1e-3, f"{case}, but some road is always quicker than that.")
    return "With a choice of plans, the worst case can lie between the corners."


def _children(answer: Callable[..., Any]) -> str:
    nodes: list[list[list[str]]] = [
        [[], []],
        [["a"], [], []],
        [["a", "c"], ["b"]],
        [["a"], ["b"], []],
    ]
    for shares in nodes:
        given = deepcopy(shares)
        yours = [sorted(map(sorted, child)) for child in returned(answer(given, "z"))]
        case = f"For {shares} and 'z', you give {yours}"
        expect(given == shares, f"{case}, and change the parent's lists. Make new ones.")
        every = [
            sorted([*shares[:k], [*own, "z"], *shares[k + 1 :]]) for k, own in enumerate(shares)
        ]
        expect(all(child in every for child in yours), f"{case}. Add 'z' to exactly one plan.")
        expect(all(child in yours for child in every), f"{case}, and lose a way to share them.")
        expect(all(yours.count(child) == 1 for child in yours), f"{case}, among which are twins.")
    return "Without this rule, the search would meet each menu up to K! times."


EXERCISES = (
    Exercise(
        "First list the positions of the plans with enough vans both ways. min takes a key, and a "
        "default for an empty list.",
        _pick,
    ),
    Exercise(
        "Sketch the lines and trace the lowest. Where can that trace have its highest point?",
        _worst_time,
    ),
    Exercise(
        "Every plan that has scenarios gets a child. How many of the empty ones need one?",
        _children,
    ),
)
