"""Random instances after §7.5.2."""

import math
from dataclasses import replace
from itertools import permutations
from random import Random

from snd_lib.core.errors import InputError
from snd_lib.core.numbers import number, whole_number
from snd_lib.network.distances import adjacency, distances
from snd_lib.network.instance import Arc, Commodity, Instance, Node
from snd_lib.vehicle_paths.instance import FleetInstance, with_fleet
from snd_lib.vehicle_paths.paths import sample_paths

SIDE, SPEED, DISTANCE_PER_COST, CAPACITY, VEHICLE_COST = 1000, 100, 200, 50, 100
PATHS, MAX_LEGS, BUDGET_SHARE = 30, 4, 0.25  # the chapter gives none of these


def city(
    terminals: int = 5,
    arcs: int = 15,
    commodities: int = 10,
    *,
    paths: int = PATHS,
    budget_share: float = BUDGET_SHARE,
    seed: int = 0,
) -> FleetInstance:
    """A random city, in whole minutes. The defaults are the first size of Table 7.1.

    paths: how many to draw, beside each commodity's fastest.
    budget_share: each budget, as a share of what all commodities could deviate by together.
    """
    size = whole_number("terminals", terminals, least=2)
    links, share = whole_number("arcs", arcs), number("budget_share", budget_share)
    if not size <= links <= size * (size - 1):
        raise InputError(f"{size} terminals take {size} to {size * (size - 1)} arcs, not {links}.")
    random = Random(whole_number("seed", seed))
    places = {f"n{i + 1}": (random.randint(0, SIDE), random.randint(0, SIDE)) for i in range(size)}
    ring = random.sample(list(places), size)  # so that every terminal reaches every other
    chosen = {(ring[i - 1], ring[i]) for i in range(size)}
    others = [ends for ends in permutations(places, 2) if ends not in chosen]
    roads = []
    for i, j in sorted([*chosen, *random.sample(others, links - size)]):
        length = math.dist(places[i], places[j])
        minutes, cost = max(1, math.ceil(length / SPEED)), round(length / DISTANCE_PER_COST, 2)
        roads.append(Arc(i, j, minutes, 0, cost, CAPACITY))
    count = whole_number("commodities", commodities, least=1)
    orders = [_commodity(str(k + 1), list(places), roads, random) for k in range(count)]
    nodes = [Node(id, x=x, y=y) for id, (x, y) in places.items()]
    instance = Instance(roads, orders, nodes, f"city-{size}-{links}-{count}-{seed}")
    widest = with_fleet(instance)
    return with_fleet(
        instance,
        paths=sample_paths(instance, paths, MAX_LEGS, seed=seed),
        vehicle_cost=VEHICLE_COST,
        release_budget=round(share * widest.delays.budget),
        quantity_budget=round(share * widest.extras.budget),
    )


def _commodity(id: str, terminals: list[str], roads: list[Arc], random: Random) -> Commodity:
    """Its release may slip by any part of its slack, so the static window is never empty."""
    origin, destination = random.sample(terminals, 2)
    onward = adjacency((*arc.ends, int(arc.travel_time)) for arc in roads)
    trip = distances(onward, origin, 0)[destination]
    quantity, release = random.randint(5, 10), random.randint(0, 20)
    window = max(trip, random.randint(30, 80))
    cents = math.ceil(300 / quantity), 800 // quantity  # 3 to 8 for the commodity, on each arc
    return replace(
        Commodity(id, origin, destination, quantity, release, release + window),
        unit_costs={arc.ends: random.randint(*cents) / 100 for arc in roads},
        max_release=release + random.randint(0, window - trip),
        max_quantity=quantity + random.randint(1, 10),
    )
