"""The problems without arcs, which are told apart by the names of their tables."""

from collections.abc import Collection
from types import ModuleType

from snd_lib.adaptability.instance import TwoStage
from snd_lib.core.errors import InputError
from snd_lib.files import two_stage_tables
from snd_lib.files.routing import consistent_tables, demand_tables, orders_tables, windows_tables
from snd_lib.routing.consistent.instance import Rounds
from snd_lib.routing.demand.instance import Deliveries
from snd_lib.routing.orders.instance import OrderBook
from snd_lib.routing.windows.instance import Replenishment

NamedInstance = TwoStage | Deliveries | OrderBook | Rounds | Replenishment
FAMILIES = {
    Deliveries: demand_tables,
    OrderBook: orders_tables,
    Rounds: consistent_tables,
    TwoStage: two_stage_tables,
    Replenishment: windows_tables,
}
NAMES = tuple({table: None for family in FAMILIES.values() for table in family.TABLES})
_TELLTALES = {
    "vehicles": (demand_tables, "one day's deliveries"),
    "pending": (orders_tables, "an order book, whose fleet is in the settings"),
    "budgets": (orders_tables, "an order book, whose fleet is in the settings"),
    "visits": (consistent_tables, "consistent tours"),
    "variables": (two_stage_tables, "a two-stage problem"),
}


def without_arcs(tables: Collection[str]) -> bool:
    return ("customers" in tables or "variables" in tables) and "arcs" not in tables


def family_of(source: object, tables: Collection[str]) -> ModuleType:
    told = {_TELLTALES[table]: table for table in reversed(_TELLTALES) if table in tables}
    if len(told) > 1:
        *_, ((_, other), second), ((_, one), first) = told.items()
        raise InputError(
            f"{source}: {first} is for {one}, and {second} for {other}. Remove one of them."
        )
    if told:
        ((family, _),) = told
    elif "windows" in tables or ("scenarios" in tables and "settings" in tables):
        family = windows_tables
    else:
        family = orders_tables if "settings" in tables else demand_tables
    for table in family.REQUIRED:
        if table not in tables:
            raise InputError(
                f"{source}: there is no table {table}. Add it, or start from `snd generate "
                f"{family.GENERATOR}`."
            )
    return family
