"""Lesson 15: a window branch, an inconsistent pair of paths, and the least waiting."""

from collections import defaultdict
from collections.abc import Callable
from itertools import product
from typing import Any

from snd_lib.course.checks import Exercise, expect, returned


def _branch(answer: Callable[..., Any]) -> str:
    for first, last, spread in ((60, 120, 30), (7, 10, 2), (10, 100, 0), (0, 31, 30)):
        latest, earliest = returned(answer(first, last, spread))
        case = f"For ({first}, {last}, {spread}) you give ({latest}, {earliest})"
        expect(latest < last and earliest > first, f"{case}. One child keeps both arrivals.")
        middle = (latest + earliest) / 2
        lost = f"{middle - spread / 2:g} and {middle + spread / 2:g}"
        expect(
            latest - earliest >= spread - 1e-9,
            f"{case}. Arrivals at {lost} are consistent, but fit neither child.",
        )
    return "The children overlap by a spread, so every consistent plan is in one of them."


def _inconsistent(answer: Callable[..., Any]) -> str:
    for one, other, same_way in product((2, 9, 12), (1, 4, 8, 15), (True, False)):
        yours = returned(answer(one, other, same_way, 5))
        # Friday reaches A this much later than Monday does, and B accordingly.
        fitting = [a for a in range(-5, 6) if abs(a + (other if same_way else -other) - one) <= 5]
        case = f"For ({one}, {other}, {same_way}, 5) you give {yours}"
        if fitting:
            expect(not yours, f"{case}, but both fit if Friday is {fitting[0]:+} at A.")
        else:
            expect(yours, f"{case}, but no shift keeps both A and B within 5.")
    return "Those are the last two cases of Lemma 4.1."


def _schedule(answer: Callable[..., Any]) -> str:
    for week in (("ABCD", "D"), ("CE", "BDC", "AFGB"), ("AB", "BA"), ("E", "DE", "CD", "ABC")):
        yours, visits = returned(answer([*map(list, week)], 10, 10)), defaultdict(list)
        case = f"For {[*map(list, week)]}, with legs and a spread of 10, you give {yours}"
        expect([*map(len, yours)] == [*map(len, week)], f"{case}. Give a time for each stop.")
        for tour, times in zip(week, yours, strict=True):
            for id, time, before in zip(tour, times, (0, *times), strict=False):
                expect(time >= before + 10, f"{case}. The van cannot be at {id} by {time}.")
                visits[id].append((time, before + 10))
        for id, own in visits.items():
            floor = max(own)[0] - 10
            expect(min(own)[0] >= floor, f"{case}. The arrivals at {id} are too far apart.")
            early = all(time <= max(floor, there) for time, there in own)
            expect(early, f"{case}. The van waits at {id} for longer than it must.")
    return "This is what the linear program (4.25) finds, and no solver was needed."


EXERCISES = (
    Exercise(
        "Start from the midpoint of the two arrivals. How far may each child reach beyond it?",
        _branch,
    ),
    Exercise(
        "Write B's arrival as A's plus or minus the path, on both days. Each of the two customers "
        "may differ by one spread.",
        _inconsistent,
    ),
    Exercise(
        "Keep each customer's earliest allowed time. Drive all the tours, raise those times, and "
        "drive again until none changes.",
        _schedule,
    ),
)
