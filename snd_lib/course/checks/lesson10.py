"""Lesson 10: a rule in delays, a robust transshipment, and the worst day under a budget."""

import math
from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any

from snd_lib.course.checks import Exercise, allows, expect, returned

SERVICE = 1


def _in_delays(answer: Callable[..., Any]) -> str:
    slopes, widths = {"A": 1.5, "B": -0.5}, {"A": 6, "B": 2}
    base, per_hour = returned(answer(12, dict(slopes), dict(widths)))
    expect(set(per_hour) == set(slopes), "Give a slope for each order, under the order's name.")
    for corner in product((-1, 1), repeat=2):
        zeta = dict(zip(slopes, corner, strict=True))
        delays = {k: widths[k] * (z > 0) for k, z in zeta.items()}
        wanted = 12 + sum(slopes[k] * z for k, z in zeta.items())
        yours = base + sum(per_hour[k] * delay for k, delay in delays.items())
        expect(
            math.isclose(yours, wanted),
            f"For (12, {slopes}, {widths}) and delays {delays}, your rule leaves at {yours:g}. "
            f"The rule in ζ leaves at {wanted:g}.",
        )
    return "Two affine rules that agree at the corners agree everywhere."


def _transshipment(answer: Callable[..., Any]) -> str:
    for slopes in ((1, 0.5, 1, 0.5), (1, 0.5, 0, 0), (1, 0, 0, 2), (-1, 1, 1, 3)):
        arrive, depart = (10, *slopes[:2]), slopes[2:]
        needed = max(
            arrive[0] + SERVICE + (arrive[1] - depart[0]) * z1 + (arrive[2] - depart[1]) * z2
            for z1, z2 in product((-1, 1), repeat=2)
        )
        rows = partial(_rows, answer)
        for constant, safe in ((needed, True), (needed - 0.25, False)):
            case = f"With arrive = {arrive}, depart = {(constant, *depart)} and service {SERVICE}"
            fault = "is always safe, but you forbid it" if safe else "can leave too early"
            values = dict(enumerate((*arrive, constant, *depart)))
            expect(allows(values, rows) == safe, f"{case}, the truck {fault}.")
    return "Five linear rows stand for every point of the box."


def _rows(answer: Callable[..., Any], model: Any, variables: dict[int, Any]) -> None:
    listed = list(variables.values())
    answer(model, listed[:3], listed[3:], SERVICE)


def _worst_shares(answer: Callable[..., Any]) -> str:
    harm = {"A": 2, "B": -1, "C": 5, "D": 3}
    for budget in (1, 2.5, 0, 0.5, 4):
        shares = returned(answer(dict(harm), budget))
        case = f"For {harm} and a budget of {budget}, you give {shares}"
        expect(set(shares) <= set(harm), f"{case}. Use the orders' names as keys.")
        expect(all(0 <= share <= 1 for share in shares.values()), f"{case}, not all in [0, 1].")
        expect(sum(shares.values()) <= budget + 1e-9, f"{case}, which is over the budget.")
        days = (day for day in product((0, 0.5, 1), repeat=len(harm)) if sum(day) <= budget)
        most = max(sum(h * share for h, share in zip(harm.values(), d, strict=True)) for d in days)
        yours = sum(harm[k] * share for k, share in shares.items())
        expect(yours >= most - 1e-9, f"{case}. That adds {yours:g}, and a worse day adds {most:g}.")
    return "Sorting finds the same worst case as the dual does."


EXERCISES = (
    Exercise(
        "Without delays, every ζ is -1. A full delay moves ζ by 2, and takes widths[k] hours.",
        _in_delays,
    ),
    Exercise(
        "Write arrival + service - departure as a constant plus two slopes. Give each slope a "
        "variable that is at least the slope and at least its negative.",
        _transshipment,
    ),
    Exercise(
        "Go from the most harmful order down, and give each what is left, up to 1. The budget need "
        "not be spent.",
        _worst_shares,
    ),
)
