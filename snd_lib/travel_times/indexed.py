"""The published master problem, (3.79)-(3.82): consolidations are numbered on each arc."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise

from snd_lib.continuous.capacity import add_capacity
from snd_lib.continuous.design import MOST_VARIABLES
from snd_lib.continuous.flat import FlatSolution, follow
from snd_lib.core.errors import TooLargeError
from snd_lib.core.mip import Model, Solution, Var, total
from snd_lib.core.run import Run
from snd_lib.travel_times.problem import Problem
from snd_lib.travel_times.schedules import Schedules, Slot, Use


class IndexedMaster:
    """The first stage X(Π), with at most `frequency[a]` consolidations on arc a.

    `paths` fixes the routes. `holding` is the nominal holding cost, which model DO minimises.
    """

    def __init__(
        self,
        problem: Problem,
        frequency: Mapping[int, int],
        run: Run,
        paths: Sequence[Collection[int]] | None = None,
    ) -> None:
        ticks, model = problem.ticks, Model()
        self.problem, self.model = problem, model
        arcs = paths or [ticks.windows(k) for k in ticks.commodities]
        _refuse_if_too_large(sum(frequency[a] + 3 for some in arcs for a in some))
        self._z: dict[tuple[int, int], list[Var]] = {}
        uses: dict[tuple[int, int], Use] = {}
        for k in ticks.commodities:
            run.check("building the master")
            x = {a: model.binary(cost=ticks.flow_cost(k, a)) for a in arcs[k]}
            self._conserve_flow(k, x)
            for a, taken in x.items():
                z = self._z[k, a] = [model.binary() for _ in range(frequency[a])]
                model.add(total(z) == taken)  # (3.12)
                opens, closes = ticks.windows(k)[a]
                seats = dict(enumerate(z))
                uses[k, a] = Use(taken, seats, opens, closes, opens * taken, closes * taken)
        self._add_vehicles(run)
        self.schedules = Schedules(model, problem, uses, led=False, pull=problem.pull, run=run)
        self.holding = self.schedules.add_nominal()

    def read(self, solution: Solution) -> dict[tuple[int, int], Slot]:
        """The consolidation that each commodity joins on each arc of its path."""
        joined: dict[int, dict[int, int]] = defaultdict(dict)
        for (k, a), seats in self._z.items():
            joined[k].update((a, r) for r, z in enumerate(seats) if solution[z] > 0.5)
        ticks = self.problem.ticks
        return {(k, a): (a, joined[k][a]) for k in joined for a in follow(ticks, k, joined[k])}

    def start(self, flat: FlatSolution) -> dict[Var, float] | None:
        """A flat solution as values of z, unless it has too many consolidations on some arc."""
        values = {z: 0.0 for seats in self._z.values() for z in seats}
        count: dict[int, int] = defaultdict(int)
        for a, riders in flat.consolidations:
            if count[a] == len(self._z[riders[0], a]):
                return None
            values |= {self._z[k, a][count[a]]: 1.0 for k in riders}
            count[a] += 1
        return values

    def exclude(self, solution: Solution) -> None:
        """Forbid exactly these values of z."""
        every = (z for seats in self._z.values() for z in seats)
        self.model.add(total(1 - z if solution[z] > 0.5 else z for z in every) >= 1)

    def _conserve_flow(self, k: int, x: Mapping[int, Var]) -> None:
        ticks = self.problem.ticks
        for i in {end[a] for a in x for end in (ticks.tail, ticks.head)}:
            leaving = total(x[a] for a in x if ticks.tail[a] == i)
            entering = total(x[a] for a in x if ticks.head[a] == i)
            supply = (i == ticks.origin[k]) - (i == ticks.destination[k])
            self.model.add(leaving - entering == supply)  # (3.10)
            if len(entering.terms) > 1:
                self.model.add(entering <= 1)  # (3.10) alone would allow a second visit

    def _add_vehicles(self, run: Run) -> None:
        ticks, model = self.problem.ticks, self.model
        users: dict[int, list[int]] = defaultdict(list)
        for k, a in self._z:
            users[a].append(k)
        for a, commodities in users.items():
            run.check("building the master")
            y = []
            for seats in zip(*(self._z[k, a] for k in commodities), strict=True):
                y.append(model.integer(cost=ticks.fixed[a]))
                loads = [(ticks.quantity[k], z) for k, z in zip(commodities, seats, strict=True)]
                add_capacity(model, loads, ticks.capacity[a], y[-1])  # (3.11)
                # Otherwise (3.87) could be met, and a scenario dodged, with an empty truck.
                alone = (ticks.vehicles(a, ticks.quantity[k]) for k in commodities)
                model.add(y[-1] <= total(n * z for n, z in zip(alone, seats, strict=True)))
            most = ticks.vehicles(a, sum(ticks.quantity[k] for k in commodities))
            for earlier, later in pairwise(y):
                model.add(later <= most * earlier)  # (3.87)


def _refuse_if_too_large(variables: int) -> None:
    if variables > MOST_VARIABLES:
        raise TooLargeError(
            f"The master problem would have about {variables:,} variables, and the limit is "
            f"{MOST_VARIABLES:,}. Use --method auto (method='auto' in Python)."
        )
