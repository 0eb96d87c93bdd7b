"""One module of exercise checks per lesson. A check tests properties; it holds no answer."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeVar

from snd_lib.core.mip import Model, Var
from snd_lib.core.options import Options

Key = TypeVar("Key")


class Exercise(NamedTuple):
    """`test` raises Wrong with an explanation, or returns a sentence on what the answer shows."""

    hint: str
    test: Callable[[Any], str]


class Wrong(Exception):
    pass


def expect(holds: object, otherwise: str) -> None:
    if not holds:
        raise Wrong(otherwise)


def returned(value: Any) -> Any:
    expect(value is not None, "Your function returned None. Is a return statement missing?")
    return value


def allows(
    values: Mapping[Key, float], add_rows: Callable[[Model, dict[Key, Var]], object]
) -> bool:
    """Whether the rows that a student adds admit these values of the variables."""
    model = Model()
    add_rows(model, {key: model.var(lower=value, upper=value) for key, value in values.items()})
    expect(model.rows, "No row was added. Pass each constraint to model.add(...).")
    return model.solve(Options(solver="highs")).outcome == "optimal"
