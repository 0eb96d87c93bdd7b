"""CSV files as outputs: which of them may be replaced, and where none may be put."""

import csv
import io
import re
from collections.abc import Callable, Collection, Sequence
from functools import partial

from snd_lib.core.outputs.guard import Format
from snd_lib.core.outputs.ownership import remember, unless_remembered
from snd_lib.files.tabular import require_no_table

Rows = Sequence[Sequence[str]]
_NUMBER = re.compile(r"-?(\d+\.?\d*(e[+-]?\d+)?|inf)", re.IGNORECASE)


def csv_format(name: str, has_layout: Callable[[Rows], bool]) -> Format:
    """`has_layout` tells whether a header and the rows under it could be the kit's own."""
    return Format(
        name,
        (".csv",),
        "Give a name ending in .csv.",
        unless_remembered(name, lambda text: bool(rows := _plain_rows(text)) and has_layout(rows)),
        require_no_table,
        partial(remember, name),
    )


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def has_numbers(rows: Rows, columns: Collection[str]) -> bool:
    """Whether every row has a number in each of these columns that the header names."""
    header, *body = rows
    positions = [n for n, column in enumerate(header) if column in columns]
    return all(is_number(row[n]) for row in body for n in positions)


def _plain_rows(text: str) -> Rows:
    """No rows, unless the kit would write them as this very text. A spreadsheet would not."""
    text, again = text.removeprefix("\ufeff"), io.StringIO()
    try:
        rows = list(csv.reader(io.StringIO(text)))
    except csv.Error:
        return []
    csv.writer(again, lineterminator="\n").writerows(rows)
    return rows if again.getvalue() == text and len(set(map(len, rows))) == 1 else []
