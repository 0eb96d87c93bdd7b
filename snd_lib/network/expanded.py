"""Time-expanded networks, full (§2.2.2) and partial (§2.3.2)."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from snd_lib.network.ticks import Ticks


class TimedArc(NamedTuple):
    """A copy of arc `arc` between two time points, in ticks."""

    arc: int
    depart: int
    arrive: int


@dataclass(frozen=True)
class TimeExpandedNetwork:
    """The sorted time points of each terminal, from which every arc follows.

    Each point has a copy of each arc that leaves its terminal (Property 3). The copy ends at the
    last point no later than the true arrival (Properties 2 and 4), so it may be too short.
    """

    ticks: Ticks = field(repr=False, compare=False)
    points: tuple[Sequence[int], ...]

    @classmethod
    def full(cls, ticks: Ticks) -> TimeExpandedNetwork:
        """Every tick up to the last due time, at every terminal."""
        return cls(ticks, (range(max(ticks.due) + 1),) * len(ticks.terminals))

    @classmethod
    def initial(cls, ticks: Ticks) -> TimeExpandedNetwork:
        """§2.3.4: time zero everywhere, and each release and due time (Property 1)."""
        releases = zip(ticks.origin, ticks.release, strict=True)
        dues = zip(ticks.destination, ticks.due, strict=True)
        return cls(ticks, ((0,),) * len(ticks.terminals)).with_points([*releases, *dues])

    def with_points(self, added: Iterable[tuple[int, int]]) -> TimeExpandedNetwork:
        """Algorithm 3. Arcs are derived from the points, so adding a point rewires them too."""
        points = [set(times) for times in self.points]
        for i, t in added:
            points[i].add(t)
        return TimeExpandedNetwork(self.ticks, tuple(tuple(sorted(times)) for times in points))

    @property
    def size(self) -> int:
        return sum(map(len, self.points))

    def floor(self, i: int, t: int) -> int:
        """ρ: the last point of terminal i at or before t."""
        return self.points[i][bisect_right(self.points[i], t) - 1]

    def after(self, i: int, t: int) -> int | None:
        """The first point of terminal i after t, if there is one."""
        position = bisect_right(self.points[i], t)
        return self.points[i][position] if position < len(self.points[i]) else None

    def copy(self, a: int, depart: int) -> TimedArc:
        return TimedArc(a, depart, self.floor(self.ticks.head[a], depart + self.ticks.travel[a]))

    def shortfall(self, arc: TimedArc) -> int:
        """By how many ticks the copy is too short."""
        return arc.depart + self.ticks.travel[arc.arc] - arc.arrive

    def usable(self, k: int) -> Iterator[TimedArc]:
        """The copies onto which some on-time departure of commodity k maps."""
        for a, (earliest, latest) in self.ticks.windows(k).items():
            times = self.points[self.ticks.tail[a]]
            for depart in times[bisect_right(times, earliest) - 1 : bisect_right(times, latest)]:
                yield self.copy(a, depart)
