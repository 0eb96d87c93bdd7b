"""One copy of the second stage, (7.3)-(7.8), added to a model."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from snd_lib.core.mip import Expr, Model, Solution, Var, total
from snd_lib.core.run import Run
from snd_lib.vehicle_paths.day import Day
from snd_lib.vehicle_paths.instance import Budgeted
from snd_lib.vehicle_paths.loading import Loading
from snd_lib.vehicle_paths.problem import Path, Vehicles

TimedArc = tuple[int, int]  # an arc, and one of its cells


class Move(NamedTuple):
    """A variable on a timed arc, with the last tick it can leave and the first it can arrive."""

    arc: TimedArc
    variable: Expr
    leaves: float
    arrives: int


class Stage:
    """`x` gives the number of vehicles on each path, and `cost` is the objective (7.2).

    Paths that begin alike share their variables y for as long as they agree.
    """

    def __init__(self, model: Model, day: Day, x: Mapping[Path, Expr | float], run: Run) -> None:
        self._model, self.day, self._run = model, day, run
        self._y = self._add_vehicles(x)
        leaving: dict[TimedArc, list[Expr]] = defaultdict(list)
        for moves in self._y.values():
            for move in moves:
                leaving[move.arc].append(move.variable)
        ticks = day.problem.ticks
        self._z = [self._add_commodity(k, leaving) for k in ticks.commodities]
        riders: dict[TimedArc, dict[int, Expr]] = defaultdict(dict)
        for k, moves in enumerate(self._z):
            for move in moves:
                riders[move.arc][k] = move.variable
        for arc, z in riders.items():
            self._add_capacity(arc[0], z, total(leaving[arc]))
        self.cost = total(
            ticks.flow_cost(k, a) * z for (a, _), each in riders.items() for k, z in each.items()
        )

    def loading(self, solution: Solution, vehicles: Vehicles) -> Loading:
        """The solution's convoys. A vehicle that a convoy can do without travels by itself."""
        problem, ticks = self.day.problem, self.day.problem.ticks
        routes, riders = [], defaultdict(list)
        for k, moves in enumerate(self._z):
            onward = {ticks.tail[m.arc[0]]: m.arc for m in moves if solution[m.variable] > 0.5}
            route = [onward[ticks.origin[k]]]
            while (i := ticks.head[route[-1][0]]) != ticks.destination[k]:
                route.append(onward[i])
            routes.append(route)
            for arc in route:
                riders[arc].append(k)
        needed = {arc: problem.vehicles_for(arc[0], problem.load(ks)) for arc, ks in riders.items()}
        number = {arc: c for c, arc in enumerate(riders)}
        arcs = [a for a, _ in riders]
        trips: list[list[int]] = [[] for _ in vehicles]
        for v, arc in self._departures(solution, vehicles):
            if needed.get(arc):
                needed[arc] -= 1
                trips[v].append(number[arc])
            else:
                trips[v].append(len(arcs))
                arcs.append(arc[0])
        return Loading(arcs, trips, [[number[arc] for arc in r] for r in routes], self.day)

    def _departures(self, solution: Solution, vehicles: Vehicles) -> Iterable[tuple[int, TimedArc]]:
        """Split the flows y into vehicles. At each stop, the first to come is the first to go."""
        queues: dict[Path, list[int]] = defaultdict(list)
        onward: dict[Path, list[tuple[Move, Path]]] = defaultdict(list)
        for start, moves in self._y.items():
            for move in moves:
                onward[start[:-1]] += [(move, start)] * round(solution[move.variable])
        walks: list[list[Move]] = []
        for before in sorted(onward, key=len):
            waiting = sorted(queues[before], key=lambda w: walks[w][-1].arrives)
            for move, start in sorted(onward[before], key=lambda each: each[0].leaves):
                if not before:
                    walks.append([])
                w = waiting.pop(0) if before else len(walks) - 1
                walks[w].append(move)
                queues[start].append(w)
        walks.sort(key=lambda walk: [move.arc[0] for move in walk])
        order = sorted(range(len(vehicles)), key=vehicles.__getitem__)
        return [(v, move.arc) for v, walk in zip(order, walks, strict=True) for move in walk]

    def _add_vehicles(self, x: Mapping[Path, Expr | float]) -> dict[Path, list[Move]]:
        """(7.4)."""
        problem = self.day.problem
        through: dict[Path, list[Path]] = defaultdict(list)
        for path in x:
            for legs in range(1, len(path) + 1):
                through[path[:legs]].append(path)
        y: dict[Path, list[Move]] = {}
        onward: dict[Path, list[Move]] = defaultdict(list)
        for start, paths in through.items():
            first = problem.start + problem.duration(start[:-1])
            last = problem.end - min(problem.duration(path[len(start) - 1 :]) for path in paths)
            y[start] = self._moves(start[-1], first, last, math.inf)
            self._model.add(total(m.variable for m in y[start]) == total(x[p] for p in paths))
            onward[start[:-1]] += y[start]
        for start, moves in y.items():
            self._add_holdovers(moves, onward[start])
        return y

    def _add_commodity(self, k: int, driven: Mapping[TimedArc, object]) -> list[Move]:
        """(7.3) and (7.6), on paths that repeat no terminal."""
        ticks = self.day.problem.ticks
        moves = [m for a, w in self.day.windows[k].items() for m in self._moves(a, *w, 1, driven)]
        entering: dict[int, list[Move]] = defaultdict(list)
        leaving: dict[int, list[Move]] = defaultdict(list)
        for move in moves:
            leaving[ticks.tail[move.arc[0]]].append(move)
            entering[ticks.head[move.arc[0]]].append(move)
        self._model.add(total(m.variable for m in leaving[ticks.origin[k]]) == 1)
        for i in sorted({*entering, *leaving} - {ticks.origin[k], ticks.destination[k]}):
            visits = total(m.variable for m in entering[i])
            self._model.add(visits == total(m.variable for m in leaving[i]))
            self._model.add(visits <= 1)
            self._add_holdovers(entering[i], leaving[i])
        return moves

    def _moves(
        self,
        a: int,
        first: int,
        last: float,
        most: float,
        among: Mapping[TimedArc, object] | None = None,
    ) -> list[Move]:
        self._run.check("building a model")
        travel = self.day.problem.ticks.travel[a]
        return [
            Move((a, cell), self._model.integer(upper=most), leaves, earliest + travel)
            for cell, earliest, leaves in self.day.cells(a, first, last)
            if among is None or (a, cell) in among
        ]

    def _add_holdovers(self, entering: Sequence[Move], leaving: Sequence[Move]) -> None:
        """Nothing leaves a terminal before it has come. The variables count what is waiting."""
        self._run.check("building a model")
        events = [(m.arrives, False, m.variable) for m in entering]
        events += [(m.leaves, True, -m.variable) for m in leaving]  # type: ignore[misc]
        waiting: list[Expr] = []
        just_left = False
        for _, leaves, change in sorted(events, key=lambda event: event[:2]):
            if just_left and not leaves:
                held = self._model.var()
                self._model.add(total(waiting) == held)
                waiting = [held]
            waiting.append(change)
            just_left = leaves

    def _add_capacity(self, a: int, z: Mapping[int, Expr], vehicles: Expr) -> None:
        """(7.5) or its robust counterpart, with the strong inequalities of Remark 7.4."""
        self._run.check("building a model")
        model, problem, extras = self._model, self.day.problem, self.day.extras
        if len(vehicles.terms) > 2 and len(z) > 2:
            vehicles, each = model.integer(), vehicles
            model.add(vehicles == each)

        def needed(riders: Collection[int]) -> int:
            return problem.vehicles_for(a, problem.load(riders, extras))

        for k in z:
            model.add(needed([k]) * z[k] <= vehicles)
        if needed(z) == 1 or len(z) == 1:
            return
        for riders in (riders for riders in self.day.overloads[a] if riders <= z.keys()):
            model.add(needed(riders) * (1 - total(1 - z[k] for k in riders)) <= vehicles)
        room = problem.room_per_vehicle(a, needed(z))
        shares = {k: float(problem.load([k], extras or problem.calm.extras) / room) for k in z}
        if extras is None:
            growth = problem.extras._replace(step=problem.grain / room)
            model.add(add_worst_load(model, z, shares, growth) <= vehicles)
        else:
            model.add(total(shares[k] * z[k] for k in z) <= vehicles)


def add_worst_load(
    model: Model,
    z: Mapping[int, Expr],
    quantity: Sequence[float] | Mapping[int, float],
    extras: Budgeted,
) -> Expr:
    """(7.36)-(7.37): an expression whose least value is the largest load over (7.26)-(7.28).

    The set is shifted to start at the least quantities, which turns π1 into the slack of (7.37).
    """
    step = float(extras.step)
    π2: dict[int, Var] = {k: model.var() for k in z if extras.most[k]}
    π3 = model.var()
    for k in π2:
        model.add(π2[k] + π3 >= z[k])
    growth = total(extras.most[k] * π2[k] for k in π2) + extras.budget * π3
    return total(quantity[k] * z[k] for k in z) + step * growth
