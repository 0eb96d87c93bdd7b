"""A `Replenishment` by position, for the methods."""

from collections.abc import Mapping, Sequence

import numpy as np

from snd_lib.core.drain import Infeasible
from snd_lib.core.run import Run
from snd_lib.core.steps import Checked
from snd_lib.routing.arrivals.certify import certify
from snd_lib.routing.arrivals.day import Day, padded
from snd_lib.routing.arrivals.problem import Problem
from snd_lib.routing.arrivals.promises import Promises
from snd_lib.routing.arrivals.schedule import Schedule
from snd_lib.routing.windows.check import check
from snd_lib.routing.windows.instance import Customer, Depot, Replenishment
from snd_lib.routing.windows.plan import WindowPlan

Span = tuple[float, float]


class WindowProblem(Problem[WindowPlan]):
    def __init__(self, instance: Replenishment, run: Run) -> None:
        outcomes, ids = instance.outcomes.values(), [each.id for each in instance.customers]
        times = [
            o.slowdown * instance.travel_times + np.array([*map(o.service.get, ids), 0.0])[:, None]
            for o in outcomes
        ]
        places: list[Customer | Depot] = [*instance.customers, *instance.depots]
        slots = {id: _unnested(own) for id, own in instance.candidates.items()}
        starts = [place.opens for place in places] + [window.opens for window in instance.windows]
        horizon = max(starts) + sum(own.max(axis=1).sum() for own in times)  # never exceeded
        hours = [
            (slots[p.id][0][0], slots[p.id][-1][1])
            if p.id in slots
            else (p.opens, horizon if p.closes is None else min(p.closes, horizon))
            for p in places
        ]
        (earliest, latest), distances = np.array(hours, float).T.copy(), instance.distances.copy()
        days, capacity = [], float(instance.capacity)
        for outcome, own in zip(outcomes, times, strict=True):
            demands = np.array([*(outcome.demands.get(id, 0) for id in ids), 0], float)
            served, demands = np.flatnonzero(demands).tolist(), demands.clip(max=capacity)
            days.append(Day(served, distances, own, earliest, latest, demands, capacity))
        promises = Promises.of([slots.get(c.id, c.width or 0.0) for c in instance.customers])
        weights = [outcome.probability for outcome in outcomes]
        super().__init__(instance, run, list(instance.outcomes), days, weights, promises)

    def certified(self, schedule: Schedule) -> Checked[WindowPlan]:
        windows = dict(zip(self.names, self.windows(schedule.spans()), strict=False))
        plan = WindowPlan(windows, self.stops(schedule))
        return certify(self.instance, plan, check(self.instance, plan))

    def windows(self, spans: Mapping[int, Span]) -> list[Span]:
        """(5.6), and step 2 of §5.4.3: for each customer, the window around its arrivals."""
        windows = []
        for i, customer in enumerate(self.instance.customers):
            first, last = spans.get(i, (customer.opens, customer.opens))
            if slots := self.promises.candidates(i):
                opens, closes = min(slots, key=lambda slot: max(slot[0] - first, last - slot[1]))
            else:
                end, width = np.inf if customer.closes is None else customer.closes, customer.width
                opens = max(customer.opens, min((first + last - width) / 2, end - width, first))
                closes = min(opens + width, end)
            windows.append((opens, closes))
        return windows

    def require_reachable(self) -> None:
        for label, day in zip(self.labels, self.days, strict=True):
            if all(day.allows([i]) for i in day.customers):
                continue
            quickest = day.quickest()
            for n, i in enumerate(day.customers):
                start = max(day.earliest[-1] + quickest[-1, n], day.earliest[i])
                if start > day.due[i] or start + quickest[n, -1] > padded(day.due[-1]):
                    raise Infeasible(
                        f"In scenario {label}, no vehicle can serve '{self.names[i]}' within its "
                        "hours and the depot's."
                    )
            self.run.check("reaching the customers")


def _unnested(windows: Sequence[Span]) -> list[Span]:
    """A candidate inside another is never needed. The rest are in order of both ends."""
    kept: list[Span] = []
    for opens, closes in sorted(windows, key=lambda window: (window[0], -window[1])):
        kept += [(opens, closes)] * (not kept or closes > kept[-1][1])
    return kept
