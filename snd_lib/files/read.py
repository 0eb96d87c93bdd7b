"""Opening an instance without saying what kind of file it is."""

from pathlib import Path
from typing import Any

from snd_lib.core.errors import InputError, require_choice
from snd_lib.files.benchmarks import looks_timed, read_canad, read_timed
from snd_lib.files.bundled import bundled
from snd_lib.files.disk import read_text
from snd_lib.files.tabular import read_folder, read_workbook
from snd_lib.files.workbook import SUFFIXES
from snd_lib.network.instance import Instance
from snd_lib.synchromodal.instance import Hinterland

EXAMPLE_PREFIX = "example:"


def read(path: str | Path) -> Any:
    """Read a workbook, a folder of CSV tables, a benchmark file or "example:NAME".

    A Canad `.dow` file has no times, so it gets those of `with_time_windows` at its defaults.
    Arcs with barge or truck times give a `Hinterland`, arcs with truck or express costs a
    `PeriodicInstance`, and all else an `Instance`.
    """
    if str(path).startswith(EXAMPLE_PREFIX):
        return example(str(path).removeprefix(EXAMPLE_PREFIX))
    path = Path(path).expanduser()
    if path.is_dir():
        return read_folder(path)
    if path.suffix.casefold() in SUFFIXES:
        return read_workbook(path)
    if path.suffix.casefold() in (".xls", ".xlsb", ".ods", ".numbers"):
        raise InputError(f"{path}: the kit cannot read this kind of workbook. Save it as .xlsx.")
    text = read_text(path)
    if path.suffix.casefold() == ".dow":
        return read_canad(path, text)
    if looks_timed(text):
        return read_timed(path, text)
    raise InputError(
        f"{path}: this is not an instance. Give the folder that holds arcs.csv and "
        "commodities.csv, an .xlsx workbook, a timed benchmark file (it starts with NODES), or a "
        "Canad .dow file."
    )


def read_timed_instance(path: str | Path) -> Instance:
    """`read`, for a command that needs times and vehicles."""
    if isinstance(instance := read(path), Hinterland):
        raise InputError(f"{path}: it has barges and trucks. Use `snd synchromodal`.")
    if not isinstance(instance, Instance):
        raise InputError(f"{path}: it has scheduled trucks and express. Use `snd periodic`.")
    return instance


def example(name: str) -> Any:
    """One of the small instances that ship with the kit. A wrong name lists them all."""
    require_choice("example", name, example_names())
    return read_folder(bundled("data") / "examples" / name)


def example_names() -> list[str]:
    return sorted(path.name for path in (bundled("data") / "examples").iterdir() if path.is_dir())
