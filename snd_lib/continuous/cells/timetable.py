"""A real plan that can be edited one commodity at a time, with its departures left flexible."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from operator import itemgetter

from snd_lib.continuous.cells.paths import Path
from snd_lib.continuous.flat import FlatSolution
from snd_lib.network.ticks import Ticks

SUSPICIOUS_VISITS = 300  # a cycle would otherwise go round until it had used up all its slack


class Dispatch:
    """Vehicles that leave together at any time from `early` to `late`.

    riders: each rider's previous and next dispatch.
    rate: the riders' holding cost per tick at the tail. slope: the same, less that at the head.
    """

    __slots__ = ("arc", "early", "late", "load", "rate", "riders", "slope", "travel", "vehicles")

    def __init__(self, arc: int, travel: int, early: int, late: int) -> None:
        self.arc, self.travel, self.early, self.late = arc, travel, early, late
        self.riders: dict[int, tuple[Dispatch | None, Dispatch | None]] = {}
        self.load = self.rate = self.slope = 0.0
        self.vehicles = 0


Route = tuple[Path, tuple[Dispatch, ...]]
Joins = Sequence[Dispatch | None]  # per leg, the dispatch to join, or None to open one


class Timetable:
    """`cost` is for every dispatch leaving at its earliest, in vehicles of its own.

    Edits since the last `commit` can be undone.
    """

    def __init__(self, ticks: Ticks) -> None:
        self.ticks = ticks
        self.routes: dict[int, Route] = {}
        self.on_arc: list[list[Dispatch]] = [[] for _ in ticks.travel]
        self.cost = 0.0
        self._times: list[tuple[Dispatch, int, int]] = []
        self._edits: list[tuple[Route, bool]] = []

    @classmethod
    def of(cls, ticks: Ticks, routes: Mapping[int, Route]) -> Timetable:
        """A fresh timetable with the paths and groups that `routes` had when they were copied."""
        timetable, copies = cls(ticks), dict[Dispatch, Dispatch]()
        for k, (path, dispatches) in routes.items():
            timetable.add(path, [copies.get(d) for d in dispatches])
            copies.update(zip(dispatches, timetable.routes[k][1], strict=True))
        timetable.commit()
        return timetable

    def flat(self) -> FlatSolution:
        routes = (self.routes[k][1] for k in self.ticks.commodities)
        return FlatSolution.grouped([[(d.arc, d) for d in route] for route in routes])

    def cheapest(self, paths: Sequence[Path], discount: Sequence[float]) -> tuple[Path, Joins]:
        """The cheapest way to add a commodity, a new vehicle on arc a counting `discount[a]` times.

        Along each path it keeps every choice of dispatches that is not both later and dearer.
        """
        ticks, k = self.ticks, paths[0].commodity
        q, release, rates = ticks.quantity[k], ticks.release[k], ticks.holding[k]
        fixed, capacity, travels, tails = ticks.fixed, ticks.capacity, ticks.travel, ticks.tail
        at_destination, due = rates[ticks.destination[k]], ticks.due[k]
        best, winner = math.inf, (paths[0], tuple[Dispatch | None, ...]())
        for path in paths:
            if path.flow_cost >= best:
                continue
            labels = [(release, path.flow_cost, tuple[Dispatch | None, ...]())]
            latest = release + path.slack
            for a in path.arcs:
                travel, f, u, rate = travels[a], fixed[a], capacity[a], rates[tails[a]]
                opening = f * discount[a] * (1 if q <= u else ticks.vehicles(a, q))
                onward = []
                for now, cost, joins in labels:
                    if cost + opening < best:
                        onward.append((now + travel, cost + opening, (*joins, None)))
                    for d in self.on_arc[a]:
                        early = d.early
                        if now <= d.late and early <= latest:
                            if early > now:
                                paid = cost + rate * (early - now)
                            else:
                                paid, early = cost + d.rate * (now - early), now
                            if d.load + q > d.vehicles * u:
                                paid += (
                                    f * discount[a] * (ticks.vehicles(a, d.load + q) - d.vehicles)
                                )
                            if paid < best:
                                onward.append((early + travel, paid, (*joins, d)))
                labels = onward if len(onward) < 2 else _undominated(onward, at_destination)
                if not labels:
                    break
                latest += travel
            for now, cost, joins in labels:
                if (cost := cost + at_destination * (due - now)) < best:
                    best, winner = cost, (path, joins)
        return winner

    def add(self, path: Path, joins: Joins) -> bool:
        """Put a commodity on a path. If that would make anyone late, change nothing."""
        ticks, mark = self.ticks, self.mark()
        now = ticks.release[path.commodity]
        dispatches = []
        for a, joined in zip(path.arcs, joins, strict=True):
            dispatches.append(joined or Dispatch(a, ticks.travel[a], now, now + path.slack))
            now += ticks.travel[a]
        route = path, tuple(dispatches)
        self._board(route, 1)
        self._edits.append((route, True))
        if self._pull_back(dispatches) and dispatches[0].late >= ticks.release[path.commodity]:
            self._push_on(dispatches[::-1])
            return True
        self.undo(mark)
        return False

    def remove(self, commodities: Sequence[int]) -> None:
        left: list[Dispatch] = []
        for k in commodities:
            route = self.routes[k]
            self._board(route, -1)
            self._edits.append((route, False))
            left += route[1]
        left = [d for d in dict.fromkeys(left) if d.riders]
        self._pull_back(left)
        self._push_on(left[::-1])

    def mark(self) -> tuple[int, int, float]:
        return len(self._edits), len(self._times), self.cost

    def undo(self, mark: tuple[int, int, float]) -> None:
        edits, times, cost = mark
        for route, added in reversed(self._edits[edits:]):
            self._board(route, -1 if added else 1)
        for d, early, late in reversed(self._times[times:]):
            d.early, d.late = early, late
        del self._edits[edits:], self._times[times:]
        self.cost = cost

    def commit(self) -> None:
        self._edits.clear()
        self._times.clear()

    def _board(self, route: Route, sign: int) -> None:
        """Put a commodity on its dispatches (+1) or take it off them (-1), leaving times alone."""
        ticks, (path, dispatches) = self.ticks, route
        k = path.commodity
        q, rates = sign * ticks.quantity[k], ticks.holding[k]
        ready, own_cost = ticks.release[k], path.flow_cost
        last = len(dispatches) - 1
        for n, d in enumerate(dispatches):
            a = d.arc
            if sign > 0:
                if not d.riders:
                    self.on_arc[a].append(d)
                d.riders[k] = (
                    dispatches[n - 1] if n else None,
                    dispatches[n + 1] if n < last else None,
                )
            else:
                del d.riders[k]
                if not d.riders:
                    self.on_arc[a].remove(d)
            d.load = d.load + q if d.riders else 0.0
            vehicles = ticks.vehicles(a, d.load)
            self.cost += ticks.fixed[a] * (vehicles - d.vehicles)
            d.vehicles = vehicles
            if ticks.has_holding:
                rate = rates[ticks.tail[a]]
                d.rate += sign * rate
                d.slope += sign * (rate - rates[ticks.head[a]])
                own_cost += rate * (d.early - ready)
                ready = d.early + d.travel
        self.cost += sign * (own_cost + rates[ticks.destination[k]] * (ticks.due[k] - ready))
        if sign > 0:
            self.routes[k] = route
        else:
            del self.routes[k]

    def _pull_back(self, changed: list[Dispatch]) -> bool:
        """Recompute latest times upstream of a change. False if one falls before its earliest."""
        due, pending, visits = self.ticks.due, changed[:], 0
        while pending:
            visits += 1
            if visits == SUSPICIOUS_VISITS and any(map(_waits_for_itself, changed)):
                return False
            d = pending.pop()
            riders = d.riders
            late = (
                min([due[k] if r[1] is None else r[1].late for k, r in riders.items()]) - d.travel
            )
            if late != d.late:
                if late < d.early:
                    return False
                self._times.append((d, d.early, d.late))
                d.late = late
                pending += {r[0]: None for r in riders.values() if r[0] is not None}
        return True

    def _push_on(self, pending: list[Dispatch]) -> None:
        """Recompute earliest times downstream of a change, and the holding cost with them."""
        release = self.ticks.release
        while pending:
            d = pending.pop()
            riders = d.riders
            early = max(
                [
                    release[k] if r[0] is None else r[0].early + r[0].travel
                    for k, r in riders.items()
                ]
            )
            if early != d.early:
                self._times.append((d, d.early, d.late))
                self.cost += d.slope * (early - d.early)
                d.early = early
                pending += {r[1]: None for r in riders.values() if r[1] is not None}


def _waits_for_itself(dispatch: Dispatch) -> bool:
    seen, pending = set[Dispatch](), [dispatch]
    while pending:
        onward = {r[1] for r in pending.pop().riders.values() if r[1] is not None} - seen
        seen |= onward
        pending += onward
    return dispatch in seen


Label = tuple[int, float, tuple[Dispatch | None, ...]]


def _undominated(labels: list[Label], worth_of_time: float) -> list[Label]:
    """Drop a label if an earlier one is cheaper even after waiting for it at the destination."""
    labels.sort(key=itemgetter(0, 1))
    kept, cheapest = [], math.inf
    for label in labels:
        if (cost := label[1] - worth_of_time * label[0]) < cheapest:
            kept.append(label)
            cheapest = cost
    return kept
