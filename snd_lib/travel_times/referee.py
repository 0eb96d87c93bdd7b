"""Pricing first-stage decisions by their worst case, and keeping the best one that was checked."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from snd_lib.continuous.flat import FlatSolution
from snd_lib.continuous.repair import best_times
from snd_lib.continuous.timing import Obstacle, earliest_times
from snd_lib.core.errors import SolverError
from snd_lib.core.interrupts import stop_on_interrupt
from snd_lib.core.run import Run, Stopped
from snd_lib.core.steps import Bounds, Checked, Step
from snd_lib.core.tolerances import CONTRADICTION, NOISE
from snd_lib.network.check import certified, largest_cost
from snd_lib.network.plan import Leg, Plan
from snd_lib.network.ticks import Ticks
from snd_lib.travel_times.adversary import attack
from snd_lib.travel_times.check import verdict
from snd_lib.travel_times.plan import HedgedPlan
from snd_lib.travel_times.problem import Problem

LAST_SECONDS = 2.0  # after the deadline, for pricing the last plan


class Priced(NamedTuple):
    """A flat solution, its total cost in the worst case, and that case."""

    flat: FlatSolution
    cost: float
    scenario: tuple[float, ...]


@dataclass(frozen=True)
class DuelStep(Step[Plan]):
    """The master proposed a plan, and the adversary answered it.

    promised: the plan's cost against the scenarios that the master knew.
    master_bound: the master's own bound. It is in `bounds` only if it holds for the whole problem.
    seconds_in: the time spent so far in the "master" and in the "adversary".
    """

    phase: str
    scenarios: int
    promised: float | None
    master_bound: float | None
    seconds_in: dict[str, float]
    priced: Priced = field(repr=False)
    problem: Problem = field(repr=False, compare=False)

    @property
    def worst(self) -> float:
        """The plan's true cost in its worst case."""
        return self.priced.cost

    @property
    @stop_on_interrupt()
    def plan(self) -> HedgedPlan:
        """The plan, with the adversary's answer as its one scenario."""
        return hedged(self.problem.ticks, self.priced.flat, [self.priced.scenario], Run())


class Referee:
    def __init__(self, problem: Problem, run: Run) -> None:
        self.problem, self.run, self.bounds = problem, run, Bounds[Plan](problem.least_transport)
        self.best: Priced | None = None
        self.seconds_in = {"master": 0.0, "adversary": 0.0}
        self._priced: dict[FlatSolution, Priced] = {}
        self._iteration = 0

    @property
    def closed(self) -> bool:
        return self.bounds.within(self.run.options.gap)

    def price(self, flat: FlatSolution) -> Priced:
        """Find the worst case, and check the plan if it is the best so far."""
        problem, started = self.problem, self.run.seconds
        clock = last_seconds(self.run)
        flat = implementable(problem.ticks, flat, clock)
        if flat not in self._priced:
            second_stage, scenario = attack(problem, flat, clock)
            priced = Priced(flat, problem.transport(flat) + second_stage, scenario)
            if priced.cost < self.bounds.upper * (1 - NOISE):
                plan = hedged(problem.ticks, flat, [scenario], clock)
                checked = certify(problem, plan, problem.budget, second_stage, clock)
                if checked.total < self.bounds.upper:
                    self.best, self.bounds = priced, self.bounds.tightened(plan=checked)
            self._priced[flat] = priced
        self.seconds_in["adversary"] += self.run.seconds - started
        return self._priced[flat]

    def watch(self, steps: Iterator[DuelStep]) -> Iterator[DuelStep]:
        """The same steps. Whatever was proved after the last one gets a step of its own."""
        reported = None
        with suppress(Stopped):
            for step in steps:
                reported = step.bounds
                yield step
        if self.best is not None and self.bounds != reported:
            yield self.step("bound", self.best)

    def prove(self, lower: float) -> None:
        self.bounds = self.bounds.tightened(lower)

    def step(
        self,
        phase: str,
        priced: Priced,
        scenarios: int = 0,
        promised: float | None = None,
        master_bound: float | None = None,
    ) -> DuelStep:
        self._iteration += 1
        return DuelStep(
            self._iteration,
            self.run.seconds,
            self.bounds,
            phase,
            scenarios,
            promised,
            master_bound,
            dict(self.seconds_in),
            priced,
            self.problem,
        )


def last_seconds(run: Run) -> Run:
    """A clock that runs a little past the deadline, so that the last plan can be priced."""
    limit = run.options.time_limit
    overrun = 0 if limit is None else max(0, run.seconds - limit)
    seconds = max(0, run.remaining + LAST_SECONDS - overrun)
    return run if seconds == math.inf else run.overtime(seconds)


def implementable(ticks: Ticks, flat: FlatSolution, run: Run) -> FlatSolution:
    """A master's rows hold only to a tolerance, so its plan may be late by a sliver."""
    while isinstance(obstacle := earliest_times(ticks, flat), Obstacle):
        run.check("timing a plan")
        if obstacle.consolidations:
            flat = flat.dissolved(obstacle.consolidations[0])
        else:
            assert obstacle.late is not None
            flat = flat.rerouted(obstacle.late, ticks.fastest_path(obstacle.late))
    return flat


def hedged(
    ticks: Ticks, flat: FlatSolution, scenarios: Sequence[Sequence[float]], run: Run
) -> HedgedPlan:
    """The flat solution at its cheapest nominal times, with scenarios given by consolidation."""
    legs, seen = [], Counter[tuple[int, int]]()
    for (a, _), tick in zip(flat.consolidations, best_times(ticks, flat, run), strict=True):
        legs.append(Leg(*ticks.instance.arcs[a].ends, ticks.time(tick), seen[a, tick]))
        seen[a, tick] += 1
    ids = (k.id for k in ticks.instance.commodities)
    routes = {id: [legs[r] for r in rides] for id, rides in zip(ids, flat.rides, strict=True)}
    position = {leg: r for r, leg in enumerate(legs)}
    order = [position[d.leg] for d in Plan(routes).dispatches(ticks.instance)]
    return HedgedPlan(routes, [[scenario[r] for r in order] for scenario in scenarios])


def certify(
    problem: Problem, plan: HedgedPlan, budget: float | None, cost: float | None, run: Run
) -> Checked[Plan]:
    """The only way into a result. The checker must agree with the second stage's `cost`."""
    instance = problem.ticks.instance
    found = verdict(instance, plan, budget, problem.strict, run)
    size = 0.0 if found.total else largest_cost(instance) or max(problem.penalty)
    checked: Checked[Plan] = certified(plan, found, size)
    own = found.costs["holding"] + found.costs["lateness"]
    if cost is not None and abs(own - cost) > CONTRADICTION * (found.total or size):
        raise SolverError(
            f"A plan whose holding and lateness were priced at {cost} failed its check. Rescale "
            f"extreme numbers, or try another solver. {found}"
        )
    return checked
