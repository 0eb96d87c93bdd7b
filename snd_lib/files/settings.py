"""An instance's settings table: a name and a value on each row."""

from collections.abc import Callable, Mapping
from typing import Any

from snd_lib.core.errors import InputError, did_you_mean
from snd_lib.files.headers import Columns, canonical
from snd_lib.files.table import Table, is_blank, located

FORMAT_VERSION = 1
CALENDAR_SETTINGS = ("time_unit", "start", "date_order")
COLUMNS = Columns(("name",), ("value",), ("name", "value"))

Parser = Callable[[str, str | None], Any]  # of a value, given the decimal mark if that is known


def read_settings(table: Table | None, own: Mapping[str, Parser]) -> dict[str, Any]:
    """The keyword arguments for the instance. Where a family's `own` parser gives None, none."""
    parsers: dict[str, Parser] = {"format_version": _version, "name": lambda text, _: text, **own}
    parsers |= dict.fromkeys(CALENDAR_SETTINGS, lambda text, _: text)
    settings: dict[str, Any] = {}
    known = {canonical(name): name for name in parsers}
    for place, record in table.records(COLUMNS) if table else ():
        with located(place):
            name, text = known.get(canonical(record["name"])), str(record.get("value", ""))
            if name is None:
                remedy = (
                    did_you_mean(str(record["name"]), parsers) or f" Use: {', '.join(parsers)}."
                )
                raise InputError(f"unknown setting '{record['name']}'.{remedy}")
            if name in settings:
                raise InputError(f"the setting '{name}' is a duplicate. Remove one.")
            typed = isinstance(record.get("value"), str) and table and table.comma_decimals
            value = parsers[name](text, None if typed else ".")
            if value is not None:
                settings[name] = value
    return {k: v for k, v in settings.items() if k not in ("format_version", *CALENDAR_SETTINGS)}


def stated(table: Table | None, name: str) -> tuple[str, str] | None:
    """The place and the text of one setting."""
    for row in table.rows if table else ():
        if canonical(row.cells.get("name")) == canonical(name):
            value = row.cells.get("value")
            return None if is_blank(value) else (row.place, str(value).strip())
    return None


def setting_rows(name: str, own: Mapping[str, object]) -> list[dict[str, Any]]:
    values = {"format_version": FORMAT_VERSION, "name": name, **own}
    return [{"name": n, "value": str(v)} for n, v in values.items() if v is not None]


def _version(text: str, _mark: str | None) -> int:
    if text.removesuffix(".0") != str(FORMAT_VERSION):
        raise InputError(
            f"format_version is '{text}', and this release reads version {FORMAT_VERSION}. "
            "Upgrade snd_lib."
        )
    return FORMAT_VERSION
