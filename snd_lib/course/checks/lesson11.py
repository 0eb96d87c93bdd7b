"""Lesson 11: what a printed number allows, what two runs prove, and the key of a run."""

from collections.abc import Callable
from itertools import combinations
from random import Random
from typing import Any

from snd_lib.core.mip import Model, Var
from snd_lib.course.checks import Exercise, allows, expect, returned


def _rounding_rows(answer: Callable[..., Any]) -> str:
    for size, printed in ((183, 78.1), (177, 55.9), (94, 97.0), (2900, 41.3)):

        def add(model: Model, v: dict[str, Var], size: int = size, text: float = printed) -> None:
            answer(model, v["closed"], size, text)

        middle = round(size * printed / 100)
        for count in range(middle - 3, middle + 4):
            share, admitted = 100 * count / size, allows({"closed": count}, add)
            case = f"{count} of {size} is {share:.3f}%, which"
            rounds = f"{share:.1f}" == f"{printed:.1f}"
            expect(admitted or not rounds, f"{case} rounds to {printed}, but you forbid it.")
            expect(rounds or not admitted, f"{case} does not round to {printed}, but you allow it.")
    return "Your rows also show that 97.0% of 94 instances could not be true."


def _proved_rise(answer: Callable[..., Any]) -> str:
    random = Random(0)
    for _ in range(30):
        low, higher = random.randint(90, 100), random.randint(98, 106)
        free, priced = (low, low + random.randint(0, 4)), (higher, higher + random.randint(2, 4))
        possible = [
            100 * (z - z0) / z0
            for z0 in range(free[0], free[1] + 1)
            for z in range(max(z0, priced[0]), priced[1] + 1)
        ]
        least, greatest = returned(answer(free, priced))
        case = f"With bounds {free} and {priced}, you give {least:.2f} to {greatest:.2f}."
        expect(least > -1e-9, f"{case} Can holding costs make the optimum cheaper?")
        for value in possible:
            inside = least - 1e-9 <= value <= greatest + 1e-9
            expect(inside, f"{case} But optima within the bounds give {value:.2f}.")
        tight = greatest - least <= max(possible) - min(possible) + 1e-9
        expect(tight, f"{case} That is true, but the bounds prove more.")
    return "At a gap of 1% the interval is about two points wide, which is more than most effects."


def _run_key(answer: Callable[..., Any]) -> str:
    text, settings = "NODES,2\n" + "1,1,-,-\n" * 500, {"gap": 0.01, "holding": 0.3, "limit": 120}
    runs: dict[str, tuple[str, str, Any]] = {
        "the first run": (text, "ddd", settings),
        "one whose instance has another last line": (text[:-2] + "0\n", "ddd", settings),
        "one with another method": (text, "cells", settings),
        "one with another limit": (text, "ddd", settings | {"limit": 60}),
        "one with a further setting": (text, "ddd", settings | {"solver": "highs"}),
        "one with gap and holding swapped": (text, "ddd", settings | {"gap": 0.3, "holding": 0.01}),
    }
    keys = {name: returned(answer(t, method, dict(s))) for name, (t, method, s) in runs.items()}
    expect(all(isinstance(key, str) for key in keys.values()), "Return a string.")
    for one, other in combinations(keys, 2):
        expect(keys[one] != keys[other], f"These share a key: {one}, and {other}.")
    first = keys["the first run"]
    expect(answer(text, "ddd", dict(settings)) == first, "The same run gets a new key each time.")
    reordered = answer(text, "ddd", dict(reversed(settings.items())))
    expect(reordered == first, "The same settings in another order get another key.")
    return "A campaign with these keys repeats no run, and reuses none that asked something else."


EXERCISES = (
    Exercise(
        "Write the true percentage as a multiple of `closed`. How far can rounding to one decimal "
        "have moved it, in each direction?",
        _rounding_rows,
    ),
    Exercise(
        "Pair the lower end of one interval with the upper end of the other. Then ask which of the "
        "two optima must be the larger.",
        _proved_rise,
    ),
    Exercise(
        "Turn all three arguments into one text, with the settings' names as well as their values, "
        "in a fixed order. json.dumps can sort keys.",
        _run_key,
    ),
)
