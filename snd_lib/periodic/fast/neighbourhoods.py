"""Which services to free. Each kind gives a distance by service, and the nearest are freed.

`guide` is another timetable: the relaxed one, or the result of a dive.
"""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from snd_lib.core.arrays import Floats
from snd_lib.network.distances import adjacency, distances
from snd_lib.periodic.grid import Grid


def _disputed(grid: Grid, trucks: Floats, guide: Floats, random: Generator) -> Floats:
    return 0.2 * random.random(len(trucks)) - abs(trucks - guide) * random.random(len(trucks))


def _hubs(grid: Grid, trucks: Floats, guide: Floats, random: Generator) -> Floats:
    return _farther_end(grid, np.tile(random.random(grid.hubs), grid.days))


def _days(grid: Grid, trucks: Floats, guide: Floats, random: Generator) -> Floats:
    middle = (grid.tail // grid.hubs + grid.head // grid.hubs)[grid.services] / 2
    away: Floats = abs(middle - random.uniform(0, grid.days - 1))
    return away + 0.3 * random.random(len(trucks))


def _region(grid: Grid, trucks: Floats, guide: Floats, random: Generator) -> Floats:
    """The distance from a random node, along the legs in use, taken either way."""
    legs = np.append(np.flatnonzero(trucks + guide > 1e-6), grid.nights)
    tail, head = grid.tail[legs].tolist(), grid.head[legs].tolist()
    lengths = (random.random(len(legs)) + 0.2).tolist()
    onward = adjacency(zip(tail + head, head + tail, lengths * 2, strict=True))
    away = distances(onward, tail[random.integers(len(tail))], 0.0)
    nodes = range(grid.hubs * grid.days)
    return _farther_end(grid, np.array([away.get(node, 2.0 * len(legs)) for node in nodes]))


def _farther_end(grid: Grid, by_node: Floats) -> Floats:
    return np.maximum(by_node[grid.tail], by_node[grid.head])[: len(grid.services)]


KINDS: dict[str, Callable[[Grid, Floats, Floats, Generator], Floats]] = {
    "where it differs from another": _disputed,
    "a few hubs": _hubs,
    "a region of the week": _region,
    "a few days": _days,
}
