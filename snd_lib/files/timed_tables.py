"""The table form of a timed instance, with or without a fleet."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from snd_lib.core.errors import InputError, did_you_mean
from snd_lib.core.numbers import number
from snd_lib.files.headers import Columns
from snd_lib.files.rows import assemble, build, rows_of
from snd_lib.files.settings import COLUMNS as SETTING_COLUMNS
from snd_lib.files.settings import read_settings, setting_rows
from snd_lib.files.table import Table, located, parse_number
from snd_lib.network.fields import name
from snd_lib.network.instance import Arc, Commodity, Instance, Node
from snd_lib.vehicle_paths.instance import (
    TERMS,
    FleetInstance,
    checked_term,
    require_stop,
    with_fleet,
)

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
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def from_tables(source: str, tables: Mapping[str, Table], **defaults: Any) -> Instance:
    """Build and validate an instance. An error names the place of the row at fault."""
    parsers = {each: partial(_setting, each) for each in ("hold_at_destination", *TERMS)}
    settings: dict[str, Any] = defaults | read_settings(tables.get("settings"), parsers)
    terms: dict[str, Any] = {term: settings.pop(term) for term in TERMS if term in settings}
    arcs = build(Arc, tables["arcs"], TABLES["arcs"])
    nodes = build(Node, tables.get("nodes"), TABLES["nodes"])
    commodities = build(Commodity, tables["commodities"], TABLES["commodities"])
    commodities = _with_own_costs(commodities, arcs, nodes, tables)
    instance = assemble(source, tables, partial(Instance, arcs, commodities, nodes, **settings))
    if "paths" in tables:
        terms["paths"] = _paths(tables["paths"], instance)
    return with_fleet(instance, **terms) if terms else instance


def to_tables(instance: Instance) -> dict[str, list[dict[str, Any]]]:
    """Plain rows from which `from_tables` rebuilds an equal instance."""
    tables = {t: rows_of(getattr(instance, t), TABLES[t]) for t in ("arcs", "commodities", "nodes")}
    tables |= own_cost_tables(instance.commodities)
    terms = instance.terms if isinstance(instance, FleetInstance) else {}
    holds = str(instance.hold_at_destination).lower()
    tables["settings"] = setting_rows(instance.name, {"hold_at_destination": holds, **terms})
    tables["paths"] = [
        {"path": p, "stop": stop, "terminal": terminal}
        for p, path in enumerate(instance.paths if isinstance(instance, FleetInstance) else (), 1)
        for stop, terminal in enumerate(path, 1)
    ]
    return tables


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


def _setting(setting: str, text: str, mark: str | None) -> Any:
    if setting == "hold_at_destination":
        if text.casefold() not in _TRUTH:
            raise InputError(f"{setting} is '{text}'. Write true or false.")
        return _TRUTH[text.casefold()]
    if not text:
        return None
    value = text.casefold() if setting == "due_times" else parse_number(setting, text, mark)
    return checked_term(setting, value)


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
