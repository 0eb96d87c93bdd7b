"""An instance as tables: a folder with a CSV file for each, or a workbook with a sheet for each."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from snd_lib.core.errors import InputError
from snd_lib.files import cost_matrix, named_tables, workbook
from snd_lib.files.csv_table import csv_sheet, csv_text, for_spreadsheets
from snd_lib.files.disk import read_texts, require_new_folder, staged
from snd_lib.files.guide import guide
from snd_lib.files.headers import Columns, candidates
from snd_lib.files.instance_tables import (
    ANY_ARCS,
    REQUIRED_TABLES,
    TABLE_NAMES,
    AnyInstance,
    from_tables,
    layout,
    layout_of,
    to_tables,
)
from snd_lib.files.sheet import Sheet

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")


def read_folder(folder: Path) -> AnyInstance:
    files = tables_in(folder)
    for table in () if named_tables.without_arcs(files) else REQUIRED_TABLES:
        if table not in files:
            raise InputError(
                f"{folder}: there is no {table}.csv. An instance folder holds arcs.csv and "
                "commodities.csv, or customers.csv for routing; `snd generate template --out DIR` "
                "writes one to start from."
            )
    texts = read_texts(list(files.values()))
    sheets = {table: partial(csv_sheet, path, texts[path]) for table, path in files.items()}
    return _assembled(str(folder), sheets, folder.resolve().name)


def read_workbook(path: Path) -> AnyInstance:
    book = workbook.Workbook(path)
    names = _named(path, book.names, book.names)
    for table in () if named_tables.without_arcs(names) else REQUIRED_TABLES:
        if table not in names:
            raise InputError(
                f"{path}: there is no sheet '{table}', only {', '.join(map(repr, book.names))}. "
                "Rename one, or start from `snd generate template --out my.xlsx`."
            )

    def sheet(position: int, _columns: Columns) -> Sheet:
        return book.sheet(book.names[position])

    return _assembled(str(path), {t: partial(sheet, n) for t, n in names.items()}, path.stem)


def tables_in(folder: Path) -> dict[str, Path]:
    """The file of each table that the folder has. A .csv file goes before a .txt of its name."""
    try:
        present = sorted(folder.iterdir(), key=lambda path: path.name.casefold())
    except OSError as error:
        raise InputError(f"{folder}: cannot read it ({error.strerror}). Check the path.") from None
    texts = [p for p in present if p.suffix.casefold() in TEXT_SUFFIXES and p.name[0].isalnum()]
    files = list({path.stem.casefold(): path for path in reversed(texts)}.values())
    found = _named(folder, [path.stem for path in files], [path.name for path in files])
    return {table: files[n] for table, n in found.items()}


def write(instance: AnyInstance, folder: str | Path) -> None:
    """Write CSV tables into a new or empty folder, or a new workbook if the name ends in .xlsx.

    It is written all at once or not at all.
    """
    path = Path(folder).expanduser()
    if path.suffix.casefold() == ".xlsx":
        if path.exists():
            raise InputError(f"{path}: it exists already. Choose a new name.")
        tables = to_tables(instance, workbook.cell_time)
        sheets = {table: grid(rows) for table, rows in tables.items()}
        kinds = layout_of(instance)
        workbook.write_workbook(path, {"guide": guide(kinds, tables)} | sheets, instance.calendar)
        return
    require_new_folder(path)
    with staged(path) as draft:
        draft.mkdir()
        for table, rows in to_tables(instance).items():
            text = for_spreadsheets(csv_text(grid(rows)))
            (draft / f"{table}.csv").write_text(text, encoding="utf-8", newline="")


def grid(rows: Sequence[Mapping[str, Any]]) -> list[list[Any]]:
    """A header, and the rows' values under it."""
    columns = list(dict.fromkeys(column for row in rows for column in row))
    return [columns, *([row.get(column) for column in columns] for row in rows)]


def _named(source: Path, names: Sequence[str], shown: Iterable[str]) -> dict[str, int]:
    found, labels = candidates(names, (*TABLE_NAMES, cost_matrix.NAME)), list(shown)
    if "arcs" not in found and named_tables.without_arcs(
        own := candidates(names, named_tables.NAMES)
    ):
        found = own
    for table, (first, *others) in found.items():
        if others:
            raise InputError(
                f"{source}: both '{labels[first]}' and '{labels[others[0]]}' could be the table "
                f"{table}. Give that name to the right one alone."
            )
    return {table: positions[0] for table, positions in found.items()}


def _assembled(
    source: str, sheets: Mapping[str, Callable[[Columns], Sheet]], name: str
) -> AnyInstance:
    if named_tables.without_arcs(sheets):
        own = named_tables.family_of(source, sheets).TABLES.items()
        return from_tables(source, {t: sheets[t](c).table(c) for t, c in own if t in sheets}, name)
    arcs = sheets["arcs"](ANY_ARCS)
    kinds = layout(arcs.header(ANY_ARCS)[1])
    tables = {
        table: (arcs if table == "arcs" else sheets[table](columns)).table(columns)
        for table, columns in kinds.items()
        if table in sheets
    }
    if cost_matrix.NAME in sheets and "unit_costs" in kinds:
        tables = cost_matrix.with_matrix(
            tables, arcs, sheets[cost_matrix.NAME](cost_matrix.COLUMNS)
        )
    return from_tables(source, tables, name)
