"""Finding violated cut-sets for large groups, by moving one shipment or one node at a time."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.random import Generator

from snd_lib.core.arrays import Floats
from snd_lib.core.run import Run
from snd_lib.periodic.cuts import Cut, Point, cut_set
from snd_lib.periodic.grid import Index
from snd_lib.periodic.separation import LEAST_VIOLATION

UNLIMITED = 1e9  # truckloads: the room on express and storage legs


def flipped_cuts(
    point: Point, binding: Sequence[Cut], starts: int, random: Generator, run: Run
) -> Iterator[Cut]:
    """Descend from `starts` guesses: cut-sets that are `binding`, shaken, or a few hubs' days."""
    landscape, seen = _Landscape(point), set()
    parents = [cut for cut in binding if cut.side is not None]
    for _ in range(starts):
        if parents and random.random() < 0.6:
            one, other = random.integers(len(parents), size=2)
            start = landscape.mixed(parents[one], parents[other], random)
        else:
            start = landscape.guess(random)
        filled, group, side = landscape.descend(*start, run)
        if filled < 1 - LEAST_VIOLATION and (key := round(filled, 7)) not in seen:
            seen.add(key)
            yield cut_set(point, np.flatnonzero(group).tolist(), side > 0)


class _Landscape:
    """The legs that carry flow, in truckloads. A group and a side are vectors of 0 and 1."""

    def __init__(self, point: Point) -> None:
        self.grid = grid = point.grid
        legs = np.flatnonzero(point.x.sum(axis=0) > 1e-7)
        self.x, self.quantity = point.x[:, legs] / grid.capacity, point.quantity / grid.capacity
        self.tail, self.head = grid.tail[legs], grid.head[legs]
        self.room = np.append(point.z, np.full(len(grid.tail), UNLIMITED))[legs]

    def guess(self, random: Generator) -> tuple[Floats, Floats]:
        grid = self.grid
        side = np.zeros((grid.days, grid.hubs))
        for _ in range(random.integers(1, 4)):
            first, last = np.sort(random.integers(-grid.days // 2, grid.days * 3 // 2, size=2))
            side[max(first, 0) : max(last + 1, 0), random.integers(grid.hubs)] = 1
        leaves = side.ravel()[grid.source] - side.ravel()[grid.sink]
        some = (leaves != 0) & (random.random(len(leaves)) < 0.5)
        group = (leaves > 0, leaves < 0, some, np.ones_like(some))[random.integers(4)]
        return group.astype(float), side.ravel()

    def mixed(self, one: Cut, other: Cut, random: Generator) -> tuple[Floats, Floats]:
        """The first cut, with a further shipment or with the second cut's group and side."""
        assert one.side is not None
        assert other.side is not None
        group = np.zeros(len(self.quantity))
        group[one.group] = 1
        if random.random() < 0.5 and group[other.group].any():
            group[other.group] = 1
            side = one.side | other.side if random.random() < 0.5 else one.side & other.side
            return group, side.astype(float)
        near = np.flatnonzero(self.x[:, one.side[self.tail] != one.side[self.head]].any(axis=1))
        flipped = random.permutation(near)[: random.integers(1, 4)]
        group[flipped] = 1 - group[flipped]
        return group, one.side.astype(float)

    def descend(self, group: Floats, side: Floats, run: Run) -> tuple[float, Floats, Floats]:
        """A local minimum of how far the cut-set is filled. Below 1 it is violated."""
        best, moved = np.inf, True
        while moved:
            moved = False
            for vector, moves in ((group, self._shipments), (side, self._nodes)):
                while True:
                    run.check("looking for cuts")
                    candidates, filled = moves(group, side)
                    if not len(filled) or filled.min() > best - 1e-6:
                        break
                    best, pick, moved = filled.min(), candidates[filled.argmin()], True
                    vector[pick] = 1 - vector[pick]
        crossing = self.x[:, side[self.tail] != side[self.head]].any(axis=1)
        return float(best), group * crossing, side

    def _shipments(self, group: Floats, side: Floats) -> tuple[Index, Floats]:
        sign = side[self.tail] - side[self.head]
        legs = sign.nonzero()[0]
        x = self.x[:, legs]
        near = np.flatnonzero(x.any(axis=1))
        net = self.quantity * (side[self.grid.source] - side[self.grid.sink])
        turn = 1 - 2 * group[near]
        flows = group @ x + turn[:, None] * x[near]
        return near, _filled(flows, self.room[legs], group @ net + turn * net[near], sign[legs])

    def _nodes(self, group: Floats, side: Floats) -> tuple[Index, Floats]:
        flow, size = group @ self.x, len(side)
        legs = flow.nonzero()[0]
        tail, head, flow = self.tail[legs], self.head[legs], flow[legs]
        supply = np.bincount(tail, flow, size) - np.bincount(head, flow, size)
        sign = side[tail] - side[head]
        near = np.unique(np.append(tail[sign != 0], head[sign != 0]))
        turn = 1 - 2 * side[near]
        signs = sign + turn[:, None] * ((tail == near[:, None]) * 1.0 - (head == near[:, None]))
        return near, _filled(flow, self.room[legs], supply @ side + turn * supply[near], signs)


def _filled(flow: Floats, room: Floats, demand: Floats, sign: Floats) -> Floats:
    """The left side of each cut-set over its right, both less r / Q times the flow balance."""
    share = (demand % 1).clip(1e-4, 1 - 1e-4)
    toward = np.where(sign > 0, share[:, None], 1 - share[:, None])
    terms = np.minimum((1 - toward) * flow, toward * (room - flow)) * abs(sign)
    return np.asarray(terms.sum(axis=1) / (share * (1 - share)) + 10 * (abs(share - 0.5) > 0.499))
