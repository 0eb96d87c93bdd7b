"""The multi-stage model MSRO of §3.2.2, by playing out every choice against every scenario."""

import math
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations

import numpy as np

from snd_lib.core.drain import Infeasible
from snd_lib.core.errors import TooLargeError
from snd_lib.core.steps import Bounds, Step
from snd_lib.routing.orders.check import certify
from snd_lib.routing.orders.packing import packed
from snd_lib.routing.orders.plan import Decision, OrderPlan
from snd_lib.routing.orders.problem import Problem
from snd_lib.routing.tours import members, shortest_tour, tour_lengths

MOST_PENDING, MOST_POTENTIAL = 10, 12

Orders = frozenset[int]
NOTHING: Orders = frozenset()


def require_tiny(problem: Problem) -> None:
    if problem.n > MOST_PENDING or len(problem.potential) > MOST_POTENTIAL:
        raise TooLargeError(
            f"The multi-stage model is enumerated, for at most {MOST_PENDING} pending and "
            f"{MOST_POTENTIAL} potential orders. There are {problem.n} and "
            f"{len(problem.potential)}. The anticipative and conservative models bound it."
        )


def steps(problem: Problem) -> Iterator[Step[OrderPlan]]:
    game, ids = _Game(problem), [order.id for order in problem.orders]
    cost, tours = game.nominal(problem.days[0], frozenset(problem.pending))
    if cost == math.inf:
        raise Infeasible("Every policy fails in some scenario.")
    routes, policy, waiting = {}, [], frozenset(problem.pending)
    for day, own in zip(problem.days, tours, strict=True):
        routes[day] = [
            [ids[i] for i in shortest_tour(problem.distance, -1, members(m))] for m in own
        ]
        waiting -= frozenset(members(sum(own)))
        for new in game.arrivals(day, NOTHING)[1:]:
            policy += [
                Decision(when, [ids[i] for i in placed], [ids[i] for i in served])
                for when, placed, served in game.decisions(day + 1, waiting | new, new)
                if served
            ]
    plan = OrderPlan(routes, "multi-stage", policy=sorted(policy, key=lambda each: each.day))
    yield Step(
        1,
        problem.run.seconds,
        Bounds(cost, certify(problem.instance, plan, problem.run)).tightened(),
    )


class _Game:
    """A state is a day, the orders that wait at its start, and the new orders so far."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        masks = np.arange(1, 1 << problem.n)
        self.lengths = tour_lengths(problem.distance, -1, problem.pending, masks)
        self.nominal, self.safe = cache(self._nominal), cache(self._safe)
        self.routed, self.fits = cache(self._routed), cache(self._fits)

    def arrivals(self, day: int, placed: Orders) -> list[Orders]:
        """What may come in on `day`. The first is nothing."""
        orders, admits = self.problem.orders, self.problem.instance.admits
        new = _subsets([i for i in self.problem.potential if orders[i].placed == day])
        return [some for some in new if admits([orders[i].id for i in placed | some])]

    def decisions(
        self, day: int, waiting: Orders, placed: Orders
    ) -> Iterator[tuple[int, Orders, Orders]]:
        if day in self.problem.days:
            served = self.safe(day, waiting, placed) or NOTHING
            yield day, placed, served
            for new in self.arrivals(day, placed):
                yield from self.decisions(day + 1, waiting - served | new, placed | new)

    def _nominal(self, day: int, waiting: Orders) -> tuple[float, list[list[int]]]:
        """The least cost while no order comes, with each day's routes as masks."""
        if day not in self.problem.days:
            return 0.0, []
        best: tuple[float, list[list[int]]] = (math.inf, [])
        for served in self._choices(day, waiting):
            today, masks = self.routed(sum(1 << i for i in served), self.problem.vehicles)
            rest, later = self.nominal(day + 1, waiting - served)
            surprises = self.arrivals(day, NOTHING)[1:]
            if today + rest < best[0] and self._survives(day, waiting - served, NOTHING, surprises):
                best = today + rest, [masks, *later]
        return best

    def _safe(self, day: int, waiting: Orders, placed: Orders) -> Orders | None:
        """Orders to serve so that no scenario fails later."""
        self.problem.run.check("enumerating")
        arrivals = self.arrivals(day, placed)
        for served in reversed(self._choices(day, waiting)):
            if self.fits(served) and self._survives(day, waiting - served, placed, arrivals):
                return served
        return None

    def _survives(self, day: int, left: Orders, placed: Orders, arrivals: Sequence[Orders]) -> bool:
        last = day == self.problem.days[-1]
        return last or all(self.safe(day + 1, left | n, placed | n) is not None for n in arrivals)

    def _choices(self, day: int, waiting: Orders) -> list[Orders]:
        open = [i for i in sorted(waiting) if day in self.problem.orders[i].days]
        due = {i for i in open if self.problem.orders[i].days[-1] == day}
        return [some | due for some in _subsets([i for i in open if i not in due])]

    def _fits(self, orders: Orders) -> bool:
        windows, fleet = dict.fromkeys(orders, (0,)), {0: self.problem.vehicles}
        return packed(self.problem, windows, fleet) is not None

    def _routed(self, mask: int, vehicles: int) -> tuple[float, list[int]]:
        """CVRP(S, m)."""
        best: tuple[float, list[int]] = (math.inf if mask else 0.0, [])
        route = mask if vehicles else 0
        while route:
            if (
                route & mask & -mask
                and self.problem.demand[members(route)].sum() <= self.problem.room
            ):
                rest, others = self.routed(mask ^ route, vehicles - 1)
                best = min(best, (self.lengths[route - 1] + rest, [route, *others]))
            route = route - 1 & mask
        return best


def _subsets(items: Sequence[int]) -> list[Orders]:
    return [frozenset(some) for n in range(len(items) + 1) for some in combinations(items, n)]
