"""`snd route consistent` and `snd route windows`."""

import argparse
from dataclasses import replace
from typing import Any

from snd_lib.cli.shared import (
    TABLES_HELP,
    Commands,
    add_solving_flags,
    deliver,
    given_flags,
    solving_options,
    varying,
    writes,
)
from snd_lib.core.errors import InputError
from snd_lib.core.numbers import counted, show
from snd_lib.core.result import Result
from snd_lib.files.read import read_as
from snd_lib.files.table import located
from snd_lib.routing import consistent, windows
from snd_lib.routing.consistent import recipe as rounds_recipe
from snd_lib.routing.consistent.solve import FORMULATIONS
from snd_lib.routing.consistent.solve import METHODS as TOUR_METHODS
from snd_lib.routing.windows import recipe as shops_recipe
from snd_lib.routing.windows.generate import FRESH_SEED
from snd_lib.routing.windows.solve import METHODS as WINDOW_METHODS

read_rounds = varying(rounds_recipe.varied, consistent.Rounds)
read_shops = varying(shops_recipe.varied, windows.Replenishment)


def register(problems: Commands) -> None:
    tours = problems.add_parser("consistent", help="a tour a day, with steady arrival times")
    tours.set_defaults(command=_consistent)
    add = tours.add_argument
    add("path", metavar="FILE", help=f"{TABLES_HELP}, or a TSPLIB or consistent-TSP file")
    add("--method", choices=TOUR_METHODS, default="auto", help="auto is exact, and the fastest")
    add("--formulation", type=int, choices=FORMULATIONS, default=1, help="of branch-and-cut")
    add("--seed", type=int, default=0, help="of the random choices")
    add_rounds_recipe(tours)

    shops = problems.add_parser("windows", help="promise time windows before demands are known")
    shops.set_defaults(command=_windows)
    add = shops.add_argument
    add("path", metavar="PATH", help=TABLES_HELP)
    add("--method", choices=WINDOW_METHODS, default="auto", help="auto is the decomposition")
    add("--no-paths", action="store_true", help="branch on windows only")
    add("--workers", type=int, default=1, help="scenarios solved at once (default 1)")
    add("--evaluate", metavar="N|PATH", help="try the windows on N new scenarios, or on a file's")
    add_shops_recipe(shops)
    for each in (tours, shops):
        add_solving_flags(each)


def add_rounds_recipe(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("changes to the instance").add_argument
    add("--waiting", action=argparse.BooleanOptionalAction, help="whether the vehicle may wait")
    add("--spread", type=float, metavar="L", help="by which a customer's arrivals may differ")
    add("--duration", type=float, metavar="D", help="the longest that a tour may take")
    add("--level", type=float, help="set both by the thesis's recipe, which has 0.1 to 0.2")
    add("--days", type=int, help="draw new visits for this many days (default 3)")
    add("--frequency", type=float, help="the chance of a drawn visit (default 0.7)")
    add("--visit-seed", type=int, metavar="SEED", help="of the drawn visits")


def add_shops_recipe(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("changes to the instance").add_argument
    add("--width", type=float, help="give every customer a sliding window this wide")
    add("--scenarios", type=int, metavar="N", help="draw this many in place of the instance's")
    add("--scenario-seed", type=int, metavar="SEED", help="of the drawn scenarios")


@writes
def _consistent(arguments: argparse.Namespace) -> int:
    options, recipe = solving_options(arguments), given_flags(arguments, rounds_recipe.RECIPE)
    options |= {"seed": arguments.seed, "formulation": arguments.formulation}
    result = consistent.solve(read_rounds(arguments.path, recipe), arguments.method, **options)
    return deliver(result, arguments, recipe)


@writes
def _windows(arguments: argparse.Namespace) -> int:
    options, recipe = solving_options(arguments), given_flags(arguments, shops_recipe.RECIPE)
    options |= {"workers": arguments.workers, "paths": False if arguments.no_paths else None}
    instance, test = read_shops(arguments.path, recipe), None
    if (source := arguments.evaluate) is not None:
        test = _test_scenarios(instance, source, FRESH_SEED + recipe.get("scenario_seed", 0))
    result = windows.solve(instance, arguments.method, **options)
    if test and result.plan and result.status != "interrupted":
        method = "heuristic" if arguments.method == "heuristic" else "auto"
        result = _with_test(result, windows.evaluate(test, result.plan, method=method, **options))
    return deliver(result, arguments, recipe)


def _test_scenarios(
    instance: windows.Replenishment, source: str, seed: int
) -> windows.Replenishment:
    """Only the scenarios of a file count."""
    if source.isdecimal():
        return windows.with_scenarios(instance, int(source), seed=seed)
    other = read_as(source, windows.Replenishment)
    if other.index.keys() != instance.index.keys():
        raise InputError(f"{source}: its places are not the instance's. Use the same ids.")
    rows = [
        windows.Demand(name, id, outcome.demands.get(id, 0), time)
        for name, outcome in other.outcomes.items()
        for id, time in outcome.service.items()
    ]
    with located(source):
        return replace(instance, scenarios=rows, probabilities=other.probabilities)


def _with_test(result: Result[Any, Any], test: Result[Any, Any]) -> Result[Any, Any]:
    others = counted(len(test.instance.outcomes), "other scenario")
    if test.objective is None:
        return replace(result, note=f"No routes were found for {others}. {test.note}".strip())
    cost = "at most " * (test.status != "optimal") + show(test.objective)
    estimates = {**result.estimates, "out-of-sample distance": test.objective}
    return replace(result, note=f"On {others}, these windows cost {cost}.", estimates=estimates)
