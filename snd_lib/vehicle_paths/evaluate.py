"""Trying any vehicles: on one scenario, or against the adversary."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from snd_lib.core.errors import InputError, RowError, TooLateError
from snd_lib.core.interrupts import stop_on_interrupt
from snd_lib.core.numbers import fraction, plain, show
from snd_lib.core.options import Options
from snd_lib.core.run import Run
from snd_lib.core.steps import Checked
from snd_lib.network.instance import Commodity, Instance
from snd_lib.vehicle_paths.adversary import attack
from snd_lib.vehicle_paths.check import certify
from snd_lib.vehicle_paths.day import Day
from snd_lib.vehicle_paths.instance import FleetInstance, with_fleet
from snd_lib.vehicle_paths.plan import FleetPlan, Scenario, Timetable
from snd_lib.vehicle_paths.problem import Problem, Vehicles
from snd_lib.vehicle_paths.recourse import Recourse

Fleet = FleetPlan | Sequence[Sequence[str]]


@dataclass(frozen=True, repr=False)
class Response:
    """The cheapest timetable for a scenario, and its `total` with the vehicles' own cost.

    If the vehicles cannot serve it, the total is infinite and the timetable leaves out some
    `stranded` commodities, none of which fits beside the rest.
    """

    instance: FleetInstance
    scenario: Scenario
    timetable: Timetable | None
    total: float
    stranded: tuple[str, ...] = ()

    def __repr__(self) -> str:
        if self.stranded:
            outcome = (
                f"the vehicles cannot deliver everything. Left behind: {', '.join(self.stranded)}"
            )
        else:
            outcome = f"everything is delivered for {show(self.total)}"
        return f"When {self.scenario}, {outcome}."


@stop_on_interrupt()
def respond(
    instance: Instance,
    vehicles: Fleet,
    delays: Mapping[str, float] | None = None,
    extras: Mapping[str, float] | None = None,
    *,
    solver: str = "auto",
) -> Response:
    """Re-time and reload the vehicles, given as a plan or as paths, for one scenario: (7.2)-(7.8).

    The scenario need not lie in the instance's set.
    """
    fleet, paths = _offering(instance, vehicles)
    scenario, run = Scenario(delays or {}, extras or {}), Run(Options(solver=solver))
    commodities = realised(fleet, scenario)
    if best := _carry(fleet, paths, commodities, run):
        return Response(fleet, scenario, best.plan.timetables[0], best.total)
    carried: list[Commodity] = []
    for k in commodities:
        if more := _carry(fleet, paths, [*carried, k], run):
            best, carried = more, [*carried, k]
    stranded = tuple(k.id for k in commodities if k not in carried)
    return Response(fleet, scenario, best.plan.timetables[0] if best else None, math.inf, stranded)


@stop_on_interrupt()
def worst_case(instance: Instance, vehicles: Fleet, *, solver: str = "auto") -> Response:
    """The dearest scenario of the set for these vehicles, or one that they cannot serve."""
    fleet, paths = _offering(instance, vehicles)
    recourse, numbered = _recourse(fleet, paths, Run(Options(solver=solver)))
    problem = recourse.problem
    draw = attack(recourse, numbered, [Day(problem, problem.calm)]).day.draw
    scenario = problem.scenario(draw or problem.calm)
    return respond(fleet, paths, scenario.delays, scenario.extras, solver=solver)


def realised(instance: FleetInstance, scenario: Scenario) -> list[Commodity]:
    """The commodities as they turn out. The load goes in `max_quantity`, so costs stay put."""
    scenario.require_known([k.id for k in instance.commodities])
    commodities = []
    for k in instance.commodities:
        delay, extra = (fraction(each.get(k.id, 0)) for each in (scenario.delays, scenario.extras))
        slide = delay if instance.due_times == "sliding" else 0
        release, due = plain(fraction(k.release) + delay), plain(fraction(k.due) + slide)
        load = plain(fraction(k.quantity) + extra)
        commodities.append(
            replace(k, release=release, due=due, max_release=None, max_quantity=load)
        )
    return commodities


def _offering(instance: Instance, vehicles: Fleet) -> tuple[FleetInstance, Sequence[Sequence[str]]]:
    paths = vehicles.vehicles if isinstance(vehicles, FleetPlan) else vehicles
    if not isinstance(paths, Sequence) or not paths:
        raise InputError("Give the vehicles as a result's plan, or as a list of their paths.")
    return with_fleet(instance, paths=paths, fleet=None), paths


def _recourse(
    instance: FleetInstance, paths: Sequence[Sequence[str]], run: Run
) -> tuple[Recourse, Vehicles]:
    problem = Problem(instance)
    vehicles = tuple(map(problem.path, paths))
    for stops, path in zip(paths, vehicles, strict=True):
        if not problem.fits(path):
            raise InputError(
                f"The path {stops} outlasts the horizon. Shorten it, or allow more time."
            )
    return Recourse(problem, vehicles, run), vehicles


def _carry(
    fleet: FleetInstance, paths: Sequence[Sequence[str]], commodities: list[Commodity], run: Run
) -> Checked[FleetPlan] | None:
    try:
        instance = replace(fleet, commodities=commodities, quantity_budget=None)
    except TooLateError:
        return None
    except RowError as error:
        raise InputError(f"In this scenario, {error.cause}") from None
    recourse, vehicles = _recourse(instance, paths, run)
    loading = recourse.solve(Day(recourse.problem, None), vehicles)
    if loading is None:
        return None
    return certify(instance, FleetPlan(paths, [loading.timetable()], "static"), run)
