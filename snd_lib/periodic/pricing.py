"""The pricing problem (16)-(21): a shortest path through the week, for all shipments at once."""

from weakref import WeakKeyDictionary

import numpy as np

from snd_lib.core.arrays import Floats
from snd_lib.periodic.grid import Flows, Grid, Path

_express: WeakKeyDictionary[Grid, dict[int, Path]] = WeakKeyDictionary()


class Cheapest:
    """Each shipment's cheapest itinerary, given a price by leg or by shipment and leg.

    Every leg takes at least a day, so one pass over the days suffices, whatever the prices' signs.
    """

    def __init__(self, grid: Grid, prices: Floats) -> None:
        if prices.ndim == 1:  # then shipments that start together share a row
            sources, self._row = np.unique(grid.source, return_inverse=True)
        else:
            sources, self._row = grid.source, np.arange(len(grid.source))
        self._grid, self._prices = grid, np.broadcast_to(prices, (len(sources), len(grid.tail)))
        self._reach = np.full((len(sources), grid.hubs * grid.days), np.inf)
        self._reach[np.arange(len(sources)), sources] = 0
        for day, (legs, starts) in enumerate(grid.arrivals_by_day, start=1):
            offers = self._reach[:, grid.tail[legs]] + self._prices[:, legs]
            today = self._reach[:, day * grid.hubs : (day + 1) * grid.hubs]
            np.minimum(today, np.minimum.reduceat(offers, starts, axis=1), out=today)
        self.cost: Floats = self._reach[self._row, grid.sink]

    def path(self, k: int) -> Path:
        grid, legs = self._grid, []
        node, reach, prices = grid.sink[k], self._reach[self._row[k]], self._prices[self._row[k]]
        while node != grid.source[k]:
            into = grid.arriving[node]
            leg = into[(reach[grid.tail[into]] + prices[into]).argmin()]
            legs.append(int(leg))
            node = grid.tail[leg]
        return tuple(reversed(legs))

    def paths(self) -> dict[int, Path]:
        """For each shipment that has one."""
        return {k: self.path(k) for k in np.flatnonzero(self.cost < np.inf).tolist()}

    def by_way_of_services(self) -> Floats:
        """By shipment and service, the cost of the cheapest itinerary that takes the service."""
        grid, row = self._grid, self._row[:, None]
        onward = np.full((len(row), grid.hubs * grid.days), np.inf)
        onward[np.arange(len(row)), grid.sink] = 0
        for node, legs in reversed(list(enumerate(grid.leaving))):
            offers = self._prices[row, legs] + onward[:, grid.head[legs]]
            onward[:, node] = np.minimum(onward[:, node], offers.min(axis=1, initial=np.inf))
        legs = np.arange(len(grid.services))
        before = self._reach[row, grid.tail[legs]] + self._prices[row, legs]
        return np.asarray(before + onward[:, grid.head[legs]])


def by_express(grid: Grid) -> dict[int, Path]:
    """The cheapest itinerary without trucks, for each shipment that has one."""
    if grid not in _express:
        prices = grid.unit_cost.copy()
        prices[grid.services] = np.inf
        _express[grid] = Cheapest(grid, prices).paths()
    return _express[grid]


def unsplit(paths: dict[int, Path], quantity: Floats) -> Flows:
    """Each shipment sent whole along its path."""
    amounts = quantity.tolist()
    return [(k, path, amounts[k]) for k, path in paths.items() if amounts[k]]
