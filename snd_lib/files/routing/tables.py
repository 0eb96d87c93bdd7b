"""Which routing problem some tables describe."""

from collections.abc import Collection
from types import ModuleType

from snd_lib.core.errors import InputError
from snd_lib.files.routing import demand_tables, orders_tables
from snd_lib.routing.demand.instance import Deliveries
from snd_lib.routing.orders.instance import OrderBook

FAMILIES = {Deliveries: demand_tables, OrderBook: orders_tables}
NAMES = tuple({table: None for family in FAMILIES.values() for table in family.TABLES})


def is_routing(tables: Collection[str]) -> bool:
    return "customers" in tables and "arcs" not in tables


def family_of(source: object, tables: Collection[str]) -> ModuleType:
    over_days = [table for table in ("pending", "budgets") if table in tables]
    if over_days and "vehicles" in tables:
        raise InputError(
            f"{source}: vehicles is for one day's deliveries, and {over_days[0]} for an order "
            "book, whose fleet is in the settings. Remove one of them."
        )
    by_settings = "settings" in tables and "vehicles" not in tables
    family = orders_tables if over_days or by_settings else demand_tables
    for table in family.REQUIRED:
        if table not in tables:
            raise InputError(
                f"{source}: there is no table {table}. Add it, or start from `snd generate "
                f"{'orders' if family is orders_tables else 'deliveries'}`."
            )
    return family
