"""The lower side: a relaxation that grows by cuts and paths, and the prices that go with it."""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from snd_lib.continuous.cells import cutting
from snd_lib.continuous.cells.columns import list_columns, separating_cuts, whole_arcs
from snd_lib.continuous.cells.linear import Point, descend, starting_point
from snd_lib.continuous.cells.paths import Catalogue, Path
from snd_lib.continuous.cells.relaxation import Relaxation
from snd_lib.continuous.cells.table import PathTable
from snd_lib.core.arrays import Indices
from snd_lib.core.run import Run
from snd_lib.core.tolerances import ROUNDING

MOST_PATHS = 100_000
MOST_ENTRIES = 5_000_000  # columns times legs; about a gigabyte at the peak
MOVING_COLUMNS = 20  # per commodity, chosen before each stretch of the descent
STRETCH = 80  # iterations between two looks at all the columns
FEWEST_STRETCHES, MOST_STRETCHES = 2, 12
PRECISION = 0.04  # of the gap


class Bounding:
    """`point` is always a point of the current relaxation. `full` says a size limit was met."""

    point: Point
    _moving: NDArray[np.bool_]

    def __init__(self, catalogue: Catalogue, separate: bool) -> None:
        self.catalogue, self.ticks, self.full = catalogue, catalogue.ticks, False
        table = self._table()
        whole = whole_arcs(self.ticks)
        relaxation = self._relax(table, separating_cuts(self.ticks, table) if separate else whole)
        relaxation = relaxation or self._relax(table, whole, math.inf)
        assert relaxation is not None
        self._start(relaxation, None)

    @property
    def relaxation(self) -> Relaxation:
        return self.point.relaxation

    def descend(self, upper: float, run: Run) -> float:
        """Work on the linear relaxation until the rest of the gap lies elsewhere. Returns a bound.

        Only promising columns move. One that has moved stays in, or the prices would forget it.
        """
        bound = self.point.bound
        for stretch in range(MOST_STRETCHES):
            converged = abs(self.point.value - bound) <= PRECISION * max(upper - bound, upper / 1e3)
            closed = bound >= upper * (1 - run.options.gap - ROUNDING)
            if run.over or closed or (stretch >= FEWEST_STRETCHES and converged):
                break
            self._moving[_promising(self.point)] = True
            self.point = descend(self.point, STRETCH, run, np.flatnonzero(self._moving))
            bound = max(bound, self.point.bound)
        return bound

    def refine_fractional(self, tolerance: float, run: Run) -> None:
        """Cut where the point's riders cannot meet or hide waiting worth `tolerance` in all."""
        r, point = self.relaxation, self.point
        cuts = [
            cutting.missed_meetings(r, point.use),
            cutting.broken_chains(r, np.flatnonzero(point.use > 0.51)),
        ]
        if self.ticks.has_holding:
            cuts.append(cutting.hidden_waiting(r, point.use, tolerance / len(r.floor)))
        wanting = np.flatnonzero(point.cheapest > 0.98 * r.floor).tolist()
        self.refine(np.concatenate(cuts), wanting, run)

    def refine_integer(self, chosen: Indices, unlisted: Iterable[int], run: Run) -> bool:
        """Cut off an integer solution, or at least move towards that. False if nothing changed."""
        r = self.relaxation
        cuts = np.setdiff1d(cutting.broken_chains(r, chosen), r.cuts)
        if self.ticks.has_holding or not len(cuts):
            cuts = np.append(cuts, cutting.disagreements(r, chosen))
        return self.refine(cuts, unlisted, run)

    def refine(self, cuts: Indices, wanting_paths: Iterable[int], run: Run) -> bool:
        old, catalogue, count = self.relaxation, self.catalogue, self.catalogue.count
        for k in wanting_paths:
            self.full |= catalogue.count >= MOST_PATHS
            if self.full:
                break
            run.check("listing paths")
            catalogue.extend(k, max(4, len(catalogue.paths[k])))
        cuts = np.union1d(old.cuts, cuts)
        listed = catalogue.count > count or not np.array_equal(catalogue.floor, old.floor)
        if self.full or not (listed or len(cuts) > len(old.cuts)):
            return False
        run.check("refining the cells")
        relaxation = self._relax(self._table() if listed else old.table, cuts)
        if relaxation is None:
            self.full = True
            return False
        self._start(relaxation, self.point)
        return True

    def likely_paths(self, most: int, patience: float) -> list[list[Path]]:
        """Per commodity, the paths that the prices favour: within `patience` of its best."""
        r = self.relaxation
        starts = np.flatnonzero(np.diff(r.columns.path, prepend=-1))
        excess = np.minimum.reduceat(self.point.excess, starts)
        rows = np.flatnonzero(excess <= patience)
        likely: list[list[Path]] = [[] for _ in r.floor]
        for id in r.table.id[rows[np.argsort(excess[rows], kind="stable")]].tolist():
            path = self.catalogue.by_id[id]
            if len(likely[path.commodity]) < most:
                likely[path.commodity].append(path)
        return [sorted(paths) for paths in likely]

    def _start(self, relaxation: Relaxation, earlier: Point | None) -> None:
        self.point = starting_point(relaxation, earlier)
        self._moving = np.zeros(len(relaxation.cost), dtype=bool)

    def _table(self) -> PathTable:
        return PathTable.of(self.ticks, [path for paths in self.catalogue.paths for path in paths])

    def _relax(
        self, table: PathTable, cuts: Indices, limit: float | None = None
    ) -> Relaxation | None:
        columns = list_columns(table, cuts, limit or MOST_ENTRIES)
        if columns is None:
            return None
        return Relaxation(self.ticks, table, cuts, columns, self.catalogue.floor)


def _promising(point: Point) -> Indices:
    """The columns in use, and those whose prices come closest to their commodity's best."""
    r = point.relaxation
    room = MOVING_COLUMNS * len(r.floor)
    if len(r.cost) <= room:
        return np.arange(len(r.cost))
    keep = point.use > 1e-3
    keep[np.argpartition(point.excess, room)[:room]] = True
    keep[r.best_per_commodity(-point.excess)] = True
    return np.flatnonzero(keep)
