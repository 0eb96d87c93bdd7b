"""A good plan, or a proof that there is none, without routing variables.

The pending orders are routed as Chapter 2's site-dependent problem, with a vehicle type for each
day. If those days are not robust, an integer program moves as little as it must.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from snd_lib.core.drain import Infeasible
from snd_lib.core.mip import Model, Solution, total
from snd_lib.core.mip.expression import Constraint
from snd_lib.core.run import Stopped
from snd_lib.core.steps import Bounds
from snd_lib.routing import demand
from snd_lib.routing.demand.problem import Problem as OneDay
from snd_lib.routing.demand.search.anneal import quick
from snd_lib.routing.orders.covers import Covers
from snd_lib.routing.orders.packing import Windows, packed
from snd_lib.routing.orders.plan import OrderPlan
from snd_lib.routing.orders.problem import Problem, Tours

MOVES = 300  # of annealing, for each order
MOVING_GAP = 0.05
ON_DAYS = ("cover", "cumulative", "packing")
BORROWING_SECONDS = 10.0
NO_ROOM = {
    "scenario": "The heaviest scenario does not fit, even with foresight.",
    "deterministic": "The pending orders do not fit into their days.",
    "anticipative": "Whatever the first day serves, some scenario does not fit.",
    "conservative": "No choice of a day for each order fits in every scenario.",
}


def first_bounds(problem: Problem, seed: int) -> Bounds[OrderPlan]:
    """The lower bound is the price of the fewest extra vehicles: the first phase of §3.6.5."""
    if problem.model == "anticipative" and (plan := _without_foresight(problem, seed)):
        return Bounds(0, problem.checked(plan))
    windows = {i: problem.orders[i].days for i in problem.pending}
    tours = _routed(problem, windows, {}, seed)
    model, covers = Model(), Covers(problem, routed=False)
    covers.add_to(model, 0)
    if tours is not None:
        days, values = _spread(problem, _days_of(tours)), np.zeros(model.variables)
        covers.set(values, days, {})
        covers.routed = True
        if not any(covers.separate(values, True, ())):
            return Bounds(0, problem.certified(tours, days, {}))
        covers.routed = False
    hired = _fewest_hired(problem, model, covers)
    for i in problem.pending if tours else ():
        problem.run.check("choosing days")
        for day in windows[i]:
            model.add_cost(_moving(problem, tours or {}, i, day) * covers.y[i, day])
    solution = _solved(problem, model, covers, MOVING_GAP)
    assert solution.values is not None
    days, extra = covers.read(solution.values)
    if tours is None or any(days[i] != day for i, day in _days_of(tours).items()):
        free = problem.model == "deterministic" and _routed(problem, windows, extra, seed)
        tours = free or _on_their_days(problem, days, extra, seed)
    return Bounds(hired * problem.instance.hire, problem.certified(tours, days, extra))


def by_hiring(problem: Problem, seed: int) -> Bounds[OrderPlan]:
    """A plan without a solver: a vehicle is hired wherever the next order might not fit."""
    if problem.model == "anticipative":
        careful = by_hiring(Problem(problem.instance, "conservative", problem.run), seed).best
        plan = careful and replace(careful.plan, model="anticipative")
        return Bounds(best=problem.checked(plan) if plan else None)
    days, extra, tours = _spread(problem, {}), {}, {}
    for day in problem.days:
        own = [i for i in problem.planned if days[i] == day]
        bins = _first_fit(problem, problem.greedy(own) if problem.greedy_is_worst else own)
        extra[day] = max(0, len(bins) - problem.vehicles)
        tours[day] = [tour for b in bins if (tour := [i for i in b if i < problem.n])]
    if any(extra.values()) and not problem.hiring:
        return Bounds()
    better = _routed(problem, {i: [days[i]] for i in problem.pending}, extra, seed)
    return Bounds(best=problem.certified(better or tours, days, extra))


def _first_fit(problem: Problem, orders: list[int]) -> list[list[int]]:
    bins: dict[int, list[int]] = defaultdict(list)
    loads = np.zeros(len(orders))
    for i in orders:
        first = int(np.argmax(loads + problem.demand[i] <= problem.room))
        loads[first] += problem.demand[i]
        bins[first].append(i)
    return list(bins.values())


def _without_foresight(problem: Problem, seed: int) -> OrderPlan | None:
    """A conservative plan is anticipative too, and far easier to find and to check."""
    brief = problem.run.overtime(min(0.75 * problem.run.remaining, BORROWING_SECONDS))
    try:
        best = first_bounds(Problem(problem.instance, "conservative", brief), seed).best
    except (Infeasible, Stopped):
        best = None
    return replace(best.plan, model="anticipative") if best else None


def _fewest_hired(problem: Problem, model: Model, covers: Covers) -> int:
    """The model is left with that many at most. Without hiring, one packing may rule out all."""
    if problem.hiring:
        model.add_cost(hired := total(covers.extra.values()))
        if (solution := _solved(problem, model, covers, gap=0)).outcome != "optimal":
            raise Stopped
        model.add_cost(-hired)
        model.add(hired <= round(solution.objective))
        return round(solution.objective)
    heaviest = {i: problem.orders[i].days for i in problem.greedy(range(len(problem.orders)))}
    if packed(problem, heaviest, dict.fromkeys(problem.days, problem.vehicles)) is None:
        raise Infeasible(NO_ROOM["deterministic" if len(heaviest) == problem.n else "scenario"])
    return 0


def _solved(problem: Problem, model: Model, covers: Covers, gap: float) -> Solution:
    def lazy(point: Solution, integral: bool) -> list[Constraint]:
        assert point.values is not None
        return [c.row for c in covers.separate(point.values, integral, ON_DAYS)]

    model.solve(problem.run, relax=True, lazy=lazy)  # its cuts stay
    solution = model.solve(problem.run, gap=gap, lazy=lazy)
    if solution.outcome == "infeasible":
        raise Infeasible(NO_ROOM[problem.model])
    if solution.values is None:
        raise Stopped
    return solution


def _routed(
    problem: Problem, windows: Windows, extra: Mapping[int, int], seed: int
) -> Tours | None:
    if not problem.n:
        return {}
    instance = problem.instance
    days = sorted({day for own in windows.values() for day in own})
    deliveries = demand.Deliveries(
        [demand.Customer(str(i), problem.demand[i], 0, 0) for i in problem.pending],
        [demand.Depot(str(problem.n), 0, 0)],
        [
            demand.VehicleType(str(d), instance.capacity, problem.vehicles + extra.get(d, 0))
            for d in days
        ],
        access=[demand.Access(str(i), str(day)) for i in windows for day in windows[i]],
    )
    if (best := quick(OneDay(deliveries, problem.distance), problem.run, seed, MOVES).best) is None:
        return None
    routes = best.plan.routes
    return {day: [[*map(int, r.stops)] for r in routes if r.vehicle == str(day)] for day in days}


def _on_their_days(
    problem: Problem, days: Mapping[int, int], extra: Mapping[int, int], seed: int
) -> Tours:
    if tours := _routed(problem, {i: [days[i]] for i in problem.pending}, extra, seed):
        return tours
    bins = {
        day: packed(problem, own, {day: problem.vehicles + extra[day]})
        for day in problem.days
        for own in [{i: [day] for i in problem.pending if days[i] == day}]
    }
    return {day: [tour for tour in packing or () if tour] for day, packing in bins.items()}


def _days_of(tours: Tours) -> dict[int, int]:
    return {i: day for day, own in tours.items() for tour in own for i in tour}


def _spread(problem: Problem, fixed: Mapping[int, int]) -> dict[int, int]:
    """Each other order goes to the day whose heaviest scenario it leaves lightest."""
    days, orders = dict(fixed), problem.orders
    heaviest = {day: problem.greedy(i for i in days if days[i] == day) for day in problem.days}
    for i in sorted(
        set(problem.planned) - set(fixed), key=lambda i: (len(orders[i].days), -orders[i].demand)
    ):
        joined = {day: problem.greedy([i, *heaviest[day]]) for day in orders[i].days}
        days[i] = min((problem.demand[own].sum(), day) for day, own in joined.items())[1]
        heaviest[days[i]] = joined[days[i]]
    return days


def _moving(problem: Problem, tours: Tours, order: int, day: int) -> float:
    """Nothing for staying, and otherwise a little more than the least detour on that day."""
    distance, least = problem.distance, math.inf
    for tour in (*tours.get(day, ()), []):
        if order in tour:
            return 0.0
        places = np.array([problem.n, *tour, problem.n])
        away = distance[order, places]
        least = min(least, (away[:-1] + away[1:] - distance[places[:-1], places[1:]]).min())
    return float(max(least, 0) + distance.mean() / 100)
