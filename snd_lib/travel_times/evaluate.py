"""What becomes of any plan when travel times deviate: in one case, the worst case, or many."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from numbers import Real
from typing import TYPE_CHECKING

from snd_lib.continuous.flat import Consolidation, FlatSolution
from snd_lib.core.errors import InputError, require_plan
from snd_lib.core.interrupts import stop_on_interrupt
from snd_lib.core.numbers import exact, plain, show, whole_number
from snd_lib.core.options import Options
from snd_lib.core.run import Run
from snd_lib.network.check import check
from snd_lib.network.instance import Instance
from snd_lib.network.plan import Dispatch, Plan
from snd_lib.travel_times.adversary import attack
from snd_lib.travel_times.generate import draws
from snd_lib.travel_times.problem import Problem
from snd_lib.travel_times.recourse import Recourse

if TYPE_CHECKING:
    import pandas as pd

DIGITS = 10  # significant, in numbers that come from a linear program
TICK_DECIMALS = 6


@dataclass(frozen=True, repr=False)
class Replay:
    """A plan's paths and consolidations, timed as cheaply as one set of travel times allows.

    scenario: δ for each dispatch, in the order of `plan.dispatches`.
    dispatches: in that order too, with the times at which they really leave and arrive.
    late: by how much each late commodity misses its due time.
    """

    scenario: tuple[float, ...]
    dispatches: tuple[Dispatch, ...]
    late: Mapping[str, float]
    costs: Mapping[str, float]
    instance: Instance = field(compare=False)
    plan: Plan = field(compare=False)

    @property
    def total(self) -> float:
        return plain(sum(map(exact, self.costs.values())))

    def __repr__(self) -> str:
        parts = " + ".join(f"{part} {show(cost)}" for part, cost in self.costs.items())
        late = ", ".join(f"{id} by {show(time)}" for id, time in self.late.items())
        return f"It costs {show(self.total)} = {parts}. Late: {late or 'nobody'}."


@stop_on_interrupt()
def replay(
    instance: Instance,
    plan: Plan,
    scenario: Mapping[int, float] | Iterable[float] = (),
    *,
    solver: str = "auto",
) -> Replay:
    """Solve the recourse LP. A dispatch takes its travel time plus δ times its deviation.

    scenario: δ, from -1 to 1, for each of `plan.dispatches(instance)`, or by position for some.
    """
    stage = _SecondStage(instance, plan, 0, solver)
    count = len(stage.dispatches)
    given = dict(scenario.items() if isinstance(scenario, Mapping) else enumerate(scenario))
    whole = isinstance(scenario, Mapping) or len(given) in (0, count)
    if not (whole and given.keys() <= set(range(count))):
        raise InputError(
            f"The plan has {count} dispatches. Give a δ for each, or a dictionary of some by their "
            f"positions from 0 to {count - 1}."
        )
    for r, delta in given.items():
        if not (isinstance(delta, Real) and -1 <= float(delta) <= 1):
            raise InputError(f"δ of dispatch {r} is {delta!r}. Give a number from -1 to 1.")
    return stage.replay([float(given.get(r, 0)) for r in range(count)])


@stop_on_interrupt()
def worst_case(instance: Instance, plan: Plan, budget: float, *, solver: str = "auto") -> Replay:
    """The plan under the travel times that hurt it most, among those with Σ |δ| ≤ `budget`."""
    stage = _SecondStage(instance, plan, budget, solver)
    return stage.replay(attack(stage.problem, stage.flat, stage.run).scenario)


@stop_on_interrupt()
def simulate(
    instance: Instance, plan: Plan, scenarios: int = 1000, *, seed: int = 0, solver: str = "auto"
) -> pd.DataFrame:
    """A row of costs for each fresh scenario, in which every δ is uniform from -1 to 1.

    With one seed, the n-th dispatch on an arc meets the same travel times in every plan. No seed
    gives the scenarios that a stochastic plan was made for.
    """
    import pandas as pd

    count, seed = whole_number("scenarios", scenarios, least=1), whole_number("seed", seed)
    stage, seen, columns = _SecondStage(instance, plan, 0, solver), Counter[int](), []
    for a, _ in stage.flat.consolidations:
        columns.append(draws(count, "fresh", seed, a, seen[a]))
        seen[a] += 1
    replays = map(stage.replay, zip(*columns, strict=True))
    return pd.DataFrame({**r.costs, "total": r.total, "late": len(r.late)} for r in replays)


class _SecondStage:
    def __init__(self, instance: Instance, plan: Plan, budget: float, solver: str) -> None:
        self.problem, self.plan = Problem(instance, budget), plan
        require_plan(plan, Plan)
        if not (nominal := check(instance, plan)):
            raise InputError(f"Solve this instance for a plan that fits it. {nominal}")
        self.run, self._costs = Run(Options(solver=solver, progress=False)), nominal.costs
        self.dispatches = plan.dispatches(instance)
        arc = {a.ends: n for n, a in enumerate(instance.arcs)}
        number = {k.id: n for n, k in enumerate(instance.commodities)}
        self.flat = FlatSolution(
            tuple(tuple(arc[leg[:2]] for leg in plan.routes[id]) for id in number),
            tuple(
                Consolidation(arc[d[:2]], tuple(number[id] for id in d.commodities))
                for d in self.dispatches
            ),
        )
        self._recourse = Recourse(self.problem, self.flat)

    def replay(self, scenario: Iterable[float]) -> Replay:
        ticks, scenario = self.problem.ticks, tuple(map(plain, scenario))
        instance, unit = ticks.instance, float(ticks.unit)
        schedule = self._recourse.solve(scenario, self.run)
        dispatches = []
        for d, tick, delta in zip(self.dispatches, schedule.departures, scenario, strict=True):
            arc = instance.arc(d.origin, d.destination)
            trip = (arc.travel_time + delta * (arc.deviation or 0)) / unit
            depart, arrive = (
                plain(ticks.zero + Fraction(f"{t:.{TICK_DECIMALS}f}") * ticks.unit)
                for t in (tick, tick + trip)
            )
            dispatches.append(d._replace(depart=depart, arrive=arrive))
        lateness = (_tidy(late * unit) for late in schedule.lateness)
        late = {k.id: time for k, time in zip(instance.commodities, lateness, strict=True) if time}
        second = {"holding": _tidy(schedule.holding), "lateness": _tidy(schedule.penalty)}
        return Replay(
            scenario, tuple(dispatches), late, {**self._costs, **second}, instance, self.plan
        )


def _tidy(value: float) -> float:
    return plain(float(f"{value:.{DIGITS}g}"))
