"""The table form of an order book."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from snd_lib.core.errors import InputError
from snd_lib.files import settings
from snd_lib.files.headers import Columns
from snd_lib.files.routing import place_tables
from snd_lib.files.rows import assemble, build, rows_of
from snd_lib.files.table import Table
from snd_lib.routing.orders.instance import Budget, Customer, OrderBook, Pending

TABLES = {
    "customers": Columns(
        ("id", "demand"),
        ("x", "y", "min_lead", "max_lead", "probability"),
        ("id",),
        place_tables.CUSTOMER_ID,
    ),
    "pending": Columns(("id", "customer", "first_day", "last_day"), (), ("id", "customer")),
    "budgets": Columns(
        ("id", "limit"),
        ("customer", "day", "weight"),
        ("id", "customer"),
        {"id": "budget"},
        may_sum=True,
    ),
    **place_tables.TABLES,
}
REQUIRED = ("customers", "depots", "settings")
GENERATOR = "orders"
_NEEDED = ("vehicles", "capacity", "horizon")
_KINDS = {"customers": Customer, "pending": Pending, "budgets": Budget, **place_tables.KINDS}


def from_tables(source: str, tables: Mapping[str, Table], name: str) -> OrderBook:
    stated = settings.read_settings(tables["settings"], place_tables.parsers(*_NEEDED, "today"))
    for setting in _NEEDED:
        if setting not in stated:
            raise InputError(
                f"{tables['settings'].source}: the setting {setting} is missing. An order book "
                "needs vehicles, capacity and horizon; deliveries need a table of vehicles, "
                "consistent tours one of visits, and time windows one of scenarios."
            )
    rows = {table: build(kind, tables.get(table), TABLES[table]) for table, kind in _KINDS.items()}
    fields: dict[str, Any] = {"name": name} | rows | stated
    return assemble(source, tables, partial(OrderBook, **fields))


def to_tables(instance: OrderBook) -> dict[str, list[dict[str, Any]]]:
    tables = {t: rows_of(rows, TABLES[t]) for t in _KINDS if (rows := getattr(instance, t))}
    own = {name: getattr(instance, name) for name in _NEEDED} | {"today": instance.today or None}
    return tables | {"settings": place_tables.setting_rows(instance, own)}
