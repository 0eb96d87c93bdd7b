"""Lesson 16: recovering a window, branching on a list of them, and a scenario's cutoff."""

import math
from collections.abc import Callable
from typing import Any

from snd_lib.course.checks import Exercise, expect, returned

CANDIDATES = [(6, 8), (7, 10), (11, 12), (12, 15)]


def _promise(answer: Callable[..., Any]) -> str:
    for arrivals in ([9, 10], [8, 8.5], [15.5, 16, 15], [9, 11], [9, 11.5, 10], [16]):
        yours = returned(answer(list(arrivals), 2, 8, 16))
        case = f"For ({arrivals}, 2, 8, 16) you give {yours}"
        if max(arrivals) - min(arrivals) > 2:
            expect(yours is False, f"{case}, but no window holds them all.")
            continue
        expect(yours, f"{case}, but there is a window.")
        start, end = yours
        expect(math.isclose(end - start, 2), f"{case}, which is not 2 wide.")
        expect(start >= 8 and end <= 16, f"{case}, which is outside the opening hours.")
        expect(start <= min(arrivals) and max(arrivals) <= end, f"{case}, which misses an arrival.")
    return "That is (5.6): the windows follow from the arrivals."


def _split(answer: Callable[..., Any]) -> str:
    for first, last in ((6, 9), (7, 11), (10.5, 10.5), (11, 14), (6.5, 15), (9, 12)):
        k = returned(answer(list(CANDIDATES), first, last))
        case = f"For {CANDIDATES} and arrivals at {first} and {last}, you give {k}"
        expect(k in range(len(CANDIDATES) - 1), f"{case}. Each child needs a candidate.")
        expect(CANDIDATES[k][1] < last, f"{case}, and the earlier child keeps both.")
        expect(CANDIDATES[k + 1][0] > first, f"{case}, and the later child keeps both.")
    return "That is (5.5b). It also cuts off a single arrival between two candidates."


def _cutoff(answer: Callable[..., Any]) -> str:
    odds, costs = [0.2, 0.5, 0.3], [80, 100, 120]
    for upper, s in ((110, 0), (110, 1), (103, 2)):
        yours = returned(answer(upper, list(odds), list(costs), s))
        expected = sum(p * (yours if n == s else costs[n]) for n, p in enumerate(odds))
        fault = "you give up too soon" if expected < upper else "you could give up sooner"
        expect(
            math.isclose(expected, upper),
            f"For ({upper}, {odds}, {costs}, {s}) you give {yours:g}. The node would then cost "
            f"{expected:g}, so {fault}.",
        )
    return "An unlikely scenario may get much dearer before its node is lost."


EXERCISES = (
    Exercise(
        "Try the window that starts at the first arrival. When must it start earlier than that?",
        _promise,
    ),
    Exercise(
        "Which candidates could hold the first arrival, as far as their starts go? Look at the "
        "last of them.",
        _split,
    ),
    Exercise(
        "Set the node's expected cost equal to upper, and solve for the cost of scenario s.",
        _cutoff,
    ),
)
