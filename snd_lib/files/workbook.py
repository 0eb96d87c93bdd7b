"""Excel workbooks, with a sheet per table."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import datetime, timedelta
from functools import cached_property
from pathlib import Path
from typing import Any

from snd_lib.core.calendar import Calendar
from snd_lib.core.errors import InputError
from snd_lib.files.disk import read_bytes
from snd_lib.files.limits import MEGABYTE, MOST_BYTES, MOST_CELLS, MOST_ROWS, refuse
from snd_lib.files.sheet import Sheet, column_letter
from snd_lib.files.table import is_blank

SUFFIXES = (".xlsx", ".xlsm")
WIDEST_COLUMN = 90
_DATE_CODES = {
    "{Y}": "yyyy",
    "{y:02}": "yy",
    "{m:02}": "mm",
    "{m}": "m",
    "{d:02}": "dd",
    "{d}": "d",
    "{b}": "mmm",
    "{B}": "mmmm",
}


class Workbook:
    """A sheet is parsed only when it is asked for."""

    def __init__(self, path: Path) -> None:
        self.path, self._data = path, read_bytes(path)
        with self._readable(), zipfile.ZipFile(io.BytesIO(self._data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > MOST_BYTES:
                refuse(path, f"more than {MOST_BYTES // MEGABYTE} MB when unpacked")
            self._typed = self._opened(values=False)
        self.names: list[str] = [sheet.title for sheet in self._typed.worksheets]

    def sheet(self, name: str) -> Sheet:
        """A formula gives the value that was stored with it, or else its own text."""
        source, lines = f"{self.path}, sheet '{name}'", []
        with self._readable():
            typed = list(_rows(source, self._typed[name]))
            has_formulas = any(cell.data_type == "f" for _, row in typed for cell in row)
            stored = dict(_rows(source, self._values[name])) if has_formulas else {}
            for number, row in typed:
                cells = [_value(cell, stored.get(number, ()), n) for n, cell in enumerate(row)]
                if not all(map(is_blank, cells)):
                    lines.append((number, cells))
        return Sheet(source, lines)

    @cached_property
    def _values(self) -> Any:
        return self._opened(values=True)

    def _opened(self, values: bool) -> Any:
        from openpyxl import load_workbook

        return load_workbook(io.BytesIO(self._data), True, data_only=values, keep_links=False)

    @contextmanager
    def _readable(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings(action="ignore"):  # about styles and extensions
                yield
        except InputError:
            raise
        except Exception as error:  # a damaged archive can raise anything
            raise InputError(
                f"{self.path}: this is not a readable workbook ({error}). Save it again as .xlsx, "
                "without a password."
            ) from None


def workbook_content(
    path: Path,
    sheets: Mapping[str, Sequence[Sequence[Any]]],
    calendar: Calendar | None,
    finish: Callable[[Any], None] = lambda book: None,
) -> bytes:
    """Each sheet's first row is its header. Text stays text, whatever it starts with.

    `path` is for messages, and `finish` gets the workbook before it is packed.
    """
    import openpyxl
    from openpyxl.styles import Alignment, Font

    book = openpyxl.Workbook()
    book.remove(book.worksheets[0])
    book.properties.creator = "snd_lib"
    for name, rows in sheets.items():
        if len(rows) > MOST_ROWS:
            raise InputError(f"{path}: the table {name} is too long for a sheet. Write CSV files.")
        sheet = book.create_sheet(name)
        for number, row in enumerate(rows, start=1):
            for position, value in enumerate(row, start=1):
                _fill(sheet.cell(number, position), value, calendar)
        for position, column in enumerate(zip(*rows, strict=True)):
            width = 3 + max(
                min(len(str(v)), 12) if isinstance(v, float) else len(str(v)) for v in column
            )
            sheet.column_dimensions[column_letter(position)].width = min(width, WIDEST_COLUMN)
            header = sheet.cell(1, position + 1)
            header.font = Font(bold=True)
            header.alignment = Alignment("left" if isinstance(column[-1], str) else "right")
        sheet.freeze_panes = "A2"
    finish(book)
    book.save(packed := io.BytesIO())
    return packed.getvalue()


def cell_time(calendar: Calendar, time: float) -> Any:
    """A time that a spreadsheet can compute with. It knows no time zones, so those stay text."""
    return calendar.text(time) if calendar.style.zone else calendar.moment(time)


def _rows(source: str, sheet: Any) -> Iterator[tuple[int, Sequence[Any]]]:
    sheet.reset_dimensions()  # the declared size is often wrong
    cells = 0
    for number, row in enumerate(sheet.iter_rows(), start=1):
        cells += len(row)
        if number > MOST_ROWS or cells > MOST_CELLS:
            refuse(source, f"more than {MOST_ROWS:,} rows or {MOST_CELLS:,} cells")
        if used := max((n for n, cell in enumerate(row, 1) if cell.value is not None), default=0):
            yield number, row[:used]


def _value(cell: Any, stored: Sequence[Any], position: int) -> Any:
    value = cell.value
    if cell.data_type == "f":
        known = stored[position] if position < len(stored) else None
        computed = known is not None and (known.value is not None or known.data_type != "n")
        value = known.value if known and computed else str(getattr(value, "text", value))
    if isinstance(value, str):
        return re.sub("_x(00[01][0-9A-F])_", lambda code: chr(int(code[1], 16)), value)
    return "" if value is None else value


def _fill(cell: Any, value: Any, calendar: Calendar | None) -> None:
    if isinstance(value, str):
        cell.value = re.sub(r"[\0-\x08\x0b-\x1f]", lambda c: f"_x{ord(c[0]):04X}_", value)
        cell.data_type, cell.quotePrefix = "s", value.lstrip().startswith(tuple("=+-@"))
        return
    cell.value = value
    if calendar and isinstance(value, timedelta):
        cell.number_format = "[hh]:mm" + ":ss" * bool(value.seconds % 60)
    elif calendar and isinstance(value, datetime):
        date = re.sub(r"\{.*?\}", lambda part: _DATE_CODES[part[0]], calendar.style.date)
        timed = calendar.style.joint or value.hour or value.minute or value.second
        cell.number_format = date + " hh:mm" * bool(timed) + ":ss" * bool(value.second)
