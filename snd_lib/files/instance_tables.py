"""The table form of an instance. Every reader produces it and every writer starts from it."""

from collections.abc import Iterable, Mapping
from types import ModuleType
from typing import Any, cast

from snd_lib.core.errors import InputError
from snd_lib.files import hinterland_tables, periodic_tables, timed_tables
from snd_lib.files.table import Columns, Table, canonical
from snd_lib.network.instance import Instance
from snd_lib.periodic.instance import PeriodicInstance
from snd_lib.synchromodal.instance import Hinterland

AnyInstance = Instance | PeriodicInstance | Hinterland
REQUIRED_TABLES = ("arcs", "commodities")
ANY_ARCS = Columns(
    timed_tables.TABLES["arcs"].required, (*periodic_tables.TELLTALES, *hinterland_tables.TELLTALES)
)
_FAMILIES = {
    Hinterland: hinterland_tables,
    PeriodicInstance: periodic_tables,
    Instance: timed_tables,
}


def layout(arc_headers: Iterable[object]) -> Mapping[str, Columns]:
    """The tables of the family that the headers of `arcs` belong to."""
    return cast(Mapping[str, Columns], _family(arc_headers).TABLES)


def from_tables(source: str, tables: Mapping[str, Table], default_name: str = "") -> AnyInstance:
    """Build and validate an instance. An error names the place of the row at fault."""
    for table in REQUIRED_TABLES:
        if not tables[table].rows:
            raise InputError(f"{tables[table].source}: there are no {table}. Add at least one row.")
    family = _family(column for row in tables["arcs"].rows for column in row.cells)
    return cast(AnyInstance, family.from_tables(source, tables, default_name))


def to_tables(instance: AnyInstance) -> dict[str, list[dict[str, Any]]]:
    """Plain rows from which `from_tables` rebuilds an equal instance."""
    for kind, family in _FAMILIES.items():
        if isinstance(instance, kind):
            return {table: rows for table, rows in family.to_tables(instance).items() if rows}
    raise InputError(f"Expected an instance, got {instance!r}. For a file, use read(path).")


def _family(arc_headers: Iterable[object]) -> ModuleType:
    headers = set(map(canonical, arc_headers))

    def has(names: Iterable[str]) -> list[bool]:
        return [canonical(name) in headers for name in names]

    if all(has(timed_tables.TABLES["arcs"].required)):
        return timed_tables
    periodic = any(has(periodic_tables.TELLTALES))
    if any(has(hinterland_tables.TELLTALES)) and not (
        periodic and any(has(("travel_time", "express_time")))
    ):
        return hinterland_tables
    return periodic_tables if periodic else timed_tables
