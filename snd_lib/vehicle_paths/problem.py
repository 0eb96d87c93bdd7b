"""An instance as this family's models see it: numbered, with times in whole ticks."""

import math
from collections.abc import Collection, Iterable, Sequence
from itertools import pairwise
from random import Random
from typing import NamedTuple

from snd_lib.core.errors import InputError
from snd_lib.core.numbers import common_divisor, fraction, plain
from snd_lib.network.ticks import Ticks
from snd_lib.vehicle_paths.instance import Budgeted, FleetInstance, checked_path
from snd_lib.vehicle_paths.plan import Scenario

TIE = 1e-7  # costs that differ by less are equal
Path = tuple[int, ...]  # arcs
Vehicles = tuple[Path, ...]  # a path recurs for each vehicle that drives it


class Draw(NamedTuple):
    """A scenario ξ, in whole steps of the instance's `delays` and `extras`."""

    delays: tuple[int, ...]
    extras: tuple[int, ...]


class Problem:
    """`start` and `end` are the ticks of the horizon, and `stride` the ticks in a step of delay.

    `quantity`, `capacity` and `grain`, a step of extra quantity, are scaled to whole numbers.
    """

    def __init__(self, instance: FleetInstance) -> None:
        self.instance, self.delays, self.extras = instance, instance.delays, instance.extras
        times = [arc.travel_time for arc in instance.arcs] + [instance.horizon or 0]
        times += [time for k in instance.commodities for time in (k.release, k.due)]
        unit = common_divisor([*map(fraction, times), self.delays.step])
        self.ticks = ticks = Ticks(instance, plain(unit))
        self.stride = int(self.delays.step / unit)
        self.sliding = instance.due_times == "sliding"
        self.start, self.end = int(-ticks.zero / unit), math.inf
        if instance.horizon is not None:
            self.end = int((fraction(instance.horizon) - ticks.zero) / unit)
        quantity = [fraction(k.quantity) for k in instance.commodities]
        capacity = [fraction(arc.capacity) for arc in instance.arcs]
        weight = common_divisor([*quantity, *capacity, self.extras.step])
        self.quantity = [int(q / weight) for q in quantity]
        self.capacity = [int(q / weight) for q in capacity]
        self.grain = int(self.extras.step / weight)
        self._arcs = {arc.ends: a for a, arc in enumerate(instance.arcs)}
        self.paths = [path for path in map(self.path, instance.paths) if self.fits(path)]
        self.uncertain = any((*self.delays.most, *self.extras.most))
        self.calm = Draw(*[(0,) * len(ticks.commodities)] * 2)

    def path(self, stops: Sequence[str]) -> Path:
        return tuple(self._arcs[ends] for ends in pairwise(checked_path(self.instance, stops)))

    def duration(self, path: Iterable[int]) -> int:
        return sum(self.ticks.travel[a] for a in path)

    def fits(self, path: Path) -> bool:
        return self.start + self.duration(path) <= self.end

    def cost(self, vehicles: Iterable[Path]) -> float:
        """The first stage of (7.9)."""
        each = self.instance.vehicle_cost
        return sum(each + sum(self.ticks.fixed[a] for a in path) for path in vehicles)

    def load(self, riders: Collection[int], extras: Sequence[int] | None = None) -> int:
        """What these commodities weigh with these extras, or else the most that they can weigh."""
        steps = sum((extras or self.extras.most)[k] for k in riders)
        steps = min(steps, self.extras.budget) if extras is None else steps
        return sum(self.quantity[k] for k in riders) + steps * self.grain

    def extreme(self, random: Random) -> Draw:
        """A random corner of the set, at which both budgets are spent in full (§7.5.2)."""
        return Draw(_corner(self.delays, random), _corner(self.extras, random))

    def scenario(self, draw: Draw) -> Scenario:
        ids = [k.id for k in self.instance.commodities]
        delays, extras = (
            {id: plain(n * kind.step) for id, n in zip(ids, steps, strict=True) if n}
            for steps, kind in zip(draw, (self.delays, self.extras), strict=True)
        )
        return Scenario(delays, extras)

    def draw(self, scenario: Scenario) -> Draw:
        ids = [k.id for k in self.instance.commodities]
        scenario.require_known(ids)
        parts = []
        for given, kind in ((scenario.delays, self.delays), (scenario.extras, self.extras)):
            steps = [fraction(given.get(id, 0)) / kind.step for id in ids]
            if sum(steps) > kind.budget or any(
                n % 1 or n > m for n, m in zip(steps, kind.most, strict=True)
            ):
                raise InputError(
                    f"The scenario in which {scenario} is not in the uncertainty set. Keep to the "
                    f"ranges and the budgets, in steps of {plain(kind.step)}."
                )
            parts.append(tuple(map(int, steps)))
        return Draw(*parts)


def _corner(kind: Budgeted, random: Random) -> tuple[int, ...]:
    steps, left = [0] * len(kind.most), kind.budget
    for k in random.sample(range(len(steps)), len(steps)):
        steps[k] = min(left, kind.most[k])
        left -= steps[k]
    return tuple(steps)
