"""An instance as tables: a folder with a CSV file for each, or a workbook with a sheet for each."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from snd_lib.core.errors import InputError
from snd_lib.core.outputs.guard import NEW_FOLDER, Format, Outputs
from snd_lib.files import cost_matrix, named_tables, workbook
from snd_lib.files.csv_table import csv_sheet, csv_text, for_spreadsheets
from snd_lib.files.disk import read_texts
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
_NEW_WORKBOOK = Format("workbook", (".xlsx",), "End its name in .xlsx.")
_NEW_TABLES = replace(NEW_FOLDER, advice="Give a name ending in .xlsx, or one without an ending.")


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
    """The file of each table that the folder has."""
    try:
        files = _text_files(folder.iterdir())
    except OSError as error:
        raise InputError(f"{folder}: cannot read it ({error.strerror}). Check the path.") from None
    found = _named(folder, [path.stem for path in files], [path.name for path in files])
    return {table: files[n] for table, n in found.items()}


def require_no_instance(folder: Path) -> None:
    if _instance_files(folder):
        raise InputError(f"{folder}: an instance is stored there. Choose another name.")


def require_no_table(path: Path) -> None:
    """Refuse a name that the reader takes, or would take, for a table of an instance."""
    if path.suffix.casefold() in TEXT_SUFFIXES and (present := _instance_files(path.parent)):
        files = _text_files([path, *present])
        for table, positions in _candidates([file.stem for file in files]).items():
            if any(files[n].name.casefold() == path.name.casefold() for n in positions):
                raise InputError(
                    f"{path}: an instance is stored there, and a file of this name is its table "
                    f"{table}. Choose another name."
                )


def write(instance: AnyInstance, folder: str | Path) -> None:
    """Write CSV tables into a new or empty folder, or a new workbook if the name ends in .xlsx.

    It is written all at once or not at all.
    """
    add_instance(Outputs(work_is_done=True), Path(folder))(instance)


def add_instance(outputs: Outputs, path: Path) -> Callable[[AnyInstance], Path]:
    """Add an instance's workbook or folder to `outputs`. Returns a function that writes it."""
    if path.suffix.casefold() == ".xlsx":
        outputs.add(path, _NEW_WORKBOOK)
        return lambda instance: outputs.write(path, _workbook(instance, path))
    outputs.add(path, _NEW_TABLES)
    return lambda instance: outputs.write_folder(path, _csv_files(instance).items)


def grid(rows: Sequence[Mapping[str, Any]]) -> list[list[Any]]:
    """A header, and the rows' values under it."""
    columns = list(dict.fromkeys(column for row in rows for column in row))
    return [columns, *([row.get(column) for column in columns] for row in rows)]


def _workbook(instance: AnyInstance, path: Path) -> bytes:
    tables = to_tables(instance, workbook.cell_time)
    sheets = {"guide": guide(layout_of(instance), tables)}
    sheets |= {table: grid(rows) for table, rows in tables.items()}
    return workbook.workbook_content(path, sheets, instance.calendar)


def _csv_files(instance: AnyInstance) -> dict[str, bytes]:
    return {
        f"{table}.csv": for_spreadsheets(csv_text(grid(rows))).encode()
        for table, rows in to_tables(instance).items()
    }


def _text_files(paths: Iterable[Path]) -> list[Path]:
    """Those that could be tables. A .csv file goes before a .txt of its name."""
    present = sorted(paths, key=lambda path: path.name.casefold())
    texts = [p for p in present if p.suffix.casefold() in TEXT_SUFFIXES and p.name[0].isalnum()]
    return list({path.stem.casefold(): path for path in reversed(texts)}.values())


def _instance_files(folder: Path) -> list[Path]:
    """The folder's text files if it holds an instance, and otherwise none."""
    with suppress(OSError):
        files = _text_files(folder.iterdir())
        found = _candidates([file.stem for file in files])
        if named_tables.without_arcs(found) or found.keys() >= set(REQUIRED_TABLES):
            return files
    return []


def _candidates(names: Sequence[str]) -> dict[str, list[int]]:
    found, own = (
        candidates(names, known) for known in ((*TABLE_NAMES, cost_matrix.NAME), named_tables.NAMES)
    )
    return own if "arcs" not in found and named_tables.without_arcs(own) else found


def _named(source: Path, names: Sequence[str], shown: Iterable[str]) -> dict[str, int]:
    found, labels = _candidates(names), list(shown)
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
