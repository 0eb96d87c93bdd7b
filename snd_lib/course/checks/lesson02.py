"""Lesson 02: rounding safely, and doing without a grid."""

from collections.abc import Callable
from typing import Any

from snd_lib.course.checks import Exercise, allows, expect, returned
from snd_lib.network.instance import Arc, Commodity, Instance


def _safe_rounding(answer: Callable[..., Any]) -> str:
    for *data, step in ((95, 370, 655, 30), (60, 360, 720, 60), (7, 1, 59, 15), (50, 20, 100, 20)):
        rounded = tuple(returned(answer(*data, step)))
        expect(len(rounded) == 3, "Return three numbers: the travel time, release and due time.")
        dangers = (
            ("travel time", 1, "a truck would arrive later than planned"),
            ("release", 1, "a truck could leave before the freight is there"),
            ("due time", -1, "the freight could be late"),
        )
        for true, given, (what, safe_side, danger) in zip(data, rounded, dangers, strict=True):
            case = f"With step {step}, you turn the {what} {true} into {given}"
            expect(given % step == 0, f"{case}, which is not a multiple of the step.")
            expect((given - true) * safe_side >= 0, f"{case}, so {danger}.")
            expect(abs(given - true) < step, f"{case}, which gives away a whole step for nothing.")
    return "Every plan on your grid works in real time, and no more is given away than must be."


def _exact_step(answer: Callable[..., Any]) -> str:
    for travel, release, due in (
        (30, 60, 180),
        (45, 60, 180),
        (30, 20, 180),
        (24, 48, 186),
        (7, 0, 30),
    ):
        arcs = [Arc("A", "B", 2 * travel, 1, 1, 1), Arc("B", "A", travel, 1, 1, 1)]
        step = returned(answer(Instance(arcs, [Commodity("k", "A", "B", 1, release, due)])))
        times = (2 * travel, travel, release, due)
        case = f"For travel times {times[0]} and {travel}, release {release} and due time {due}"
        expect(
            step > 0 and not any(t % step for t in times), f"{case}, step {step} rounds something."
        )
        longer = [s for s in range(int(step) + 1, due) if not any(t % s for t in times)]
        expect(not longer, f"{case}, a step longer than {step} also rounds nothing.")
    return "One awkward number in the data is enough to force the finest grid."


def _same_departure(answer: Callable[..., Any]) -> str:
    def admitted(v: float, b: float, z: int, horizon: int) -> bool:
        values = {"v": v, "b": b, "z": z}
        return allows(values, lambda model, x: answer(model, x["v"], x["b"], x["z"], horizon))

    for horizon in (24, 100_000):
        expect(admitted(9, 9, 1, horizon), "A rider must be able to leave with its consolidation.")
        expect(not admitted(10, 9, 1, horizon), "A rider can still leave after its consolidation.")
        expect(not admitted(8, 9, 1, horizon), "A rider can still leave before its consolidation.")
        for v, b in ((9, 9), (0, horizon), (horizon, 0)):
            expect(
                admitted(v, b, 0, horizon),
                f"With z = 0 the two times are unrelated, yet you forbid v = {v} and b = {b} "
                f"within a horizon of {horizon}.",
            )
    return "The rows bind when z = 1 and vanish when z = 0, with a constant taken from the data."


EXERCISES = (
    Exercise(
        "For each number, ask which direction could make a real truck miss something. "
        "`t // step * step` rounds down.",
        _safe_rounding,
    ),
    Exercise("`math.gcd` takes any number of whole numbers.", _exact_step),
    Exercise(
        "Write `v <= b + M * (1 - z)` and its mirror image. How far apart can `v` and `b` ever be?",
        _same_departure,
    ),
)
