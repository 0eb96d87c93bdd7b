"""The two public benchmark formats: timed instances, and untimed Canad `.dow` files."""

import csv
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from snd_lib.core.errors import InputError
from snd_lib.files.table import Row, Table, located, parse_number
from snd_lib.files.timed_tables import from_tables
from snd_lib.network.generate import travel_time_from_cost, with_time_windows
from snd_lib.network.instance import Instance

_ENDS = ("origin", "destination")
_TIMED_FIELDS = {
    "nodes": ("index", "id", "x", "y"),
    "arcs": ("index", *_ENDS, "unit_cost", "fixed_cost", "capacity", "travel_time"),
    "commodities": ("id", *_ENDS, "quantity", "release", "due"),
}
_CANAD_ARC = (*_ENDS, "unit_cost", "capacity", "fixed_cost")
_CANAD_COMMODITY = (*_ENDS, "quantity")
_SECTION = re.compile(
    r'^[ \t"]*(nodes|arcs|commodities)[ "]*([,;\t])', re.IGNORECASE | re.MULTILINE
)
_OPEN_ENDED = 10**14  # a due time that any path meets, until real ones are drawn


def looks_timed(text: str) -> bool:
    return bool(_SECTION.search(text))


def read_timed(path: Path, text: str) -> Instance:
    """Sections NODES, ARCS and COMMODITIES, each announcing its number of rows."""
    first = _SECTION.search(text)
    delimiter = first[2] if first else ","
    rows: dict[str, list[Row]] = {}
    announced: dict[str, tuple[str, float]] = {}
    section = ""
    for line, content in enumerate(text.split("\n"), start=1):
        place, cells = f"{path}, line {line}", _cells(content, delimiter)
        word = cells[0].casefold()
        if word in _TIMED_FIELDS:
            if word in rows:
                raise InputError(f"{place}: a second {word.upper()} section. Keep only one.")
            section, rows[word] = word, []
            with located(place):
                announced[word] = place, parse_number("the count", [*cells, ""][1])
        elif section and any(cells) and not word.startswith(("horizon", "#")):
            is_header = not rows[section] and not any(re.match(r"[\d.]", cell) for cell in cells)
            if not is_header:
                named = dict(zip(_TIMED_FIELDS[section], cells, strict=False))
                rows[section].append(Row(place, {c: v for c, v in named.items() if v != "-"}))
    for section in _TIMED_FIELDS:
        if section not in rows:
            raise InputError(
                f"{path}: there is no {section.upper()} section. Is the file cut short?"
            )
        _require_count(*announced[section], len(rows[section]), section)
    tables = {name: Table(str(path), found, delimiter != ",") for name, found in rows.items()}
    return from_tables(str(path), tables, name=path.stem)


def read_canad(path: Path, text: str) -> Instance:
    """A title, three counts, the arcs and the commodities. Times come from the §2.4.1 recipe."""
    lines = [
        (f"{path}, line {line}", content.split())
        for line, content in enumerate(text.split("\n"), start=1)
        if content.strip() and not content.lstrip().startswith("#")
    ]
    while lines and not lines[0][1][0].isdecimal():
        del lines[0]
    if not lines or len(lines[0][1]) != 3 or not all(map(str.isdecimal, lines[0][1])):
        where = lines[0][0] if lines else path
        raise InputError(f"{where}: expected the numbers of nodes, arcs and commodities.")
    (place, counts), *body = lines
    terminals, arcs, commodities = (int(count[:12]) for count in counts)
    _require_count(place, arcs + commodities, len(body), "arcs and commodities")
    if terminals > 2 * len(body):
        raise InputError(f"{place}: {terminals} nodes are more than the arcs can join. Correct it.")
    arc_rows = [_canad_row(*line, _CANAD_ARC) for line in body[:arcs]]
    for where, cells in arc_rows:
        with located(where):
            fixed_cost = parse_number("fixed_cost", cells["fixed_cost"])
            cells["travel_time"] = travel_time_from_cost(min(abs(fixed_cost), _OPEN_ENDED))
    commodity_rows = []
    for id, line in enumerate(body[arcs:]):
        where, cells = _canad_row(*line, _CANAD_COMMODITY)
        commodity_rows.append(Row(where, {"id": id, "release": 0, "due": _OPEN_ENDED, **cells}))
    tables = {
        "nodes": Table(str(path), [Row(place, {"id": i + 1}) for i in range(terminals)]),
        "arcs": Table(str(path), [Row(*row) for row in arc_rows]),
        "commodities": Table(str(path), commodity_rows),
    }
    return with_time_windows(from_tables(str(path), tables, name=path.stem))


def _cells(content: str, delimiter: str) -> list[str]:
    try:
        cells = next(csv.reader([content], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        cells = content.split(delimiter)
    return [cell.strip() for cell in cells] or [""]


def _canad_row(place: str, cells: list[str], fields: Sequence[str]) -> tuple[str, dict[str, Any]]:
    if len(cells) < len(fields):
        raise InputError(f"{place}: {fields[len(cells)]} is missing. Expected {', '.join(fields)}.")
    return place, dict(zip(fields, cells, strict=False))


def _require_count(place: str, announced: float, found: int, what: str) -> None:
    if announced != found:
        raise InputError(
            f"{place}: it announces {announced} {what}, but {found} follow. "
            "Correct the count, or restore the missing rows."
        )
