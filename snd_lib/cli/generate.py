"""`snd generate`."""

import argparse
from pathlib import Path
from typing import Any

from snd_lib.cli import adapt, arrivals, route, synchromodal
from snd_lib.cli.periodic import add_recipe, recipe_of
from snd_lib.cli.shared import INSTANCE_HELP, Commands, add_holding_flag, given_flags, writes
from snd_lib.core.errors import InputError
from snd_lib.core.outputs.signals import interrupts_deferred
from snd_lib.files.read import example, example_names, read, read_timed_instance
from snd_lib.files.tabular import add_instance
from snd_lib.network.generate import (
    FLEXIBILITY,
    teaching_network,
    with_connectivity,
    with_holding,
    with_time_windows,
)
from snd_lib.network.instance import Instance
from snd_lib.periodic.recipe import varied
from snd_lib.routing import consistent, demand, orders, windows
from snd_lib.routing.consistent import recipe as rounds_recipe
from snd_lib.routing.demand import recipe as demand_recipe
from snd_lib.routing.orders import recipe as orders_recipe
from snd_lib.routing.windows import recipe as shops_recipe
from snd_lib.synchromodal import Hinterland
from snd_lib.synchromodal import generate as hinterlands
from snd_lib.synchromodal import recipe as hinterland_recipe
from snd_lib.travel_times.generate import LEVELS, thesis_instance, with_uncertainty
from snd_lib.vehicle_paths.generate import BUDGET_SHARE, PATHS, city

OUT_HELP = "a new workbook if it ends in .xlsx, and otherwise a new folder"


def register(commands: Commands) -> None:
    parser = commands.add_parser("generate", help="write an instance as a workbook or CSV tables")
    parser.set_defaults(command=_generate)
    kinds = parser.add_subparsers(title="kinds", metavar="KIND", required=True)

    template = kinds.add_parser("template", help="a small network to type your own over")
    template.add_argument("--out", type=Path, default=Path("network.xlsx"), help=OUT_HELP)
    template.set_defaults(make=lambda _: example("template"), holding=None)

    teaching = kinds.add_parser("teaching", help="a small random network with a map")
    teaching.add_argument("--terminals", type=int, default=5)
    teaching.add_argument("--commodities", type=int, default=6)
    teaching.set_defaults(make=_teaching)

    timed = kinds.add_parser("timed", help="new time windows, and fewer arcs, for an instance")
    timed.add_argument("path", metavar="PATH", help=INSTANCE_HELP)
    timed.add_argument(
        "--spread",
        type=float,
        default=1 / 6,
        help="deviation of the releases over the mean trip (default 1/6)",
    )
    timed.add_argument(
        "--connectivity", type=int, metavar="LEVEL", help="1 (most arcs) to 4 (fewest)"
    )
    timed.set_defaults(make=_timed)

    robust = kinds.add_parser("robust", help="deviations and penalties for an instance")
    robust.add_argument("path", metavar="PATH", help=INSTANCE_HELP)
    robust.add_argument("--seed", type=int, default=0)
    robust.add_argument(
        "--flexibility",
        type=level,
        help="high, medium, low or a number: also draw time windows, and price holding",
    )
    robust.set_defaults(make=_robust)

    town = kinds.add_parser("city", help="a random city with uncertain orders, for vehicle-paths")
    for size, default in (("terminals", 5), ("arcs", 15), ("commodities", 10), ("seed", 0)):
        town.add_argument(f"--{size}", type=int, default=default)
    town.add_argument("--paths", type=int, default=PATHS, help="beside the direct ones")
    town.add_argument(
        "--budget-share", type=float, default=BUDGET_SHARE, help="of the deviations' sum"
    )
    town.set_defaults(make=_city)

    week = kinds.add_parser("periodic", help="a week of trucks and express on any network")
    add_recipe(week)
    week.set_defaults(make=lambda given: varied(read(given.path), recipe_of(given)), holding=None)

    port = kinds.add_parser("hinterland", help="random barges and orders, for synchromodal")
    for size, default in (("commodities", 5), ("barges", 6), ("seed", 0)):
        port.add_argument(f"--{size}", type=int, default=default)
    port.add_argument(
        "--slack",
        type=int,
        default=hinterlands.SLACK,
        help="the most, in hours (default %(default)s)",
    )
    synchromodal.add_recipe(port)
    port.set_defaults(make=_hinterland, holding=None)

    fleet = kinds.add_parser(
        "deliveries", help="random customers and a mixed fleet, for route demand"
    )
    route.add_demand_recipe(fleet)
    fleet.set_defaults(make=_deliveries, holding=None)

    book = kinds.add_parser("orders", help="random pending orders over days, for route orders")
    book.add_argument("--days", type=int, default=5, help="of a random book (default 5)")
    route.add_orders_recipe(book)
    book.set_defaults(make=_order_book, holding=None)

    rounds = kinds.add_parser("rounds", help="random visits over days, for route consistent")
    arrivals.add_rounds_recipe(rounds)
    rounds.set_defaults(make=_rounds, holding=None)

    shops = kinds.add_parser("shops", help="random hours and demands, for route windows")
    shops.add_argument("--discrete", action="store_true", help="windows come from a list")
    arrivals.add_shops_recipe(shops)
    shops.set_defaults(make=_shops, holding=None)
    for kind in (fleet, book, rounds, shops):
        kind.add_argument(
            "--from", dest="path", metavar="PATH", help="convert this instance instead"
        )
        kind.add_argument("--customers", type=int, default=12)
        kind.add_argument("--seed", type=int, default=0)

    staged = kinds.add_parser("two-stage", help="an application as variables and rows, for adapt")
    adapt.add_problem(staged)
    staged.set_defaults(make=adapt.problem_of, holding=None)

    copy = kinds.add_parser("example", help="a copy of a bundled example")
    copy.add_argument("name", choices=example_names())
    copy.set_defaults(make=lambda arguments: example(arguments.name))

    for kind in (teaching, timed):
        kind.add_argument("--seed", type=int, default=0)
        kind.add_argument(
            "--flexibility",
            type=flexibility,
            default=argparse.SUPPRESS,
            help="mean slack over the mean trip: a number, or A, B or C",
        )
    for kind in (teaching, timed, robust, town, copy):
        add_holding_flag(kind)
    for kind in (
        teaching,
        timed,
        robust,
        town,
        week,
        port,
        fleet,
        book,
        rounds,
        shops,
        staged,
        copy,
    ):
        kind.add_argument("--out", type=Path, required=True, help=OUT_HELP)


def flexibility(text: str) -> float | str:
    return text.upper() if text.upper() in FLEXIBILITY else float(text)


def level(text: str) -> float:
    return LEVELS.get(text.lower()) or float(text)


@writes
def _generate(arguments: argparse.Namespace) -> int:
    write = add_instance(arguments.outputs, arguments.out)
    instance = arguments.make(arguments)
    if arguments.holding is not None:
        if not isinstance(instance, Instance):
            raise InputError("--holding does not apply to this kind of instance. Leave it out.")
        instance = with_holding(instance, arguments.holding)
    with interrupts_deferred():
        print(f"Wrote {instance} to {write(instance)}.")
    return 0


def _teaching(arguments: argparse.Namespace) -> Instance:
    return teaching_network(arguments.terminals, arguments.commodities, **_draws(arguments))


def _timed(arguments: argparse.Namespace) -> Instance:
    instance = read_timed_instance(arguments.path)
    if arguments.connectivity is None:
        return with_time_windows(instance, **_draws(arguments))
    return with_connectivity(instance, arguments.connectivity, **_draws(arguments))


def _robust(arguments: argparse.Namespace) -> Instance:
    instance = read_timed_instance(arguments.path)
    if arguments.flexibility is None:
        return with_uncertainty(instance, seed=arguments.seed)
    return thesis_instance(instance, arguments.flexibility, arguments.seed)


def _city(arguments: argparse.Namespace) -> Instance:
    names = ("terminals", "arcs", "commodities", "paths", "budget_share", "seed")
    return city(**{name: getattr(arguments, name) for name in names})


def _hinterland(arguments: argparse.Namespace) -> Hinterland:
    sizes = {name: getattr(arguments, name) for name in ("commodities", "barges", "slack", "seed")}
    return hinterland_recipe.varied(
        hinterlands.thesis_instance(**sizes), synchromodal.recipe_of(arguments)
    )


def _deliveries(arguments: argparse.Namespace) -> demand.Deliveries:
    recipe = given_flags(arguments, demand_recipe.RECIPE)
    if arguments.path:
        return route.read_deliveries(arguments.path, recipe)
    drawn = demand.random_deliveries(arguments.customers, seed=arguments.seed)
    return demand_recipe.varied(drawn, recipe)


def _order_book(arguments: argparse.Namespace) -> orders.OrderBook:
    recipe = given_flags(arguments, orders_recipe.RECIPE)
    if arguments.path:
        return route.read_order_book(arguments.path, recipe)
    drawn = orders.random_order_book(arguments.customers, arguments.days, seed=arguments.seed)
    return orders_recipe.varied(orders.with_budgets(drawn), recipe)


def _rounds(arguments: argparse.Namespace) -> consistent.Rounds:
    recipe = given_flags(arguments, rounds_recipe.RECIPE)
    if arguments.path:
        return arrivals.read_rounds(arguments.path, recipe)
    drawn = consistent.random_rounds(arguments.customers, seed=arguments.seed)
    return rounds_recipe.varied(drawn, {"visit_seed": arguments.seed} | recipe)


def _shops(arguments: argparse.Namespace) -> windows.Replenishment:
    recipe = given_flags(arguments, shops_recipe.RECIPE)
    if arguments.path:
        return arrivals.read_shops(arguments.path, recipe)
    draws = {"discrete": arguments.discrete, "seed": arguments.seed}
    drawn = windows.random_replenishment(arguments.customers, **draws)
    return shops_recipe.varied(drawn, {"scenario_seed": arguments.seed} | recipe)


def _draws(arguments: argparse.Namespace) -> dict[str, Any]:
    """The random recipe's settings. One that was not given keeps the generator's own default."""
    return {k: v for k, v in vars(arguments).items() if k in ("seed", "flexibility", "spread")}
