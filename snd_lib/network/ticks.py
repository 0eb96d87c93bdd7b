"""An instance as the models see it: everything numbered, and time counted in whole ticks."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

from snd_lib.core.numbers import common_divisor, fraction, number, plain
from snd_lib.core.run import Run
from snd_lib.core.tolerances import NOISE
from snd_lib.network.distances import adjacency, distances
from snd_lib.network.instance import Instance
from snd_lib.network.plan import Leg, Plan

Windows = dict[int, tuple[int, int]]
LONGEST_MODEL_TIME = 1e4
FULL = 1 - 1e-12  # the rounding of a float sum must not make a full vehicle overflow


class Ticks:
    """Terminals i, arcs a and commodities k are positions in the instance's tables.

    Without `step`, a tick is the longest time that divides all the data, so nothing is rounded
    and, by Proposition 1, some optimal plan departs on whole ticks. With `step`, travel times and
    releases round up to its multiples and due times round down.
    """

    def __init__(self, instance: Instance, step: float | Fraction | None = None) -> None:
        self.instance = instance
        arcs, commodities = instance.arcs, instance.commodities
        travel = [fraction(arc.travel_time) for arc in arcs]
        release = [fraction(k.release) for k in commodities]
        due = [fraction(k.due) for k in commodities]
        self.zero = min(release)
        self.unit = common_divisor(travel + [t - self.zero for t in release + due])
        self.rounded = False
        if step is not None:
            finest, self.unit = self.unit, fraction(number("step", step, positive=True))
            self.unit = step if isinstance(step, Fraction) else self.unit
            self.rounded = bool(finest % self.unit or self.zero % self.unit)
            self.zero -= self.zero % self.unit

        self.terminals = [node.id for node in instance.nodes]
        index = {id: i for i, id in enumerate(self.terminals)}
        self.tail = [index[arc.origin] for arc in arcs]
        self.head = [index[arc.destination] for arc in arcs]
        self.travel = [math.ceil(t / self.unit) for t in travel]
        self.fixed = [float(arc.fixed_cost) for arc in arcs]
        self.quantity, self.capacity = _quantities_and_capacities(instance)
        self.origin = [index[k.origin] for k in commodities]
        self.destination = [index[k.destination] for k in commodities]
        self.release = [math.ceil((t - self.zero) / self.unit) for t in release]
        self.due = [math.floor((t - self.zero) / self.unit) for t in due]
        self.commodities = range(len(commodities))
        # Models measure time in `scale` per tick, so that fine ticks give no huge coefficients.
        self.scale = min(1.0, LONGEST_MODEL_TIME / max(1, *self.due))
        self._windows: dict[int, Windows] = {}

    def time(self, tick: int) -> float:
        """A tick as a time in the instance's own units."""
        if self.unit == 1 and self.zero.denominator == 1:
            return self.zero.numerator + tick
        return plain(self.zero + tick * self.unit)

    def flow_cost(self, k: int, a: int) -> float:
        """c q: what commodity k pays to cross arc a."""
        instance = self.instance
        return instance.unit_cost(instance.commodities[k], instance.arcs[a]) * self.quantity[k]

    def vehicles(self, a: int, load: float) -> int:
        return math.ceil(load / self.capacity[a] * FULL)

    @cached_property
    def holding(self) -> list[list[float]]:
        """h q: what commodity k pays per tick at terminal i, as holding[k][i]."""
        instance, unit = self.instance, float(self.unit)
        return [
            [instance.holding_cost(k, i) * k.quantity * unit for i in self.terminals]
            for k in instance.commodities
        ]

    @cached_property
    def has_holding(self) -> bool:
        return any(map(any, self.holding))

    @cached_property
    def leaving(self) -> list[list[int]]:
        """The arcs out of each terminal."""
        leaving: list[list[int]] = [[] for _ in self.terminals]
        for a, i in enumerate(self.tail):
            leaving[i].append(a)
        return leaving

    def windows(self, k: int) -> Windows:
        """The arcs that k has time to use, each with its earliest and latest departure.

        These are the shortest-path reductions of §2.3.4, over the arcs that neither return to
        the origin nor leave the destination.
        """
        if k not in self._windows:
            tail, head, travel = self.tail, self.head, self.travel
            o, d, slack = self.origin[k], self.destination[k], self.due[k] - self.release[k]
            since, until = self._from[o], self._to[d]
            arcs = [
                a
                for i, so_far in since.items()
                if i != d and so_far + until.get(i, math.inf) <= slack
                for a in self.leaving[i]
                if head[a] != o and so_far + travel[a] + until.get(head[a], math.inf) <= slack
            ]
            since = distances(adjacency((tail[a], head[a], travel[a]) for a in arcs), o, 0)
            until = distances(adjacency((head[a], tail[a], travel[a]) for a in arcs), d, 0)
            self._windows[k] = {
                a: (self.release[k] + since[tail[a]], self.due[k] - until[head[a]] - travel[a])
                for a in arcs
                if since.get(tail[a], math.inf) + travel[a] + until.get(head[a], math.inf) <= slack
            }
        return self._windows[k]

    def find_windows(self, run: Run) -> None:
        """Compute every commodity's windows now, with the deadline in view."""
        for k in self.commodities:
            run.check("finding the time windows")
            self.windows(k)

    def time_to(self, destination: int) -> dict[int, int]:
        """The least travel time to a commodity's destination, from wherever it has a path."""
        return self._to[destination]

    def fastest_path(self, k: int) -> list[int]:
        until = self._to[self.destination[k]]
        path, i = [], self.origin[k]
        while i != self.destination[k]:
            a = min(
                self.leaving[i], key=lambda a: self.travel[a] + until.get(self.head[a], math.inf)
            )
            path.append(a)
            i = self.head[a]
        return path

    def plan(self, routes: Sequence[Sequence[tuple[int, int]]]) -> Plan:
        """A plan in the instance's names and units, from each commodity's (arc, departure tick)."""
        arcs = self.instance.arcs
        return Plan(
            {
                commodity.id: [Leg(*arcs[a].ends, self.time(tick)) for a, tick in route]
                for commodity, route in zip(self.instance.commodities, routes, strict=True)
            }
        )

    @cached_property
    def _from(self) -> dict[int, dict[int, int]]:
        onward = adjacency(zip(self.tail, self.head, self.travel, strict=True))
        return {o: distances(onward, o, 0) for o in set(self.origin)}

    @cached_property
    def _to(self) -> dict[int, dict[int, int]]:
        backward = adjacency(zip(self.head, self.tail, self.travel, strict=True))
        return {d: distances(backward, d, 0) for d in set(self.destination)}


def _quantities_and_capacities(instance: Instance) -> tuple[list[float], list[float]]:
    """The checker lets a load exceed its vehicles by noise, so the models must allow that too.

    In most data no load can come so near. The capacities then stay round, which helps a solver.
    """
    quantity = [fraction(k.quantity) for k in instance.commodities]
    capacity = {u: fraction(u) for u in {arc.capacity for arc in instance.arcs}}
    least_excess = common_divisor([*quantity, *capacity.values()])
    room = 1 if least_excess > 2 * NOISE * sum(map(float, quantity)) else 1 + NOISE
    return list(map(float, quantity)), [room * float(capacity[a.capacity]) for a in instance.arcs]
