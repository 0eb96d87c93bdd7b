"""What one copy of the second stage is given: time windows, quantities and time points."""

from bisect import bisect_right, insort
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from snd_lib.core.errors import TooLargeError
from snd_lib.network.ticks import Windows
from snd_lib.vehicle_paths.problem import Draw, Problem

MOST_TIMED_ARCS = 100_000


class Day:
    """A scenario, on a partial time-expanded network that can be refined.

    Without a `draw` it is the static day: each commodity is ready at its latest and due at its
    earliest, as in (7.32), and loads must fit whatever the quantities. `any_extras` asks for the
    latter alone.

    An arc's points cut time into cells, and all its departures within a cell count as one. That
    is a relaxation. A `full` day has a cell for each tick, so it is the published network.
    """

    def __init__(
        self, problem: Problem, draw: Draw | None, *, any_extras: bool = False, full: bool = False
    ) -> None:
        self.problem, self.draw, self._full = problem, draw, full
        self.extras = None if draw is None or any_extras else draw.extras
        ticks, stride = problem.ticks, problem.stride
        late = problem.delays.most if draw is None else draw.delays
        slide = draw.delays if draw and problem.sliding else problem.calm.delays
        self.release = [t + n * stride for t, n in zip(ticks.release, late, strict=True)]
        due = (t + n * stride for t, n in zip(ticks.due, slide, strict=True))
        self.due = [int(min(t, problem.end)) for t in due]
        self.blame = [1] * len(late)  # how often each commodity was the one that did not fit
        # By arc: commodities that a solver has put into too few vehicles, within its tolerance.
        self.overloads: dict[int, set[frozenset[int]]] = defaultdict(set)

    @cached_property
    def windows(self) -> list[Windows]:
        """θ of (7.6): the arcs each commodity has time for, with its first and last departure."""
        ticks, windows = self.problem.ticks, []
        for k in ticks.commodities:
            later, sooner = self.release[k] - ticks.release[k], ticks.due[k] - self.due[k]
            moved = ((a, e + later, last - sooner) for a, (e, last) in ticks.windows(k).items())
            windows.append({a: (first, last) for a, first, last in moved if first <= last})
        return windows

    @cached_property
    def points(self) -> list[list[int]]:
        arcs = range(len(self.problem.ticks.travel))
        if not self._full:
            return [self._parting(sorted(w[a] for w in self.windows if a in w)) for a in arcs]
        last = max(self.due) if self.problem.instance.horizon is None else int(self.problem.end)
        every = range(self.problem.start, last + 1)
        if (count := (last + 1 - self.problem.start) * len(arcs)) > MOST_TIMED_ARCS:
            raise TooLargeError(
                f"The full network would have {count:,} timed arcs. The other "
                "masters give the same answer without it."
            )
        return [list(every) for _ in arcs]

    def cells(self, a: int, first: int, last: float) -> Iterator[tuple[int, int, float]]:
        """Each cell of arc a that meets [first, last]: its number, and its part of that span."""
        points = self.points[a]
        for cell in range(bisect_right(points, first) - 1, bisect_right(points, last)):
            end = points[cell + 1] - 1 if cell + 1 < len(points) else last
            yield cell, max(first, points[cell]), min(last, end)

    def refine(self, points: Iterable[tuple[int, int]]) -> int:
        """Add these (arc, tick) points, and count the new ones."""
        new = {(a, tick) for a, tick in points if tick not in self.points[a]}
        for a, tick in new:
            insort(self.points[a], tick)
        return len(new)

    def _parting(self, spans: Sequence[tuple[int, int]]) -> list[int]:
        """Enough points that two commodities whose windows never meet share no cell."""
        points = [self.problem.start]
        for first, _ in spans:
            if any(points[-1] <= last < first for _, last in spans):
                points.append(first)
        return points
