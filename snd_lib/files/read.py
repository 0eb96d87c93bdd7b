"""Opening an instance without saying what kind of file it is."""

import warnings
from pathlib import Path
from typing import Any, TypeVar

from snd_lib.adaptability.instance import TwoStage
from snd_lib.core.errors import InputError, require_choice
from snd_lib.files.benchmarks import looks_timed, read_canad, read_timed
from snd_lib.files.bundled import bundled
from snd_lib.files.disk import read_text
from snd_lib.files.graph_file import looks_like_graph, read_graph
from snd_lib.files.routing.cordeau import looks_like_cordeau, read_cordeau
from snd_lib.files.routing.fleet_files import read_fleet_file
from snd_lib.files.routing.tour_files import holds_tours, read_tour_file
from snd_lib.files.routing.tsplib import Document, looks_like_tsplib
from snd_lib.files.tabular import read_folder, read_workbook
from snd_lib.files.workbook import SUFFIXES
from snd_lib.network.instance import Instance
from snd_lib.periodic.instance import PeriodicInstance
from snd_lib.routing.consistent.instance import Rounds
from snd_lib.routing.demand.instance import Deliveries
from snd_lib.routing.orders.instance import OrderBook
from snd_lib.routing.windows.instance import Replenishment
from snd_lib.synchromodal.instance import Hinterland

Kind = TypeVar("Kind")
EXAMPLE_PREFIX = "example:"
_ELSEWHERE = {
    Instance: "timed arcs and commodities. Use `snd solve`",
    Hinterland: "barges and trucks. Use `snd synchromodal`",
    PeriodicInstance: "scheduled trucks and express. Use `snd periodic`",
    Deliveries: "customers and vehicles. Use `snd route demand`",
    OrderBook: "customers and their orders. Use `snd route orders`",
    TwoStage: "variables and their terms. Use `snd adapt problem`",
    Rounds: "customers and their days, but no demands. Use `snd route consistent`",
    Replenishment: "customers and their time windows. Use `snd route windows`",
}


def read(path: str | Path) -> Any:
    """Read a workbook, a folder of CSV tables, a benchmark file or "example:NAME".

    A Canad `.dow` file has no times, so it gets those of `with_time_windows` at its defaults.
    Arcs with barge or truck times give a `Hinterland`, arcs with truck or express costs a
    `PeriodicInstance`, and other arcs an `Instance`. Customers give one of the routing problems,
    and variables or a shortest-path file a `TwoStage`.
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
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        text = read_text(path)
    for note in () if looks_like_tsplib(text) else notes:  # its only words are comments
        warnings.warn(note.message, stacklevel=2)
    if path.suffix.casefold() == ".dow":
        return read_canad(path, text)
    if looks_timed(text):
        return read_timed(path, text)
    if looks_like_graph(text):
        return read_graph(path, text)
    if looks_like_tsplib(text):
        document = Document(path, text)
        return (read_tour_file if holds_tours(document) else read_fleet_file)(path, document)
    if looks_like_cordeau(text):
        return read_cordeau(path, text)
    raise InputError(
        f"{path}: this is not an instance. Give the folder that holds its CSV tables, an .xlsx "
        "workbook, a timed benchmark file (it starts with NODES), a Canad .dow file, or a routing "
        "file of TSPLIB, CVRPLIB, Taillard (all have a DIMENSION) or Cordeau (it starts with four "
        "counts)."
    )


def read_timed_instance(path: str | Path) -> Instance:
    """`read`, for a command that needs times and vehicles."""
    return read_as(path, Instance)


def read_as(path: str | Path, kind: type[Kind]) -> Kind:
    if not isinstance(instance := read(path), kind):
        raise for_another_command(path, instance)
    return instance


def for_another_command(path: str | Path, instance: object) -> InputError:
    return InputError(f"{path}: it has {_ELSEWHERE[type(instance)]}.")


def example(name: str) -> Any:
    """One of the small instances that ship with the kit. A wrong name lists them all."""
    require_choice("example", name, example_names())
    return read_folder(bundled("data") / "examples" / name)


def example_names() -> list[str]:
    return sorted(path.name for path in (bundled("data") / "examples").iterdir() if path.is_dir())
