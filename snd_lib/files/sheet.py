"""A grid of cells, from a CSV file or a workbook, and the table that is somewhere in it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from snd_lib.core.errors import InputError
from snd_lib.files.headers import Columns, candidates, match_headers, unit_of
from snd_lib.files.table import Row, Table, is_blank

HEADER_SEARCH_ROWS = 30

Line = tuple[int, Sequence[Any]]


@dataclass(frozen=True)
class Sheet:
    """`lines` are the rows that are not empty, with their numbers. A workbook has no delimiter."""

    source: str
    lines: Sequence[Line]
    delimiter: str | None = None

    def place(self, number: int) -> str:
        return f"{self.source}, {'line' if self.delimiter else 'row'} {number}"

    def header(self, columns: Columns) -> Line:
        """The early row that shows the most known columns, so that a title is passed over."""
        if not self.lines:
            raise InputError(
                f"{self.source}: it is empty. It needs the columns {', '.join(columns.required)}."
            )
        return max(self.lines[:HEADER_SEARCH_ROWS], key=lambda line: likeness(line[1], columns))

    def table(self, columns: Columns) -> Table:
        header_line, headers = self.header(columns)
        positions = match_headers(self.place(header_line), headers, columns)
        rows = []
        for number, cells in self.below(header_line, headers):
            named = {column: cells[n] for column, n in positions.items() if n < len(cells)}
            if not all(map(is_blank, named.values())):
                rows.append(Row(self.place(number), named, number))
        letters = {} if self.delimiter else {c: column_letter(n) for c, n in positions.items()}
        units = {column: unit_of(headers[n])[1] for column, n in positions.items()}
        return Table(self.source, rows, self.delimiter != ",", letters, units)

    def below(self, header_line: int, headers: Sequence[Any]) -> list[Line]:
        lines = [(n, cells) for n, cells in self.lines if n > header_line and cells != headers]
        for number, cells in lines if self.delimiter else ():
            if not all(map(is_blank, cells[len(headers) :])):
                raise InputError(
                    f"{self.place(number)}: there are {len(cells)} cells under {len(headers)} "
                    f"headers. Look for a stray {self.delimiter!r}, such as a decimal comma."
                )
        return lines


def likeness(cells: Sequence[Any], columns: Columns) -> tuple[int, int]:
    """How much a row looks like the header. A one-word title such as 'Terminal' loses a tie."""
    found = candidates(cells, columns.all, columns.synonyms)
    return len(found), sum(str(cells[n]).strip().casefold() == c for c, (n, *_) in found.items())


def column_letter(position: int) -> str:
    before, letter = divmod(position, 26)
    return (column_letter(before - 1) if before else "") + chr(ord("A") + letter)
