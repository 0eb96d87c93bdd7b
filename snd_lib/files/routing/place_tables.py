"""The tables that every routing problem has."""

from collections.abc import Mapping
from typing import Any

from snd_lib.core.errors import require_choice
from snd_lib.core.numbers import number
from snd_lib.files import settings
from snd_lib.files.headers import Columns
from snd_lib.files.table import parse_number
from snd_lib.routing.arrivals.roads import Road as TimedRoad
from snd_lib.routing.places import ROUNDINGS, Depot, Road

TABLES = {
    "depots": Columns(("id",), ("x", "y"), ("id",), {"id": "depot depot_id"}),
    "roads": Columns(("origin", "destination", "distance"), (), ("origin", "destination")),
    "settings": settings.COLUMNS,
}
KINDS = {"depots": Depot, "roads": Road}
TIMED_TABLES = TABLES | {"roads": TABLES["roads"]._replace(optional=("travel_time",))}
TIMED_KINDS = KINDS | {"roads": TimedRoad}
CUSTOMER_ID = {"id": "customer customer_id client"}


def parsers(*numbers: str) -> dict[str, settings.Parser]:
    """For the rounding, and for the settings that are numbers."""

    def numeric(name: str) -> settings.Parser:
        return lambda text, mark: number(name, parse_number(name, text, mark)) if text else None

    return {"rounding": _rounding} | {name: numeric(name) for name in numbers}


def setting_rows(instance: Any, own: Mapping[str, object]) -> list[dict[str, Any]]:
    rounding = None if instance.rounding == "none" else instance.rounding
    return settings.setting_rows(instance.name, {"rounding": rounding, **own})


def _rounding(text: str, _mark: str | None) -> str:
    require_choice("rounding", text.casefold() or "none", ROUNDINGS)
    return text.casefold() or "none"
