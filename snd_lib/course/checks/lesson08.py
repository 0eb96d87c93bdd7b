"""Lesson 08: the fleet behind a timetable, the rows that make it repeat, and pricing."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import pairwise, permutations, product
from random import Random
from typing import Any

from snd_lib.course.checks import Exercise, allows, expect, returned

Service = tuple[str, str, int]
Node = tuple[str, int]
Leg = tuple[Node, Node, float]
HUBS, DAYS = "ABC", 4
SERVICES = [(i, j, day) for day in range(1, DAYS) for i, j in permutations(HUBS, 2)]


def _fleet(answer: Callable[..., Any]) -> str:
    random = Random(0)
    for _ in range(30):
        trucks = {each: random.randint(1, 2) for each in random.sample(SERVICES, 4)}
        yours = returned(answer(dict(trucks), list(HUBS), DAYS))
        case = f"For {trucks} you give {yours}"
        expect(isinstance(yours, Mapping), f"{case}. Give a dictionary by hub.")
        start = Counter({hub: yours.get(hub, 0) for hub in HUBS})
        expect(_drive(trucks, start) is not None, f"{case}, but some hub runs out of trucks.")
        for hub in +start:
            expect(
                _drive(trucks, Counter({**start, hub: start[hub] - 1})) is None,
                f"{case}, but {hub} can do with fewer: a truck that arrives can leave again.",
            )
    return "Each hub needs as many trucks as its largest shortfall of the week."


def _fleet_rows(answer: Callable[..., Any]) -> str:
    there_and_back = {("A", "B", 1): 1, ("B", "A", 2): 1}
    timetables = [there_and_back, {("A", "B", 1): 1}, {("A", "B", 3): 1, ("B", "A", 1): 1}]
    timetables.append({("A", "B", 1): 1, ("B", "C", 2): 1, ("C", "A", 3): 1})
    for trucks, counts in product(timetables, product((0, 1), repeat=len(HUBS))):
        start = Counter(dict(zip(HUBS, counts, strict=True)))
        values: dict[Any, float] = {each: trucks.get(each, 0) for each in SERVICES}
        allowed = allows(values | {hub: start[hub] for hub in HUBS}, partial(_rows, answer))
        end, case = _drive(trucks, start), f"Take {trucks}, starting from {dict(start)}."
        if end is None:
            expect(not allowed, f"{case} A hub runs out of trucks, but your rows allow it.")
        elif end != start:
            expect(not allowed, f"{case} That week cannot repeat, but your rows allow it.")
        else:
            expect(allowed, f"{case} That week works and repeats, but your rows forbid it.")
    return "The trucks form a circulation. That is what makes empty trips necessary."


def _rows(answer: Callable[..., Any], model: Any, variables: Mapping[Any, Any]) -> None:
    z, start = ({key: variables[key] for key in keys} for keys in (SERVICES, HUBS))
    answer(model, z, start, DAYS)


def _drive(trucks: Mapping[Service, int], start: Counter[str]) -> Counter[str] | None:
    """Where the trucks stand when the week ends, or None if a hub runs out."""
    present = start.copy()
    for today in range(1, DAYS):
        leaving = [(i, j, count) for (i, j, day), count in trucks.items() if day == today]
        for i, _, count in leaving:
            present[i] -= count
        if min(present.values()) < 0:
            return None
        for _, j, count in leaving:
            present[j] += count
    return present


def _price(answer: Callable[..., Any]) -> str:
    random = Random(0)
    for _ in range(25):
        legs = [
            ((i, t), (j, t + 1), random.randint(0, 9)) for i, j, t in random.sample(SERVICES, 9)
        ]
        legs += [((i, t), (i, t + 1), random.randint(1, 4)) for i in HUBS for t in range(1, DAYS)]
        random.shuffle(legs)
        start, end = ("A", 1), ("C", DAYS)
        if (least := min(_costs(legs, start, end), default=None)) is None:
            continue
        yours, prices = returned(answer(list(legs), start, end)), {leg[:2]: leg[2] for leg in legs}
        case = f"From {start} to {end} you give {yours}"
        expect(
            yours and (yours[0], yours[-1]) == (start, end),
            f"{case}. List the nodes from start to end, and mind that legs come in any order.",
        )
        expect(all(ends in prices for ends in pairwise(yours)), f"{case}, which skips a leg.")
        cost = sum(prices[ends] for ends in pairwise(yours))
        expect(cost == least, f"{case} at {cost}, but {least} is possible. Legs come in any order.")
    return "One pass over the days prices every itinerary of a shipment."


def _costs(legs: Sequence[Leg], here: Node, end: Node) -> Iterator[float]:
    if here == end:
        yield 0
    for tail, head, price in legs:
        if tail == here:
            yield from (price + rest for rest in _costs(legs, head, end))


EXERCISES = (
    Exercise(
        "For each hub, keep the number that have left less the number that have come. Count "
        "yesterday's trips as arrivals before today's departures. Remember the largest value.",
        _fleet,
    ),
    Exercise(
        "Make a nonnegative variable for the trucks parked at each hub after each day. Day 1 "
        "starts from `start`, and the last day must end there.",
        _fleet_rows,
    ),
    Exercise(
        "Sort the legs by the day they start. Keep the cheapest cost and path to each node that "
        "you have reached, and extend it along each leg in turn.",
        _price,
    ),
)
