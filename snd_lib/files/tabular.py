"""An instance as a folder with one CSV file per table."""

from pathlib import Path

from snd_lib.core.errors import InputError
from snd_lib.files.csv_table import csv_text, headers_of, read_csv
from snd_lib.files.disk import staged
from snd_lib.files.instance_tables import (
    ANY_ARCS,
    REQUIRED_TABLES,
    AnyInstance,
    from_tables,
    layout,
    to_tables,
)


def read_folder(folder: Path) -> AnyInstance:
    try:
        files = {path.name.casefold(): path for path in sorted(folder.iterdir())}
    except OSError as error:
        raise InputError(f"{folder}: cannot read it ({error.strerror}). Check the path.") from None
    for table in REQUIRED_TABLES:
        if f"{table}.csv" not in files:
            raise InputError(
                f"{folder}: there is no {table}.csv. An instance folder holds arcs.csv and "
                "commodities.csv; `snd generate teaching --out DIR` writes one to start from."
            )
    kinds = layout(headers_of(files["arcs.csv"], ANY_ARCS))
    tables = {
        table: read_csv(files[f"{table}.csv"], columns)
        for table, columns in kinds.items()
        if f"{table}.csv" in files
    }
    return from_tables(str(folder), tables, folder.resolve().name)


def write(instance: AnyInstance, folder: str | Path) -> None:
    """Write the instance as CSV tables into a new or empty folder, all at once or not at all."""
    folder = Path(folder)
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder}: it exists and is not an empty folder. Choose a new name.")
    if folder.resolve() == Path.cwd():
        raise InputError(f"{folder}: this is the current folder. Name a new one inside it.")
    with staged(folder) as draft:
        draft.mkdir()
        for table, rows in to_tables(instance).items():
            text = csv_text(list(rows[0]), rows)
            (draft / f"{table}.csv").write_text(text, encoding="utf-8", newline="")
