"""`snd reproduce` and `snd campaign`."""

import argparse
import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

from snd_lib.cli.shared import INSTANCE_HELP, Commands, writes
from snd_lib.continuous.solve import METHODS
from snd_lib.core.options import DEFAULT_GAP, SOLVERS

if TYPE_CHECKING:
    from snd_lib.reproduce import Report

_PASSED_ON = ("time_limit", "solver", "threads", "store", "scheduler", "workers", "retry")


def register(commands: Commands) -> None:
    parser = commands.add_parser("reproduce", help="put published numbers beside ours")
    add = parser.add_argument
    add("ids", nargs="*", metavar="ID", help="such as shu/table-2.2, or shu (default: all)")
    add("--list", action="store_true", help="show the entries and what can be reproduced")
    add("--scale", choices=("quick", "standard", "paper"), default="quick")
    add("--json", action="store_true", help="print one JSON object instead of the tables")
    which = parser.add_mutually_exclusive_group().add_argument
    which("--only", action="append", metavar="METHOD", help="start runs of this method only")
    which("--stored", action="store_true", help="start no runs; report on those that are stored")
    _add_campaign_flags(parser, Path("build/reproduce"), "the scale's own")
    parser.set_defaults(command=_reproduce)

    parser = commands.add_parser("campaign", help="solve many instances, resumably")
    add = parser.add_argument
    add("paths", nargs="+", metavar="PATH", help=INSTANCE_HELP)
    add("--method", nargs="+", choices=METHODS, default=["auto"])
    add("--holding", nargs="+", type=float, default=[None], metavar="BETA", help="as in solve")
    add("--gap", type=float, default=DEFAULT_GAP, help="a fraction (default %(default)s)")
    _add_campaign_flags(parser, Path("build/campaign"), "120")
    parser.set_defaults(command=_campaign)


def _add_campaign_flags(parser: argparse.ArgumentParser, out: Path, limit: str) -> None:
    add = parser.add_argument
    add("--time-limit", type=float, metavar="SECONDS", help=f"for each run (default: {limit})")
    add("--solver", choices=SOLVERS, default="auto", help="auto: Gurobi if fully licensed")
    add("--threads", type=int, help="for each run (default 1)")
    add("--workers", type=int, help="runs at a time on this machine (default: one per core)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    add("--store", type=Path, metavar="DIR", help="where runs are kept (default build/runs)")
    add("--retry", action="store_true", help="make crashed and overrunning runs again")
    add("--out", type=Path, default=out, metavar="DIR", help="for the report (default %(default)s)")
    add("--quiet", action="store_true", help="no progress on standard error")


@writes
def _reproduce(arguments: argparse.Namespace) -> int:
    from snd_lib import reproduce
    from snd_lib.reproduce.catalogue import select

    if arguments.list:
        return _list(reproduce.catalogue(*arguments.ids).to_dict("records"), arguments.json)
    _add_report(arguments, [entry.id for entry in select(arguments.ids)])
    only = [] if arguments.stored else arguments.only
    report = reproduce.run(*arguments.ids, scale=arguments.scale, only=only, **_options(arguments))
    if arguments.json:
        print(json.dumps(report.to_json(), allow_nan=False), flush=True)
    else:
        print(report.summary(details=len(report.entries) <= len(arguments.ids)), flush=True)
    return _finish(report, arguments, announce=not arguments.json)


@writes
def _campaign(arguments: argparse.Namespace) -> int:
    from snd_lib.reproduce import campaign

    _add_report(arguments, [])
    options = _options(arguments) | {"holding": arguments.holding, "gap": arguments.gap}
    report = campaign(arguments.paths, arguments.method, **options)
    print(report.summary(), flush=True)
    return _finish(report, arguments, announce=True)


def _list(entries: list[dict[Any, Any]], as_json: bool) -> int:
    from snd_lib.reproduce.render import paragraph

    if as_json:
        print(json.dumps({"entries": entries}))
    for entry in [] if as_json else entries:
        download = f" Uses the download {entry['downloads']}." if entry["downloads"] else ""
        print(f"{entry['id']}: {entry['title']}\n{paragraph(entry['scope'] + download)}\n")
    return 0


def _add_report(arguments: argparse.Namespace, entry_ids: list[str]) -> None:
    from snd_lib.reproduce.folder import add_report, file_names

    add_report(arguments.outputs, arguments.out, file_names(entry_ids))


def _options(arguments: argparse.Namespace) -> dict[str, Any]:
    given = {name: getattr(arguments, name) for name in _PASSED_ON}
    return {k: v for k, v in given.items() if v is not None} | {"progress": not arguments.quiet}


def _finish(report: "Report", arguments: argparse.Namespace, announce: bool) -> int:
    from snd_lib.reproduce import documents

    page = documents.write(report, arguments.out, arguments.outputs)
    if announce:
        print(f"The report is {page}, with CSV and LaTeX tables beside it.")
    return 1 if report.runs.failed else 0
