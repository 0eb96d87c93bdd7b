"""Lesson 07: the static window, a dualised capacity row, and re-timing a vehicle."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import combinations, product
from random import Random
from typing import Any

from snd_lib.course.checks import Exercise, allows, expect, returned

Order = tuple[int, int, int, int]
LAST_DEPARTURE = 16


def _static_window(answer: Callable[..., Any]) -> str:
    for delay, budget, sliding in product((8, 0), (20, 5), (False, True)):
        start, end = returned(answer(10, 40, delay, budget, sliding))
        days = [(10 + d, 40 + d * sliding) for d in range(delay + 1) if d <= budget]
        case = f"For (10, 40, {delay}, {budget}, {sliding}) you give ({start}, {end})"
        for ready, due in days:
            expect(start >= ready, f"{case}, but it may not be ready until {ready}.")
            expect(end <= due, f"{case}, but it may be due at {due}.")
        expect(any(start == ready for ready, _ in days), f"{case}, but it is always ready sooner.")
        expect(any(end == due for _, due in days), f"{case}, but it is never due that early.")
    return "If the fastest trip does not fit in this window, there is no static plan."


def _robust_capacity(answer: Callable[..., Any]) -> str:
    least, most = {0: 4, 1: 6, 2: 3}, {0: 7, 1: 7, 2: 5}
    for budget, aboard in product((4, 0, 2), ((0, 1, 2), (0, 2), (1,))):
        growths = product(*(range(most[k] - least[k] + 1) for k in aboard))
        worst = sum(least[k] for k in aboard) + max(g for g in map(sum, growths) if g <= budget)
        z = {k: float(k in aboard) for k in least}
        rows = partial(_capacity_rows, answer, (least, most, budget))
        case = f"With commodities {list(aboard)} aboard and a budget of {budget}, the worst load is"
        expect(allows(z, partial(rows, worst)), f"{case} {worst}, but you ask for more room.")
        expect(
            not allows(z, partial(rows, worst - 0.5)), f"{case} {worst}, but you allow less room."
        )
    return "A few linear rows stand for every quantity of the set."


def _capacity_rows(answer: Callable[..., Any], data: Any, room: float, model: Any, z: Any) -> None:
    answer(model, z, *data, room)


def _retime(answer: Callable[..., Any]) -> str:
    random = Random(0)
    for _ in range(30):
        travel = [random.randint(1, 3) for _ in range(3)]
        spans = [sorted(random.choices(range(3), k=2)) for _ in range(3)]
        orders = [(i, j, random.randint(0, 8), random.randint(8, 16)) for i, j in spans]
        timetables = combinations(range(LAST_DEPARTURE + 3), len(travel))
        earliest = next((list(t) for t in timetables if _works(t, travel, orders)), None)
        yours = returned(answer(list(travel), list(orders)))
        case = f"With travel {travel} and orders {orders}, you give {yours!r}"
        if earliest is None:
            expect(yours == "impossible", f"{case}, but an order is late in every timetable.")
            continue
        expect(yours != "impossible", f"{case}, but there is a timetable.")
        expect(len(yours) == len(travel), f"{case}. Give one departure for each leg.")
        expect(_works(yours, travel, orders), f"{case}, which leaves too soon or arrives too late.")
        expect(list(yours) == earliest, f"{case}, but a leg could leave earlier.")
    return "This pass is all that a loading needs to be tried on a new day."


def _works(departures: Sequence[float], travel: Sequence[int], orders: Sequence[Order]) -> bool:
    arrivals = [depart + time for depart, time in zip(departures, travel, strict=True)]
    drivable = all(t >= ready for t, ready in zip(departures, [0, *arrivals], strict=False))
    return drivable and all(departures[i] >= e and arrivals[j] <= due for i, j, e, due in orders)


EXERCISES = (
    Exercise(
        "One order can take the whole budget, but no more than its own delay. In which scenario is "
        "it due the earliest?",
        _static_window,
    ),
    Exercise(
        "Make one variable for the budget and one for each commodity. Each pair must add up to "
        "z[k] or more. Then bound the least load plus the priced growth.",
        _robust_capacity,
    ),
    Exercise(
        "Go leg by leg. Leave when the vehicle is there and all that boards is ready. On arrival, "
        "look at the orders that get off.",
        _retime,
    ),
)
