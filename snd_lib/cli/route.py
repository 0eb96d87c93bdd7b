"""`snd route`."""

import argparse
import json
from statistics import fmean

from snd_lib.cli import arrivals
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
from snd_lib.core.numbers import show, whole_number
from snd_lib.core.options import SOLVERS
from snd_lib.routing import demand, orders
from snd_lib.routing.demand import recipe as demand_recipe
from snd_lib.routing.demand.generate import SETS, VARIANTS
from snd_lib.routing.demand.solve import METHODS as DEMAND_METHODS
from snd_lib.routing.orders import recipe as orders_recipe
from snd_lib.routing.orders.plan import MODELS
from snd_lib.routing.orders.simulate import POLICIES
from snd_lib.routing.orders.solve import METHODS as ORDERS_METHODS

SIMULATION_FORMAT = 1

read_deliveries = varying(demand_recipe.varied, demand.Deliveries)
read_order_book = varying(orders_recipe.varied, orders.OrderBook, demand.Deliveries)


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "route", help="route vehicles under uncertainty, or at steady times"
    )
    problems = parser.add_subparsers(title="problems", metavar="PROBLEM", required=True)

    one_day = problems.add_parser("demand", help="a mixed fleet, with uncertain demands")
    one_day.set_defaults(command=_demand)
    add = one_day.add_argument
    add("path", metavar="FILE", help=f"{TABLES_HELP}, or a Taillard, Cordeau or CVRPLIB file")
    add("--method", choices=DEMAND_METHODS, default="auto", help="auto is exact up to 20 customers")
    add("--probe", type=float, default=0, metavar="SECONDS", help="on each unused vehicle type")
    add_demand_recipe(one_day)

    week = problems.add_parser("orders", help="several days, with uncertain orders")
    week.set_defaults(command=_orders)
    add = week.add_argument
    add("--model", choices=MODELS, default="conservative", help="(default %(default)s)")
    add("--method", choices=ORDERS_METHODS, default="auto", help="auto is exact")
    add("--extra-vehicles", action="store_true", help="hire them where there is no other way")

    trial = problems.add_parser(
        "simulate", help="compare policies for uncertain orders, day by day"
    )
    trial.set_defaults(command=_simulate)
    add = trial.add_argument
    add("--policy", choices=POLICIES, action="append", help="may be repeated; by default, all")
    add("--days", type=int, help="roll the horizon over this many; by default it folds")
    add("--rounds", type=int, default=1, help="streams of random orders (default 1)")
    add("--method", choices=ORDERS_METHODS, default="heuristic", help="(default %(default)s)")
    add("--time-limit", type=float, metavar="SECONDS", help="for each day's plan")
    add("--solver", choices=SOLVERS, default="auto")
    add("--json", action="store_true", help="print one JSON object instead of a table")

    for each in (week, trial):
        each.add_argument("path", metavar="PATH", help=f"{TABLES_HELP}, or a CVRPLIB file")
        add_orders_recipe(each)
    for each in (one_day, week, trial):
        each.add_argument("--seed", type=int, default=0, help="of the random choices")
    for each in (one_day, week):
        add_solving_flags(each)
    arrivals.register(problems)


def add_demand_recipe(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("changes to the instance").add_argument
    add("--variant", type=str.upper, choices=VARIANTS, help="drop limits or costs of the fleet")
    add(
        "--capacity-factor",
        type=float,
        metavar="F",
        help="multiply the capacities; the thesis has 1.1",
    )
    add("--set", type=_set_name, choices=SETS, help="replace the uncertainty set")
    add("--alpha", type=float, help="the share by which a demand may stray (default 0.1)")
    add("--beta", type=float, help="the set's size or shape, from 0 to 1")
    add("--confidence", type=float, help="size the set from the instance's scenarios instead")
    add("--set-seed", type=int, metavar="SEED", help="of a discrete set's points")


def add_orders_recipe(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("changes to the instance").add_argument
    add("--alpha", type=float, help="every customer's probability of ordering on a day")
    add("--beta", type=float, help="the share of the daily budgets' sum that may come in all")
    add("--confidence", type=float, help="that a day's budget holds (default 0.84)")
    add("--vehicles", type=int, metavar="N", help="on each day")
    add("--window-seed", type=int, metavar="SEED", help="of the windows that a CVRPLIB file gets")


def _set_name(text: str) -> str:
    return text.lower().replace("_", "-")


@writes
def _demand(arguments: argparse.Namespace) -> int:
    options, recipe = solving_options(arguments), given_flags(arguments, demand_recipe.RECIPE)
    instance = read_deliveries(arguments.path, recipe)
    options |= {"seed": arguments.seed, "probe": arguments.probe}
    result = demand.solve(instance, arguments.method, **options)
    return deliver(result, arguments, recipe)


@writes
def _orders(arguments: argparse.Namespace) -> int:
    options, recipe = solving_options(arguments), given_flags(arguments, orders_recipe.RECIPE)
    instance = read_order_book(arguments.path, recipe)
    options |= {"seed": arguments.seed, "extra_vehicles": arguments.extra_vehicles}
    result = orders.solve(instance, arguments.model, arguments.method, **options)
    return deliver(result, arguments, recipe)


def _simulate(arguments: argparse.Namespace) -> int:
    recipe = given_flags(arguments, orders_recipe.RECIPE)
    options = {name: getattr(arguments, name) for name in ("method", "time_limit", "solver")}
    if rolling := arguments.days is not None:
        if "beta" in recipe:
            raise InputError("A rolling horizon has daily budgets only. Drop --beta or --days.")
        options |= {"days": arguments.days} | given_flags(arguments, ("confidence",))
    instance, summary = read_order_book(arguments.path, recipe), {}
    seeds = [arguments.seed + n for n in range(whole_number("rounds", arguments.rounds, least=1))]
    for policy in dict.fromkeys(arguments.policy or POLICIES):
        with named_in_errors(arguments.path):
            live = orders.roll if rolling else orders.fold
            runs = [live(instance, policy, seed=seed, **options) for seed in seeds]
        summary[policy] = {
            m: fmean(getattr(r, m) for r in runs) for m in ("total", "distance", "hired")
        }
    if arguments.json:
        print(json.dumps({"format_version": SIMULATION_FORMAT, "policies": summary}))
        return 0
    print(f"{instance}\n{'policy':<14}{'mean cost':>12}{'distance':>12}{'hired':>12}")
    for policy, means in summary.items():
        print(f"{policy:<14}" + "".join(f"{show(mean):>12}" for mean in means.values()))
    return 0
