"""The table form of an instance. Every reader produces it and every writer starts from it."""

from collections.abc import Iterable, Mapping
from typing import Any

from snd_lib.core.errors import InputError
from snd_lib.files import periodic_tables, timed_tables
from snd_lib.files.table import Columns, Table, canonical
from snd_lib.network.instance import Instance
from snd_lib.periodic.instance import PeriodicInstance

AnyInstance = Instance | PeriodicInstance
REQUIRED_TABLES = ("arcs", "commodities")
ANY_ARCS = Columns(timed_tables.TABLES["arcs"].required, periodic_tables.TELLTALES)


def layout(arc_headers: Iterable[object]) -> Mapping[str, Columns]:
    """The tables of the family that the headers of `arcs` belong to."""
    headers = set(map(canonical, arc_headers))
    periodic = not headers.isdisjoint(map(canonical, periodic_tables.TELLTALES))
    timed = headers.issuperset(map(canonical, timed_tables.TABLES["arcs"].required))
    return periodic_tables.TABLES if periodic and not timed else timed_tables.TABLES


def from_tables(source: str, tables: Mapping[str, Table], default_name: str = "") -> AnyInstance:
    """Build and validate an instance. An error names the place of the row at fault."""
    for table in REQUIRED_TABLES:
        if not tables[table].rows:
            raise InputError(f"{tables[table].source}: there are no {table}. Add at least one row.")
    periodic = layout(c for row in tables["arcs"].rows for c in row.cells) is periodic_tables.TABLES
    read = periodic_tables.from_tables if periodic else timed_tables.from_tables
    return read(source, tables, default_name)


def to_tables(instance: AnyInstance) -> dict[str, list[dict[str, Any]]]:
    """Plain rows from which `from_tables` rebuilds an equal instance."""
    if isinstance(instance, PeriodicInstance):
        tables = periodic_tables.to_tables(instance)
    elif isinstance(instance, Instance):
        tables = timed_tables.to_tables(instance)
    else:
        raise InputError(f"Expected an instance, got {instance!r}. For a file, use read(path).")
    return {table: rows for table, rows in tables.items() if rows}
