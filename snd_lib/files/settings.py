"""An instance's settings table: a name and a value on each row."""

from typing import Any

from snd_lib.core.errors import InputError, did_you_mean
from snd_lib.files.table import Columns, Table, canonical, located, parse_number
from snd_lib.network.instance import Instance
from snd_lib.vehicle_paths.instance import TERMS, FleetInstance, checked_term

FORMAT_VERSION = 1
COLUMNS = Columns(("name",), ("value",), ("name", "value"))
_NAMES = ("format_version", "name", "hold_at_destination", *TERMS)
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def read_settings(table: Table | None) -> dict[str, Any]:
    """The keyword arguments for the instance. A term whose value is blank keeps its default."""
    settings: dict[str, Any] = {}
    known = {canonical(name): name for name in _NAMES}
    for place, record in table.records(COLUMNS) if table else ():
        with located(place):
            name, value = known.get(canonical(record["name"])), str(record.get("value", ""))
            if name is None:
                remedy = did_you_mean(str(record["name"]), _NAMES) or f" Use: {', '.join(_NAMES)}."
                raise InputError(f"unknown setting '{record['name']}'.{remedy}")
            if name in settings:
                raise InputError(f"the setting '{name}' is a duplicate. Remove one.")
            if value or name not in TERMS:
                settings[name] = _parsed(name, value, bool(table and table.comma_decimals))
    settings.pop("format_version", None)
    return settings


def setting_rows(instance: Instance) -> list[dict[str, Any]]:
    values = {
        "format_version": FORMAT_VERSION,
        "name": instance.name,
        "hold_at_destination": str(instance.hold_at_destination).lower(),
        **(instance.terms if isinstance(instance, FleetInstance) else {}),
    }
    return [{"name": n, "value": str(v)} for n, v in values.items() if v is not None]


def _parsed(name: str, value: str, comma_decimals: bool) -> Any:
    if name == "hold_at_destination":
        if value.casefold() not in _TRUTH:
            raise InputError(f"{name} is '{value}'. Write true or false.")
        return _TRUTH[value.casefold()]
    if name == "format_version" and value.removesuffix(".0") != str(FORMAT_VERSION):
        raise InputError(
            f"format_version is '{value}', and this release reads version {FORMAT_VERSION}. "
            "Upgrade snd_lib."
        )
    if name == "due_times":
        return checked_term(name, value.casefold())
    if name in TERMS:
        return checked_term(name, parse_number(name, value, None if comma_decimals else "."))
    return value
