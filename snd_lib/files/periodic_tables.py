"""The table form of a periodic instance."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from snd_lib.core.errors import InputError, did_you_mean
from snd_lib.core.numbers import number
from snd_lib.files import settings
from snd_lib.files.headers import Columns
from snd_lib.files.rows import assemble, build, rows_of
from snd_lib.files.table import Table, located, parse_number
from snd_lib.network.fields import name
from snd_lib.periodic.instance import (
    TERMS,
    Hub,
    Link,
    PeriodicInstance,
    Scenario,
    Shipment,
    checked_term,
)

_ENDS = ("origin", "destination")
TABLES = {
    "arcs": Columns(
        (*_ENDS,), ("travel_time", "truck_cost", "express_time", "express_cost"), _ENDS
    ),
    "commodities": Columns(("id", *_ENDS, "quantity", "release", "due"), (), ("id", *_ENDS)),
    "nodes": Columns(("id",), ("holding_cost", "storage_capacity", "x", "y"), ("id",)),
    "settings": settings.COLUMNS,
    "scenarios": Columns(
        ("scenario", "commodity", "quantity"), ("probability",), ("scenario", "commodity")
    ),
}
TELLTALES = ("truck_cost", "express_time", "express_cost")  # columns of arcs in no other family
_KINDS = {"arcs": Link, "commodities": Shipment, "nodes": Hub}


def from_tables(source: str, tables: Mapping[str, Table], **defaults: Any) -> PeriodicInstance:
    parsers = {term: partial(_term, term) for term in TERMS}
    stated: dict[str, Any] = defaults | settings.read_settings(tables.get("settings"), parsers)
    if missing := [term for term in TERMS[1:] if term not in stated]:
        where = tables["settings"].source if "settings" in tables else f"{source}, settings"
        raise InputError(f"{where}: add a row with the name {missing[0]} and its value.")
    rows: dict[str, Any] = {
        table: build(kind, tables.get(table), TABLES[table]) for table, kind in _KINDS.items()
    }
    weeks, firsts = _scenarios(tables.get("scenarios"), {k.id for k in rows["commodities"]})
    make = partial(PeriodicInstance, **rows, **stated, scenarios=weeks)
    return assemble(source, {**tables, "scenarios": firsts}, make)


def to_tables(instance: PeriodicInstance) -> dict[str, list[dict[str, Any]]]:
    tables = {table: rows_of(getattr(instance, table), TABLES[table]) for table in _KINDS}
    terms = {term: getattr(instance, term) for term in TERMS}
    tables["settings"] = settings.setting_rows(instance.name, terms)
    first = instance.commodities[0]
    tables["scenarios"] = [
        {"scenario": s, "commodity": id, "quantity": quantity}
        | ({"probability": scenario.probability} if scenario.probability else {})
        for s, scenario in enumerate(instance.scenarios, start=1)
        for id, quantity in (scenario.quantities or {first.id: first.quantity}).items()
    ]
    return tables


def _term(term: str, text: str, mark: str | None) -> float | None:
    return checked_term(term, parse_number(term, text, mark)) if text else None


def _scenarios(table: Table | None, ids: set[str]) -> tuple[list[Scenario], Table]:
    """The scenarios, and a table of the first row of each."""
    quantities: dict[str, dict[str, float]] = {}
    probabilities: dict[str, float] = {}
    firsts = []
    for n, (place, record) in enumerate(table.records(TABLES["scenarios"]) if table else ()):
        with located(place):
            week, id = name("scenario", record["scenario"]), name("commodity", record["commodity"])
            if id not in ids:
                remedy = did_you_mean(id, ids) or " Correct it, or add it to the commodities."
                raise InputError(f"unknown shipment '{id}'.{remedy}")
            if table and week not in quantities:
                firsts.append(table.rows[n])
            if id in quantities.setdefault(week, {}):
                raise InputError(f"'{id}' is a duplicate in scenario '{week}'. Remove one.")
            quantities[week][id] = number("quantity", record["quantity"])
            if "probability" in record:
                chance = number("probability", record["probability"], positive=True)
                if probabilities.setdefault(week, chance) != chance:
                    raise InputError(f"scenario '{week}' has two probabilities. Give it one.")
    weeks = [Scenario(own, probabilities.get(week)) for week, own in quantities.items()]
    return weeks, Table("scenarios", firsts)
