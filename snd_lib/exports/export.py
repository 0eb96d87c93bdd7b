"""Choosing an export by its name, without ever replacing an instance."""

from pathlib import Path
from typing import Any

from snd_lib.core.errors import InputError
from snd_lib.core.result import Result
from snd_lib.exports.contents import sheets
from snd_lib.files import workbook
from snd_lib.files.csv_table import csv_text, for_spreadsheets
from snd_lib.files.disk import require_writable, write_text
from snd_lib.files.tabular import tables_in

SUFFIXES = (".csv", ".xlsx", ".html")
MARK = "snd_lib plan"  # in the properties of a workbook that may be replaced


def export(result: Result[Any, Any], path: str | Path) -> None:
    """Write a result as what `path` ends in.

    ".xlsx" has a sheet per table, ".html" is one page with figures, and ".csv" is the plan's main
    table. A name without an ending is a folder, with a CSV file per table.
    """
    path = Path(path).expanduser()
    require_exportable(path)
    kind = _kind(path)
    if kind == ".xlsx":
        found = sheets(result, workbook.cell_time)
        workbook.write_workbook(path, found, result.instance.calendar, MARK)
    elif kind == ".html":
        from snd_lib.exports.page import page

        write_text(path, page(result))
    else:
        found = sheets(result)
        files = {path: [*found.values()][:2][-1]}
        for file, rows in (
            files if kind else {path / f"{n}.csv": r for n, r in found.items()}
        ).items():
            write_text(file, for_spreadsheets(csv_text(rows)))


def require_exportable(path: Path) -> None:
    kind = _kind(path)
    if kind not in (*SUFFIXES, ""):
        raise InputError(f"{path}: give a name ending in {', '.join(SUFFIXES)}, or a folder.")
    require_writable(path if kind else path / "summary.csv")
    if kind == ".xlsx" and path.exists() and not _is_export(path):
        raise InputError(f"{path}: this workbook is not an exported plan. Choose another name.")
    folder = path.parent if kind else path
    tables = tables_in(folder) if kind in (".csv", "") and folder.is_dir() else {}
    if tables.keys() & {"arcs", "customers"} and (
        not kind or (path.exists() and any(map(path.samefile, tables.values())))
    ):
        raise InputError(f"{path}: an instance is stored there. Choose another name.")


def _kind(path: Path) -> str:
    return "" if path.is_dir() else path.suffix.casefold()


def _is_export(path: Path) -> bool:
    try:
        return workbook.Workbook(path).keywords == MARK
    except InputError:
        return path.stat().st_size == 0
