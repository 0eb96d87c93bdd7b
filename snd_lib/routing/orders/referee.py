"""The checker's own search for a scenario that cannot be packed. It uses no model of ours."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from snd_lib.core.errors import SolverError
from snd_lib.core.run import Run, Stopped
from snd_lib.core.tolerances import FEASIBILITY, NOISE, at_most
from snd_lib.routing.orders.instance import Order, OrderBook


def overflowing(
    instance: OrderBook, orders: Sequence[Order], fleet: Mapping[int, int], run: Run
) -> list[str] | None:
    """Potential orders that can come together and then do not fit beside the pending ones.

    Of orders with the same days and budgets, the heaviest are the worst, so only their number is
    branched on. A branch ends when everything that could still come fits at once.
    """
    alike: dict[object, list[Order]] = defaultdict(list)
    for order in sorted(orders, key=lambda order: -order.demand):
        if order.placed:
            alike[order.days, *(row.weights.get(order.id) for row in instance.limits)].append(order)
    pending, classes = [order for order in orders if not order.placed], list(alike.values())

    def admitted(chosen: list[Order], candidates: list[Order]) -> list[Order]:
        def is_too_many(last: int) -> bool:
            return not instance.admits({order.id for order in (*chosen, *candidates[: last + 1])})

        return candidates[: bisect_left(range(len(candidates)), True, key=is_too_many)]

    def search(chosen: list[Order], depth: int) -> list[str] | None:
        run.check("checking a plan")
        may_come = [admitted(chosen, candidates) for candidates in classes[depth:]]
        everything = [*chosen, *(order for some in may_come for order in some)]
        possible = instance.admits({order.id for order in everything})
        if fits([*pending, *everything], fleet, instance.capacity, run, exactly=possible):
            return None
        if possible:
            return [order.id for order in everything]
        for count in range(len(may_come[0]), -1, -1):
            taken, skipped = [*chosen, *may_come[0][:count]], may_come[0][count : count + 1]
            rest = [order for some in may_come[1:] for order in some]
            if skipped and _always_room(instance, taken, skipped[0], rest):
                break
            if (found := search(taken, depth + 1)) is not None:
                return found
        return None

    return search([], 0)


def _always_room(
    instance: OrderBook, taken: list[Order], skipped: Order, rest: list[Order]
) -> bool:
    """Whether `skipped` could be added whatever follows, so that leaving it out is never worst."""
    return all(
        at_most(sum(weights.get(order.id, 0) for order in (*taken, skipped, *rest)), limit)
        for weights, limit in instance.limits
        if skipped.id in weights
    )


def fits(
    orders: Sequence[Order],
    fleet: Mapping[int, int],
    capacity: float,
    run: Run,
    exactly: bool = True,
) -> bool:
    """Whether each order has a vehicle on one of its days. A False is sure only if `exactly`."""
    days = [day for day in fleet for _ in range(min(fleet[day], len(orders)))]
    windows = {order.days for order in orders}
    vehicles = {window: np.flatnonzero([day in window for day in days]) for window in windows}
    usable = len({n for own in vehicles.values() for n in own.tolist()})
    if not at_most(sum(order.demand for order in orders), usable * capacity):
        return False
    for rank in (lambda o: (len(o.days), -o.demand), lambda o: (o.days.stop, -o.demand)):
        spare = np.full(len(days), capacity * (1 + NOISE))
        for order in sorted(orders, key=rank):
            own = vehicles[order.days]
            if not len(fitting := own[spare[own] >= order.demand]):
                break
            spare[fitting[0]] -= order.demand
        else:
            return True
    open = {order.id: vehicles[order.days].tolist() for order in orders}
    return exactly and all(open.values()) and _fits_exactly(orders, open, len(days), capacity, run)


def _fits_exactly(
    orders: Sequence[Order], open: Mapping[str, list[int]], vehicles: int, capacity: float, run: Run
) -> bool:
    """The solver forgives a sliver of overload, so each packing that it finds is weighed again."""
    from scipy.optimize import LinearConstraint, milp

    pairs = [(row, n) for row, order in enumerate(orders) for n in open[order.id]]
    once, fills = np.zeros((len(orders), len(pairs))), np.zeros((vehicles, len(pairs)))
    for column, (row, n) in enumerate(pairs):
        once[row, column], fills[n, column] = 1, orders[row].demand / capacity
    rows = [LinearConstraint(once, 1, 1), LinearConstraint(fills, 0, 1 + FEASIBILITY)]
    ones = np.ones(len(pairs), dtype=int)
    while True:
        answer = milp(
            ones * 0, constraints=rows, integrality=ones, options={"time_limit": run.remaining}
        )
        if answer.status == 1:
            raise Stopped
        if answer.status not in (0, 2):
            raise SolverError(f"The checker's packing failed: {answer.message}")
        if answer.x is None:
            return False
        taken = answer.x.round()
        overloaded = [own * taken > 0 for own in fills if not at_most(np.sum(own * taken), 1)]
        if not overloaded:
            return True
        for aboard in overloaded:  # these orders share no vehicle
            together = once[:, aboard].any(axis=1) @ once * (fills > 0)
            rows.append(LinearConstraint(together, 0, aboard.sum() - 1))
