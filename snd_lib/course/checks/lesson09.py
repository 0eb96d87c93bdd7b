"""Lesson 09: trucks for one uncertain lane, a Benders cut, and a confidence interval."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from itertools import product
from random import Random
from statistics import fmean
from typing import Any

from snd_lib.course.checks import Exercise, allows, expect, returned

SAMPLES, SAMPLE_SIZE = 2000, 5


def _trucks(answer: Callable[..., Any]) -> str:
    random = Random(0)
    for _ in range(40):
        weeks = [random.randint(0, 100) for _ in range(5)]
        terms = 30, random.randint(50, 400), random.randint(4, 30)
        capacity, truck, express = terms
        costs = [
            truck * n + express * fmean(max(0, q - capacity * n) for q in weeks) for n in range(6)
        ]
        yours = returned(answer(list(weeks), *terms))
        case = f"For {weeks} and {terms} you book {yours}"
        expect(yours in range(len(costs)), f"{case}. More than 4 trucks would cost without use.")
        expect(
            math.isclose(costs[int(yours)], min(costs)),
            f"{case}, at {costs[int(yours)]:g} a week. Another number would cost {min(costs):g}.",
        )
    return "A truck pays if the express that it saves, on average, exceeds its own cost."


def _cut(answer: Callable[..., Any]) -> str:
    tried, cost, savings = {"a": 1, "b": 0}, 500, {"a": 120, "b": 300}
    for a, b in product(range(3), range(2)):
        least = cost - savings["a"] * (a - tried["a"]) - savings["b"] * b
        rows = partial(_cut_row, answer, (tried, cost, savings))
        case = f"After {tried} cost {cost}, with savings {savings}, take a = {a} and b = {b}."
        z = {"a": float(a), "b": float(b)}
        expect(allows(z | {"θ": least}, rows), f"{case} θ could be {least}, but you forbid that.")
        expect(allows(z | {"θ": least + 50}, rows), f"{case} θ may be above {least} too.")
        expect(not allows(z | {"θ": least - 1}, rows), f"{case} θ cannot be below {least}.")
    return "The second stage is convex in the trucks, so its tangent never overestimates it."


def _cut_row(answer: Callable[..., Any], data: Any, model: Any, values: Mapping[str, Any]) -> None:
    answer(model, values["θ"], {service: values[service] for service in "ab"}, *data)


def _interval(answer: Callable[..., Any]) -> str:
    random, covered = Random(0), 0
    for _ in range(SAMPLES):
        sample = [random.normalvariate(100, 10) for _ in range(SAMPLE_SIZE)]
        low, high = returned(answer(list(sample)))
        centred = math.isclose((low + high) / 2, fmean(sample))
        expect(centred and low < high, "Return (low, high), equally far from the sample's mean.")
        covered += low <= 100 <= high
    seen = f"Of {SAMPLES} intervals, {covered / SAMPLES:.1%} were right"
    expect(covered >= 0.935 * SAMPLES, f"{seen}. They are too narrow for so small a sample.")
    expect(covered <= 0.965 * SAMPLES, f"{seen}. They are too wide for a mean.")
    return f"{seen}."


EXERCISES = (
    Exercise(
        "For each number of trucks, add their cost to the mean express bill. Express is paid only "
        "on what does not fit, and never on less than nothing.",
        _trucks,
    ),
    Exercise(
        "Start from the cost that you saw. Each truck more than you tried takes off its saving, "
        "and each truck fewer adds it.",
        _cut,
    ),
    Exercise(
        "The half-width is Student's t quantile, with one degree of freedom fewer than the sample "
        "has values, times the standard deviation over the square root of the sample's size.",
        _interval,
    ),
)
