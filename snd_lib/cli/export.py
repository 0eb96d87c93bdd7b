"""`snd export`."""

import argparse
from pathlib import Path

from snd_lib.cli.shared import Commands, writes
from snd_lib.core.outputs.signals import interrupts_deferred
from snd_lib.exports.export import add_export
from snd_lib.files.results import load


def register(commands: Commands) -> None:
    parser = commands.add_parser("export", help="write a result as CSV, a workbook or a page")
    parser.add_argument("result", type=Path, metavar="RESULT", help="a JSON file from --out")
    parser.add_argument(
        "--out",
        type=Path,
        action="append",
        required=True,
        metavar="FILE",
        help="ending in .csv, .xlsx or .html, or a folder for all tables as CSV; may be repeated",
    )
    parser.set_defaults(command=_export)


@writes
def _export(arguments: argparse.Namespace) -> int:
    result = load(arguments.result)
    writers = [add_export(arguments.outputs, result, path) for path in arguments.out]
    with interrupts_deferred():
        written = [write() for write in writers]
    for path in written:
        print(f"Wrote {path}.")
    return 0
