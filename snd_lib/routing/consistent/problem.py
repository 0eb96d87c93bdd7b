"""`Rounds` by position, for the methods."""

from collections.abc import Sequence

import numpy as np

from snd_lib.core.run import Run
from snd_lib.core.steps import Checked
from snd_lib.routing.arrivals.certify import certify
from snd_lib.routing.arrivals.day import Day, Route
from snd_lib.routing.arrivals.problem import Problem
from snd_lib.routing.arrivals.promises import Promises
from snd_lib.routing.arrivals.schedule import Schedule
from snd_lib.routing.consistent.check import check
from snd_lib.routing.consistent.instance import Rounds
from snd_lib.routing.consistent.plan import TourPlan


class TourProblem(Problem[TourPlan]):
    def __init__(self, instance: Rounds, run: Run) -> None:
        service = np.array([*(each.service_time for each in instance.customers), 0], float)
        times, zeros = instance.travel_times + service[:, None], np.zeros(len(service))
        sets = [[instance.index[id] for id in ids] for ids in instance.days.values()]
        longest = [times[np.ix_([*own, -1], [*own, -1])].max(axis=1).sum() for own in sets]
        horizon = float(sum(longest) if instance.waiting else max(longest))  # never exceeded
        latest = zeros + (horizon if instance.duration is None else min(horizon, instance.duration))
        distances = instance.distances.copy()
        days = [
            Day(own, distances, times, zeros, latest, zeros, waiting=instance.waiting)
            for own in sets
        ]
        self.spread = float(horizon if instance.spread is None else min(horizon, instance.spread))
        promises = Promises.of([self.spread] * len(instance.customers))
        super().__init__(instance, run, list(instance.days), days, [1.0] * len(days), promises)

    def certified(self, schedule: Schedule) -> Checked[TourPlan]:
        plan = TourPlan({day: tour for day, (tour,) in self.stops(schedule).items()})
        return certify(self.instance, plan, check(self.instance, plan))

    def plan_of(self, tours: Sequence[Route]) -> Checked[TourPlan] | None:
        return self.checked([[tour] for tour in tours])

    def tours(self, plan: TourPlan) -> list[list[int]]:
        return [[self.instance.index[id] for id, _ in plan.tours[day]] for day in self.labels]
