"""The flags and the output that all solving commands have in common."""

import argparse
import json
import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from functools import wraps
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

from snd_lib.core.errors import IncompleteError, InputError, OutputWarning
from snd_lib.core.options import DEFAULT_GAP, SOLVERS
from snd_lib.core.outputs.guard import Outputs, note_input
from snd_lib.core.outputs.signals import interrupts_deferred
from snd_lib.core.result import Result
from snd_lib.exports.export import FORMATS, export_content
from snd_lib.files.read import for_another_command, read
from snd_lib.files.results import RESULT, report, result_content
from snd_lib.files.table import located

Commands: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"
Command: TypeAlias = Callable[[argparse.Namespace], int]
Varied = TypeVar("Varied")
TABLES_HELP = "a workbook, a folder of CSV tables, example:NAME"
INSTANCE_HELP = "an .xlsx workbook, a folder of CSV tables, a benchmark file, or example:NAME"


def add_holding_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--holding",
        type=float,
        metavar="BETA",
        help="replace holding costs by the recipe of Shu (2022), section 2.4.1; 0 makes them free",
    )


def add_solving_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--gap", type=float, default=DEFAULT_GAP, help="a fraction (default %(default)s)")
    add("--time-limit", type=float, metavar="SECONDS", help="for the whole algorithm")
    add("--solver", choices=SOLVERS, default="auto", help="auto: Gurobi if fully licensed")
    add("--threads", type=int, help="threads the solver may use")
    add(
        "--out",
        type=file_name,
        action="append",
        default=[],
        metavar="FILE",
        help="save the result as JSON, or export it as .csv, .xlsx or .html; may be repeated",
    )
    add("--json", action="store_true", help="print one JSON object instead of a summary")
    add("--quiet", action="store_true", help="no progress on standard error")


def file_name(text: str) -> Path:
    """`Path` would drop the last slash of `results/`, and so make a file of it."""
    if text.endswith(("/", os.sep)):
        raise argparse.ArgumentTypeError(f"{text} names a folder. Give the name of a file in it.")
    return Path(text)


def given_flags(arguments: argparse.Namespace, names: Iterable[str]) -> dict[str, Any]:
    return {name: value for name in names if (value := vars(arguments).get(name)) is not None}


def writes(command: Command) -> Command:
    """Give a command its guard, as `arguments.outputs`. It knows every file that is read."""

    @wraps(command)
    def guarded(arguments: argparse.Namespace) -> int:
        with Outputs().protecting_inputs() as arguments.outputs, warnings.catch_warnings():
            warnings.simplefilter("always", OutputWarning)
            for name in given_flags(arguments, ("path", "result")).values():  # before they are read
                with suppress(OSError, RuntimeError, ValueError):
                    if (path := Path(name).expanduser()).is_file():
                        note_input(Path(name), path.stat())
            return command(arguments)

    return guarded


def solving_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """Also checks each --out, so call it before any work."""
    for path in arguments.out:
        arguments.outputs.add(path, FORMATS.get(path.suffix.casefold(), RESULT))
    options = {
        name: getattr(arguments, name) for name in ("gap", "time_limit", "solver", "threads")
    }
    return options | {"progress": not arguments.quiet}


def varying(
    varied: Callable[[Any, Mapping[str, Any]], Varied], *kinds: type
) -> Callable[[str, Mapping[str, Any]], Varied]:
    """A reader of these kinds of instance, which then applies a family's recipe."""

    def read_varied(path: str, recipe: Mapping[str, Any]) -> Varied:
        if not isinstance(base := read(path), kinds):
            raise for_another_command(path, base)
        with located(path):
            return varied(base, recipe)

    return read_varied


@contextmanager
def named_in_errors(path: str) -> Iterator[None]:
    """Say which file lacks what a family needs beyond the basic instance."""
    try:
        yield
    except IncompleteError as error:
        raise InputError(f"{path}: {error}") from None


def deliver(
    result: Result[Any, Any], arguments: argparse.Namespace, recipe: Mapping[str, Any] | None = None
) -> int:
    """Save and print. Each survives a failure of another. `snd check` repeats the `recipe`."""
    result = replace(result, settings={**result.settings, **(recipe or {})})

    def write(path: Path) -> None:
        content = export_content(result, path) if _is_export(path) else result_content(result)
        arguments.outputs.write(path, content)

    try:
        with interrupts_deferred(), ExitStack() as each:
            for path in sorted(arguments.out, key=_is_export, reverse=True):  # JSON is saved first
                each.callback(write, path)
    finally:  # printing can wait for a reader without end, so an interrupt must be able to stop it
        print(json.dumps(report(result)) if arguments.json else result.summary(), flush=True)
    return 1 if result.plan is None else 0


def _is_export(path: Path) -> bool:
    return path.suffix.casefold() in FORMATS
