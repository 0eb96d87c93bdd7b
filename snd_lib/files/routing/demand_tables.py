"""The table form of one day's deliveries."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from snd_lib.files import settings
from snd_lib.files.headers import Columns
from snd_lib.files.routing import place_tables, set_tables
from snd_lib.files.rows import assemble, build, rows_of
from snd_lib.files.table import Table
from snd_lib.routing.demand.instance import Access, Customer, Deliveries, VehicleType

_OWN = {
    "customers": Columns(("id", "demand"), ("x", "y"), ("id",), place_tables.CUSTOMER_ID),
    "vehicles": Columns(
        ("id", "capacity"),
        ("count", "fixed_cost", "distance_cost", "depot"),
        ("id", "depot"),
        {"id": "vehicle vehicle_id vehicle_type type"},
    ),
    "access": Columns(("customer", "vehicle"), (), ("customer", "vehicle")),
    **place_tables.TABLES,
}
TABLES = _OWN | set_tables.TABLES
REQUIRED = ("customers", "depots", "vehicles")
GENERATOR = "deliveries"
_KINDS = {"customers": Customer, "vehicles": VehicleType, "access": Access, **place_tables.KINDS}


def from_tables(source: str, tables: Mapping[str, Table], name: str) -> Deliveries:
    parsers = place_tables.parsers(*set_tables.LEVELS) | {"set": set_tables.parse_kind}
    stated = settings.read_settings(tables.get("settings"), parsers)
    of_set = {key: stated.pop(key) for key in ("set", *set_tables.LEVELS) if key in stated}
    rows = {table: build(kind, tables.get(table), _OWN[table]) for table, kind in _KINDS.items()}
    fields: dict[str, Any] = {"name": name} | rows | stated
    nominal = assemble(source, tables, partial(Deliveries, **fields))
    demands = set_tables.from_tables(source, tables, nominal, of_set)
    if demands is None:
        return nominal
    return assemble(source, tables, partial(replace, nominal, uncertainty=demands))


def to_tables(instance: Deliveries) -> dict[str, list[dict[str, Any]]]:
    tables = {t: rows_of(rows, _OWN[t]) for t in _KINDS if (rows := getattr(instance, t))}
    own = set_tables.add_to_tables(tables, instance)
    return tables | {"settings": place_tables.setting_rows(instance, own)}
