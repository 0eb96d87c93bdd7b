"""What a chapter gives to the search."""

import math
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, Generic, NamedTuple

import numpy as np

from snd_lib.core.run import Run, Stopped
from snd_lib.core.steps import Bounds, Checked, PlanT, Step
from snd_lib.routing.arrivals.day import Day, Forbidden, Limit, Routed, Routes
from snd_lib.routing.arrivals.promises import Promises
from snd_lib.routing.arrivals.schedule import Schedule
from snd_lib.routing.arrivals.stops import Stop


class Task(NamedTuple):
    """One day of one node.

    known: the parent's answer, or an earlier bound of this node's.
    cutoff: routes that cost this or more are of no use.
    urgent: the search is waiting for this node, so the answer must improve on `known`.
    patient: there is no other way to branch, so the subsolver must not raise `Stalled`.
    """

    number: int
    day: Day
    rule: Limit | Forbidden | None
    known: Routed
    cutoff: float
    urgent: bool = True
    patient: bool = True


class Stalled(Exception):
    """A subproblem is taking so long that another branching is worth a try: §4.4.5."""


class Problem(ABC, Generic[PlanT]):
    """`labels` name the days, and `weights` multiply their costs. `counts` is for a result.

    `found` holds the best plan of `checked`, for a method that is stopped between two steps.
    """

    def __init__(
        self,
        instance: Any,
        run: Run,
        labels: Sequence[str],
        days: Sequence[Day],
        weights: Sequence[float],
        promises: Promises,
    ) -> None:
        self.instance, self.run, self.names = instance, run, list(instance.index)
        self.labels, self.days, self.weights, self.promises = labels, days, weights, promises
        self.counts: defaultdict[str, float] = defaultdict(int)
        self.found: Bounds[PlanT] = Bounds()

    @abstractmethod
    def certified(self, schedule: Schedule) -> Checked[PlanT]: ...

    def checked(self, routes: Sequence[Routes]) -> Checked[PlanT] | None:
        """The plan with these routes, if they can keep the promises."""
        schedule = Schedule(self.days, routes, self.promises)
        plan = self.certified(schedule) if schedule.keeps(self.days[0]) else None
        self.found = self.found.tightened(plan=plan)
        return plan

    def with_last_plan(self, steps: Iterator[Step[PlanT]]) -> Iterator[Step[PlanT]]:
        """The same steps. If they are cut off, one more has any better plan found since."""
        last: Step[PlanT] = Step(0, 0.0, Bounds())
        try:
            for last in steps:
                yield last
        except (Stopped, KeyboardInterrupt):
            if self.found.upper < last.bounds.upper:
                bounds = last.bounds.tightened(plan=self.found.best)
                yield Step(last.iteration + 1, self.run.seconds, bounds)
            raise

    def stops(self, schedule: Schedule) -> dict[str, list[list[Stop]]]:
        def named(route: Iterable[int], times: Iterable[float]) -> list[Stop]:
            return [Stop(self.names[i], time) for i, time in zip(route, times, strict=True)]

        days = zip(self.labels, schedule.routes, schedule.arrivals(), strict=True)
        return {label: [*map(named, routes, times)] for label, routes, times in days}

    def least(self) -> float:
        """A bound without solving: each place is left by its shortest arc."""
        return math.fsum(
            weight
            * (day.own(day.distances) + np.diag([np.inf] * len(day.places))).min(axis=1).sum()
            for day, weight in zip(self.days, self.weights, strict=True)
            if day.customers
        )

    @contextmanager
    def timed(self, activity: str) -> Iterator[None]:
        began = self.run.seconds
        try:
            yield
        finally:
            self.counts[f"{activity} seconds"] += self.run.seconds - began
