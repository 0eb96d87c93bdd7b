"""Between a table's rows and an instance's, in any family."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields
from functools import partial
from typing import Any, TypeVar

from snd_lib.core.errors import InputError, RowError
from snd_lib.files.headers import Columns, canonical
from snd_lib.files.table import Table, located

T = TypeVar("T")
TOTALS = ("total", "totals", "grandtotal", "sum")


def build(kind: Callable[..., T], table: Table | None, columns: Columns) -> list[T]:
    rows, records = [], list(table.records(columns) if table else ())
    if len(records) > 2 and not columns.may_sum and _is_total([record for _, record in records]):
        raise InputError(f"{records[-1][0]}: this row is the sum of those above. Delete it.")
    for place, record in records:
        with located(place):
            rows.append(kind(**record))
    return rows


def _is_total(records: Sequence[Mapping[str, Any]]) -> bool:
    """Whether the last row is a total, which would pass for one more place or vehicle type."""
    *above, last = records
    if canonical(last.get("id")) not in TOTALS:
        return False
    numbers = {column: value for column, value in last.items() if isinstance(value, int | float)}
    sums = (sum(v for row in above if isinstance(v := row.get(c), int | float)) for c in numbers)
    return bool(numbers) and all(map(partial(math.isclose, rel_tol=1e-3), sums, numbers.values()))


def assemble(source: str, tables: Mapping[str, Table], make: Callable[[], T]) -> T:
    """The instance that `make` returns. An error names the place of the row at fault."""
    try:
        return make()
    except RowError as error:
        raise InputError(f"{tables[error.table].rows[error.index].place}: {error.cause}") from None
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def rows_of(rows: Sequence[Any], columns: Columns) -> list[dict[str, Any]]:
    """Plain rows, without the optional columns that hold only their default."""
    defaults = {field.name: field.default for field in fields(rows[0])}
    used = [c for c in columns.optional if any(getattr(row, c) != defaults[c] for row in rows)]
    return [{c: getattr(row, c) for c in (*columns.required, *used)} for row in rows]
