"""`snd adapt`."""

import argparse
from collections.abc import Callable

from snd_lib import adaptability
from snd_lib.adaptability import TwoStage
from snd_lib.adaptability.recipe import RECIPE, varied
from snd_lib.adaptability.solve import METHODS
from snd_lib.cli.shared import (
    TABLES_HELP,
    Commands,
    add_solving_flags,
    deliver,
    given_flags,
    named_in_errors,
    solving_options,
    varying,
    writes,
)
from snd_lib.core.errors import InputError
from snd_lib.routing.demand import Deliveries, random_deliveries

# The default size, and the generator of a size, a seed and whether rules are affine.
GENERATORS: dict[str, tuple[int, Callable[[int, int, bool], TwoStage | Deliveries]]] = {
    "shortest-path": (20, lambda n, seed, _: adaptability.random_paths(n, seed=seed)),
    "budgeting": (5, lambda n, seed, _: adaptability.capital_budgeting(n, seed=seed)),
    "loans": (5, lambda n, seed, _: adaptability.capital_budgeting(n, loans=True, seed=seed)),
    "project": (3, lambda n, _, affine: adaptability.project_network(n, affine=affine)),
    "routing": (6, lambda n, seed, _: random_deliveries(n, seed=seed)),
}

read_two_stage = varying(varied, TwoStage, Deliveries)


def register(commands: Commands) -> None:
    parser = commands.add_parser("adapt", help="choose K plans now, and the best of them later")
    parser.set_defaults(command=_adapt)
    add_problem(parser)
    parser.add_argument("--plans", type=int, default=2, metavar="K", help="(default %(default)s)")
    parser.add_argument("--method", choices=METHODS, default="auto", help="auto is exact")
    add_solving_flags(parser)


def add_problem(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("application", choices=[*GENERATORS, "problem"], help="problem: one of your own")
    add(
        "path",
        nargs="?",
        default="",
        metavar="FILE",
        help=f"{TABLES_HELP}, a graph or a CVRPLIB file",
    )
    add("--size", type=int, help="without a file: the nodes, projects, diamonds or customers")
    add("--seed", type=int, default=0, help="without a file: of the random problem")
    add("--affine", action="store_true", help="the project's start times follow affine rules")
    add("--budget", type=float, metavar="G", help="how many lengths may grow by half (default 3)")


def problem_of(arguments: argparse.Namespace) -> TwoStage:
    recipe = given_flags(arguments, RECIPE)
    if arguments.affine and (arguments.path or arguments.application != "project"):
        raise InputError("--affine is for a generated project. In tables, set a variable's kind.")
    if arguments.path and arguments.size is not None:
        raise InputError("A file has its own size. Leave out --size or the file.")
    if arguments.path:
        return read_two_stage(arguments.path, recipe)
    if arguments.application not in GENERATORS:
        raise InputError("Give the problem's tables. `snd generate two-stage` writes some.")
    size, generate = GENERATORS[arguments.application]
    size = size if arguments.size is None else arguments.size
    return varied(generate(size, arguments.seed, arguments.affine), recipe)


@writes
def _adapt(arguments: argparse.Namespace) -> int:
    options, problem = solving_options(arguments), problem_of(arguments)
    with named_in_errors(arguments.path):
        result = adaptability.solve(problem, arguments.plans, arguments.method, **options)
    return deliver(result, arguments, given_flags(arguments, RECIPE))
