"""Between a table's rows and an instance's, in any family."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields
from typing import Any, TypeVar

from snd_lib.core.errors import InputError, RowError
from snd_lib.files.headers import Columns
from snd_lib.files.table import Table, located

T = TypeVar("T")


def build(kind: Callable[..., T], table: Table | None, columns: Columns) -> list[T]:
    rows = []
    for place, record in table.records(columns) if table else ():
        with located(place):
            rows.append(kind(**record))
    return rows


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
