"""Choosing an export by its name."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from snd_lib.core.errors import InputError, OutputWarning, warn_caller
from snd_lib.core.outputs.endings import KNOWN_ENDINGS
from snd_lib.core.outputs.guard import FOLDER, Format, Outputs
from snd_lib.core.outputs.ownership import unless_checksum_holds, with_checksum
from snd_lib.core.outputs.signals import interrupts_deferred
from snd_lib.core.result import Result
from snd_lib.exports import layouts, workbook_changes
from snd_lib.exports.contents import Grid, sheets
from snd_lib.files import workbook
from snd_lib.files.csv_output import csv_format
from snd_lib.files.csv_table import csv_text, for_spreadsheets
from snd_lib.files.tabular import require_no_instance

FORMATS = {
    ".csv": csv_format("plan", layouts.is_table),
    ".xlsx": Format("workbook", (".xlsx",), "End its name in .xlsx.", workbook_changes.objection),
    ".html": Format(
        "page", (".html",), "End its name in .html.", unless_checksum_holds("page", layouts.is_page)
    ),
}
SUFFIXES = tuple(FORMATS)
_TABLES = replace(FOLDER, check_place=require_no_instance)


def export(result: Result[Any, Any], path: str | Path) -> None:
    """Write a result as what `path` ends in.

    ".xlsx" has a sheet per table, ".html" is one page with figures, and ".csv" is the plan's main
    table. A name without an ending is a folder, with a CSV file per table.

    Only an earlier export that nobody has changed is replaced. If that is locked, as when Excel
    has it open, the new one is saved beside it with a warning.
    """
    outputs = Outputs(work_is_done=True)
    add_export(outputs, result, Path(path))()


def add_export(outputs: Outputs, result: Result[Any, Any], path: Path) -> Callable[[], Path]:
    """Add an export's files to `outputs`. Returns a function that writes them."""
    if path.suffix.casefold() in KNOWN_ENDINGS and not _is_folder(path):
        if (format := FORMATS.get(path.suffix.casefold())) is None:
            raise InputError(f"{path}: give a name ending in {', '.join(SUFFIXES)}, or a folder.")
        outputs.add(path, format)
        return lambda: outputs.write(path, export_content(result, path))
    tables = {path / f"{name}.csv": rows for name, rows in sheets(result).items()}
    outputs.add(path, _TABLES)
    for file in tables:
        outputs.add(file, FORMATS[".csv"])

    @interrupts_deferred()
    def write_tables() -> Path:
        for file, rows in tables.items():
            outputs.write(file, _csv(rows))
        others = {file.stem for file in path.expanduser().glob("*.csv")} - {f.stem for f in tables}
        if earlier := sorted(f"{name}.csv" for name in others if layouts.is_table_name(name)):
            message = f"{path}: these tables belong to another result: {', '.join(earlier)}."
            warn_caller(message, OutputWarning)
        return path

    return write_tables


def export_content(result: Result[Any, Any], path: Path) -> bytes:
    """The file for a name that ends in one of `SUFFIXES`."""
    ending = path.suffix.casefold()
    if ending == ".xlsx":
        found, calendar = sheets(result, workbook.cell_time), result.instance.calendar
        return workbook.workbook_content(path, found, calendar, workbook_changes.mark)
    if ending == ".html":
        from snd_lib.exports.page import page

        body, end, rest = page(result).rpartition("</html>")
        return with_checksum(f"{body}<!-- ", "page", f" -->{end}{rest}")
    return _csv([*sheets(result).values()][:2][-1])


def _csv(rows: Grid) -> bytes:
    return for_spreadsheets(csv_text(rows)).encode()


def _is_folder(path: Path) -> bool:
    try:
        return path.expanduser().is_dir()
    except (OSError, RuntimeError):  # the guard says what is wrong with the name
        return False
