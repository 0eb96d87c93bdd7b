"""The table form of an instance. Every reader produces it and every writer starts from it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from snd_lib.core.errors import InputError, RowError, did_you_mean
from snd_lib.core.numbers import number
from snd_lib.files.table import Columns, Table, located
from snd_lib.network.instance import Arc, Commodity, Instance, Node, name

FORMAT_VERSION = 1
_ENDS = ("origin", "destination")
TABLES = {
    "arcs": Columns(
        (*_ENDS, "travel_time", "unit_cost", "fixed_cost", "capacity"), ("deviation",), _ENDS
    ),
    "commodities": Columns(
        ("id", *_ENDS, "quantity", "release", "due"), ("late_penalty",), ("id", *_ENDS)
    ),
    "nodes": Columns(("id",), ("holding_cost", "x", "y"), ("id",)),
    "unit_costs": Columns(("commodity", *_ENDS, "unit_cost"), (), ("commodity", *_ENDS)),
    "holding_costs": Columns(("commodity", "node", "holding_cost"), (), ("commodity", "node")),
    "settings": Columns(("name",), ("value",), ("name", "value")),
}
REQUIRED_TABLES = ("arcs", "commodities")
_SETTINGS = ("format_version", "name", "hold_at_destination")
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}

RowT = TypeVar("RowT")


def from_tables(source: str, tables: Mapping[str, Table], default_name: str = "") -> Instance:
    """Build and validate an instance. An error names the place of the row at fault."""
    settings = _settings(tables.get("settings"), default_name)
    arcs = _build(Arc, "arcs", tables)
    nodes = _build(Node, "nodes", tables)
    commodities = _with_own_costs(_build(Commodity, "commodities", tables), arcs, nodes, tables)
    for table in REQUIRED_TABLES:
        if not tables[table].rows:
            raise InputError(f"{tables[table].source}: there are no {table}. Add at least one row.")
    try:
        return Instance(arcs, commodities, nodes, **settings)
    except RowError as error:
        raise InputError(f"{tables[error.table].rows[error.index].place}: {error.cause}") from None
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def to_tables(instance: Instance) -> dict[str, list[dict[str, Any]]]:
    """Plain rows from which `from_tables` rebuilds an equal instance."""
    tables: dict[str, list[dict[str, Any]]] = {}
    for table in ("arcs", "commodities", "nodes"):
        rows, columns = getattr(instance, table), TABLES[table]
        used = [c for c in columns.optional if any(getattr(r, c) != _default(c) for r in rows)]
        tables[table] = [{c: getattr(row, c) for c in (*columns.required, *used)} for row in rows]
    tables |= own_cost_tables(instance.commodities)
    values = (str(FORMAT_VERSION), instance.name, str(instance.hold_at_destination).lower())
    tables["settings"] = [{"name": n, "value": v} for n, v in zip(_SETTINGS, values, strict=True)]
    return {table: rows for table, rows in tables.items() if rows}


def own_cost_tables(commodities: Sequence[Commodity]) -> dict[str, list[dict[str, Any]]]:
    return {
        "unit_costs": [
            {"commodity": k.id, "origin": i, "destination": j, "unit_cost": cost}
            for k in commodities
            for (i, j), cost in k.unit_costs.items()
        ],
        "holding_costs": [
            {"commodity": k.id, "node": i, "holding_cost": cost}
            for k in commodities
            for i, cost in k.holding_costs.items()
        ],
    }


def _default(column: str) -> int | None:
    return 0 if column == "holding_cost" else None


def _build(kind: Callable[..., RowT], table: str, tables: Mapping[str, Table]) -> list[RowT]:
    rows = []
    for place, record in tables[table].records(TABLES[table]) if table in tables else ():
        with located(place):
            rows.append(kind(**record))
    return rows


def _with_own_costs(
    commodities: list[Commodity], arcs: list[Arc], nodes: list[Node], tables: Mapping[str, Table]
) -> list[Commodity]:
    """Attach the optional tables of costs that differ by commodity."""
    ids = {k.id for k in commodities}
    terminals = {node.id for node in nodes} or {end for arc in arcs for end in arc.ends}
    for table, cost, known in (
        ("unit_costs", "unit_cost", {arc.ends for arc in arcs}),
        ("holding_costs", "holding_cost", {(terminal,) for terminal in terminals}),
    ):
        if table not in tables:
            continue
        costs: dict[str, dict[Any, float]] = {id: {} for id in ids}
        for place, record in tables[table].records(TABLES[table]):
            with located(place):
                id, *where = (name(column, record[column]) for column in TABLES[table].text)
                key = where[0] if len(where) == 1 else tuple(where)
                if id not in ids:
                    raise InputError(f"unknown commodity '{id}'.{did_you_mean(id, ids)}")
                if tuple(where) not in known:
                    raise InputError(f"'{' -> '.join(where)}' is not in the network. Correct it.")
                if key in costs[id]:
                    raise InputError(f"this cost of commodity '{id}' is a duplicate. Remove one.")
                costs[id][key] = number(cost, record[cost])
        commodities = [replace(k, **{table: costs[k.id]}) for k in commodities]  # type: ignore[arg-type]
    return commodities


def _settings(table: Table | None, default_name: str) -> dict[str, Any]:
    settings: dict[str, Any] = {"name": default_name}
    for place, record in table.records(TABLES["settings"]) if table else ():
        key, value = str(record["name"]).casefold(), str(record.get("value", ""))
        if key == "name":
            settings[key] = value
        elif key == "hold_at_destination":
            if value.casefold() not in _TRUTH:
                raise InputError(f"{place}: {key} is '{value}'. Write true or false.")
            settings[key] = _TRUTH[value.casefold()]
        elif key != "format_version":
            raise InputError(f"{place}: unknown setting '{key}'. Use: {', '.join(_SETTINGS)}.")
        elif value.removesuffix(".0") != str(FORMAT_VERSION):
            raise InputError(
                f"{place}: format_version is '{value}', and this release reads version "
                f"{FORMAT_VERSION}. Upgrade snd_lib."
            )
    return settings
