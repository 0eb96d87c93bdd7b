"""A plan and a bound that need no solver, for runs that are cut off before they have their own."""

from itertools import accumulate

from snd_lib.core.steps import Bounds
from snd_lib.network.check import certify
from snd_lib.network.distances import adjacency, distances
from snd_lib.network.plan import Plan
from snd_lib.network.ticks import Ticks


def baseline(ticks: Ticks) -> Bounds[Plan]:
    """Everyone leaves at once on a fastest path; nobody can pay less than the cheapest path."""
    routes = []
    for k in ticks.commodities:
        path = ticks.fastest_path(k)
        departures = accumulate((ticks.travel[a] for a in path), initial=ticks.release[k])
        routes.append(list(zip(path, departures, strict=False)))
    plan = certify(ticks.instance, ticks.plan(routes))
    return Bounds[Plan]().tightened(full_vehicle_bound(ticks), plan)


def full_vehicle_bound(ticks: Ticks) -> float:
    """The cost if time did not matter and every vehicle left full."""
    instance = ticks.instance
    shared: dict[str, dict[str, float]] = {}
    bound = 0.0
    for k in instance.commodities:
        cheapest = None if k.unit_costs else shared.get(k.origin)
        if cheapest is None:
            onward = adjacency(
                (*arc.ends, instance.unit_cost(k, arc) + arc.fixed_cost / arc.capacity)
                for arc in instance.arcs
            )
            cheapest = distances(onward, k.origin, 0.0)
            if not k.unit_costs:
                shared[k.origin] = cheapest
        bound += k.quantity * cheapest[k.destination]
    return bound
