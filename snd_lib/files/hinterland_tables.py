"""The table form of a hinterland."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from snd_lib.core.errors import InputError
from snd_lib.core.numbers import number
from snd_lib.files import settings
from snd_lib.files.headers import Columns
from snd_lib.files.rows import assemble, build, rows_of
from snd_lib.files.table import Table, parse_number
from snd_lib.synchromodal.instance import (
    Barge,
    Chance,
    Connection,
    Hinterland,
    Location,
    Order,
    Sailing,
)

_ENDS = ("origin", "destination")
TABLES = {
    "arcs": Columns((*_ENDS,), ("barge_time", "truck_time", "truck_cost"), _ENDS),
    "commodities": Columns(
        ("id", *_ENDS, "quantity", "release", "due"), ("max_release",), ("id", *_ENDS)
    ),
    "nodes": Columns(("id",), ("service_time", "waiting_time", "x", "y"), ("id",)),
    "barges": Columns(("id", "start", "capacity"), ("ready",), ("id", "start")),
    "sailings": Columns(("barge", *_ENDS, "depart"), (), ("barge", *_ENDS)),
    "chances": Columns(("commodity", "release", "probability"), (), ("commodity",)),
    "settings": settings.COLUMNS,
}
TELLTALES = ("barge_time", "truck_time")  # columns of arcs in no other family
_TERMS = ("late_penalty", "budget")
_KINDS = {
    "arcs": Connection,
    "commodities": Order,
    "nodes": Location,
    "barges": Barge,
    "sailings": Sailing,
    "chances": Chance,
}


def from_tables(source: str, tables: Mapping[str, Table], **defaults: Any) -> Hinterland:
    if "barges" not in tables:
        raise InputError(
            f"{source}: there are no barges. Add barges.csv, with id, start and capacity."
        )
    stated = settings.read_settings(tables.get("settings"), {t: partial(_term, t) for t in _TERMS})
    rows = {table: build(kind, tables.get(table), TABLES[table]) for table, kind in _KINDS.items()}
    fields: dict[str, Any] = defaults | rows | stated
    return assemble(source, tables, partial(Hinterland, **fields))


def to_tables(instance: Hinterland) -> dict[str, list[dict[str, Any]]]:
    tables = {t: rows_of(rows, TABLES[t]) for t in _KINDS if (rows := getattr(instance, t))}
    terms = {term: getattr(instance, term) for term in _TERMS}
    return tables | {"settings": settings.setting_rows(instance.name, terms)}


def _term(term: str, text: str, mark: str | None) -> float | None:
    return number(term, parse_number(term, text, mark), positive=term != "budget") if text else None
