"""Checking an answer at once, and saying what is wrong with it."""

from dataclasses import dataclass
from functools import partial
from html import escape
from importlib import import_module
from pkgutil import iter_modules
from traceback import extract_tb
from typing import Any, Literal

from snd_lib.core.errors import require_choice
from snd_lib.core.interrupts import stop_on_interrupt
from snd_lib.course import checks, personal
from snd_lib.course.checks import Exercise, Wrong
from snd_lib.course.display import Prose
from snd_lib.course.questions import QUESTIONS

_LOOK = {
    "correct": ("#009E73", "Correct."),
    "wrong": ("#D55E00", "Not yet."),
    "blank": ("#8A8A8A", "Not answered."),
}


@dataclass(frozen=True, repr=False)
class Feedback:
    """True when the answer is correct."""

    state: Literal["correct", "wrong", "blank"]
    message: str

    def __bool__(self) -> bool:
        return self.state == "correct"

    def __repr__(self) -> str:
        return f"{_LOOK[self.state][1]} {self.message}"

    def _repr_html_(self) -> str:
        colour, headline = _LOOK[self.state]
        style = f"border-left:4px solid {colour};padding:4px 10px"
        return f"<div style='{style}'><b>{headline}</b> {escape(self.message)}</div>"


@stop_on_interrupt()
def check(exercise: str, answer: Any, seed: int = 0) -> Feedback:
    """Try an answer, as in `check("01.2", my_function)`. A faulty answer never stops the lesson.

    seed: the one that `own_instance` got, for a lesson's last exercise.
    """
    test = _find(exercise, seed).test
    try:
        if answer is None:
            raise NotImplementedError
        return Feedback("correct", test(answer))
    except NotImplementedError:
        return Feedback("blank", f'Fill in the cell above. For a nudge, run hint("{exercise}").')
    except Wrong as fault:
        return Feedback("wrong", str(fault))
    except Exception as error:
        own = [
            frame for frame in extract_tb(error.__traceback__) if "snd_lib" not in frame.filename
        ]
        where = f"The line `{own[0].line}`" if own and own[0].line else "Trying your answer"
        return Feedback("wrong", f"{where} raised {type(error).__name__}: {error}")


def hint(exercise: str) -> Prose:
    return Prose(f"**Hint.** {_find(exercise).hint}")


def own_instance(lesson: str, seed: int) -> Any:
    """The instance of a lesson's last exercise. Each seed has its own."""
    require_choice("lesson", lesson, QUESTIONS)
    return personal.instance(lesson, seed)


def all_exercises(seed: int = 0) -> dict[str, Exercise]:
    """Every exercise by number: those of `checks/lesson03.py` are "03.n", and one is personal."""
    found: dict[str, Exercise] = {}
    for module in iter_modules(checks.__path__):
        lesson = module.name.removeprefix("lesson")
        last = Exercise(QUESTIONS[lesson].hint, partial(personal.test, lesson, seed))
        shared = import_module(f"{checks.__name__}.{module.name}").EXERCISES
        found |= {f"{lesson}.{n}": each for n, each in enumerate([*shared, last], start=1)}
    return found


def _find(exercise: str, seed: int = 0) -> Exercise:
    exercises = all_exercises(seed)
    require_choice("exercise", exercise, exercises)
    return exercises[exercise]
