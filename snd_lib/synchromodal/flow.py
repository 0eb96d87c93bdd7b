"""Fixed schedules: integer multicommodity flow on a space-time network, (3.1)-(3.5).

The network has only the nodes at which something can happen, so its size does not depend on the
unit of time.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache, partial
from itertools import pairwise
from typing import NamedTuple

from snd_lib.core.drain import Infeasible
from snd_lib.core.mip import Model, Solution, Var, total
from snd_lib.core.run import Run
from snd_lib.core.steps import Bounds, Step
from snd_lib.synchromodal.check import certify
from snd_lib.synchromodal.instance import Sailing
from snd_lib.synchromodal.paths import hauls
from snd_lib.synchromodal.plan import HinterlandPlan, Lot, Rule, Trip
from snd_lib.synchromodal.problem import Load, Problem
from snd_lib.synchromodal.timing import merged

Node = tuple[str, int]


class TimedArc(NamedTuple):
    """Its head is when a container can go on. Without a trip, it waits."""

    tail: Node
    head: Node
    trip: Trip | None = None


def space_time_arcs(problem: Problem, run: Run) -> list[TimedArc]:
    """The sailings, a truck from wherever containers become free, and waiting in between."""

    def truck(i: str, j: str, tick: int) -> TimedArc:
        ready = tick + problem.road[i, j] + problem.service[j]
        return TimedArc((i, tick), (j, ready), Trip(None, i, j, Rule(problem.time(tick))))

    arcs = [_sailing_arc(problem, sailing) for sailing in problem.instance.sailings]
    sources = [(k.origin, k.release) for k in problem.loads.values()]
    roads = cache(partial(hauls, problem))
    for place, tick in dict.fromkeys([*sources, *(sailing.head for sailing in arcs)]):
        run.check("building the network")
        for haul in (haul for found in roads(place).values() for haul in found):
            now = tick
            for i, j in pairwise(haul.stops):
                arcs.append(truck(i, j, now))
                now = arcs[-1].head[1]
    nodes = sorted({*sources, *(node for each in arcs for node in each[:2])})
    waits = [TimedArc(a, b) for a, b in pairwise(nodes) if a[0] == b[0]]
    return [*dict.fromkeys(arcs), *waits]


def _sailing_arc(problem: Problem, sailing: Sailing) -> TimedArc:
    """Its tail is the last tick at which a container still catches it."""
    i, j, depart = sailing.origin, sailing.destination, problem.ticks(sailing.depart)
    ready = depart + problem.water[i, j] + problem.service[j]
    boards = min(depart + problem.noise(sailing.depart) // 2, ready - 1)
    return TimedArc((i, boards), (j, ready), Trip(sailing.barge, i, j, Rule(sailing.depart)))


def steps(problem: Problem, run: Run) -> Iterator[Step[HinterlandPlan]]:
    model, arcs = Model(), space_time_arcs(problem, run)
    x = {k.id: _flow(model, problem, arcs, k, run) for k in problem.loads.values()}
    capacity = {barge.id: barge.capacity for barge in problem.instance.barges}
    for arc in arcs:
        if arc.trip and arc.trip.barge is not None:
            run.check("building the model")
            model.add(
                total(own.get(arc, 0) for own in x.values()) <= capacity[arc.trip.barge]
            )  # (3.1)
    solution = model.solve(run)
    if solution.outcome == "infeasible":
        raise Infeasible("The sailings and the roads cannot bring every container in time.")
    best = None
    if solution.values is not None:
        trips = [arc.trip for arc in arcs if arc.trip and arc.trip.barge is not None]
        lots = []
        for k in problem.loads.values():
            for count, taken in _paths(k, x[k.id], solution):
                lots.append(Lot(k.id, count, range(len(trips), len(trips) + len(taken))))
                trips += taken
        best = certify(problem.instance, merged(problem.instance, trips, lots))
    yield Step(1, run.seconds, Bounds[HinterlandPlan](0).tightened(solution.bound, best))


def _flow(
    model: Model, problem: Problem, arcs: list[TimedArc], k: Load, run: Run
) -> dict[TimedArc, Var]:
    run.check("building the model")
    last = k.due + k.noise + problem.service[k.destination]
    x, out, into = {}, defaultdict(list), defaultdict(list)
    for arc in arcs:
        (i, depart), (j, ready) = arc.tail, arc.head
        returns = j == k.origin != i
        if k.release <= depart and ready <= last and i != k.destination and not returns:
            price = problem.price[i, j] if arc.trip and arc.trip.barge is None else 0
            x[arc] = model.integer(cost=price, upper=k.quantity)  # (3.5)
            out[arc.tail].append(x[arc])
            into[arc.head].append(x[arc])
    source = k.origin, k.release
    run.check("building the model")
    for node in dict.fromkeys([source, *out, *into]):
        if node[0] != k.destination:  # (3.2) and (3.4), from which (3.3) follows
            model.add(total(out[node]) - total(into[node]) == k.quantity * (node == source))
    return x


def _paths(k: Load, x: dict[TimedArc, Var], solution: Solution) -> Iterator[tuple[int, list[Trip]]]:
    left = {arc: count for arc, flow in x.items() if (count := round(solution[flow]))}
    while any(left.values()):
        node, path = (k.origin, k.release), []
        while node[0] != k.destination:
            path.append(next(arc for arc in left if arc.tail == node and left[arc]))
            node = path[-1].head
        count = min(left[arc] for arc in path)
        for arc in path:
            left[arc] -= count
        yield count, [arc.trip for arc in path if arc.trip]
