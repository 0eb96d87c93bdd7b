"""`snd synchromodal` and `snd replay`."""

import argparse
from pathlib import Path
from typing import Any

from snd_lib import synchromodal
from snd_lib.cli.shared import (
    Commands,
    add_solving_flags,
    deliver,
    given_flags,
    named_in_errors,
    solving_options,
    writes,
)
from snd_lib.core.errors import InputError
from snd_lib.core.numbers import show
from snd_lib.files.read import for_another_command, read
from snd_lib.files.results import load
from snd_lib.files.stamps import read_time
from snd_lib.files.table import located, parse_number
from snd_lib.synchromodal import Hinterland, HinterlandPlan
from snd_lib.synchromodal.generate import MOMENTS
from snd_lib.synchromodal.recipe import RECIPE, varied
from snd_lib.synchromodal.solve import METHODS


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "synchromodal", help="route barges and trucks, with uncertain releases"
    )
    parser.set_defaults(command=_solve)
    add = parser.add_argument
    add("path", metavar="PATH", help="a workbook, a folder of CSV tables, or example:NAME")
    add("--method", choices=METHODS, default="auto", help="auto is flow with sailings, else cells")
    add("--no-adapt", action="store_true", help="take any rule with the least worst case")
    add("--trucks", type=int, metavar="N", help="at each location, for mip, static and affine")
    add_recipe(parser)
    add_solving_flags(parser)

    replay = commands.add_parser("replay", help="run a synchromodal plan under given releases")
    replay.set_defaults(command=_replay)
    add = replay.add_argument
    add("result", type=Path, metavar="RESULT", help="from `snd synchromodal --out`")
    add("releases", nargs="*", metavar="ORDER=TIME", help="or early, middle, late or worst")
    add("--promptly", action="store_true", help="let every vehicle leave as soon as it can")


def add_recipe(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("changes to the instance")
    add, either = group.add_argument, group.add_mutually_exclusive_group().add_argument
    either(
        "--late-penalty", type=float, metavar="W", help="per unit of time that a vehicle is late"
    )
    either("--hard", action="store_true", help="allow no lateness")
    add("--interval", type=float, metavar="LENGTH", help="of every release, around its middle")
    add("--budget", type=float, metavar="G", help="on the delays, each as a share of its interval")
    add("--releases", choices=MOMENTS, help="fix every release")


def recipe_of(arguments: argparse.Namespace) -> dict[str, Any]:
    return given_flags(arguments, RECIPE) | ({"late_penalty": None} if arguments.hard else {})


def read_hinterland(path: str, recipe: dict[str, Any]) -> Hinterland:
    if not hasattr(base := read(path), "arcs"):
        raise for_another_command(path, base)
    if not isinstance(base, Hinterland):
        raise InputError(
            f"{path}: its arcs have no barge_time or truck_time. Add them, or start from "
            "`snd generate hinterland`."
        )
    with located(path):
        return varied(base, recipe)


@writes
def _solve(arguments: argparse.Namespace) -> int:
    options, recipe = solving_options(arguments), recipe_of(arguments)
    instance = read_hinterland(arguments.path, recipe)
    with named_in_errors(arguments.path):
        result = synchromodal.solve(
            instance,
            arguments.method,
            adapt=not arguments.no_adapt,
            trucks=arguments.trucks,
            **options,
        )
    return deliver(result, arguments, recipe)


def _replay(arguments: argparse.Namespace) -> int:
    result = load(arguments.result)
    if not isinstance(result.plan, HinterlandPlan):
        raise InputError(
            f"{arguments.result}: it holds no plan of `snd synchromodal`. Give one that does."
        )
    releases = _releases(arguments.releases, result.instance, result.plan)
    day = synchromodal.replay(result.instance, result.plan, releases, promptly=arguments.promptly)
    clock = day.instance.calendar.text if day.instance.calendar else show
    for row in day.plan.tables(day.instance)["trips"]:
        times = f"{clock(row['depart']):>8} to {clock(row['arrive']):<7} "
        print(f"{times}{row['vehicle']} {row['from']} → {row['to']}: {row['cargo'] or 'empty'}")
    print(day)
    return 1 if day.late and result.instance.late_penalty is None else 0


def _releases(
    words: list[str], instance: Hinterland, plan: HinterlandPlan
) -> dict[str, float] | str:
    if words == ["worst"]:
        return synchromodal.worst_day(instance, plan)
    if len(words) == 1 and words[0] in MOMENTS:
        return words[0]
    times = {}
    for word in words:
        id, equals, time = word.rpartition("=")
        if not equals:
            raise InputError(
                f"'{word}' is not a release. Write ORDER=TIME, or early, middle, late or worst."
            )
        if instance.calendar:
            times[id] = read_time(instance.calendar, time)
        else:
            times[id] = parse_number(f"The release of order '{id}'", time)
    return times
