"""The grid on which an instance's times lie. Models count in its steps, so it must be coarse."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import count, product, takewhile
from statistics import median
from typing import TYPE_CHECKING

from snd_lib.core.errors import RowError
from snd_lib.core.numbers import exact_time, plain
from snd_lib.core.tolerances import NOISE

if TYPE_CHECKING:
    from snd_lib.network.instance import Instance

MOST_TICKS = 10**9  # in the horizon. Beyond this, a solver's tolerances blur neighbouring instants.
MOST_EXACT_TICKS = 10**15  # since time 0. A float holds 15 decimal digits exactly.
MOST_GUESSED_TICKS = 10**8  # any number at all is within noise of a much finer grid
CLOCK_DIVISIONS = (1, 3, 60, 1440, 3600, 86400)  # thirds, minutes and seconds of hours and days
DAYS_A_WEEK = 7
LONGEST_TRIP = 100  # usual travel times. A due time far beyond this says nothing about noise.
_FIELDS = {"arcs": ("travel_time",), "commodities": ("release", "due", "max_release")}


def settle_times(instance: Instance) -> None:
    """Remove noise from times that would make the grid too fine, or else refuse them.

    The difference of two dates in a spreadsheet is wrong from about its eleventh digit.
    """
    first = min(k.release for k in instance.commodities)
    last = max(k.due for k in instance.commodities)
    horizon = exact_time(last) - exact_time(first) if last > first else 1
    most_parts = min(
        MOST_TICKS / Fraction(horizon), MOST_EXACT_TICKS / Fraction(max(last, horizon))
    )
    if (fault := _first_too_fine(instance, most_parts)) is None:
        return
    times = {time for *_, time in _times(instance)}
    usual = min(horizon, LONGEST_TRIP * median(arc.travel_time for arc in instance.arcs))
    noise = {t: max(NOISE * max(usual, min(t, horizon)), 4 * math.ulp(t)) for t in times}
    shortest = min(arc.travel_time for arc in instance.arcs)
    for parts in _likely_parts(min(most_parts, MOST_GUESSED_TICKS / horizon)):
        if round(shortest * parts) and all(abs(_nearest(t, parts) - t) <= noise[t] for t in times):
            _move_onto_grid(instance, parts)
            if _first_too_fine(instance, most_parts) is None:
                return
            break
    raise fault


def _times(instance: Instance) -> Iterator[tuple[str, int, str, float]]:
    for table, fields in _FIELDS.items():
        for (index, row), field in product(enumerate(getattr(instance, table)), fields):
            if (time := getattr(row, field)) is not None:
                yield table, index, field, time


def _first_too_fine(instance: Instance, most_parts: float | Fraction) -> RowError | None:
    """Whole times are never too fine, and nor are the thirds that clock times give."""
    parts = 1
    for table, index, field, time in _times(instance):
        if field != "max_release":
            parts = math.lcm(parts, exact_time(time).denominator)
        if 27 % parts and parts > most_parts:
            cause = (
                f"{field} {time} has more decimals than this horizon allows. "
                "Times are never rounded for you: round it, or use a finer unit such as minutes."
            )
            return RowError(table, index, cause)
    return None


def _likely_parts(most: float | Fraction) -> list[int]:
    """Into how many parts people divide a unit of time, in increasing order."""
    powers = takewhile(lambda power: power <= most, (10**n for n in count()))
    parts = map(math.prod, product(powers, CLOCK_DIVISIONS, (1, DAYS_A_WEEK)))
    return sorted({each for each in parts if each <= most})


def _nearest(time: float, parts: int) -> float:
    return plain(Fraction(round(time * parts), parts))


def _move_onto_grid(instance: Instance, parts: int) -> None:
    for table, fields in _FIELDS.items():
        rows = []
        for row in getattr(instance, table):
            times = {field: getattr(row, field) for field in fields}
            moved = {field: _nearest(t, parts) for field, t in times.items() if t is not None}
            rows.append(replace(row, **moved))
        object.__setattr__(instance, table, tuple(rows))
