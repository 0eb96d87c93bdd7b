"""The independent checker: (C1), (C2) and (D3). It builds each route's worst demands outright."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from snd_lib.core.errors import require_plan
from snd_lib.core.steps import Checked
from snd_lib.core.tolerances import at_most
from snd_lib.network.check import Verdict, certified
from snd_lib.routing.demand.instance import Deliveries, require_deliveries
from snd_lib.routing.demand.plan import Route, RoutePlan


def check(instance: Deliveries, plan: RoutePlan) -> Verdict:
    """Recompute a plan's cost, and whether it carries every demand in the instance's set."""
    require_deliveries(instance)
    require_plan(plan, RoutePlan)
    if faults := tuple(_unknown(instance, plan)) or tuple(_faults(instance, plan)):
        return Verdict(faults, {}, math.inf)
    types = {vehicle.id: vehicle for vehicle in instance.vehicles}
    costs = {
        "fixed": math.fsum(types[route.vehicle].fixed_cost for route in plan.routes),
        "distance": math.fsum(
            types[route.vehicle].distance_cost * length(instance, route) for route in plan.routes
        ),
    }
    return Verdict((), costs, sum(costs.values()))


def certify(instance: Deliveries, plan: RoutePlan) -> Checked[RoutePlan]:
    return certified(plan, check(instance, plan))


def length(instance: Deliveries, route: Route) -> float:
    home = next(instance.home(v) for v in instance.vehicles if v.id == route.vehicle)
    places = [instance.index[id] for id in (home, *route.stops, home)]
    return math.fsum(instance.distances[leg] for leg in pairwise(places))


def worst_demands(instance: Deliveries, route: Route) -> list[float]:
    """The demand at each stop on the route's worst day."""
    own, weights = [instance.index[id] for id in route.stops], np.zeros(len(instance.customers))
    weights[own] = 1
    return [float(demand) for demand in instance.demands.extreme(weights)[own]]


def _unknown(instance: Deliveries, plan: RoutePlan) -> Iterator[str]:
    types, customers = ({row.id for row in t} for t in (instance.vehicles, instance.customers))
    for n, route in enumerate(plan.routes, start=1):
        if route.vehicle not in types:
            yield f"Route {n} uses the unknown vehicle type '{route.vehicle}'."
        for id in route.stops:
            if id not in customers:
                yield f"Route {n} visits '{id}', which is not a customer."


def _faults(instance: Deliveries, plan: RoutePlan) -> Iterator[str]:
    visits = Counter(id for route in plan.routes for id in route.stops)
    for customer in instance.customers:
        if visits[customer.id] != 1:
            yield f"Customer '{customer.id}' is visited {visits[customer.id]} times, not once."
    used = Counter(route.vehicle for route in plan.routes)
    for vehicle in instance.vehicles:
        if vehicle.count is not None and used[vehicle.id] > vehicle.count:
            yield f"{used[vehicle.id]} routes use type '{vehicle.id}', which has {vehicle.count}."
    capacity = {vehicle.id: vehicle.capacity for vehicle in instance.vehicles}
    admitted = {(row.customer, row.vehicle) for row in instance.access}
    restricted = {row.customer for row in instance.access}
    for n, route in enumerate(plan.routes, start=1):
        load, room = math.fsum(worst_demands(instance, route)), capacity[route.vehicle]
        if not at_most(load, room):
            yield f"Route {n} may have to carry {load:.10g}, and its vehicle holds {room:.10g}."
        for id in route.stops:
            if id in restricted and (id, route.vehicle) not in admitted:
                yield f"Route {n} visits '{id}', which does not admit type '{route.vehicle}'."
