"""Lesson 13: a closed form, running sums, and a rounded capacity cut."""

import math
from collections.abc import Callable
from functools import partial
from itertools import combinations, pairwise, product
from typing import Any

from snd_lib.course.checks import Exercise, allows, expect, returned

NOMINAL, SPREADS = [10, 8, 12, 5], [2, 6, 3, 4]
CAPACITY, PLACES = 20, ("depot", "A", "B", "C", "D")


def _worst_load(answer: Callable[..., Any]) -> str:
    for gamma in (1, 2, 1.5, 0, 0.5, 6):
        yours = returned(answer(list(NOMINAL), list(SPREADS), gamma))
        days = (d for d in product((0, 0.5, 1), repeat=len(NOMINAL)) if sum(d) <= gamma)
        rises = (sum(s * share for s, share in zip(SPREADS, day, strict=True)) for day in days)
        most = sum(NOMINAL) + max(rises)
        case = f"For ({NOMINAL}, {SPREADS}, {gamma}) you give {yours:g}"
        expect(yours >= most - 1e-9, f"{case}, but some day of the set needs more room.")
        expect(yours <= most + 1e-9, f"{case}, but no day of the set is that heavy.")
    return "A sort has replaced a linear program."


def _update(answer: Callable[..., Any]) -> str:
    sums, route = (0, 0), set[int]()
    for customer, sign in ((1, 1), (3, 1), (0, 1), (1, -1), (2, 1), (3, -1)):
        route ^= {customer}
        sums, load = returned(answer(sums, NOMINAL[customer], SPREADS[customer], sign))
        radius = math.hypot(*(SPREADS[i] for i in route))
        worst = sum(NOMINAL[i] + SPREADS[i] * SPREADS[i] / radius for i in route)
        expect(
            math.isclose(load, worst),
            f"After {'adding' if sign > 0 else 'removing'} a customer, the route has the demands "
            f"and axes {[(NOMINAL[i], SPREADS[i]) for i in sorted(route)]}. "
            f"You give {load:g}, and its heaviest day is {worst:g}.",
        )
    return "Two numbers per route are enough, however long it is."


def _capacity_cut(answer: Callable[..., Any]) -> str:
    cases = (
        (30, ["depot A B depot", "depot C D depot"], True),
        (30, ["depot A depot", "depot B C D depot"], True),
        (30, ["depot A B C depot", "depot D depot"], False),
        (20, ["depot A B C D depot"], True),
        (20, ["A B C A", "depot D depot"], False),
        (41, ["depot A B depot", "depot C D depot"], False),
        (41, ["depot A depot", "depot B depot", "depot C D depot"], True),
    )
    for worst, routes, fine in cases:
        values = dict.fromkeys(combinations(PLACES, 2), 0.0)
        for edge in (edge for route in routes for edge in pairwise(route.split())):
            values[edge if edge in values else edge[::-1]] += 1
        fault = "are fine, but you forbid them" if fine else "must be cut off, but you allow them"
        expect(
            allows(values, partial(_rows, answer, worst)) == fine,
            f"If A, B and C may demand {worst} and a vehicle holds {CAPACITY}, the routes "
            f"{routes} {fault}.",
        )
    return "The same row forbids overloads and loops that miss the depot."


def _rows(answer: Callable[..., Any], worst: float, model: Any, x: dict[Any, Any]) -> None:
    answer(model, x, {"A", "B", "C"}, worst, CAPACITY)


EXERCISES = (
    Exercise(
        "Sort the deviations, largest first. Take each in full while a whole unit of gamma is "
        "left, and then a share of the next.",
        _worst_load,
    ),
    Exercise(
        "Keep the sum of the nominal demands and the sum of the squared axes. Take the square root "
        "only for the load that you return.",
        _update,
    ),
    Exercise(
        "An edge leaves the set if exactly one of its ends is in it. Each vehicle that serves the "
        "set uses two such edges, and vehicles come whole.",
        _capacity_cut,
    ),
)
