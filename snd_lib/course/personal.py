"""Each lesson's last exercise: one number, on an instance that is drawn from the student's seed."""

import math
from dataclasses import replace
from functools import cache
from itertools import count
from numbers import Real
from typing import Any

from snd_lib.core.errors import InputError
from snd_lib.core.interrupts import stop_on_interrupt
from snd_lib.core.numbers import whole_number
from snd_lib.course.checks import expect
from snd_lib.course.questions import DRAWS, QUESTIONS

TOLERANCE = 0.01


def instance(lesson: str, seed: int) -> Any:
    return _drawn(lesson, whole_number("seed", seed))[0]


def test(lesson: str, seed: int, answer: Any) -> str:
    _, right, mistaken = _drawn(lesson, whole_number("seed", seed))
    expect(isinstance(answer, Real), f"Give a number, not a {type(answer).__name__}.")
    expect(abs(answer - mistaken) > TOLERANCE, QUESTIONS[lesson].mistake)
    expect(
        abs(answer - right) <= TOLERANCE,
        f"{float(answer):g} is not the value for seed {seed}. Solve `mine` with gap=0, and keep "
        "two decimals.",
    )
    return f"That is the value for seed {seed}."


@cache
@stop_on_interrupt()
def _drawn(lesson: str, seed: int) -> tuple[Any, float, float]:
    question = QUESTIONS[lesson]
    for draw in count((seed * 100 + int(lesson)) * DRAWS):
        try:
            drawn = replace(question.draw(seed=draw), name=f"yours, with seed {seed}")
            right, mistaken = question.values(drawn)
        except InputError:
            continue
        if math.isfinite(right) and min(right, abs(right - mistaken)) > 10 * TOLERANCE:
            return drawn, right, mistaken
    raise AssertionError
