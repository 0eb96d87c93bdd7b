"""What one DDD iteration saw and did, in the instance's own names and times."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from snd_lib.continuous.ddd.refinement import Addition
from snd_lib.continuous.ddd.relaxation import Relaxed
from snd_lib.continuous.repair import Broken
from snd_lib.core.steps import Step
from snd_lib.network.expanded import TimedArc, TimeExpandedNetwork
from snd_lib.network.plan import Plan

REASONS = {
    1: "lengthens {arc}, on a cycle of consolidations that wait for one another",
    2: "lengthens {arc}, used by a rider of a consolidation that made someone late",
    3: "lengthens {arc}, to strengthen the relaxation",
    4: "splits the time after {arc} leaves, where the relaxation hid some waiting",
}


class UsedArc(NamedTuple):
    """A timed arc of the relaxed solution. It is too short if it arrives before it really could."""

    origin: str
    destination: str
    depart: float
    arrive: float
    true_arrive: float
    commodities: tuple[str, ...]


class Conflict(NamedTuple):
    """A consolidation that cannot happen: part of a "cycle", or of a "path" that ends `late`."""

    kind: str
    origin: str
    destination: str
    depart: float
    commodities: tuple[str, ...]
    late: str | None


class NewPoint(NamedTuple):
    terminal: str
    time: float
    strategy: int
    reason: str


@dataclass(frozen=True)
class DddStep(Step[Plan]):
    """One iteration. Fields count in ticks and positions; properties use names and times."""

    mip_gap: float
    network: TimeExpandedNetwork = field(repr=False)
    relaxed: Relaxed = field(repr=False)
    broken: Sequence[Broken] = field(repr=False)
    additions: Sequence[Addition] = field(repr=False)

    @property
    def time_points(self) -> dict[str, list[float]]:
        """The partial network that this iteration solved."""
        ticks = self.network.ticks
        pairs = zip(ticks.terminals, self.network.points, strict=True)
        return {terminal: [ticks.time(t) for t in points] for terminal, points in pairs}

    @property
    def used_arcs(self) -> list[UsedArc]:
        ticks = self.network.ticks
        riders: dict[TimedArc, list[int]] = defaultdict(list)
        for k, route in enumerate(self.relaxed.routes):
            for arc in route:
                riders[arc].append(k)
        return [
            UsedArc(
                *ticks.instance.arcs[arc.arc].ends,
                ticks.time(arc.depart),
                ticks.time(arc.arrive),
                ticks.time(arc.depart + ticks.travel[arc.arc]),
                self._ids(ks),
            )
            for arc, ks in riders.items()
        ]

    @property
    def short_arcs(self) -> list[UsedArc]:
        return [arc for arc in self.used_arcs if arc.arrive < arc.true_arrive]

    @property
    def conflicts(self) -> list[Conflict]:
        ticks, conflicts = self.network.ticks, []
        for kind, (a, riders), late in self.broken:
            depart = next(arc.depart for arc in self.relaxed.routes[riders[0]] if arc.arc == a)
            who = None if late is None else self._ids([late])[0]
            ends = ticks.instance.arcs[a].ends
            conflicts.append(Conflict(kind, *ends, ticks.time(depart), self._ids(riders), who))
        return conflicts

    @property
    def new_points(self) -> list[NewPoint]:
        """The points added for the next iteration. The last iteration adds none."""
        ticks, points = self.network.ticks, []
        for i, t, strategy, arc in self.additions:
            origin, destination = ticks.instance.arcs[arc.arc].ends
            label = (
                f"({origin}, {ticks.time(arc.depart)}) → ({destination}, {ticks.time(arc.arrive)})"
            )
            reason = REASONS[strategy].format(arc=label)
            points.append(NewPoint(ticks.terminals[i], ticks.time(t), strategy, reason))
        return points

    def _ids(self, commodities: Sequence[int]) -> tuple[str, ...]:
        return tuple(self.network.ticks.instance.commodities[k].id for k in commodities)
