"""Rows that remember where they came from, so that an error can point at them."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any, NamedTuple
from unicodedata import normalize

from snd_lib.core.errors import InputError, did_you_mean

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_COMMA = re.compile(r"[+-]?\d*,\d+([eE][+-]?\d+)?")
_GROUPED = r"[+-]?[1-9]\d{0,2}%s\d{3}"


class Columns(NamedTuple):
    """A table's column names. Those in `text` hold names; the others hold numbers."""

    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    text: tuple[str, ...] = ()


class Row(NamedTuple):
    place: str
    cells: Mapping[str, Any]


@dataclass(frozen=True)
class Table:
    """Rows under canonical column names. `comma_decimals` says that 1,5 may be a number here."""

    source: str
    rows: Sequence[Row]
    comma_decimals: bool = False

    def records(self, columns: Columns) -> Iterator[tuple[str, dict[str, Any]]]:
        """Each row's place and values, numbers parsed and blank optional cells left out."""
        numeric = [c for c in (*columns.required, *columns.optional) if c not in columns.text]
        mark = self._decimal_mark(numeric)
        for place, cells in self.rows:
            record: dict[str, Any] = {}
            with located(place):
                for column in (*columns.required, *columns.optional):
                    value = cells.get(column)
                    if isinstance(value, str):
                        value = value.strip()
                    if _blank(value):
                        if column in columns.required:
                            raise InputError(f"{column} is missing. Fill it in, or delete the row.")
                    elif isinstance(value, str) and column in numeric:
                        record[column] = parse_number(column, value, mark)
                    else:
                        record[column] = value
            yield place, record

    def _decimal_mark(self, numeric: Sequence[str]) -> str | None:
        """The mark that the table's unambiguous numbers use. None if they do not settle it."""
        if not self.comma_decimals:
            return "."
        cells = (str(row.cells.get(column, "")).strip() for row in self.rows for column in numeric)
        marks = {
            mark
            for cell in cells
            for mark, pattern in ((".", _PLAIN), (",", _COMMA))
            if mark in cell and pattern.fullmatch(cell) and not _may_be_thousands(cell, mark)
        }
        return marks.pop() if len(marks) == 1 else None


def listed(source: str, rows: Sequence[Mapping[str, Any]]) -> Table:
    """A table from a list of dictionaries, whose rows are known by their index."""
    return Table(source, [Row(f"{source}[{n}]", cells) for n, cells in enumerate(rows)])


def parse_number(what: str, text: str, mark: str | None = ".") -> float:
    text = normalize("NFKC", text).replace("−", "-")
    for other in {".", ","} - {mark}:
        if _may_be_thousands(text, other):
            raise InputError(
                f"{what} is '{text}', which could mean {text.replace(other, '')} or "
                f"{text.replace(',', '.')}. Drop the separator, or add a zero: {text}0."
            )
    if mark != "." and _COMMA.fullmatch(text):
        text = text.replace(",", ".")
    if not _PLAIN.fullmatch(text):
        raise InputError(f"{what} is '{text}', which is not a number. Write it like 12 or 0.5.")
    return int(text) if len(text) < 30 and text.lstrip("+-").isdigit() else float(text)


def canonical(header: object) -> str:
    """A header without case, spaces or punctuation, so that Travel Time matches travel_time."""
    return re.sub(r"[\W_]+", "", str(header)).casefold()


def match_headers(place: str, headers: Sequence[object], columns: Columns) -> dict[str, int]:
    """The position of each known column. Other columns are ignored."""
    known = {canonical(name): name for name in (*columns.required, *columns.optional)}
    found: dict[str, int] = {}
    for position, header in enumerate(headers):
        name = known.get(canonical(header))
        if name is not None and found.setdefault(name, position) != position:
            raise InputError(f"{place}: the column '{name}' appears twice. Remove one.")
    others = [str(header) for header in headers if canonical(header) not in known]
    for name in columns.required:
        if name not in found:
            raise InputError(
                f"{place}: there is no column '{name}'.{did_you_mean(name, others)} "
                f"The table needs: {', '.join(columns.required)}."
            )
    for name in set(columns.optional) - found.keys():  # a typo here would silently drop a cost
        for header in others:
            if get_close_matches(canonical(header), [canonical(name)], cutoff=0.88):
                raise InputError(
                    f"{place}: the column '{header}' is almost '{name}'. Rename it to that, or to "
                    "something else to have it ignored."
                )
    return found


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` in front of any input error raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _may_be_thousands(text: str, mark: str) -> bool:
    return mark in text and bool(re.fullmatch(_GROUPED % re.escape(mark), text))


def _blank(value: object) -> bool:
    if isinstance(value, str):
        return not value
    return value is None or (isinstance(value, float) and math.isnan(value))
