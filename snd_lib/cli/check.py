"""`snd check`."""

import argparse
from pathlib import Path

from snd_lib.cli.shared import INSTANCE_HELP, Commands, add_holding_flag
from snd_lib.files.read import read
from snd_lib.files.results import audit, read_claim
from snd_lib.network.check import check
from snd_lib.network.generate import with_holding


def register(commands: Commands) -> None:
    parser = commands.add_parser("check", help="recompute a result's feasibility and cost")
    parser.add_argument("path", metavar="PATH", help=INSTANCE_HELP)
    parser.add_argument("result", type=Path, metavar="RESULT", help="from --out or --json")
    add_holding_flag(parser)
    parser.set_defaults(command=_check)


def _check(arguments: argparse.Namespace) -> int:
    instance, claim = read(arguments.path), read_claim(arguments.result)
    holding = claim.holding if arguments.holding is None else arguments.holding
    if holding is not None:
        instance = with_holding(instance, holding)
        print(f"Holding costs follow the recipe with beta = {holding:g}.")
    faults = audit(instance, claim)
    if faults or claim.plan is None:
        print("\n- ".join(["The check failed:", *faults]))
        return 1
    print(check(instance, claim.plan))
    return 0
