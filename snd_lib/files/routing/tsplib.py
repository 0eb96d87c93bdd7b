"""The TSPLIB layout: lines like KEY : VALUE, and sections of numbers under a keyword."""

import re
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from snd_lib.core.errors import InputError
from snd_lib.core.numbers import whole_number
from snd_lib.files.table import Row, located, parse_number
from snd_lib.routing.places import MOST_PLACES

_KEYWORD = re.compile(r"\s*([A-Za-z][A-Za-z_]+)\s*(?:[:=](.*)|\s+(.*))?$")
_DIMENSION = re.compile(r"^\s*DIMENSION\b", re.IGNORECASE | re.MULTILINE)
_SECTIONS = [
    f"{name}_SECTION" for name in ("NODE_COORD", "DEMAND", "DEPOT", "EDGE_WEIGHT", "DISPLAY_DATA")
]
# The columns that each row of a matrix lists. A triangle by columns is the other one by rows.
_SPANS = {
    "FULL_MATRIX": lambda row, n: range(n),
    "LOWER_ROW": lambda row, n: range(row),
    "LOWER_DIAG_ROW": lambda row, n: range(row + 1),
    "UPPER_ROW": lambda row, n: range(row + 1, n),
    "UPPER_DIAG_ROW": lambda row, n: range(row, n),
}
_SPANS |= {
    name.replace("ROW", "COL").replace(*sides): span
    for name, span in _SPANS.items()
    for sides in (("LOWER", "UPPER"), ("UPPER", "LOWER"))
    if name.startswith(sides[0])
}


class Line(NamedTuple):
    place: str
    cells: list[str]


class Part(NamedTuple):
    """A keyword's place, what follows it on its line, and the lines under it."""

    place: str
    value: str
    lines: list[Line]


def looks_like_tsplib(text: str) -> bool:
    return bool(_DIMENSION.search(text))


def numbered_lines(path: Path, text: str) -> Iterator[tuple[str, str]]:
    for number, content in enumerate(text.split("\n"), start=1):
        if content.strip() and not content.lstrip().startswith("#"):
            yield f"{path}, line {number}", content


class Document:
    def __init__(self, path: Path, text: str) -> None:
        self.path = path
        self.parts: dict[str, Part] = {}
        lines: list[Line] = []
        for place, content in numbered_lines(path, text):
            if not (found := _KEYWORD.match(content)):
                lines.append(Line(place, content.split()))
                continue
            key, value, lines = found[1].upper(), (found[2] or found[3] or "").strip(), []
            if key in self.parts and key not in ("COMMENT", "EOF"):
                raise InputError(f"{place}: a second {key}. Keep only one.")
            self.parts.setdefault(key, Part(place, value, lines))
        self.size = self.whole("DIMENSION", least=2)
        if self.size > MOST_PLACES:
            place = self.parts["DIMENSION"].place
            raise InputError(f"{place}: this is too many nodes. Keep at most {MOST_PLACES:,}.")

    def part(self, key: str) -> Part:
        if key not in self.parts:
            raise InputError(f"{self.path}: there is no {key}. Is the file cut short?")
        return self.parts[key]

    def word(self, key: str) -> str:
        return self.parts[key].value.strip("\"'").upper() if key in self.parts else ""

    def whole(self, key: str, least: int = 0) -> int:
        place, value, _ = self.part(key)
        with located(place):
            return whole_number(key, parse_number(key, value), least=least)

    def numbers(self, key: str) -> list[tuple[str, str]]:
        """Each cell after a keyword, with its place, however the lines are broken."""
        place, value, lines = self.part(key)
        return [(at, cell) for at, cells in ((place, value.split()), *lines) for cell in cells]

    def by_node(self, key: str, *fields: str) -> dict[str, tuple[str, dict[str, str]]]:
        """A section with a line for each node: its place and fields, by the node's number."""
        place, _, lines = self.part(key)
        rows = {}
        for at, (id, *cells) in lines:
            if len(cells) != len(fields):
                what = " and ".join(fields) if len(fields) < 3 else f"{len(fields)} numbers"
                raise InputError(f"{at}: expected the node's number and {what}.")
            if id in rows:
                raise InputError(f"{at}: node {id} has a second line in {key}. Remove one.")
            rows[id] = at, dict(zip(fields, cells, strict=True))
        if len(rows) != self.size:
            raise InputError(
                f"{place}: DIMENSION is {self.size}, but {len(rows)} nodes follow. Correct it, or "
                "restore the missing lines."
            )
        return rows

    def metric(self, known: Collection[str]) -> str:
        place = self.part("EDGE_WEIGHT_TYPE").place
        if (metric := self.word("EDGE_WEIGHT_TYPE")) not in known:
            raise InputError(f"{place}: unknown weights. Use one of: {', '.join(known)}.")
        return metric

    def refuse(self, *keys: str) -> None:
        """These keywords, and the sections that no model has."""
        for key, (place, _, _) in self.parts.items():
            if key in keys or (key.endswith("_SECTION") and key not in _SECTIONS):
                raise InputError(f"{place}: the model has no {key}. Remove it to solve without.")

    def depots(self, ids: Sequence[str]) -> list[str]:
        stated = self.numbers("DEPOT_SECTION") if "DEPOT_SECTION" in self.parts else []
        for place, id in stated:
            if id != "-1" and id not in ids:
                raise InputError(f"{place}: there is no node {id}. Give the depot's number.")
        return list(dict.fromkeys(id for _, id in stated if id != "-1")) or [ids[0]]

    def roads(self, ids: Sequence[str]) -> list[Row]:
        """The explicit weights off the diagonal."""
        place = self.part("EDGE_WEIGHT_FORMAT").place
        if (span := _SPANS.get(self.word("EDGE_WEIGHT_FORMAT"))) is None:
            raise InputError(f"{place}: unknown format. Use one of: {', '.join(_SPANS)}.")
        pairs = [(i, j) for i in range(self.size) for j in span(i, self.size)]
        cells = self.numbers("EDGE_WEIGHT_SECTION")
        if len(cells) != len(pairs):
            raise InputError(
                f"{self.part('EDGE_WEIGHT_SECTION').place}: {len(cells)} weights follow, and this "
                f"format has {len(pairs)}. Correct the format, or restore the missing ones."
            )
        return [
            Row(at, {"origin": ids[i], "destination": ids[j], "distance": cell})
            for (i, j), (at, cell) in zip(pairs, cells, strict=True)
            if i != j
        ]
