"""`snd solve`."""

import argparse

from snd_lib.cli.shared import (
    INSTANCE_HELP,
    Commands,
    add_holding_flag,
    add_solving_flags,
    deliver,
    solving_options,
    writes,
)
from snd_lib.continuous.solve import METHODS, solve
from snd_lib.files.read import read_timed_instance


def register(commands: Commands) -> None:
    parser = commands.add_parser("solve", help="solve a continuous-time instance")
    parser.add_argument("path", metavar="PATH", help=INSTANCE_HELP)
    parser.add_argument("--method", choices=METHODS, default="auto")
    parser.add_argument("--step", type=float, metavar="N", help="the time-indexed model's step")
    add_holding_flag(parser)
    add_solving_flags(parser)
    parser.set_defaults(command=_solve)


@writes
def _solve(arguments: argparse.Namespace) -> int:
    options = solving_options(arguments)
    result = solve(
        read_timed_instance(arguments.path),
        arguments.method,
        step=arguments.step,
        holding=arguments.holding,
        **options,
    )
    return deliver(result, arguments)
