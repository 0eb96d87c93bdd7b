"""What every export holds: a summary, and the plan's tables."""

from collections.abc import Callable
from functools import partial
from typing import Any

from snd_lib.core.calendar import Calendar, dated
from snd_lib.core.errors import require_kind
from snd_lib.core.result import Result
from snd_lib.files.tabular import grid

MAIN_TABLES = ("routes", "trips", "timetables", "itineraries", "plans")
DIGITS = 12  # so that 0.1 + 0.2 is exported as 0.3

Grid = list[list[Any]]


def sheets(
    result: Result[Any, Any], write_time: Callable[[Calendar, float], Any] = Calendar.text
) -> dict[str, Grid]:
    """Each has a header row. The table that holds the whole plan comes second."""
    require_kind(result, Result, "Give what solve returns.")
    calendar = result.instance.calendar
    summary: Grid = [["item", "value"], ["instance", str(result.instance)]]
    names = ("status", "objective", "bound", "gap", "method", "solver", "seconds", "note")
    summary += [[name, getattr(result, name)] for name in names if getattr(result, name) != ""]
    summary += [[f"{part} cost", cost] for part, cost in result.costs.items()]
    summary += [[f"setting {name}", v] for name, v in result.settings.items() if v is not None]
    summary += [[name, v] for name, v in result.estimates.items() if abs(v) < float("inf")]
    summary += [["time_unit", calendar.unit]] if calendar else []
    tables = result.plan.tables(result.instance) if result.plan else {}
    found = {"summary": summary}
    for name in sorted(tables, key=lambda name: name not in MAIN_TABLES):
        if rows := tables[name]:
            found[name] = grid(dated(rows, partial(write_time, calendar)) if calendar else rows)
    return {name: [[*map(_tidy, row)] for row in rows] for name, rows in found.items()}


def _tidy(value: Any) -> Any:
    if not isinstance(value, float):
        return value
    rounded = float(f"{value:.{DIGITS}g}")
    return int(rounded) if rounded.is_integer() else rounded
