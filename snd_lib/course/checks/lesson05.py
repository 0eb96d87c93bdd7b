"""Lesson 05: pruning paths, cutting time into cells, and a bound from prices."""

from collections.abc import Callable
from itertools import combinations
from random import Random
from typing import Any

from snd_lib.core.mip import Model, Var
from snd_lib.course.checks import Exercise, allows, expect, returned


def _useful_paths(answer: Callable[..., Any]) -> str:
    random = Random(0)
    for _ in range(30):
        costs = {name: (random.randint(1, 9), random.randint(1, 6)) for name in "pqrs"}
        kept = set(returned(answer(dict(costs))))
        expect(kept <= set(costs), "Return the names of the paths to keep.")
        for name, (flow, _) in costs.items():
            # The case most in its favour: its own trucks are free, and no other path's are.
            can_win = all(flow <= sum(other) for other in costs.values())
            case = f"With (flow, fixed) costs {costs}, you"
            expect(
                name in kept or not can_win, f"{case} drop {name}, which is best if it rides free."
            )
            expect(
                name not in kept or can_win, f"{case} keep {name}, which loses even riding free."
            )
    return "You keep exactly the paths that some optimal plan might need."


def _first_cuts(answer: Callable[..., Any]) -> str:
    random = Random(0)
    for size in (2, 2, 2, 3, 3, 4, 4, 5, 6, 8, 8, 12):
        windows = [(t := random.randint(0, 20), t + random.randint(0, 9)) for _ in range(size)]
        cuts = set(returned(answer(list(windows))))
        needed: set[int] = set()
        for first, second in combinations(sorted(windows), 2):
            if first[1] < second[0]:
                between = [cut for cut in cuts if first[1] < cut <= second[0]]
                expect(between, f"Among {windows}, no cut parts {first} from {second}.")
                needed.update(between if len(between) == 1 else ())
        spare = sorted(cuts - needed)
        expect(not spare, f"Among {windows}, you could do without one of the cuts {spare}.")
    return "Everyone who cannot meet is parted, and no cut is spare."


def _fair_fares(answer: Callable[..., Any]) -> str:
    def admitted(a: float, b: float, c: float, worth: float) -> bool:
        def add(model: Model, v: dict[str, Var]) -> None:
            fare = {("k1", "x"): v["a"], ("k2", "x"): v["b"], ("k1", "y"): v["c"]}
            columns = [("k1", 5, ["x", "y"]), ("k1", 90, []), ("k2", 3, ["x"])]
            answer(model, {"k1": v["worth"], "k2": v["none"]}, fare, columns, {"x": 100, "y": 40})

        return allows({"a": a, "b": b, "c": c, "worth": worth, "none": 0}, add)

    expect(admitted(30, 70, 40, 75), "You forbid fares that pay for each truck exactly once.")
    expect(admitted(10, 10, 10, 20), "Fares may fall short of a truck, and a worth of its cost.")
    expect(not admitted(60, 60, 0, 0), "Two riders can still pay more than their truck costs.")
    expect(not admitted(0, 0, 41, 0), "One rider can still pay more than its truck costs.")
    expect(not admitted(30, 70, 40, 76), "A commodity can still be worth more than a column costs.")
    expect(
        not admitted(100, 0, 40, 91), "The worth must stay below every column, even a direct one."
    )
    return "These rows are the dual of the relaxation. Maximise the worths to get the best bound."


EXERCISES = (
    Exercise(
        "Compare a path's best case, in which others pay for all its trucks, with the worst case "
        "of the other paths. Keep ties.",
        _useful_paths,
    ),
    Exercise(
        "Sort all openings and closings together, with an opening before a closing at the same "
        "time. Cut at each opening that comes straight after a closing.",
        _first_cuts,
    ),
    Exercise(
        "One row per cell limits the sum of its fares. One row per column limits its commodity's "
        "worth by the column's cost plus its fares.",
        _fair_fares,
    ),
)
