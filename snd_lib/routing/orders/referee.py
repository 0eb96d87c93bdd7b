"""The checker's own search for a scenario that cannot be packed. It uses no model of ours."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from snd_lib.core.errors import SolverError
from snd_lib.core.run import Run, Stopped
from snd_lib.routing.orders.instance import TOLERANCE, Order, OrderBook, within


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
        count = 0
        while count < len(candidates) and instance.admits(
            {order.id for order in (*chosen, *candidates[: count + 1])}
        ):
            count += 1
        return candidates[:count]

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
        within(sum(weights.get(order.id, 0) for order in (*taken, skipped, *rest)), limit)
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
    open = {order.id: [n for n, day in enumerate(days) if day in order.days] for order in orders}
    usable = len({n for own in open.values() for n in own})
    if not within(sum(order.demand for order in orders), usable * capacity):
        return False
    for rank in (lambda o: (len(o.days), -o.demand), lambda o: (o.days.stop, -o.demand)):
        loads = [0.0] * len(days)
        for order in sorted(orders, key=rank):
            room = (n for n in open[order.id] if within(loads[n] + order.demand, capacity))
            if (vehicle := next(room, None)) is None:
                break
            loads[vehicle] += order.demand
        else:
            return True
    return exactly and all(open.values()) and _fits_exactly(orders, open, len(days), capacity, run)


def _fits_exactly(
    orders: Sequence[Order], open: Mapping[str, list[int]], vehicles: int, capacity: float, run: Run
) -> bool:
    from scipy.optimize import LinearConstraint, milp

    pairs = [(row, n) for row, order in enumerate(orders) for n in open[order.id]]
    once, loads = np.zeros((len(orders), len(pairs))), np.zeros((vehicles, len(pairs)))
    for column, (row, n) in enumerate(pairs):
        once[row, column], loads[n, column] = 1, orders[row].demand
    rows = [LinearConstraint(once, 1, 1), LinearConstraint(loads, 0, capacity * (1 + TOLERANCE))]
    ones = np.ones(len(pairs), dtype=int)
    answer = milp(
        ones * 0, constraints=rows, integrality=ones, options={"time_limit": run.remaining}
    )
    if answer.status == 1:
        raise Stopped
    if answer.status not in (0, 2):
        raise SolverError(f"The checker's packing failed: {answer.message} Rescale the demands.")
    return answer.status == 0
