"""The table form of an instance. Every reader produces it and every writer starts from it."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from snd_lib.core.errors import InputError, RowError, did_you_mean
from snd_lib.core.numbers import number
from snd_lib.files.settings import COLUMNS as SETTING_COLUMNS
from snd_lib.files.settings import read_settings, setting_rows
from snd_lib.files.table import Columns, Table, located
from snd_lib.network.instance import Arc, Commodity, Instance, Node, name
from snd_lib.vehicle_paths.instance import TERMS, FleetInstance, require_stop, with_fleet

_ENDS = ("origin", "destination")
TABLES = {
    "arcs": Columns(
        (*_ENDS, "travel_time", "unit_cost", "fixed_cost", "capacity"), ("deviation",), _ENDS
    ),
    "commodities": Columns(
        ("id", *_ENDS, "quantity", "release", "due"),
        ("late_penalty", "max_release", "max_quantity"),
        ("id", *_ENDS),
    ),
    "nodes": Columns(("id",), ("holding_cost", "x", "y"), ("id",)),
    "unit_costs": Columns(("commodity", *_ENDS, "unit_cost"), (), ("commodity", *_ENDS)),
    "holding_costs": Columns(("commodity", "node", "holding_cost"), (), ("commodity", "node")),
    "settings": SETTING_COLUMNS,
    "paths": Columns(("path", "terminal"), ("stop",), ("path", "terminal")),
}
REQUIRED_TABLES = ("arcs", "commodities")

RowT = TypeVar("RowT")


def from_tables(source: str, tables: Mapping[str, Table], default_name: str = "") -> Instance:
    """Build and validate an instance. An error names the place of the row at fault."""
    settings: dict[str, Any] = {"name": default_name} | read_settings(tables.get("settings"))
    terms = {term: settings.pop(term) for term in TERMS if term in settings}
    arcs = _build(Arc, "arcs", tables)
    nodes = _build(Node, "nodes", tables)
    commodities = _with_own_costs(_build(Commodity, "commodities", tables), arcs, nodes, tables)
    for table in REQUIRED_TABLES:
        if not tables[table].rows:
            raise InputError(f"{tables[table].source}: there are no {table}. Add at least one row.")
    try:
        instance = Instance(arcs, commodities, nodes, **settings)
    except RowError as error:
        raise InputError(f"{tables[error.table].rows[error.index].place}: {error.cause}") from None
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    if "paths" in tables:
        terms["paths"] = _paths(tables["paths"], instance)
    return with_fleet(instance, **terms) if terms else instance


def to_tables(instance: Instance) -> dict[str, list[dict[str, Any]]]:
    """Plain rows from which `from_tables` rebuilds an equal instance."""
    tables: dict[str, list[dict[str, Any]]] = {}
    for table in ("arcs", "commodities", "nodes"):
        rows, columns = getattr(instance, table), TABLES[table]
        used = [c for c in columns.optional if any(getattr(r, c) != _default(c) for r in rows)]
        tables[table] = [{c: getattr(row, c) for c in (*columns.required, *used)} for row in rows]
    tables |= own_cost_tables(instance.commodities)
    tables["settings"] = setting_rows(instance)
    tables["paths"] = [
        {"path": p, "stop": stop, "terminal": terminal}
        for p, path in enumerate(instance.paths if isinstance(instance, FleetInstance) else (), 1)
        for stop, terminal in enumerate(path, 1)
    ]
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


def _paths(table: Table, network: Instance) -> list[tuple[str, ...]]:
    """A path's rows are in the order of their `stop`, or without that column as they come."""
    stops: dict[str, dict[float, tuple[str, str]]] = defaultdict(dict)
    numbered: dict[str, bool] = {}
    for place, record in table.records(TABLES["paths"]):
        with located(place):
            id = name("path", record["path"])
            if numbered.setdefault(id, "stop" in record) != ("stop" in record):
                raise InputError(f"only some stops of path '{id}' have a number. Give all or none.")
            stop = number("stop", record.get("stop", len(stops[id])))
            if stop in stops[id]:
                raise InputError(f"stop {stop} of path '{id}' is a duplicate. Renumber it.")
            stops[id][stop] = place, name("terminal", record["terminal"])
    paths = []
    for rows in stops.values():
        places, path = zip(*(rows[stop] for stop in sorted(rows)), strict=True)
        for n, place in enumerate(places):
            with located(place):
                require_stop(network, path, n)
        paths.append(path)
    return paths
