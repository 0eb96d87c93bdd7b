"""The table form of customers who are promised time windows."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from snd_lib.core.errors import InputError
from snd_lib.files import settings
from snd_lib.files.headers import Columns
from snd_lib.files.routing import place_tables
from snd_lib.files.rows import assemble, build, rows_of
from snd_lib.files.table import Table
from snd_lib.files.times import with_numbers
from snd_lib.routing.windows.instance import Chance, Customer, Demand, Depot, Replenishment, Window

_DEPOTS = place_tables.TABLES["depots"]
TABLES = {
    "customers": Columns(
        ("id",),
        ("x", "y", "width", "opens", "closes", "service_time", "demand"),
        ("id",),
        place_tables.CUSTOMER_ID,
    ),
    "scenarios": Columns(
        ("scenario", "customer", "demand"), ("service_time",), ("scenario", "customer")
    ),
    "windows": Columns(("customer", "opens", "closes"), (), ("customer",)),
    "probabilities": Columns(("scenario", "probability"), ("slowdown",), ("scenario",)),
    **place_tables.TIMED_TABLES,
    "depots": _DEPOTS._replace(optional=(*_DEPOTS.optional, "opens", "closes")),
}
REQUIRED = ("customers", "depots", "scenarios", "settings")
GENERATOR = "shops"
_KINDS = {"customers": Customer, "scenarios": Demand, "windows": Window, "probabilities": Chance}
_KINDS |= place_tables.TIMED_KINDS | {"depots": Depot}


def from_tables(source: str, tables: Mapping[str, Table], name: str) -> Replenishment:
    stated = settings.read_settings(tables["settings"], place_tables.parsers("capacity", "speed"))
    if "capacity" not in stated:
        raise InputError(
            f"{tables['settings'].source}: the setting capacity is missing. Time windows need it; "
            "deliveries need a table of vehicles."
        )
    tables, calendar = with_numbers(source, tables, periodic=False)
    rows = {table: build(kind, tables.get(table), TABLES[table]) for table, kind in _KINDS.items()}
    fields: dict[str, Any] = {"name": name, "calendar": calendar} | rows | stated
    return assemble(source, tables, partial(Replenishment, **fields))


def to_tables(instance: Replenishment) -> dict[str, list[dict[str, Any]]]:
    tables = {t: rows_of(rows, TABLES[t]) for t in _KINDS if (rows := getattr(instance, t))}
    own = {"capacity": instance.capacity, "speed": instance.speed}
    return tables | {"settings": place_tables.setting_rows(instance, own)}
