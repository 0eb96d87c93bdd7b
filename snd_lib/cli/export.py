"""`snd export`."""

import argparse
from pathlib import Path

from snd_lib.cli.shared import Commands
from snd_lib.exports.export import export, require_exportable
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


def _export(arguments: argparse.Namespace) -> int:
    for path in arguments.out:
        require_exportable(path)
    result = load(arguments.result)
    for path in arguments.out:
        export(result, path)
        print(f"Wrote {path}.")
    return 0
