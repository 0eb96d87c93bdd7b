"""Checking and normalising the fields of a frozen row, for every family's instance."""

from decimal import Decimal
from numbers import Integral, Real
from typing import Any
from unicodedata import normalize

from snd_lib.core.calendar import TIMES
from snd_lib.core.errors import InputError
from snd_lib.core.numbers import number, restored

SUM_TOLERANCE = 1e-3  # so that three probabilities of 0.3333 are accepted


def name(what: str, value: object) -> str:
    """An id as text, so that terminal 7 and terminal "7" are the same."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if not isinstance(value, str | Integral):
        raise InputError(f"{what} is {value!r}. Give a text or a whole number as its name.")
    if not str(value).strip():
        raise InputError(f"{what} is missing. Give it a name.")
    return normalize("NFC", str(value).strip())  # an accent may come as a character of its own


def set_names(row: object, *fields: str) -> None:
    for attribute in fields:
        object.__setattr__(row, attribute, name(attribute, getattr(row, attribute)))


def set_numbers(row: object, *fields: str, positive: bool = False) -> None:
    for attribute in fields:
        value = number(attribute, getattr(row, attribute), positive=positive)
        object.__setattr__(row, attribute, restored(value) if attribute in TIMES else value)


def set_ends(row: Any) -> None:
    set_names(row, "origin", "destination")
    if row.origin == row.destination:
        raise InputError(f"origin and destination are both '{row.origin}'. They must differ.")


def set_position(node: Any, what: str = "terminal") -> None:
    if (node.x is None) != (node.y is None):
        raise InputError(f"{what} '{node.id}' has only one of x and y. Give both or neither.")
    for axis in ("x", "y") if node.x is not None else ():
        object.__setattr__(node, axis, signed(axis, getattr(node, axis)))


def signed(what: str, value: Any) -> float:
    return (
        -number(what, -value)
        if isinstance(value, Real | Decimal) and value < 0
        else number(what, value)
    )


def set_rows(instance: object, **kinds: type) -> None:
    for table, kind in kinds.items():
        rows = tuple(getattr(instance, table))
        if not all(isinstance(row, kind) for row in rows):
            raise InputError(
                f"{table} must hold {kind.__name__} objects. For DataFrames, use from_frames."
            )
        object.__setattr__(instance, table, rows)
