"""The robust problem (3.8) as the models see it: by position, and in ticks."""

import math
from collections.abc import Sequence
from functools import cached_property

from snd_lib.continuous.baseline import full_vehicle_bound
from snd_lib.continuous.flat import FlatSolution
from snd_lib.core.numbers import number
from snd_lib.core.tolerances import NOISE
from snd_lib.network.instance import Instance
from snd_lib.network.ticks import Ticks
from snd_lib.travel_times.instance import require_uncertainty


class Problem:
    """deviation: τ̂ by arc. penalty: g by commodity, per tick. strict: nobody may ever be late."""

    def __init__(self, instance: Instance, budget: float, strict: bool = False) -> None:
        self.budget, self.strict = number("budget", budget), bool(strict)
        require_uncertainty(instance, strict)
        ticks = self.ticks = Ticks(instance)
        unit = float(ticks.unit)
        self.deviation = [(arc.deviation or 0) / unit for arc in instance.arcs]
        self.penalty = [(k.late_penalty or 0) * unit for k in instance.commodities]
        if strict:
            self.penalty = [self.deterrent] * len(self.penalty)

    @cached_property
    def deterrent(self) -> float:
        """A penalty above anything that lateness could save, so a schedule avoids it if it can."""
        return max(2 * self.pull, *map(max, self.ticks.holding))

    @cached_property
    def least_transport(self) -> float:
        return full_vehicle_bound(self.ticks)

    def late_by(self, k: int, ticks_past_due: float) -> float:
        """The same lateness, or 0 if it is only noise."""
        return ticks_past_due if ticks_past_due > NOISE * self.ticks.due[k] else 0.0

    @cached_property
    def pull(self) -> float:
        """The most holding cost that postponing any trucks by a tick can save."""
        ticks, total = self.ticks, 0.0
        for k in ticks.commodities:
            rate, rises = ticks.holding[k], dict.fromkeys(range(len(ticks.terminals)), 0.0)
            for a in ticks.windows(k):
                i, j = ticks.tail[a], ticks.head[a]
                rises[j] = max(rises[j], rate[j] - rate[i])
            total += sum(rises.values())
        return total

    def longest_delay(self, arcs: Sequence[int]) -> float:
        """What the whole budget can add to one trip over these arcs."""
        largest_first = sorted((self.deviation[a] for a in arcs), reverse=True)
        return sum(d * min(1, max(0, self.budget - n)) for n, d in enumerate(largest_first))

    def risk_alone(self, k: int, arcs: Sequence[int]) -> float:
        """The most that deviations can add to the cost of k travelling alone on a path."""
        ticks, delay = self.ticks, self.longest_delay(arcs)
        late = delay + ticks.release[k] + sum(ticks.travel[a] for a in arcs) - ticks.due[k]
        late = self.late_by(k, late)
        if self.strict and late:
            return math.inf
        rate = min(ticks.holding[k][i] for a in arcs for i in (ticks.tail[a], ticks.head[a]))
        return self.penalty[k] * late + rate * delay

    def transport(self, flat: FlatSolution) -> float:
        """f(P, C): the fixed and flow cost."""
        ticks = self.ticks
        return sum(
            ticks.fixed[a] * ticks.vehicles(a, sum(ticks.quantity[k] for k in riders))
            + sum(ticks.flow_cost(k, a) for k in riders)
            for a, riders in flat.consolidations
        )
