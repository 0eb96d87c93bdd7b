"""`snd check`."""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import Any

from snd_lib.adaptability import Menu
from snd_lib.cli.adapt import read_two_stage
from snd_lib.cli.arrivals import read_rounds, read_shops
from snd_lib.cli.periodic import read_periodic
from snd_lib.cli.route import read_deliveries, read_order_book
from snd_lib.cli.shared import INSTANCE_HELP, Commands, add_holding_flag, named_in_errors
from snd_lib.cli.synchromodal import read_hinterland
from snd_lib.files.claims import Claim, audit
from snd_lib.files.instance_tables import AnyInstance
from snd_lib.files.read import read
from snd_lib.files.results import read_claim
from snd_lib.network.generate import with_holding
from snd_lib.network.instance import Instance
from snd_lib.periodic import PeriodicPlan
from snd_lib.routing.consistent import TourPlan
from snd_lib.routing.demand import RoutePlan
from snd_lib.routing.orders import OrderPlan
from snd_lib.routing.orders.solve import PROMISES as ORDER_PROMISES
from snd_lib.routing.windows import WindowPlan
from snd_lib.synchromodal import HinterlandPlan
from snd_lib.vehicle_paths import FleetPlan, with_fleet

READERS: dict[type, Callable[[str, dict[str, Any]], AnyInstance]] = {
    PeriodicPlan: read_periodic,
    HinterlandPlan: read_hinterland,
    RoutePlan: read_deliveries,
    OrderPlan: read_order_book,
    TourPlan: read_rounds,
    WindowPlan: read_shops,
    Menu: read_two_stage,
}
PROMISES = {
    "adaptive": "Every scenario has a timetable. Costs are those of the dearest.",
    "static": "The one timetable serves every scenario.",
    "sampled": "Only the plan's own scenarios were tried. It may fail on others.",
}


def register(commands: Commands) -> None:
    parser = commands.add_parser("check", help="recompute a result's feasibility and cost")
    add_instance_and_result(parser)
    parser.set_defaults(command=_check)


def _check(arguments: argparse.Namespace) -> int:
    instance, claim = read_both(arguments)
    with named_in_errors(arguments.path):
        verdict = audit(instance, claim)
    if not verdict:
        print("\n- ".join(["The check failed:", *verdict.violations]))
        return 1
    if claim.budget is not None:
        print(f"Costs are those of the worst case within a budget of {claim.budget:g}.")
    if isinstance(claim.plan, FleetPlan):
        print(PROMISES[claim.plan.promise])
    if isinstance(claim.plan, OrderPlan):
        print(ORDER_PROMISES[claim.plan.model])
    print(verdict)
    return 0


def add_instance_and_result(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("path", metavar="PATH", help=INSTANCE_HELP)
    parser.add_argument("result", type=Path, metavar="RESULT", help="from --out or --json")
    add_holding_flag(parser)


def read_both(arguments: argparse.Namespace) -> tuple[AnyInstance, Claim]:
    """The result's own terms apply to the instance, and its holding recipe unless one is given."""
    instance = read(arguments.path)
    claim = read_claim(arguments.result, instance.calendar)
    if reader := READERS.get(type(claim.plan)):
        varied = reader(arguments.path, dict(claim.recipe))
        if applied := [_setting(name, v) for name, v in claim.recipe.items() if "seed" not in name]:
            print(f"The result was solved with {', '.join(applied)}.")
        return varied, claim
    if not isinstance(instance, Instance):
        return instance, claim
    holding = claim.holding if arguments.holding is None else arguments.holding
    if holding is not None:
        instance = with_holding(instance, holding)
        print(f"Holding costs follow the recipe with beta = {holding:g}.")
    own = with_fleet(instance) if claim.terms else None
    if changes := {term: v for term, v in claim.terms.items() if v != getattr(own, term)}:
        instance = with_fleet(instance, **changes)
        stated = (f"{term} = {'any' if v in (None, ()) else v}" for term, v in changes.items())
        print(f"The result was solved with {', '.join(stated)}.")
    return instance, claim


def _setting(name: str, value: object) -> str:
    return (
        f"{name} = {value:g}"
        if isinstance(value, float)
        else f"{name} = {str(value).replace('None', 'none')}"
    )
