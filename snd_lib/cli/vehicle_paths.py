"""`snd vehicle-paths`."""

import argparse

from snd_lib import vehicle_paths
from snd_lib.cli.shared import (
    INSTANCE_HELP,
    Commands,
    add_solving_flags,
    deliver,
    given_flags,
    solving_options,
    writes,
)
from snd_lib.files.read import read_timed_instance
from snd_lib.vehicle_paths.instance import DUE_TIMES
from snd_lib.vehicle_paths.recipe import PATHS, RECIPE, varied
from snd_lib.vehicle_paths.solve import MASTERS, METHODS, SCENARIOS


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "vehicle-paths", help="fix the vehicles' paths, and adapt their times and loads each day"
    )
    parser.set_defaults(command=_solve)
    add = parser.add_argument
    add("path", metavar="PATH", help=INSTANCE_HELP)
    add("--method", choices=METHODS, default="auto", help="auto is exact")
    add("--master", choices=MASTERS, default="auto", help="how fleets are chosen; auto is sieve")
    add("--scenarios", type=int, default=SCENARIOS, metavar="N", help="for --method sampled")
    add("--seed", type=int, default=0, help="of sampled scenarios and paths")
    add("--no-gain", action="store_true", help="do not also solve the static model, to compare")
    add_solving_flags(parser)

    add = parser.add_argument_group("in place of the instance's own").add_argument
    add("--vehicle-cost", type=float, metavar="F", help="paid once for each vehicle")
    add("--fleet", type=int, metavar="R", help="the most vehicles")
    add("--release-budget", type=float, metavar="TIME", help="the most delay in all")
    add("--quantity-budget", type=float, metavar="AMOUNT", help="the most extra quantity in all")
    add("--due-times", choices=DUE_TIMES, help="whether they slide with the releases")
    add("--delay-step", type=float, metavar="TIME", help="delays are multiples of this")
    add("--horizon", type=float, metavar="TIME", help="when every vehicle must have finished")
    add("--max-legs", type=int, metavar="N", help="offer every path of up to N legs")
    add("--sample-paths", type=int, metavar="N", help="offer N random paths, and the direct ones")


@writes
def _solve(arguments: argparse.Namespace) -> int:
    options, recipe = solving_options(arguments), given_flags(arguments, RECIPE)
    result = vehicle_paths.solve(
        varied(read_timed_instance(arguments.path), recipe),
        arguments.method,
        master=arguments.master,
        scenarios=arguments.scenarios,
        seed=arguments.seed,
        compare=not arguments.no_gain,
        **options,
    )
    code = deliver(result, arguments, given_flags(arguments, PATHS))
    if result.plan and not arguments.json:
        for number, path in enumerate(result.plan.vehicles, start=1):
            print(f"{f'vehicle {number}':<9} {' -> '.join(path)}")
    return code
