"""`snd robust`, `snd stochastic` and `snd simulate`: uncertain travel times."""

import argparse

from snd_lib import travel_times
from snd_lib.cli.check import add_instance_and_result, read_both
from snd_lib.cli.shared import (
    INSTANCE_HELP,
    Commands,
    add_holding_flag,
    add_solving_flags,
    deliver,
    file_name,
    named_in_errors,
    solving_options,
    writes,
)
from snd_lib.core.errors import InputError
from snd_lib.core.numbers import show
from snd_lib.core.outputs.signals import interrupts_deferred
from snd_lib.files.csv_output import Rows, csv_format, has_numbers
from snd_lib.files.read import read_timed_instance
from snd_lib.network.instance import Instance
from snd_lib.network.plan import Plan
from snd_lib.travel_times.solve import METHODS, SCENARIOS
from snd_lib.vehicle_paths import FleetPlan

BUDGET_HELP = "how many dispatches may deviate fully; it may be fractional"
SIMULATION_HEADER = "scenario,fixed,flow,holding,lateness,total,late"


def register(commands: Commands) -> None:
    robust = commands.add_parser("robust", help="plan for the worst travel times within a budget")
    robust.add_argument("--budget", type=float, required=True, metavar="G", help=BUDGET_HELP)
    robust.add_argument("--method", choices=METHODS, default="auto")
    robust.add_argument("--strict", action="store_true", help="nobody may ever be late")
    robust.set_defaults(command=_robust)

    stochastic = commands.add_parser("stochastic", help="plan for a sample of travel times")
    stochastic.add_argument("--scenarios", type=int, default=SCENARIOS, metavar="N")
    stochastic.add_argument("--seed", type=int, default=0)
    stochastic.set_defaults(command=_stochastic)
    for parser in (robust, stochastic):
        parser.add_argument("path", metavar="PATH", help=INSTANCE_HELP)
        add_holding_flag(parser)
        add_solving_flags(parser)

    simulate = commands.add_parser("simulate", help="try any plan on fresh travel times")
    add_instance_and_result(simulate)
    simulate.add_argument("--scenarios", type=int, default=1000, metavar="N")
    simulate.add_argument("--seed", type=int, default=0)
    simulate.add_argument("--budget", type=float, metavar="G", help="also find the worst case")
    simulate.add_argument("--out", type=file_name, metavar="FILE", help="save each scenario as CSV")
    simulate.set_defaults(command=_simulate)


@writes
def _robust(arguments: argparse.Namespace) -> int:
    options = solving_options(arguments) | {
        "strict": arguments.strict,
        "holding": arguments.holding,
    }
    instance = read_timed_instance(arguments.path)
    with named_in_errors(arguments.path):
        result = travel_times.solve(instance, arguments.budget, arguments.method, **options)
    return deliver(result, arguments)


@writes
def _stochastic(arguments: argparse.Namespace) -> int:
    options = solving_options(arguments) | {"seed": arguments.seed, "holding": arguments.holding}
    instance = read_timed_instance(arguments.path)
    with named_in_errors(arguments.path):
        result = travel_times.solve_stochastic(instance, arguments.scenarios, **options)
    return deliver(result, arguments)


@writes
def _simulate(arguments: argparse.Namespace) -> int:
    if arguments.out:
        arguments.outputs.add(arguments.out, csv_format("simulation", _is_simulation))
    instance, (plan, *_) = read_both(arguments)
    if plan is None:
        raise InputError(f"{arguments.result}: it holds no plan. Give a result that has one.")
    if not isinstance(plan, Plan) or not isinstance(instance, Instance):
        held = "vehicle paths" if isinstance(plan, FleetPlan) else "another kind of plan"
        raise InputError(
            f"{arguments.result}: it holds {held}. Give an instance and a result of `snd solve`."
        )
    with named_in_errors(arguments.path):
        print(f"{'nominal':<12}{travel_times.replay(instance, plan)}")
    if arguments.budget is not None:
        print(f"{'worst case':<12}{travel_times.worst_case(instance, plan, arguments.budget)}")
    table = travel_times.simulate(instance, plan, arguments.scenarios, seed=arguments.seed)
    if arguments.out:
        with interrupts_deferred():
            text = table.to_csv(index_label="scenario", lineterminator="\n")
            arguments.outputs.write(arguments.out, text.encode())
    cost, late = table["total"], (table["late"] > 0).mean()
    error = f" (standard error {show(cost.std() / len(cost) ** 0.5)})" * (len(cost) > 1)
    print(
        f"{'simulated':<12}Over {len(table)} scenarios, the mean is {show(cost.mean())}{error} and "
        f"the most is {show(cost.max())}. Someone is late in {late:.1%}."
    )
    return 0


def _is_simulation(rows: Rows) -> bool:
    header, *body = rows
    numbered = all(row[0] == str(n) for n, row in enumerate(body))
    return ",".join(header) == SIMULATION_HEADER and numbered and has_numbers(rows, header)
