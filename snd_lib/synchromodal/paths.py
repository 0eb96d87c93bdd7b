"""The ways from one location to another on a single kind of vehicle."""

import math
from collections.abc import Mapping
from heapq import heappop, heappush
from typing import NamedTuple

from snd_lib.network.distances import adjacency
from snd_lib.synchromodal.problem import Load, Problem


class Haul(NamedTuple):
    """`ticks` runs until the last stop can be left again."""

    ticks: int
    price: float
    stops: tuple[str, ...]


def hauls(problem: Problem, origin: str, by_barge: bool = False) -> dict[str, list[Haul]]:
    """To each location, the paths that no other beats in time and price. Fastest first."""
    arcs = problem.water if by_barge else problem.road
    onward = adjacency((i, j, ticks + problem.service[j]) for (i, j), ticks in arcs.items())
    found: dict[str, list[Haul]] = {place: [] for place in problem.service}
    queue = [Haul(0, 0.0, (origin,))]
    quickest: dict[str, tuple[int, float]] = {}  # of the paths queued so far
    while queue:
        haul = heappop(queue)
        here = haul.stops[-1]
        if not found[here] or haul.price < found[here][-1].price:
            found[here].append(haul)
            for there, ticks in onward.get(here, ()):
                price = haul.price + (0 if by_barge else problem.price[here, there])
                label = haul.ticks + ticks, price
                rival = quickest.setdefault(there, label)
                if label <= rival:
                    quickest[there] = label
                elif price >= rival[1]:
                    continue
                heappush(queue, Haul(*label, (*haul.stops, there)))
    return found


def fine(problem: Problem, k: Load, haul: Haul) -> float:
    """The cost of lateness, if `k` goes this way from its release."""
    return problem.fine(k.overdue(k.release + haul.ticks - problem.service[k.destination]))


def direct(problem: Problem, k: Load, from_origin: Mapping[str, list[Haul]]) -> Haul | None:
    """The cheapest way to truck the whole order, if there is one."""
    bills = [(k.quantity * h.price + fine(problem, k, h), h) for h in from_origin[k.destination]]
    return min(bills)[1] if bills and min(bills)[0] < math.inf else None
