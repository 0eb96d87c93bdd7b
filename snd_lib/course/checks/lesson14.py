"""Lesson 14: sizing a budget, the worst scenario, and a robust cover cut."""

import math
from collections.abc import Callable
from functools import partial
from itertools import combinations, product
from typing import Any

from snd_lib.course.checks import Exercise, allows, expect, returned

DEMANDS = {"Ash@1": 2, "Birch@1": 5, "Cedar@1": 4, "Ash@2": 2, "Birch@2": 5, "Elm@2": 3}


def _budget(answer: Callable[..., Any]) -> str:
    for chances, confidence in (([0.5] * 4, 0.9), ([0.1, 0.2, 0.9], 0.7), ([0.3] * 6, 0.95)):
        yours, held = returned(answer(list(chances), confidence)), [0.0, 0.0]
        for day in product((0, 1), repeat=len(chances)):
            chance = math.prod(p if o else 1 - p for p, o in zip(chances, day, strict=True))
            held = [total + chance * (sum(day) <= yours - n) for n, total in enumerate(held)]
        case = f"For ({chances}, {confidence}) you give {yours}"
        expect(yours == int(yours), f"{case}. Orders come whole.")
        expect(held[0] >= confidence, f"{case}, which holds on only {held[0]:.1%} of the days.")
        expect(held[1] < confidence, f"{case}, but one less already holds on {held[1]:.1%}.")
    return "That is the Poisson binomial quantile of (3.3)."


def _worst_scenario(answer: Callable[..., Any]) -> str:
    for first, second in ((1, 1), (2, 1), (0, 2), (3, 5)):
        budgets = [(list(DEMANDS)[:3], first), (list(DEMANDS)[3:], second)]
        yours = list(returned(answer(dict(DEMANDS), [(list(ids), n) for ids, n in budgets])))
        case = f"With {DEMANDS} and the budgets {budgets}, you give {yours}"
        expect(
            len(yours) == len(set(yours) & set(DEMANDS)), f"{case}. List each order once, by id."
        )
        for ids, limit in budgets:
            own = sum(DEMANDS[id] for id in yours if id in ids)
            expect(len(set(ids) & set(yours)) <= limit, f"{case}, which breaks a budget.")
            for other in combinations(ids, min(limit, len(ids))):
                heavier = sum(DEMANDS[id] for id in other) > own
                expect(not heavier, f"{case}, but {', '.join(other)} would be harder to pack.")
    return "No packing was needed to find the scenario that is hardest to pack."


def _cover_cut(answer: Callable[..., Any]) -> str:
    for vehicles, bins in ((1, 2), (1, 3), (2, 3)):
        for moved in range(4):
            values = {order: float(n >= moved) for n, order in enumerate("ABCD")} | {"E": 1.0}
            fine = moved >= bins - vehicles
            fault = "might fit, but you forbid it" if fine else "cannot fit, but you allow it"
            expect(
                allows(values, partial(_rows, answer, bins, vehicles)) == fine,
                f"A to D need {bins} vehicles, and there are {vehicles}. With {moved} of them "
                f"moved to other days, the rest {fault}.",
            )
    return "Each order that leaves the day frees one vehicle at most."


def _rows(answer: Callable[..., Any], bins: int, vehicles: int, model: Any, y: Any) -> None:
    answer(model, y, list("ABCD"), bins, vehicles)


EXERCISES = (
    Exercise(
        "Keep a list whose k-th entry is the chance of exactly k orders, and update it for one "
        "customer at a time. Then add its entries up until you reach the confidence.",
        _budget,
    ),
    Exercise(
        "The budgets share no order, so treat each by itself. Which orders would you least like "
        "to have to pack?",
        _worst_scenario,
    ),
    Exercise(
        "1 - y[order] is 1 if the order goes to another day. How many must go, at the very least?",
        _cover_cut,
    ),
)
