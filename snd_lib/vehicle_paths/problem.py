"""An instance as this family's models see it: numbered, with times in whole ticks."""

import math
from collections.abc import Collection, Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from random import Random
from typing import NamedTuple

from snd_lib.core.errors import InputError
from snd_lib.core.numbers import common_divisor, fraction, plain
from snd_lib.core.tolerances import NOISE
from snd_lib.network.ticks import Ticks
from snd_lib.vehicle_paths.instance import Budgeted, FleetInstance, checked_path
from snd_lib.vehicle_paths.plan import Scenario

PARTS = round(1 / NOISE)
Path = tuple[int, ...]  # arcs
Vehicles = tuple[Path, ...]  # a path recurs for each vehicle that drives it


class Draw(NamedTuple):
    """A scenario ξ, in whole steps of the instance's `delays` and `extras`."""

    delays: tuple[int, ...]
    extras: tuple[int, ...]


class Problem:
    """`start` and `end` are the ticks of the horizon, and `stride` the ticks in a step of delay.

    `quantity`, `capacity` and `grain`, a step of extra quantity, are scaled to whole numbers.
    A load may exceed the capacity by noise, so compare it through `room` or `vehicles_for`.
    """

    def __init__(self, instance: FleetInstance) -> None:
        self.instance, self.delays, self.extras = instance, instance.delays, instance.extras
        times = [arc.travel_time for arc in instance.arcs]
        times += [time for k in instance.commodities for time in (k.release, k.due)]
        step = self.delays.step if self.delays.budget else fraction(times[0])
        unit = common_divisor([*map(fraction, times), step])
        self.ticks = ticks = Ticks(instance, unit)
        self.stride = int(step / unit)
        self.sliding = instance.due_times == "sliding"
        self.start, self.end = int(-ticks.zero / unit), math.inf
        if instance.end is not None:
            self.end = (instance.end - ticks.zero) // unit
        self.last_due = max(ticks.due) + self.stride * max(self.delays.most)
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

    def allows(self, size: int) -> bool:
        """(7.10)."""
        return size <= (self.instance.fleet or size)

    def cost(self, vehicles: Iterable[Path]) -> float:
        """The first stage of (7.9)."""
        each = self.instance.vehicle_cost
        return sum(each + sum(self.ticks.fixed[a] for a in path) for path in vehicles)

    @cached_property
    def path_costs(self) -> list[float]:
        return [self.cost([path]) for path in self.paths]

    @cached_property
    def flow_costs(self) -> list[float]:
        """What each commodity pays on each arc that it has time for, unless that is free."""
        ticks = self.ticks
        costs = (ticks.flow_cost(k, a) for k in ticks.commodities for a in ticks.windows(k))
        return list(filter(None, costs))

    @cached_property
    def least_cost(self) -> float:
        """No plan costs less, unless it is free."""
        return min(filter(None, (*self.flow_costs, *self.path_costs)), default=0.0)

    @cached_property
    def tie(self) -> float:
        """Costs that differ by less are equal."""
        return NOISE * self.least_cost

    def room(self, a: int, vehicles: int) -> int:
        """The largest load that so many vehicles carry on arc a."""
        return self.capacity[a] * vehicles * (PARTS + 1) // PARTS

    def room_per_vehicle(self, a: int, most: int) -> Fraction:
        """For a model with up to `most` vehicles. It stays round where noise changes nothing."""
        is_round = self.room(a, most) == self.capacity[a] * most
        return self.capacity[a] * (Fraction(1) if is_round else Fraction(PARTS + 1, PARTS))

    def vehicles_for(self, a: int, load: int) -> int:
        return -(-load * PARTS // (self.capacity[a] * (PARTS + 1)))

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
            steps = [kind.steps_in(fraction(given.get(id, 0))) for id in ids]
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
