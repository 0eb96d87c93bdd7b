"""Vehicle routing with uncertain travel times: §6.4.5."""

from collections import Counter
from collections.abc import Sequence
from itertools import combinations, pairwise

from snd_lib.adaptability.applications.paths import BUDGET, ZERO, add_delays
from snd_lib.adaptability.instance import TwoStage
from snd_lib.core.errors import IncompleteError
from snd_lib.core.tolerances import at_most, vehicles_for
from snd_lib.routing.demand.instance import Customer, Deliveries, require_deliveries


def route_plans(deliveries: Deliveries, budget: float = BUDGET) -> TwoStage:
    """The two-index model, with at most the instance's vehicles, all like its largest.

    In place of the capacity cuts, an edge carries a load one way and the spare room the other.
    """
    require_deliveries(deliveries)
    if len(deliveries.depots) > 1 or not all(c.demand for c in deliveries.customers):
        raise IncompleteError("This model needs one depot, and no demand of 0. Remove the others.")
    problem, van = TwoStage(deliveries.name), max(deliveries.vehicles, key=lambda v: v.capacity)
    ids, depot = [customer.id for customer in deliveries.customers], deliveries.depots[0].id
    degree, net, legs = dict.fromkeys([*ids, depot], ZERO), dict.fromkeys(ids, ZERO), {}
    for i, j in combinations([depot, *ids], 2):
        y = problem.second(edge := f"{i} – {j}", 0, 1 + (i == depot), integer=True)
        load = problem.second(f"load {i} → {j}", 0, (1 + (i == depot)) * van.capacity)
        problem.add(load <= van.capacity * y, f"room on {edge}")
        degree[i], degree[j], surplus = degree[i] + y, degree[j] + y, 2 * load - van.capacity * y
        net |= {j: net[j] + surplus} | ({} if i == depot else {i: net[i] - surplus})
        legs[edge] = y, float(deliveries.distances[deliveries.index[i], deliveries.index[j]])
    for customer in deliveries.customers:
        problem.add(degree[customer.id] == 2, f"degree of {customer.id}")
        problem.add(net[customer.id] == 2 * customer.demand, f"demand of {customer.id}")
    fewest = vehicles_for(sum(c.demand for c in deliveries.customers), van.capacity)
    problem.add(degree[depot] >= 2 * fewest, "fewest vehicles")
    if van.count is not None:
        problem.add(degree[depot] <= 2 * van.count, "most vehicles")
    add_delays(problem, legs, budget)
    routes = _first_fit(deliveries.customers, van.capacity)
    driven = Counter(
        "{} – {}".format(*sorted(ends, key=[depot, *ids].index))
        for stops in routes
        for ends in pairwise([depot, *stops, depot])
    )
    problem.start = {edge: driven[edge] for edge in legs}
    return problem


def _first_fit(customers: Sequence[Customer], capacity: float) -> list[list[str]]:
    """Few routes, however long. A solver seldom finds any for dozens of customers."""
    routes: list[list[Customer]] = []
    for customer in sorted(customers, key=lambda c: -c.demand):
        for route in routes:
            if at_most(sum(c.demand for c in route) + customer.demand, capacity):
                route.append(customer)
                break
        else:
            routes.append([customer])
    return [[customer.id for customer in route] for route in routes]
