"""Rows that remember where they came from, so that an error can point at them."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple
from unicodedata import normalize

from snd_lib.core.calendar import INSTANTS
from snd_lib.core.errors import InputError
from snd_lib.files.headers import Columns

_PLAIN = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?")
_COMMA = re.compile(r"[+-]?\d*,\d+([eE][+-]?\d+)?")
_THOUSANDS = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}\{mark}\d{{3}}") for mark in ".,"}
# Separators that cannot be a decimal mark: 1 234,5 and 1'234.5; 1,234.5 and 1.234,5; 1,234,567.
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?P<group>[ '’.,])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?")


class Row(NamedTuple):
    place: str
    cells: Mapping[str, Any]
    line: int = 0


@dataclass(frozen=True)
class Table:
    """Rows under canonical column names.

    comma_decimals: 1,5 may be a number here.
    letters: each column's, in a workbook.
    units: what each column's header says, as in "quantity (kg)".
    """

    source: str
    rows: Sequence[Row]
    comma_decimals: bool = False
    letters: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)

    def place(self, row: Row, column: str) -> str:
        letter = self.letters.get(column)
        return f"{self.source}, cell {letter}{row.line}" if letter else row.place

    def records(self, columns: Columns) -> Iterator[tuple[str, dict[str, Any]]]:
        """Each row's place and values, numbers parsed and blank optional cells left out."""
        numeric = [c for c in columns.all if c not in columns.text]
        mark = self._decimal_mark(numeric)
        for row in self.rows:
            record: dict[str, Any] = {}
            for column in columns.all:
                value = row.cells.get(column)
                try:
                    if is_blank(value):
                        if column in columns.required:
                            raise InputError(f"{column} is missing. Fill it in, or delete the row.")
                    elif not isinstance(value, str):
                        record[column] = value
                    elif column in numeric:
                        record[column] = parse_number(column, value.strip(), mark)
                    else:
                        record[column] = value.strip()
                except InputError as error:
                    raise InputError(f"{self.place(row, column)}: {error}") from None
            yield row.place, record

    def require_numbers(self, *columns: str) -> None:
        """Raise any fault of these cells here, before they join others on a row elsewhere."""
        list(self.records(Columns(columns)))

    def _decimal_mark(self, numeric: Sequence[str]) -> str | None:
        """The mark that the table's unambiguous numbers use. None if they do not settle it."""
        cells = (row.cells.get(column) for row in self.rows for column in numeric)
        texts = {cell.strip() for cell in cells if isinstance(cell, str) and not cell.isdigit()}
        marks = {
            mark
            for text in texts
            for mark, pattern in ((".", _PLAIN), (",", _COMMA))
            if mark in text and pattern.fullmatch(text) and not _THOUSANDS[mark].fullmatch(text)
        }
        if not self.comma_decimals and marks != {","}:  # commas there are in quotation marks
            return "."
        return marks.pop() if len(marks) == 1 else None


def listed(source: str, rows: Sequence[Mapping[str, Any]]) -> Table:
    """A table from a list of dictionaries, whose rows are known by their index."""
    return Table(source, [Row(f"{source}[{n}]", cells) for n, cells in enumerate(rows)])


def parse_number(what: str, text: str, mark: str | None = ".") -> float:
    if text.isascii() and text.isdigit() and len(text) < 30:
        return int(text)
    text = normalize("NFKC", text).replace("−", "-")
    for other in {".", ","} - {mark}:
        if _THOUSANDS[other].fullmatch(text):
            raise InputError(
                f"{what} is '{text}', which could mean {text.replace(other, '')} or "
                f"{text.replace(',', '.')}. Drop the separator, or write a fourth decimal."
            )
    digits = text
    if (grouped := _GROUPED.fullmatch(text)) and not any(
        p.fullmatch(text) for p in (_PLAIN, _COMMA)
    ):
        digits = text.replace(grouped["group"], "").replace(",", ".")
    elif mark != "." and _COMMA.fullmatch(text):
        digits = text.replace(",", ".")
    if not _PLAIN.fullmatch(digits):
        remedy = "Write it like 12 or 0.5" + ", 08:30 or 2026-03-31" * (what in INSTANTS)
        if text.startswith("="):
            remedy = "A formula needs its value stored: open the workbook, and save it again"
        raise InputError(f"{what} is '{text}', which is not a number. {remedy}.")
    return int(digits) if len(digits) < 30 and digits.lstrip("+-").isdigit() else float(digits)


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` in front of any input error raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def is_blank(value: object) -> bool:
    if isinstance(value, str):
        return not value.strip()
    return value is None or (isinstance(value, float) and math.isnan(value))
