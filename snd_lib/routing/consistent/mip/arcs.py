"""One day's directed tour in a model: the arcs and the degree rows (4.3) to (4.5)."""

from collections.abc import Collection, Iterable, Sequence
from itertools import combinations, pairwise

import numpy as np
from numpy.typing import NDArray

from snd_lib.core.arrays import Floats, Indices
from snd_lib.core.mip import Expr, Model, Var, total
from snd_lib.core.mip.expression import Constraint
from snd_lib.core.run import Run
from snd_lib.routing.arrivals.day import Day, Route


class Arcs:
    """`usable` marks arcs between the day's `places`. `name` and `home` are for pictures."""

    def __init__(
        self,
        model: Model,
        day: Day,
        run: Run,
        usable: NDArray[np.bool_] | None = None,
        name: str = "",
        home: str = "",
    ) -> None:
        self.day, self.depot, self.name, self.home = day, day.depot, name, home
        self.run, self.index = run, np.full(day.distances.shape, -1)
        for a, i in enumerate(day.places):
            run.check("building the model")
            for b, j in enumerate(day.places):
                if a != b and (usable is None or usable[a, b]):
                    self.index[i, j] = model.integer(cost=day.distances.item(i, j)).index
        self.leaving = [model.add(_sum(self.index[i]) == 1) for i in day.places]
        self.entering = [model.add(_sum(self.index[:, j]) == 1) for j in day.places]
        self.pairs: list[tuple[int, int]] = [
            (i, j) for i, j in np.argwhere(self.index >= 0).tolist()
        ]

    def __getitem__(self, arc: tuple[int, int]) -> Expr:
        return self.along([arc])

    def along(self, arcs: Iterable[tuple[int, int]]) -> Expr:
        return Expr({n: 1.0 for arc in arcs if (n := self.index.item(arc)) >= 0})

    def weighted(self, weights: Floats) -> Expr:
        return Expr({self.index.item(arc): weights.item(arc) for arc in self.pairs})

    def between(self, tails: Collection[int], heads: Collection[int]) -> Expr:
        return _sum(self.index[np.ix_(list(tails), list(heads))].ravel())

    def no_subtour(self, members: Collection[int]) -> Constraint:
        """(4.8), or (4.15) if that has fewer terms."""
        smaller = min(members, set(self.day.places) - set(members), key=len)
        return self.between(smaller, smaller) <= len(smaller) - 1

    def tournament(self, path: Sequence[int]) -> Expr:
        """Every arc that goes forward along a path. Only the path itself makes this its length."""
        return self.along(combinations(path, 2))

    def exclusions(self, day: Day, tour: Route) -> list[Constraint]:
        """Rows against a tour that `day` does not allow, though the solver's tolerance may."""
        paths = [] if day.allows(tour) else [*day.forbidden_parts(tour)] or [(self.depot, *tour)]
        return [self.tournament(path) <= len(path) - 2 for path in paths]

    def flows(self, values: Floats) -> Floats:
        return np.where(self.index >= 0, np.maximum(values[self.index], 0), 0.0)

    def weights(self, values: Floats) -> Floats:
        """Without direction."""
        flows = self.flows(values)
        return flows + flows.T

    def tour(self, values: Floats) -> list[int]:
        """The customers on the depot's cycle."""
        following, tour = self.flows(values).argmax(axis=1).tolist(), [self.depot]
        while following[tour[-1]] != self.depot:
            tour.append(following[tour[-1]])
        return tour[1:]

    def start(self, tour: Route) -> dict[Var, float]:
        used = set(pairwise((self.depot, *tour, self.depot)))
        return {Var(self.index.item(arc)): float(arc in used) for arc in self.pairs}

    def add_time_flow(self, model: Model, earliest: Floats, latest: Floats) -> dict[int, Expr]:
        """(4.13) and (4.24). `latest[i, j]` bounds the time at i, if j is next. Gives the times."""
        day, carried = self.day, {}
        for i, j in (arc for arc in self.pairs if arc[0] != self.depot):
            self.run.check("building the model")
            carried[i, j] = time = model.var(unit=day.usual_time)
            model.add(time <= latest.item(i, j) * self[i, j])
            if earliest[i] > 0:
                model.add(time >= earliest.item(i) * self[i, j])
        times = {i: total(carried.get((i, j), 0) for j in day.places) for i in day.customers}
        for j, start in times.items():
            self.run.check("building the model")
            reached = total(
                carried.get((i, j), 0) + day.times.item(i, j) * self[i, j] for i in day.places
            )
            model.add(start >= reached if day.waiting else start == reached)
        return times


def _sum(indices: Indices) -> Expr:
    return Expr(dict.fromkeys(indices[indices >= 0].tolist(), 1.0))
