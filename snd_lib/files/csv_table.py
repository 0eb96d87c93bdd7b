"""One CSV file as a table, whichever way a spreadsheet or a person saved it."""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

from snd_lib.core.errors import InputError
from snd_lib.files.disk import read_text
from snd_lib.files.table import Columns, Row, Table, canonical, match_headers

DELIMITERS = ",;\t|"
HEADER_SEARCH_ROWS = 30


def read_csv(path: Path, columns: Columns) -> Table:
    text = read_text(path)
    delimiter, header_line, headers = _find_header(path, text, columns)
    positions = match_headers(f"{path}, line {header_line}", headers, columns)
    rows = []
    for line, cells in _records(path, text, delimiter):
        if line <= header_line or not any(cell.strip() for cell in cells) or cells == headers:
            continue
        place = f"{path}, line {line}"
        if any(cell.strip() for cell in cells[len(headers) :]):
            raise InputError(
                f"{place}: there are {len(cells)} cells under {len(headers)} headers. "
                f"Look for a stray {delimiter!r}, such as a decimal comma."
            )
        rows.append(Row(place, {c: cells[n] for c, n in positions.items() if n < len(cells)}))
    return Table(str(path), rows, comma_decimals=delimiter != ",")


def headers_of(path: Path, columns: Columns) -> list[str]:
    """The cells of the row that looks most like a header with these columns."""
    return _find_header(path, read_text(path), columns)[2]


def csv_text(columns: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, columns, extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def _find_header(path: Path, text: str, columns: Columns) -> tuple[str, int, list[str]]:
    """The delimiter and early row that show the most known columns, so a title is passed over."""
    known = {canonical(name) for name in (*columns.required, *columns.optional)}
    top = "\n".join(text.split("\n", HEADER_SEARCH_ROWS)[:HEADER_SEARCH_ROWS])
    candidates = [
        (delimiter, line, cells)
        for delimiter in DELIMITERS
        for line, cells in islice(_records(path, top, delimiter, strict=False), HEADER_SEARCH_ROWS)
        if any(cell.strip() for cell in cells)
    ]
    if not candidates:
        raise InputError(
            f"{path}: it is empty. It needs the columns {', '.join(columns.required)}."
        )
    return max(candidates, key=lambda found: len(known & set(map(canonical, found[2]))))


def _records(
    path: Path, text: str, delimiter: str, strict: bool = True
) -> Iterator[tuple[int, list[str]]]:
    """Each record with the line it starts on."""
    reader = csv.reader(
        io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=strict
    )
    line = 1
    try:
        for cells in reader:
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}, line {line}: {error}. Check the quotation marks.") from None
