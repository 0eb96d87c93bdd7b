"""An instance's clock times and dates as numbers, and the calendar that turns them back."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime, time, timedelta
from typing import Any, NamedTuple

from snd_lib.core.calendar import DURATIONS, INSTANTS, TIMES, UNITS, Calendar, Moment, Style
from snd_lib.core.errors import InputError, InputWarning
from snd_lib.files.headers import TIME_UNITS
from snd_lib.files.settings import stated
from snd_lib.files.stamps import Stamp, in_zone, stamp, style_of
from snd_lib.files.table import Table, is_blank, located

DATE_ORDERS = {"day first": True, "month first": False}
_ORDER_REMEDY = "Write dates like 2026-03-31, or set date_order to 'day first' or 'month first'."


class Cell(NamedTuple):
    table: str
    row: int
    column: str
    place: str
    value: Any
    stamp: Stamp | None

    def __str__(self) -> str:
        return f"{self.place}: {self.column} is '{self.stamp.text if self.stamp else self.value}'"


def with_numbers(
    source: str, tables: Mapping[str, Table], periodic: bool
) -> tuple[dict[str, Table], Calendar | None]:
    """The tables with every time in one unit. The calendar is None if releases were numbers."""
    instants, lengths = (list(_cells(tables, columns)) for columns in (INSTANTS, DURATIONS))
    stamps, unit = [cell.stamp for cell in instants if cell.stamp], _stated_unit(tables)
    if not stamps and not any(cell.stamp for cell in lengths):
        return dict(tables), None
    calendar, moments = Calendar(first=int(periodic)), list[Moment]()
    if stamps:
        _require_one_kind(instants)
        day_first = _day_first(instants, tables.get("settings"))
        style = style_of(stamps, day_first)
        moments = [_moment(cell, day_first, style) for cell in instants]
        start = _start(moments, tables.get("settings"), day_first)
        calendar = replace(calendar, start=start, style=style)
    if unit is None:
        bare_dates = calendar.start is not None and calendar.style.joint is None
        unit = "days" if periodic or bare_dates else "hours"
        if not periodic and not (stamps and all(cell.stamp for cell in lengths)):
            note = f"{source}: times that are numbers are read as {unit}. For another unit, set "
            warnings.warn(note + "time_unit in the settings.", InputWarning, stacklevel=4)
    calendar = replace(calendar, unit=unit)
    numbers = [(c, calendar.time(m)) for c, m in zip(instants, moments, strict=bool(stamps))]
    numbers += [(cell, _length(cell, calendar)) for cell in lengths if cell.stamp]
    changed = {
        name: replace(table, rows=[row._replace(cells=dict(row.cells)) for row in table.rows])
        for name, table in tables.items()
    }
    for cell, number in numbers:
        if number < calendar.first and cell.column in INSTANTS:
            raise InputError(f"{cell}, before the start in the settings. Move one of them.")
        changed[cell.table].rows[cell.row].cells[cell.column] = number  # type: ignore[index]
    return changed, calendar if stamps else None


def calendar_settings(calendar: Calendar) -> list[dict[str, Any]]:
    """The rows from which `with_numbers` finds the same calendar again."""
    values = {"time_unit": calendar.unit}
    if calendar.start is not None:
        values["start"] = calendar.start.isoformat(" ").removesuffix(" 00:00:00")
        if calendar.style.date[:2] in ("{d", "{m"):
            values["date_order"] = "day first" if calendar.style.day_first else "month first"
    return [{"name": name, "value": value} for name, value in values.items()]


def _cells(tables: Mapping[str, Table], columns: Sequence[str]) -> Iterator[Cell]:
    for name, table in tables.items():
        for n, row in enumerate(table.rows):
            for column in columns:
                if not is_blank(value := row.cells.get(column)):
                    plain = isinstance(value, int | float) or str(value).isdigit()
                    found = None if plain else stamp(value)
                    yield Cell(name, n, column, table.place(row, column), value, found)


def _stated_unit(tables: Mapping[str, Table]) -> str | None:
    """From the settings, or from headers such as 'travel time (min)'."""
    said = [
        (table.source, f"the column '{column}'", TIME_UNITS[unit])
        for table in tables.values()
        for column, unit in table.units.items()
        if unit in TIME_UNITS and column in TIMES
    ]
    if setting := stated(tables.get("settings"), "time_unit"):
        place, text = setting
        if text.casefold() not in TIME_UNITS:
            raise InputError(f"{place}: time_unit is '{text}'. Use one of: {', '.join(UNITS)}.")
        said.insert(0, (place, "time_unit", TIME_UNITS[text.casefold()]))
    for place, what, unit in said:
        if unit != said[0][2]:
            raise InputError(
                f"{place}: {what} is in {unit}, but {said[0][1]} is in {said[0][2]}. Use one unit."
            )
    return said[0][2] if said else None


def _require_one_kind(instants: Sequence[Cell]) -> None:
    def kind(cell: Cell) -> str:
        if cell.stamp is None:
            return "neither a clock time nor a date"
        zoned = " with a time zone" * (cell.stamp.offset is not None)
        return f"a date{zoned}" if cell.stamp.has_date else "a clock time"

    model = next(cell for cell in instants if cell.stamp)
    assert model.stamp is not None
    for cell in instants:
        if kind(cell) != kind(model):
            raise InputError(
                f"{cell}, which is {kind(cell)}, while '{model.stamp.text}' is {kind(model)}. "
                "Write all points in time in one way."
            )


def _day_first(instants: Sequence[Cell], settings: Table | None) -> bool:
    """It is never guessed: the settings say it, or a date with a day above 12 does."""
    proofs = [(c, c.stamp.day_first) for c in instants if c.stamp and c.stamp.day_first is not None]
    order, why = (proofs[0][1], f"'{proofs[0][0].value}'") if proofs else (None, "")
    if setting := stated(settings, "date_order"):
        place, text = setting
        order, why = DATE_ORDERS.get(text.casefold().replace("_", " ")), "date_order"
        if order is None:
            raise InputError(f"{place}: date_order is '{text}'. Use 'day first' or 'month first'.")
    for cell, shown in proofs:
        if shown != order:
            ours, theirs = ("day", "month") if shown else ("month", "day")
            raise InputError(
                f"{cell}, with the {ours} first, but {why} has the {theirs} first. Use one order."
            )
    for cell in instants if order is None else ():
        if cell.stamp and cell.stamp.ambiguous:
            with located(cell.place):
                one, other = (f"{cell.stamp.moment(first):%d %B}" for first in (True, False))
            raise InputError(f"{cell}, which could mean {one} or {other}. {_ORDER_REMEDY}")
    return order is not False


def _moment(cell: Cell, day_first: bool, style: Style) -> Moment:
    assert cell.stamp is not None
    with located(f"{cell.place}, {cell.column}"):
        return in_zone(cell.stamp, day_first, style.zone)


def _start(moments: Sequence[Moment], settings: Table | None, day_first: bool) -> datetime | None:
    """The setting, or else the midnight before the first date."""
    dates = [moment for moment in moments if isinstance(moment, datetime)]
    if not dates or not (setting := stated(settings, "start")):
        return datetime.combine(min(dates), time()) if dates else None
    place, text = setting
    with located(place):
        start = found.moment(day_first) if (found := stamp(text)) and not found.ambiguous else None
    if not isinstance(start, datetime):
        raise InputError(f"{place}: start is '{text}'. Write a date like 2026-03-31.")
    return start


def _length(cell: Cell, calendar: Calendar) -> float:
    moment = _moment(cell, True, Style())
    if not isinstance(moment, timedelta) or (cell.stamp and cell.stamp.part("half")):
        raise InputError(f"{cell}, which is not a length of time. Write it like 1.5 or 1:30.")
    return calendar.length(moment)
