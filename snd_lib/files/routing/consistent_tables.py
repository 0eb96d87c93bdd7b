"""The table form of a week's rounds."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from snd_lib.core.errors import InputError
from snd_lib.files import settings
from snd_lib.files.headers import Columns
from snd_lib.files.routing import place_tables
from snd_lib.files.rows import assemble, build, rows_of
from snd_lib.files.table import Table
from snd_lib.routing.consistent.instance import Customer, Rounds, Visit

TABLES = {
    "customers": Columns(("id",), ("x", "y", "service_time"), ("id",), place_tables.CUSTOMER_ID),
    "visits": Columns(("customer", "day"), (), ("customer", "day"), {"day": "period weekday"}),
    **place_tables.TIMED_TABLES,
}
REQUIRED = ("customers", "depots", "visits")
GENERATOR = "rounds"
_KINDS = {"customers": Customer, "visits": Visit, **place_tables.TIMED_KINDS}
_ANSWERS = dict.fromkeys(("yes", "true", "1"), True) | dict.fromkeys(
    ("no", "false", "0", ""), False
)


def from_tables(source: str, tables: Mapping[str, Table], name: str) -> Rounds:
    parsers = place_tables.parsers("spread", "duration", "speed") | {"waiting": _waiting}
    stated = settings.read_settings(tables.get("settings"), parsers)
    rows = {table: build(kind, tables.get(table), TABLES[table]) for table, kind in _KINDS.items()}
    fields: dict[str, Any] = {"name": name} | rows | stated
    return assemble(source, tables, partial(Rounds, **fields))


def to_tables(instance: Rounds) -> dict[str, list[dict[str, Any]]]:
    tables = {t: rows_of(rows, TABLES[t]) for t in _KINDS if (rows := getattr(instance, t))}
    own = {"spread": instance.spread, "duration": instance.duration}
    rest = {"waiting": "yes" if instance.waiting else "no", "speed": instance.speed}
    return tables | {"settings": place_tables.setting_rows(instance, own | rest)}


def _waiting(text: str, _mark: str | None) -> bool:
    if (answer := _ANSWERS.get(text.casefold().removesuffix(".0"))) is None:
        raise InputError(f"waiting is '{text}'. Write yes or no.")
    return answer
