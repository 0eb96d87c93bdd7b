"""The table form of an instance. Every reader produces it and every writer starts from it."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from types import ModuleType
from typing import Any, cast

from snd_lib.core.calendar import Calendar, dated
from snd_lib.core.errors import InputError
from snd_lib.files import hinterland_tables, named_tables, periodic_tables, timed_tables
from snd_lib.files.headers import WEIGHTS, Columns, candidates
from snd_lib.files.table import Table
from snd_lib.files.times import calendar_settings, with_numbers
from snd_lib.network.instance import Instance
from snd_lib.periodic.instance import PeriodicInstance
from snd_lib.synchromodal.instance import Hinterland

AnyInstance = Instance | PeriodicInstance | Hinterland | named_tables.NamedInstance
REQUIRED_TABLES = ("arcs", "commodities")
ANY_ARCS = Columns(
    timed_tables.TABLES["arcs"].required, (*periodic_tables.TELLTALES, *hinterland_tables.TELLTALES)
)
_FAMILIES = {
    Hinterland: hinterland_tables,
    PeriodicInstance: periodic_tables,
    Instance: timed_tables,
}
TABLE_NAMES = tuple({table: None for family in _FAMILIES.values() for table in family.TABLES})


def layout(arc_headers: Iterable[object]) -> Mapping[str, Columns]:
    """The tables of the family that the headers of `arcs` belong to."""
    return cast(Mapping[str, Columns], _family(arc_headers).TABLES)


def from_tables(
    source: str,
    tables: Mapping[str, Table],
    default_name: str = "",
    family: ModuleType | None = None,
) -> AnyInstance:
    """Build and validate an instance. An error names the place of the row at fault."""
    if named_tables.without_arcs(tables):
        return cast(
            AnyInstance,
            named_tables.family_of(source, tables).from_tables(source, tables, default_name),
        )
    for table in REQUIRED_TABLES:
        if not tables[table].rows:
            raise InputError(f"{tables[table].source}: there are no {table}. Add at least one row.")
    family = family or _family({column for row in tables["arcs"].rows for column in row.cells})
    _require_one_weight(tables)
    tables, calendar = with_numbers(source, tables, periodic=family is periodic_tables)
    instance = family.from_tables(source, tables, name=default_name, calendar=calendar)
    return cast(AnyInstance, instance)


def to_tables(
    instance: AnyInstance, write_time: Callable[[Calendar, float], Any] = Calendar.text
) -> dict[str, list[dict[str, Any]]]:
    """Plain rows from which `from_tables` rebuilds an equal instance."""
    tables = {table: rows for table, rows in _own(instance).to_tables(instance).items() if rows}
    if calendar := instance.calendar:
        tables = {
            table: dated(rows, partial(write_time, calendar)) for table, rows in tables.items()
        }
        tables["settings"] += calendar_settings(calendar)
    return tables


def layout_of(instance: AnyInstance) -> Mapping[str, Columns]:
    return cast(Mapping[str, Columns], _own(instance).TABLES)


def _own(instance: AnyInstance) -> ModuleType:
    for kind, family in (*_FAMILIES.items(), *named_tables.FAMILIES.items()):
        if isinstance(instance, kind):
            return family
    raise InputError(f"Expected an instance, got {instance!r}. For a file, use read(path).")


def _require_one_weight(tables: Mapping[str, Table]) -> None:
    load, room = tables["commodities"].units.get("quantity"), tables["arcs"].units.get("capacity")
    if load in WEIGHTS and room in WEIGHTS and WEIGHTS[load] != WEIGHTS[room]:
        raise InputError(
            f"{tables['arcs'].source}: capacities are in {room}, but quantities are in {load}. "
            "Use one unit."
        )


def _family(arc_headers: Iterable[object]) -> ModuleType:
    present = candidates(list(arc_headers), ANY_ARCS.all).keys()
    if present >= set(ANY_ARCS.required):
        return timed_tables
    periodic = present & set(periodic_tables.TELLTALES)
    if present & set(hinterland_tables.TELLTALES) and not (
        periodic and present & {"travel_time", "express_time"}
    ):
        return hinterland_tables
    return periodic_tables if periodic else timed_tables
