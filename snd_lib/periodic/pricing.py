"""The pricing problem (16)-(21): a shortest path through the week, for all shipments at once."""

import numpy as np

from snd_lib.core.arrays import Floats
from snd_lib.periodic.grid import Grid, Path


class Cheapest:
    """Each shipment's cheapest itinerary, given a price by leg or by shipment and leg.

    Every leg takes at least a day, so one pass over the days suffices, whatever the prices' signs.
    """

    def __init__(self, grid: Grid, prices: Floats) -> None:
        each = np.arange(len(grid.source))
        self._grid, self._prices = grid, np.broadcast_to(prices, (len(each), len(grid.tail)))
        self._reach = np.full((len(each), grid.hubs * grid.days), np.inf)
        self._reach[each, grid.source] = 0
        for day, (legs, starts) in enumerate(grid.arrivals_by_day, start=1):
            offers = self._reach[:, grid.tail[legs]] + self._prices[:, legs]
            today = self._reach[:, day * grid.hubs : (day + 1) * grid.hubs]
            np.minimum(today, np.minimum.reduceat(offers, starts, axis=1), out=today)
        self.cost: Floats = self._reach[each, grid.sink]

    def path(self, k: int) -> Path:
        grid, legs = self._grid, []
        node = grid.sink[k]
        while node != grid.source[k]:
            into = grid.arriving[node]
            leg = into[np.argmin(self._reach[k, grid.tail[into]] + self._prices[k, into])]
            legs.append(int(leg))
            node = grid.tail[leg]
        return tuple(reversed(legs))


def by_express(grid: Grid) -> dict[int, Path]:
    """The cheapest itinerary without trucks, for each shipment that has one."""
    prices = grid.unit_cost.copy()
    prices[grid.services] = np.inf
    cheapest = Cheapest(grid, prices)
    return {k: cheapest.path(k) for k in np.flatnonzero(cheapest.cost < np.inf).tolist()}
