"""The upper side: the best real plan, and how the relaxation's solutions are turned into plans."""

import math
from collections.abc import Iterable, Iterator, Sequence
from random import Random
from statistics import fmean

import numpy as np

from snd_lib.continuous.cells import search
from snd_lib.continuous.cells.bounding import Bounding
from snd_lib.continuous.cells.diving import dive, surest_columns
from snd_lib.continuous.cells.paths import Catalogue, Path
from snd_lib.continuous.cells.relaxation import Relaxation
from snd_lib.continuous.cells.table import NONE, span
from snd_lib.continuous.cells.timetable import Dispatch, Timetable
from snd_lib.continuous.repair import best_times
from snd_lib.continuous.timing import timed_plan
from snd_lib.core.arrays import Indices
from snd_lib.core.run import SEED, Run
from snd_lib.core.steps import Checked
from snd_lib.network.check import certify
from snd_lib.network.plan import Plan

SEARCH_PATHS = 12  # per commodity
DIVE_MOVES = 12  # per commodity, after each dive
# These three are shares of a dispatch's mean fixed cost.
HEAT, MOST_HEAT = 0.05, 0.4  # for one move per commodity; a longer search can afford more
PATIENCE = 0.15  # how much dearer than its best a path may look and still be tried


class Planning:
    """`best` is the cheapest checked plan so far. It starts as a greedy one, largest load first."""

    def __init__(self, catalogue: Catalogue, run: Run) -> None:
        self._catalogue, self._ticks, self._run = catalogue, catalogue.ticks, run
        self._random = Random(SEED)
        ticks, greedy = self._ticks, Timetable(self._ticks)
        largest_first = sorted(ticks.commodities, key=lambda k: -ticks.quantity[k])
        search.complete(greedy, catalogue.paths, _while_time_lasts(largest_first, run))
        self._scale = fmean(d.vehicles * ticks.fixed[d.arc] for ds in greedy.on_arc for d in ds)
        self.best: Checked[Plan] | None = None
        self._offer(greedy)

    def round(self, lower: Bounding, columns: Indices, polish: bool, exact: bool = False) -> None:
        """Follow a solution of the relaxation as far as real time allows, and mend the rest.

        With `exact` it is also priced before polishing, which judges by earliest times alone and
        could spoil an optimum.
        """
        timetable = follow(lower.relaxation, columns, self._catalogue.by_id)
        choices = self._choices(lower, timetable)
        search.complete(timetable, choices, self._ticks.commodities)
        to_beat = timetable.cost if exact else self._timetable.cost
        if exact:
            self._offer(timetable)
        if polish:
            search.polish(timetable, choices, self._run)
        if timetable.cost < to_beat:
            self._offer(timetable)

    def improve(self, lower: Bounding, moves: int, goal: float) -> None:
        """Anneal from fresh dives, as many as `moves` affords, and then from the best plan."""
        commodities = len(self._ticks.commodities)
        for _ in range(moves // (DIVE_MOVES * commodities)):
            point = dive(lower.point, PATIENCE * self._scale, self._random, self._run)
            start = follow(lower.relaxation, surest_columns(point), self._catalogue.by_id)
            search.complete(start, self._choices(lower, start), self._ticks.commodities)
            self._anneal(lower, start, DIVE_MOVES * commodities, goal)
            if self._run.over or (self.best is not None and self.best.total <= goal):
                return
        self._anneal(lower, self._timetable, moves, goal)

    def columns(self, r: Relaxation) -> Indices | None:
        """The best plan as a solution of the relaxation, unless it uses a path that was dropped."""
        legs = max(map(len, self._positions))
        positions = np.array([route + [NONE] * (legs - len(route)) for route in self._positions])
        columns = r.find(np.array(self._path_ids), r.cell_at(positions))
        return None if (columns == NONE).any() else columns

    def _anneal(self, lower: Bounding, start: Timetable, moves: int, goal: float) -> None:
        if self.best is not None:  # a timetable's cost leaves out what better times would save
            goal += max(0, self._timetable.cost - self.best.total)
        choices = self._choices(lower, start)
        hottest = min(HEAT * math.sqrt(moves / len(choices)), MOST_HEAT)
        heat = self._scale * self._random.uniform(HEAT, hottest)
        found = search.anneal(start, choices, moves, heat, goal, self._random, self._run)
        if found.cost < self._timetable.cost:
            self._offer(found)

    def _choices(self, lower: Bounding, timetable: Timetable) -> search.Choices:
        choices = lower.likely_paths(SEARCH_PATHS, PATIENCE * self._scale)
        for k, (path, _) in timetable.routes.items():
            if path not in choices[k]:
                choices[k] = sorted([*choices[k], path])
        return choices

    def _offer(self, timetable: Timetable) -> None:
        """Give a timetable its cheapest times and check it. Keep it if it is the best."""
        ticks, flat = self._ticks, timetable.flat()
        times = best_times(ticks, flat, self._run)
        checked = certify(ticks.instance, timed_plan(ticks, flat, times))
        if self.best is None or checked.total <= self.best.total:
            self.best, self._timetable = checked, timetable
            self._path_ids = [timetable.routes[k][0].id for k in ticks.commodities]
            self._positions = [
                [flat.consolidations[r].arc * span(ticks) + times[r] for r in rides]
                for rides in flat.rides
            ]


def follow(r: Relaxation, columns: Indices, paths: Sequence[Path]) -> Timetable:
    """Take the columns in order, each cell's riders as one dispatch. Skip whoever does not fit."""
    timetable = Timetable(r.ticks)
    in_cell: dict[int, Dispatch] = {}
    ids, cells = r.table.id[r.columns.path[columns]].tolist(), r.columns.cell[columns].tolist()
    for id, route in zip(ids, cells, strict=True):
        path = paths[id]
        if timetable.add(path, [in_cell.get(cell) for cell in route[: len(path.arcs)]]):
            in_cell.update(zip(route, timetable.routes[path.commodity][1], strict=False))
    return timetable


def _while_time_lasts(commodities: Iterable[int], run: Run) -> Iterator[int]:
    for k in commodities:
        run.check("building a first plan")
        yield k
