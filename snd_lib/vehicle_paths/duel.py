"""What every master shares: the known days, the bounds, and the test of a choice of vehicles."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from snd_lib.core.run import Run, Stopped
from snd_lib.core.steps import Bounds, Step
from snd_lib.vehicle_paths.adversary import Attack, attack
from snd_lib.vehicle_paths.check import certify
from snd_lib.vehicle_paths.day import Day
from snd_lib.vehicle_paths.instance import FleetInstance
from snd_lib.vehicle_paths.loading import Loading
from snd_lib.vehicle_paths.paths import stops_of
from snd_lib.vehicle_paths.plan import FleetPlan, Promise, Scenario, Timetable
from snd_lib.vehicle_paths.problem import Draw, Problem, Vehicles
from snd_lib.vehicle_paths.recourse import Recourse


@dataclass(frozen=True)
class PathStep(Step[FleetPlan]):
    """A choice of `vehicles` and the answer to it. A step without vehicles only moves the bound.

    known: how many scenarios the master had when it chose.
    scenario: the dearest found. None for the static day.
    cost: of the vehicles and that scenario together. Infinite if they cannot serve it.
    timetable: its cheapest, if there is one.
    """

    instance: FleetInstance = field(repr=False)
    known: int
    vehicles: Sequence[Sequence[str]] = ()
    scenario: Scenario | None = None
    cost: float = math.inf
    timetable: Timetable | None = field(default=None, repr=False)


class Duel:
    """`days` has the one that last ruled something out in front. Only "adaptive" adds to them."""

    def __init__(
        self, problem: Problem, run: Run, promise: Promise, draws: Sequence[Draw | None], full: bool
    ) -> None:
        self.problem, self.run, self.promise, self._full = problem, run, promise, full
        self.days = [Day(problem, draw, full=full) for draw in draws]
        self._sample = [problem.scenario(draw) for draw in draws if draw]
        self.recourse = Recourse(problem, problem.paths, run)
        self.bounds: Bounds[FleetPlan] = Bounds()
        self.best: Vehicles = ()
        self._iteration = 0

    @property
    def closed(self) -> bool:
        return self.bounds.within(self.run.options.gap)

    def passes(self, vehicles: Vehicles, total: float) -> bool:
        """Whether the vehicles cost less than `total` on every known day."""
        cap = total - self.problem.cost(vehicles) - self.problem.tie
        for day in self.days:
            if not self.recourse.solve(day, vehicles, cap, cheapest=False):
                self._promote(day)
                return False
        return True

    def on_known_days(self, vehicles: Vehicles) -> Attack:
        """The dearest of the known days, with a loading for each as the pool."""
        worst, pool = Attack(self.days[0], None), list[Loading]()
        for day in self.days:
            cap = worst.cost + self.problem.tie
            loading = self.recourse.solve(day, vehicles, cap, False) if pool else None
            if loading is None:
                worst = Attack(day, loading := self.recourse.solve(day, vehicles))
            if loading is None:
                return worst
            pool.append(loading)
        return worst._replace(pool=pool)

    def examine(self, vehicles: Vehicles, total: float = math.inf) -> PathStep:
        """Price the vehicles truly, unless they reach `total`. The dearest day moves in front."""
        problem, known = self.problem, len(self.days)
        if self.promise == "adaptive":
            cap = total - problem.cost(vehicles) - problem.tie
            found = attack(self.recourse, vehicles, self.days, cap)
        else:
            found = self.on_known_days(vehicles)
        draw = found.day.draw
        same = (day for day in self.days if day.draw == draw)
        self._promote(next(same, None) or Day(problem, draw, full=self._full))
        scenario = draw and problem.scenario(draw)
        if found.pool:
            self.offer(vehicles, found.pool, scenario)
        stops = tuple(stops_of(problem.ticks, path) for path in vehicles)
        cost, timetable = found.cost, found.loading.timetable() if found.loading else None
        return PathStep(
            *self._now(), known, stops, scenario, problem.cost(vehicles) + cost, timetable
        )

    def offer(self, vehicles: Vehicles, pool: Sequence[Loading], worst: Scenario | None) -> None:
        """Keep a plan if it is allowed and the best so far, once the checker has passed it."""
        problem = self.problem
        cost = problem.cost(vehicles) + max(each.cost for each in pool)
        if problem.allows(len(vehicles)) and cost < self.bounds.upper - problem.tie:
            plan = FleetPlan(
                [stops_of(problem.ticks, path) for path in vehicles],
                [loading.timetable() for loading in pool],
                self.promise,
                self._sample if self.promise == "sampled" else [worst] if worst else [],
            )
            self._keep(plan, vehicles)

    def adopt(self, other: "Duel") -> None:
        """Take over a static duel's plan, which is an adaptive one that has no need to adapt."""
        if other.bounds.best and other.bounds.upper < self.bounds.upper:
            self._keep(replace(other.bounds.best.plan, promise=self.promise), other.best)

    def raise_bound(self, lower: float) -> None:
        self.bounds = self.bounds.tightened(lower)

    def step(self) -> PathStep:
        return PathStep(*self._now(), len(self.days))

    def watch(self, steps: Iterator[PathStep]) -> Iterator[PathStep]:
        """The same steps, and a last one if the bounds have moved since, even when cut off."""
        shown = None
        try:
            for step in steps:
                shown = step.bounds
                yield step
        except (Stopped, KeyboardInterrupt):
            yield self.step()
            raise
        if shown != self.bounds:
            yield self.step()

    def _keep(self, plan: FleetPlan, vehicles: Vehicles) -> None:
        checked = certify(self.problem.instance, plan, self.run, self.problem.least_cost)
        self.bounds, self.best = self.bounds.tightened(plan=checked), vehicles

    def _now(self) -> tuple[int, float, Bounds[FleetPlan], FleetInstance]:
        self._iteration += 1
        return self._iteration, self.run.seconds, self.bounds, self.problem.instance

    def _promote(self, day: Day) -> None:
        if self.days[0] is not day:
            self.days = [day, *(other for other in self.days if other is not day)]
