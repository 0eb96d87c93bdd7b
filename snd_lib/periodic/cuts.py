"""Inequalities that hold for whole trucks and cut off fractions of them.

Both kinds round a quantity d up to η = ⌈d / Q⌉ truckloads, of which the last holds r.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from snd_lib.core.arrays import Floats
from snd_lib.periodic.grid import Grid

Side = NDArray[np.bool_]  # by node


class Point(NamedTuple):
    """One scenario of a relaxed solution: x by shipment and leg, and z by service."""

    grid: Grid
    quantity: Floats
    x: Floats
    z: Floats


class Cut(NamedTuple):
    """Σ flows[leg] x[k, leg] + Σ trucks[a] z[a] ≥ least, over the shipments k of the group.

    side: for a cut-set, the nodes that the group has to leave.
    """

    group: Sequence[int]
    flows: Mapping[int, float]
    trucks: Mapping[int, float]
    least: float
    side: Side | None = None

    def violation(self, point: Point) -> float:
        """In the units of its smallest coefficient of z, so roughly in trucks."""
        flow = point.x[np.ix_(self.group, list(self.flows))].sum(axis=0) @ [*self.flows.values()]
        left = flow + point.z[list(self.trucks)] @ [*self.trucks.values()]
        return float(self.least - left) / min(self.trucks.values(), default=math.inf)


def linking(point: Point, group: Sequence[int], service: int) -> Cut:
    """On one service a group sends at most d - r (η - z). For a small one that is x ≤ d z."""
    demand = float(point.quantity[list(group)].sum())
    loads, last = truckloads(demand, point.grid.capacity)
    return Cut(group, {service: -1}, {service: last}, last * loads - demand)


def cut_set(point: Point, group: Sequence[int], side: Side) -> Cut:
    """A net quantity d of the group must leave `side`, so the following makes at least r η.

    On a leg that leaves, count the group's flow or r a truck. On one that enters, count nothing,
    or Q - r a truck less the group's flow. Each time take what is less at `point`.
    """
    grid, members, z = point.grid, list(group), point.z
    leaves = side[grid.source[members]].astype(int) - side[grid.sink[members]]
    if (demand := float(point.quantity[members] @ leaves)) < 0:
        return cut_set(point, group, ~side)
    loads, last = truckloads(demand, grid.capacity)
    crossing = np.flatnonzero(side[grid.tail] != side[grid.head])
    crossing = crossing[grid.usable[np.ix_(np.array(members), crossing)].any(axis=0)]
    amounts = point.x[np.ix_(np.array(members), crossing)].sum(axis=0)
    flows: dict[int, float] = {}
    trucks: dict[int, float] = {}
    for leg, amount, out in zip(crossing.tolist(), amounts, side[grid.tail[crossing]], strict=True):
        if out and leg < len(z) and last * z[leg] <= amount + 1e-9:
            trucks[leg] = last
        elif out:
            flows[leg] = 1
        elif leg < len(z) and (grid.capacity - last) * z[leg] < amount - 1e-6:
            flows[leg], trucks[leg] = -1, grid.capacity - last
    return Cut(members, flows, trucks, last * loads, side)


def truckloads(demand: float, capacity: float) -> tuple[int, float]:
    """η and r. A quantity a hair above whole truckloads counts as those, which is weaker."""
    loads = math.ceil(demand / capacity - 1e-6)
    return loads, min(capacity, demand - (loads - 1) * capacity)
