"""Where each order could board and leave a barge, and what that saves on trucks."""

from collections.abc import Sequence
from itertools import pairwise, product
from typing import NamedTuple

from snd_lib.core.run import Run
from snd_lib.synchromodal.paths import Haul, direct, fine, hauls
from snd_lib.synchromodal.problem import Ends, Load, Problem

MOST_WAYS = 8  # per order


class Way(NamedTuple):
    """How an order can use a barge.

    ready, due: when it can board, and when the barge must arrive for it to be on time.
    saving: per container, against trucking all the way.
    before, after: the trucks' stops. Either is empty where another barge hands or takes it over.
    """

    order: str
    board: str
    alight: str
    ready: int
    due: int
    saving: float
    before: tuple[str, ...]
    after: tuple[str, ...]


class Ways:
    """passages: between any two quays, the ticks, and the quays passed for want of a direct arc."""

    def __init__(self, problem: Problem, run: Run) -> None:
        self.problem = problem
        self._hauls: dict[str, dict[str, list[Haul]]] = {}
        self.passages: dict[Ends, tuple[int, tuple[str, ...]]] = {}
        for i in problem.service:
            run.check("listing the roads and waterways")
            self._hauls[i] = hauls(problem, i)
            for j, found in hauls(problem, i, by_barge=True).items():
                if found and i != j:
                    self.passages[i, j] = found[0].ticks - problem.service[j], found[0].stops[1:-1]
        self.passages |= {ends: (ticks, ()) for ends, ticks in problem.water.items()}
        self.sparse = len(self.passages) > len(problem.water)
        self.quays = sorted({j for _, j in problem.water})
        self.direct = {
            id: direct(problem, k, self._hauls[k.origin]) for id, k in problem.loads.items()
        }
        self.road_fine = {
            id: fine(problem, k, haul) if (haul := self.direct[id]) else 0.0
            for id, k in problem.loads.items()
        }
        containers = sum(k.quantity for k in problem.loads.values())
        worst_fine = 0 if problem.hard else problem.fine(problem.horizon)
        dearest = max([problem.small_cost, *problem.price.values()])
        stranded = problem.small_cost + worst_fine + containers * dearest
        self.road_price = {id: h.price if h else stranded for id, h in self.direct.items()}
        self.of: dict[str, tuple[Way, ...]] = {}
        for id, k in problem.loads.items():
            run.check("listing each order's ways")
            self.of[id] = self._ways(k)

    def route(self, calls: Sequence[str]) -> list[str]:
        legs = ((*self.passages[ends][1], ends[1]) for ends in pairwise(calls))
        return [calls[0], *(stop for leg in legs for stop in leg)]

    def _ways(self, k: Load) -> tuple[Way, ...]:
        service, ways = self.problem.service, []
        for (board, alight), (ticks, _) in self.passages.items():
            ends = product(self._hauls[k.origin][board], self._hauls[alight][k.destination])
            for before, after in ends:
                ready = k.release + before.ticks
                due = k.due + k.noise - after.ticks + service[k.destination] - service[alight]
                saving = self.road_price[k.id] - before.price - after.price
                gain = k.quantity * saving + self.road_fine[k.id]
                net = gain - self.problem.fine(ready + ticks - due)
                if net > 0 and k.destination not in before.stops:
                    way = Way(k.id, board, alight, ready, due, saving, before.stops, after.stops)
                    ways.append((-net, way))
        return tuple(way for _, way in sorted(ways)[:MOST_WAYS])
