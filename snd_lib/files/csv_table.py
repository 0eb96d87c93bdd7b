"""CSV text, whichever way a spreadsheet or a person saved it."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path

from snd_lib.core.errors import InputError
from snd_lib.files.headers import Columns
from snd_lib.files.limits import MOST_ROWS, refuse
from snd_lib.files.sheet import HEADER_SEARCH_ROWS, Line, Sheet, likeness

DELIMITERS = ",;\t|"
_FORMULA = re.compile(r"'*(\s*[=+\-@]|[\t\r])")
_GUARDED = re.compile(r"'+\s*[=+\-@]")


def csv_sheet(path: Path, text: str, columns: Columns) -> Sheet:
    """Split by the delimiter that shows most of `columns` in an early row."""
    if text.count("\n") > MOST_ROWS:
        refuse(path, f"more than {MOST_ROWS:,} lines")

    def shown(delimiter: str) -> tuple[int, int]:
        top = islice(_lines(path, text, delimiter, strict=False), HEADER_SEARCH_ROWS)
        return max((likeness(cells, columns) for _, cells in top), default=(0, 0))

    delimiter = max(DELIMITERS, key=shown)
    return Sheet(str(path), list(_lines(path, text, delimiter)), delimiter)


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    """Text that a spreadsheet would run as a formula gets the apostrophe that marks it as text."""
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(
        [f"'{c}" if isinstance(c, str) and c != "-" and _FORMULA.match(c) else c for c in row]
        for row in rows
    )
    return out.getvalue()


def for_spreadsheets(text: str) -> str:
    """Excel shows accents only after a byte-order mark."""
    return text if text.isascii() else "\ufeff" + text


def _lines(path: Path, text: str, delimiter: str, strict: bool = True) -> Iterator[Line]:
    """Each record that is not empty, with the line it starts on."""
    source = (line.group() for line in re.finditer(r".*\n|.+", text))
    reader = csv.reader(source, delimiter=delimiter, skipinitialspace=True, strict=strict)
    line, guarded = 1, "'" in text
    try:
        for cells in reader:
            if "".join(cells).strip() and not cells[0].startswith("```"):
                yield line, [c[1:] if _GUARDED.match(c) else c for c in cells] if guarded else cells
            line = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise InputError(f"{path}, line {line}: {error}. Check the quotation marks.") from None
