"""Each commodity's useful paths, listed in order of cost and only as far as they are needed."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

from snd_lib.core.run import Run
from snd_lib.core.tolerances import NOISE
from snd_lib.network.distances import adjacency, distances
from snd_lib.network.ticks import Ticks

FIRST_PATHS = 12  # per commodity; prices ask for the rest
PATIENCE = 200  # partial paths extended between two yields


class Path(NamedTuple):
    """An elementary path that meets the due time with `slack` ticks to spare.

    least: what it adds to a plan at the very least, riding in others' spare room.
    """

    least: float
    id: int
    commodity: int
    arcs: tuple[int, ...]
    slack: int
    flow_cost: float


class Catalogue:
    """The paths listed so far, and for each commodity a floor under the cost of all the rest.

    A path whose least cost exceeds the cost of travelling alone on another is in no optimal plan:
    moving the commodity would save money and disturb nobody. Once only such paths remain, the
    floor is infinite. `risk(k, arcs)` is anything else that travelling alone may cost.
    """

    def __init__(
        self, ticks: Ticks, risk: Callable[[int, Sequence[int]], float] | None = None
    ) -> None:
        self.ticks, self._risk = ticks, risk
        self.paths: list[list[Path]] = [[] for _ in ticks.commodities]
        self.floor = [0.0 for _ in ticks.commodities]
        self.by_id: list[Path] = []
        self._listed: set[tuple[int, tuple[int, ...]]] = set()
        self._onward: dict[int, list[list[tuple[int, int]]]] = {}
        self._cost_to: dict[int, dict[int, float]] = {}
        self._ceiling = [math.inf for _ in ticks.commodities]
        self._searches = [self._in_order(k, alone=False) for k in ticks.commodities]

    @classmethod
    def started(cls, ticks: Ticks, run: Run) -> "Catalogue":
        catalogue = cls(ticks)
        for k in ticks.commodities:
            run.check("listing paths")
            catalogue.extend(k, FIRST_PATHS)
        return catalogue

    @property
    def count(self) -> int:
        return len(self.by_id)

    def extend(self, k: int, more: int) -> None:
        """List up to `more` further paths of commodity k."""
        first = not self.paths[k]
        for _ in range(more):
            self.floor[k], arcs = next(self._searches[k], (math.inf, ()))
            if self.floor[k] == math.inf:
                break
            self._add(k, arcs)
        if first and self.floor[k] < math.inf:  # the cheapest by flow may all be dear to drive
            self._add(k, next(self._in_order(k, alone=True), (0, ()))[1])
            self._add(k, tuple(self.ticks.fastest_path(k)))
        self.paths[k] = sorted(path for path in self.paths[k] if path.least <= self._ceiling[k])

    def cheapest_alone(self, k: int) -> tuple[int, ...]:
        """The path with the least fixed and flow cost, in vehicles of its own."""
        return next(arcs for _, arcs in self._in_order(k, alone=True) if arcs)

    def _add(self, k: int, arcs: tuple[int, ...]) -> None:
        ticks = self.ticks
        if not arcs or (k, arcs) in self._listed:
            return
        q = ticks.quantity[k]
        slack = ticks.due[k] - ticks.release[k] - sum(ticks.travel[a] for a in arcs)
        flow = sum(ticks.flow_cost(k, a) for a in arcs)
        least = flow + sum(ticks.fixed[a] * (q // ticks.capacity[a]) for a in arcs)
        alone = flow + sum(ticks.fixed[a] * ticks.vehicles(a, q) for a in arcs)
        if ticks.has_holding:
            rate = ticks.holding[k]
            alone += slack * min(rate[ticks.origin[k]], *(rate[ticks.head[a]] for a in arcs))
        alone += self._risk(k, arcs) if self._risk else 0
        self._ceiling[k] = min(self._ceiling[k], alone * (1 + NOISE))
        self.by_id.append(Path(least, self.count, k, arcs, slack, flow))
        self.paths[k].append(self.by_id[-1])
        self._listed.add((k, arcs))

    def _in_order(self, k: int, alone: bool) -> Iterator[tuple[float, tuple[int, ...]]]:
        """A* over partial paths: by least cost, or by the cost of travelling alone.

        A long search yields an empty path now and then, so that its caller can watch the clock.
        """
        ticks = self.ticks
        q, due, destination = ticks.quantity[k], ticks.due[k], ticks.destination[k]
        onward, to_go = self._arcs_towards(destination), self._unit_cost_to(k)
        costs: dict[int, float] = {}
        origin = ticks.origin[k]
        queue = [(0.0, 0, 0.0, ticks.release[k], origin, 1 << origin, tuple[int, ...]())]
        for popped in count(1):
            if not queue or queue[0][0] > self._ceiling[k]:
                return
            estimate, _, cost, now, i, visited, arcs = heappop(queue)
            if i == destination:
                yield estimate, arcs
                continue
            if not popped % PATIENCE:
                yield estimate, ()
            for time_needed, a in onward[i]:
                if now + time_needed > due:
                    break
                j = ticks.head[a]
                if not visited >> j & 1:
                    if a not in costs:
                        vehicles = ticks.vehicles(a, q) if alone else q // ticks.capacity[a]
                        costs[a] = ticks.flow_cost(k, a) + ticks.fixed[a] * vehicles
                    paid = cost + costs[a]
                    if (estimate := paid + q * to_go[j]) <= self._ceiling[k]:
                        place = now + ticks.travel[a], j, visited | 1 << j, (*arcs, a)
                        heappush(queue, (estimate, now + time_needed, paid, *place))

    def _arcs_towards(self, destination: int) -> list[list[tuple[int, int]]]:
        """For each terminal, (least time to the destination by this arc, arc), fastest first."""
        if destination not in self._onward:
            ticks, until = self.ticks, self.ticks.time_to(destination)
            self._onward[destination] = [
                sorted(
                    (ticks.travel[a] + until[ticks.head[a]], a)
                    for a in arcs
                    if ticks.head[a] in until
                )
                for arcs in ticks.leaving
            ]
        return self._onward[destination]

    def _unit_cost_to(self, k: int) -> Mapping[int, float]:
        ticks, instance = self.ticks, self.ticks.instance
        commodity, destination = instance.commodities[k], ticks.destination[k]
        if commodity.unit_costs or destination not in self._cost_to:
            costs = (float(instance.unit_cost(commodity, arc)) for arc in instance.arcs)
            backward = adjacency(zip(ticks.head, ticks.tail, costs, strict=True))
            found = distances(backward, destination, 0.0)
            if commodity.unit_costs:
                return found
            self._cost_to[destination] = found
        return self._cost_to[destination]
