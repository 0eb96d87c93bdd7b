"""The checks that span an instance's rows. Each row has already checked its own fields."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from snd_lib.core.calendar import when
from snd_lib.core.errors import InputError, RowError, TooLateError, did_you_mean
from snd_lib.core.numbers import exact_time, plain
from snd_lib.network.distances import first_too_slow
from snd_lib.network.times import settle_times

if TYPE_CHECKING:
    from snd_lib.network.instance import Instance


def validate(instance: Instance) -> None:
    validate_tables(instance)
    _own_costs(instance)
    settle_times(instance)
    _due_times(instance)


def validate_tables(instance: Any) -> None:
    """What holds in every family that has nodes, arcs and commodities."""
    for table in ("arcs", "commodities"):
        if not getattr(instance, table):
            raise InputError(f"There are no {table}. An instance needs at least one.")
    require_unique("nodes", (f"terminal '{node.id}'" for node in instance.nodes))
    require_unique("arcs", (f"the arc '{a.origin}' -> '{a.destination}'" for a in instance.arcs))
    require_unique("commodities", (f"commodity '{k.id}'" for k in instance.commodities))
    terminals = {node.id for node in instance.nodes}
    for table in ("arcs", "commodities"):
        for index, row in enumerate(getattr(instance, table)):
            require_known(table, index, (row.origin, row.destination), terminals)


def require_unique(table: str, labels: Iterable[str]) -> None:
    seen: set[str] = set()
    for index, label in enumerate(labels):
        if label in seen:
            raise RowError(table, index, f"{label} is a duplicate. Remove or rename one of them.")
        seen.add(label)


def _own_costs(instance: Instance) -> None:
    terminals = {node.id for node in instance.nodes}
    links = {arc.ends for arc in instance.arcs}
    for index, k in enumerate(instance.commodities):
        require_known("commodities", index, k.holding_costs, terminals)
        for i, j in k.unit_costs.keys() - links:
            cause = f"commodity '{k.id}' has a unit cost for '{i}' -> '{j}', which is not an arc."
            raise RowError("commodities", index, cause + " Add the arc or remove the cost.")


def require_known(table: str, index: int, names: Iterable[str], terminals: Collection[str]) -> None:
    for name in names:
        if name not in terminals:
            remedy = (
                did_you_mean(name, terminals) or " Correct it, or add it to the arcs and nodes."
            )
            raise RowError(table, index, f"unknown terminal '{name}'.{remedy}")


def _due_times(instance: Instance) -> None:
    travel = [exact_time(arc.travel_time) for arc in instance.arcs]
    scale = math.lcm(*{time.denominator for time in travel})
    links = [(*a.ends, int(time * scale)) for a, time in zip(instance.arcs, travel, strict=True)]
    trips = [
        (k.origin, k.destination, (exact_time(k.due) - exact_time(k.release)) * scale // 1)
        for k in instance.commodities
    ]
    if (fault := first_too_slow(links, trips)) is None:
        return
    index, ticks = fault
    k = instance.commodities[index]
    if ticks is None:
        cause = (
            f"commodity '{k.id}' has no path from '{k.origin}' to '{k.destination}'. "
            "Arcs are one-way: add the missing ones."
        )
        raise RowError("commodities", index, cause)
    arrival = plain(exact_time(k.release) + Fraction(ticks, scale))
    release, due, earliest = (when(instance, time) for time in (k.release, k.due, arrival))
    cause = (
        f"commodity '{k.id}' is due at {due}, but no path can meet that: released at {release}, it "
        f"reaches '{k.destination}' at {earliest} at the earliest. {lateness_remedy(instance, k)}"
    )
    raise TooLateError("commodities", index, cause)


def lateness_remedy(instance: Any, k: Any) -> str:
    remedy, calendar = "Make it due later or release it earlier.", instance.calendar
    if calendar is None:
        return remedy
    if calendar.start is None and k.due < k.release:
        return "Write a time after midnight like 30:00 or 06:00 +1, or use dates."
    return f"{remedy} Travel times are in {calendar.unit}; time_unit in the settings changes that."
