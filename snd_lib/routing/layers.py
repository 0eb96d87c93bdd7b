"""One copy of the undirected graph in a model: for a vehicle type in (2.13), or a day in (3.10)."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations, pairwise

import numpy as np

from snd_lib.core.arrays import Floats
from snd_lib.core.mip import Expr, Model, Var, total


class Layer:
    """The edges x and the degree rows, for the customers that `visits` has a y for.

    `cost` has a row for each customer, and the depot's last. `vehicles` counts the routes.
    `name` and `home`, the depot's id, are for pictures.
    """

    def __init__(
        self,
        model: Model,
        cost: Floats,
        visits: Mapping[int, Var],
        most: float,
        name: str,
        home: str,
    ) -> None:
        self.depot, self.visits, self.name, self.home = len(cost) - 1, visits, name, home
        self.index = np.full(cost.shape, -1)
        for i, j in combinations([*visits, self.depot], 2):
            edge = model.integer(cost=cost[i, j], upper=2 if j == self.depot else 1)
            self.index[i, j] = self.index[j, i] = edge.index
        self.vehicles = model.integer(upper=most)  # (2.13g), (3.10f)
        for i, visit in (*visits.items(), (self.depot, self.vehicles)):
            model.add(_sum(self.index[i]) == 2 * visit)  # (2.13f), (3.10g)

    def weights(self, values: Floats) -> Floats:
        return np.where(self.index >= 0, np.maximum(values[self.index], 0), 0.0)

    def shares(self, values: Floats) -> Floats:
        """y, for every customer."""
        shares = np.zeros(self.depot)
        shares[list(self.visits)] = values[[visit.index for visit in self.visits.values()]]
        return shares

    def inside(self, members: Sequence[int]) -> Expr:
        """x(E(S)). For a large S, the degree rows give an equal sum with fewer terms."""
        own, rest = self.visits.keys() & members, self.visits.keys() - set(members)
        if len(own) <= len(rest) + 3:
            return _sum(self.index[np.ix_(members, members)].ravel())
        outside = [*rest, self.depot]
        signed = (visit if i in own else -visit for i, visit in self.visits.items())
        return total([_sum(self.index[np.ix_(outside, outside)].ravel()), *signed, -self.vehicles])

    def weighted(self, members: Iterable[int], weights: Floats) -> Expr:
        return total(weights[i] * self.visits[i] for i in members if i in self.visits)

    def tours(self, values: Floats) -> list[list[int]]:
        left, tours = self.weights(values).round(), []
        while left[self.depot].any():
            tour = [self.depot]
            while len(tour) == 1 or tour[-1] != self.depot:
                tour.append(int(left[tour[-1]].argmax()))
                left[tour[-2:], tour[:-3:-1]] -= 1
            tours.append(tour[1:-1])
        return tours

    def set(self, values: Floats, tours: Sequence[Sequence[int]]) -> None:
        """Write these routes into a vector of zeros."""
        values[self.vehicles.index] = len(tours)
        for tour in tours:
            values[[self.visits[i].index for i in tour]] = 1
            for edge in pairwise((self.depot, *tour, self.depot)):
                values[self.index[edge]] += 1


def _sum(indices: Floats) -> Expr:
    return Expr(dict.fromkeys(indices[indices >= 0].tolist(), 1.0))
