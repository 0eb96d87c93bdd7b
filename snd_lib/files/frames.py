"""Instances to and from pandas DataFrames and networkx graphs."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, cast

from snd_lib.core.errors import InputError
from snd_lib.files import named_tables, timed_tables
from snd_lib.files.headers import Columns, match_headers, unit_of
from snd_lib.files.instance_tables import (
    REQUIRED_TABLES,
    AnyInstance,
    from_tables,
    layout,
    to_tables,
)
from snd_lib.files.table import Row, Table, listed
from snd_lib.network.instance import Commodity, Instance

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd


def from_frames(
    arcs: pd.DataFrame | None = None,
    commodities: pd.DataFrame | None = None,
    nodes: pd.DataFrame | None = None,
    *,
    unit_costs: pd.DataFrame | None = None,
    holding_costs: pd.DataFrame | None = None,
    settings: pd.DataFrame | None = None,
    paths: pd.DataFrame | None = None,
    scenarios: pd.DataFrame | None = None,
    barges: pd.DataFrame | None = None,
    sailings: pd.DataFrame | None = None,
    chances: pd.DataFrame | None = None,
    name: str = "",
    **others: pd.DataFrame,
) -> Any:
    """An instance from DataFrames with the columns of the CSV tables. A named index counts too.

    others: the tables of a routing or a two-stage problem, which has no arcs and commodities.
    """
    frames = {"arcs": arcs, "commodities": commodities, "nodes": nodes, "settings": settings}
    frames |= {"unit_costs": unit_costs, "holding_costs": holding_costs}
    frames |= {"paths": paths, "scenarios": scenarios}
    frames |= {"barges": barges, "sailings": sailings, "chances": chances}
    given = {table: frame for table, frame in (frames | others).items() if frame is not None}
    if named_tables.without_arcs(given):
        kinds, shape = named_tables.family_of("DataFrames", given).TABLES, "tables"
    else:
        given = {table: frames[table] for table in REQUIRED_TABLES} | given  # type: ignore[assignment]
        kinds, shape = layout(getattr(arcs, "columns", ())), "arcs"
    for table in given.keys() - kinds:
        raise InputError(f"An instance with these {shape} has no table {table}. Leave it out.")
    tables = {table: _table(table, frame, kinds[table]) for table, frame in given.items()}
    instance = from_tables("DataFrames", tables)
    return replace(instance, name=name) if name else instance


def to_frames(instance: AnyInstance) -> dict[str, pd.DataFrame]:
    """The instance's tables by name, so that `from_frames(**to_frames(instance))` rebuilds it."""
    import pandas as pd

    return {table: pd.DataFrame(rows) for table, rows in to_tables(instance).items()}


def from_graph(
    graph: nx.Graph[Any], commodities: Iterable[Commodity] | pd.DataFrame, *, name: str = ""
) -> Instance:
    """An instance from a graph whose attributes are named like the columns of the CSV tables.

    An undirected edge becomes two arcs. A node's `pos` stands in for `x` and `y`.
    """
    import pandas as pd

    nodes = []
    for id, data in graph.nodes(data=True):
        position = dict(zip("xy", data.get("pos", ()), strict=False))
        nodes.append(Row(f"node {id!r}", {**position, **data, "id": id}))
    arcs = [
        Row(f"edge {i!r} -> {j!r}", {**data, "origin": i, "destination": j})
        for i, j, data in graph.to_directed().edges(data=True)
    ]
    tables = {"nodes": Table("graph", nodes), "arcs": Table("graph", arcs)}
    if isinstance(commodities, pd.DataFrame):
        tables["commodities"] = _table(
            "commodities", commodities, timed_tables.TABLES["commodities"]
        )
    else:
        tables |= _commodity_tables(list(commodities))
    return cast(Instance, from_tables("graph", tables, name or str(graph.name), timed_tables))


def to_graph(instance: AnyInstance) -> nx.DiGraph[str]:
    """The flat network, with the attributes that `from_graph` reads."""
    import networkx as nx

    if named_tables.without_arcs(tables := to_tables(instance)):
        raise InputError("A routing instance has no arcs. Use its distances, or to_frames.")
    graph: nx.DiGraph[str] = nx.DiGraph(name=instance.name)
    for row in tables["nodes"]:
        graph.add_node(row.pop("id"), **row)
    for row in tables["arcs"]:
        graph.add_edge(row.pop("origin"), row.pop("destination"), **row)
    return graph


def _table(table: str, frame: object, columns: Columns) -> Table:
    import pandas as pd

    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"{table} is a {type(frame).__name__}. Give a pandas DataFrame.")
    labels = list(frame.index)
    levels = [level for level in frame.index.names if level and level not in frame.columns]
    frame = frame.reset_index(levels) if levels else frame
    positions = match_headers(table, list(frame.columns), columns)
    rows = [
        Row(
            f"{table}, row {label!r}",
            {column: None if pd.isna(cells[n]) else cells[n] for column, n in positions.items()},
        )
        for label, cells in zip(labels, frame.itertuples(index=False, name=None), strict=True)
    ]
    units = {column: unit_of(frame.columns[n])[1] for column, n in positions.items()}
    return Table(table, rows, units=units)


def _commodity_tables(commodities: list[Commodity]) -> dict[str, Table]:
    if not all(isinstance(k, Commodity) for k in commodities):
        raise InputError("commodities must be a DataFrame or a list of Commodity objects.")
    tables = timed_tables.own_cost_tables(commodities) | {
        "commodities": [vars(k) for k in commodities]
    }
    return {table: listed(table, rows) for table, rows in tables.items()}
