"""The recipes of §6.1 and §6.4.1, and the changes that §6.3 sweeps.

Every generator is a pure function of its arguments and its seed.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from random import Random
from statistics import fmean

from snd_lib.core.errors import InputError
from snd_lib.core.numbers import number, whole_number
from snd_lib.network.generate import fastest_times, regenerated
from snd_lib.network.instance import Arc, Instance
from snd_lib.periodic.instance import (
    Hub,
    Link,
    PeriodicInstance,
    Scenario,
    Shipment,
    require_periodic,
)

DAYS, TRUCK_CAPACITY, HUB_CAPACITY, HOLDING_COST = 7, 30, 1000, 2  # §6.1
LONGEST_TRIP = 3  # days, before each link's time is rounded up
VARIATION = 0.25  # the middle of the range of §6.4.1


def paper_instance(network: Instance, seed: int = 0) -> PeriodicInstance:
    """A week on a Canad network, by §6.1. docs/periodic.md lists the rules that are ours."""
    import networkx as nx

    if not isinstance(network, Instance):
        raise InputError(f"Expected a network such as read('r04.1.dow'), got {network!r}.")
    graph: nx.DiGraph[str] = nx.DiGraph()
    graph.add_weighted_edges_from((*a.ends, a.travel_time) for a in network.arcs)
    paths = [
        [network.arc(*ends) for ends in nx.utils.pairwise(stops)]
        for k in network.commodities
        for stops in [nx.dijkstra_path(graph, k.origin, k.destination)]
    ]
    truck_cost = round(fmean(fmean(a.fixed_cost for a in path) for path in paths), 2)
    share = truck_cost / fmean(map(len, paths))  # the express equation, summed over shipments
    arcs, fastest = _in_days(network)
    links = [
        Link(
            *a.ends,
            travel_time=int(a.travel_time),
            truck_cost=a.unit_cost,
            express_time=math.ceil(a.travel_time / 2),
            express_cost=round((share + a.unit_cost) / (TRUCK_CAPACITY / 2), 2),
        )
        for a in arcs
    ]
    random, shipments = Random(whole_number("seed", seed)), []
    for k in network.commodities:
        transit = int(fastest[k.origin, k.destination])
        windows = [(a, b) for a in range(1, DAYS) for b in range(a + transit, DAYS + 1)]
        release, due = random.choice(windows)
        shipments.append(Shipment(k.id, k.origin, k.destination, k.quantity, release, due))
    return PeriodicInstance(
        links,
        shipments,
        [Hub(n.id, HOLDING_COST, HUB_CAPACITY, n.x, n.y) for n in network.nodes],
        regenerated(network.name),
        periods=DAYS,
        truck_capacity=TRUCK_CAPACITY,
        truck_fixed_cost=truck_cost,
    )


def with_scenarios(
    instance: PeriodicInstance, count: int, variation: float = VARIATION, seed: int = 0
) -> PeriodicInstance:
    """`count` equally likely weeks. A quantity q becomes normal with deviation `variation` q.

    A draw below 0 or above 2q is moved to that end, so the mean stays q. With one seed, a larger
    sample extends a smaller one.
    """
    require_periodic(instance)
    count, variation = whole_number("scenarios", count, least=1), number("variation", variation)
    weeks = islice(drawn_weeks(instance, variation, whole_number("seed", seed)), count)
    return replace(instance, scenarios=[Scenario(quantities) for quantities in weeks])


def drawn_weeks(
    instance: PeriodicInstance, variation: float, seed: int
) -> Iterator[dict[str, float]]:
    """The quantities of `with_scenarios`, one week after another and without end."""
    random = Random(seed)

    def draw(usual: float) -> float:
        factor = min(2.0, max(0.0, random.normalvariate(1, variation)))
        return float(f"{usual * factor:.6g}") if variation else usual

    while True:
        yield {k.id: draw(k.quantity) for k in instance.commodities}


def with_express(instance: PeriodicInstance, factor: float) -> PeriodicInstance:
    """Every express price times `factor`, as in §6.3.2."""
    require_periodic(instance)
    factor = number("express_factor", factor)
    links = [
        a
        if a.express_cost is None
        else replace(a, express_cost=float(f"{a.express_cost * factor:.12g}"))
        for a in instance.arcs
    ]
    return replace(instance, arcs=links)


def with_hub_capacity(instance: PeriodicInstance, capacity: float | None) -> PeriodicInstance:
    """Every hub with this storage capacity, as in §6.3.3. None is no limit."""
    require_periodic(instance)
    return replace(instance, nodes=[replace(n, storage_capacity=capacity) for n in instance.nodes])


def _in_days(network: Instance) -> tuple[list[Arc], dict[tuple[str, str], float]]:
    """The arcs in whole days, which lengthen until every shipment's trip fits the week."""
    trips, times = [(k.origin, k.destination) for k in network.commodities], network.arcs
    day = max(map(fastest_times(times).__getitem__, trips)) / LONGEST_TRIP
    while True:
        arcs = [replace(a, travel_time=math.ceil(a.travel_time / day)) for a in times]
        fastest = fastest_times(arcs)
        if max(fastest[trip] for trip in trips) < DAYS:
            return arcs, fastest
        if day > max(a.travel_time for a in times):
            raise InputError(
                f"Some shipment needs {DAYS} or more links, and each takes a day. Add direct links."
            )
        day *= 1.1
