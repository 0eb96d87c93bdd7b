"""`snd periodic`."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import Any

from snd_lib import periodic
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
from snd_lib.files.read import for_another_command, read
from snd_lib.periodic.generate import VARIATION
from snd_lib.periodic.information import Information
from snd_lib.periodic.instance import PeriodicInstance
from snd_lib.periodic.recipe import RECIPE, varied
from snd_lib.periodic.saa import FRESH, Approximation
from snd_lib.periodic.solve import METHODS

PATH_HELP = "a workbook, a folder of CSV tables, example:NAME, or a .dow file to build a week on"


def register(commands: Commands) -> None:
    parser = commands.add_parser("periodic", help="schedule a week of trucks, with express beside")
    parser.set_defaults(command=_solve)
    parser.add_argument("--method", choices=METHODS, default="auto", help="auto is cuts")
    add_recipe(parser)
    add_solving_flags(parser)
    group = parser.add_argument_group("with scenarios")
    either = group.add_mutually_exclusive_group().add_argument
    either("--information", action="store_true", help="also give EVPI and VSS")
    either("--replications", type=int, metavar="M", help="bound the true optimum from M samples")
    add = group.add_argument
    add("--candidate", type=int, metavar="N", help="scenarios for the timetable of --replications")
    add("--fresh", type=int, metavar="N", help=f"scenarios to try that on (default {FRESH})")


def add_recipe(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("path", metavar="PATH", help=PATH_HELP)
    add = parser.add_argument_group("changes to the instance").add_argument
    add("--express-factor", type=float, metavar="F", help="multiply every express price")
    add("--hub-capacity", type=float, metavar="Q", help="the storage at every hub")
    add("--scenarios", type=int, metavar="N", help="draw N weeks of quantities")
    add("--variation", type=float, metavar="ALPHA", help=f"deviation / mean (default {VARIATION})")
    add("--seed", type=int, default=0, help="of the scenarios, and of a .dow file's days")


def recipe_of(arguments: argparse.Namespace) -> dict[str, Any]:
    _needs(arguments, "scenarios", "variation", "replications")
    _needs(arguments, "replications", "candidate", "fresh")
    return given_flags(arguments, RECIPE)


def read_periodic(path: str, recipe: dict[str, Any]) -> PeriodicInstance:
    if not hasattr(base := read(path), "arcs"):
        raise for_another_command(path, base)
    if not isinstance(base, PeriodicInstance) and Path(path).suffix.casefold() != ".dow":
        raise InputError(
            f"{path}: its arcs have no truck_cost or express_cost. Add them, or build a week on "
            "this network with `snd generate periodic`."
        )
    return varied(base, recipe)


@writes
def _solve(arguments: argparse.Namespace) -> int:
    options, recipe = solving_options(arguments), recipe_of(arguments)
    instance, method = read_periodic(arguments.path, recipe), arguments.method
    study: Information | Approximation | None = None
    with named_in_errors(arguments.path):
        if arguments.replications is not None:
            given = {name: getattr(arguments, name) for name in _SAMPLING}
            options |= {name: value for name, value in given.items() if value is not None}
            study = periodic.saa(instance, arguments.scenarios, method, **options)
            result = study.result
            recipe |= {
                "scenarios": len(result.instance.scenarios),
                "sample_seed": study.sample_seed,
            }
        elif arguments.information:
            study = periodic.information(instance, method, **options)
            result = study.stochastic
        else:
            result = periodic.solve(instance, method, **options)
    if study:
        result = replace(result, estimates=study.numbers())
    code = deliver(result, arguments, recipe)
    if study and not arguments.json:
        print(f"\n{study}")
    return code


_SAMPLING = ("replications", "candidate", "fresh", "variation", "seed")


def _needs(arguments: argparse.Namespace, needed: str, *flags: str) -> None:
    for flag in flags:
        if getattr(arguments, flag, None) is not None and getattr(arguments, needed) is None:
            raise InputError(f"--{flag} applies only with --{needed}. Give that too.")
