"""The independent checker: the routes, and the plan's promise over every scenario."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, pairwise

from snd_lib.core.errors import require_plan
from snd_lib.core.run import Run
from snd_lib.core.steps import Checked
from snd_lib.core.tolerances import at_most
from snd_lib.network.check import Verdict, certified
from snd_lib.routing.orders.instance import Order, OrderBook, require_order_book
from snd_lib.routing.orders.plan import OrderPlan
from snd_lib.routing.orders.referee import fits, overflowing


def check(instance: OrderBook, plan: OrderPlan) -> Verdict:
    """Recompute a plan's cost, and whether it keeps the promise of its model."""
    require_order_book(instance)
    require_plan(plan, OrderPlan)
    return _verdict(instance, plan, Run())


def certify(instance: OrderBook, plan: OrderPlan, run: Run) -> Checked[OrderPlan]:
    return certified(plan, _verdict(instance, plan, run))


def length(instance: OrderBook, route: Sequence[str]) -> float:
    depot = instance.depots[0].id
    stops = (depot, *(instance.orders[id].customer for id in route), depot)
    legs = pairwise(instance.index[stop] for stop in stops)
    return math.fsum(instance.distances[leg] for leg in legs)


def _verdict(instance: OrderBook, plan: OrderPlan, run: Run) -> Verdict:
    fleet = {day: instance.vehicles + plan.extra.get(day, 0) for day in instance.days}
    promises = {
        "conservative": _by_days,
        "anticipative": _with_foresight,
        "multi-stage": _by_policy,
    }
    faults = tuple(_route_faults(instance, plan, fleet))
    if not faults and plan.model in promises:
        faults = tuple(promises[plan.model](instance, plan, fleet, run))
    if faults:
        return Verdict(faults, {}, math.inf)
    driven = math.fsum(length(instance, r) for own in plan.routes.values() for r in own)
    hired = {"extra vehicles": sum(plan.extra.values()) * instance.hire} if plan.extra else {}
    return Verdict((), {"distance": driven} | hired, driven + sum(hired.values()))


def _route_faults(instance: OrderBook, plan: OrderPlan, fleet: Mapping[int, int]) -> Iterator[str]:
    pending = {id: order for id, order in instance.orders.items() if order.placed is None}
    visits = Counter(id for day in plan.routes for id in plan.served(day))
    yield from (f"'{id}' is not a pending order of the horizon." for id in visits.keys() - pending)
    yield from (f"Order '{id}' is served {visits[id]} times." for id in pending if visits[id] != 1)
    for day, count in plan.extra.items():
        if day not in fleet or count < 0 or count % 1:
            yield f"{count} vehicles cannot be hired for day {day}."
    for day, routes in plan.routes.items():
        if len(routes) > fleet.get(day, 0):
            yield f"Day {day} has {len(routes)} routes, and {fleet.get(day, 0)} vehicles."
        for route in routes:
            orders = [pending[id] for id in route if id in pending]
            yield from (_outside(order, day) for order in orders if day not in order.days)
            if not at_most(load := sum(order.demand for order in orders), instance.capacity):
                yield f"A route on day {day} carries {load:g}, above {instance.capacity:g}."


def _by_days(
    instance: OrderBook, plan: OrderPlan, fleet: Mapping[int, int], run: Run
) -> Iterator[str]:
    potential = [order for order in instance.orders.values() if order.placed]
    for order in potential:
        if plan.days.get(order.id) not in order.days:
            yield _outside(order, plan.days.get(order.id))
    for day in instance.days:
        ids = [*plan.served(day), *(o.id for o in potential if plan.days.get(o.id) == day)]
        fixed = [instance.orders[id]._replace(days=range(day, day + 1)) for id in ids]
        if (placed := overflowing(instance, fixed, fleet, run)) is not None:
            yield f"The orders of day {day} do not fit if {', '.join(placed)} come in."


def _with_foresight(
    instance: OrderBook, plan: OrderPlan, fleet: Mapping[int, int], run: Run
) -> Iterator[str]:
    if plan.days and not any(_by_days(instance, plan, fleet, run)):
        return  # these days need no foresight
    first = instance.days[0]
    later = [
        order._replace(days=range(max(order.days[0], first + 1), order.days.stop))
        for id, order in instance.orders.items()
        if id not in plan.served(first)
    ]
    if (placed := overflowing(instance, later, fleet, run)) is not None:
        yield f"What day {first} leaves cannot be served if {', '.join(placed)} come in."


def _by_policy(
    instance: OrderBook, plan: OrderPlan, fleet: Mapping[int, int], run: Run
) -> Iterator[str]:
    orders = instance.orders
    policy = {(day, frozenset(placed)): served for day, placed, served in plan.policy}
    histories = [(frozenset[str](), {id for id, order in orders.items() if order.placed is None})]
    for day in instance.days:
        new, following = [id for id, order in orders.items() if order.placed == day], []
        for placed, waiting in histories:
            served = policy.get((day, placed), ()) if placed else plan.served(day)
            left, after = waiting - set(served), ", ".join(sorted(placed))
            today = [orders[id]._replace(days=range(day, day + 1)) for id in waiting - left]
            if any(id not in waiting or day not in orders[id].days for id in served):
                yield f"After {after}, day {day} serves an order that is not open then."
            elif any(orders[id].days[-1] == day for id in left):
                yield f"After {after}, an order misses its last day, {day}."
            elif placed and not fits(today, fleet, instance.capacity, run):
                yield f"After {after}, the orders of day {day} do not fit."
            else:
                draws = (some for n in range(len(new) + 1) for some in combinations(new, n))
                admitted = (some for some in draws if instance.admits({*placed, *some}))
                following += [(placed.union(some), left.union(some)) for some in admitted]
                continue
            return
        histories = following


def _outside(order: Order, day: int | None) -> str:
    window = f"{order.days[0]} to {order.days[-1]}"
    return f"Order '{order.id}' has {f'day {day}' if day else 'no day'}, and needs one of {window}."
