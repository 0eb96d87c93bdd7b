"""Tiny periodic instances, and their optima by trying every timetable. It uses no model of ours."""

import math
from itertools import permutations, product
from random import Random

import numpy as np
from scipy.optimize import linprog

from snd_lib import InputError
from snd_lib.periodic import Hub, Link, PeriodicInstance, Scenario, Shipment


def week(seed, hubs=3, days=4, shipments=3, scenarios=0, most=14, links=None):
    """Some links lack trucks or express, and some hubs are small."""
    random = Random(seed)
    while True:
        arcs, ids = [], "ABCDEF"[:hubs]
        pairs = list(permutations(ids, 2))
        for i, j in random.sample(pairs, links or len(pairs)):
            truck = random.choice((1, 1, 2)), random.randint(0, 12)
            express = random.choice((1, 1, 2)), random.randint(3, 9)
            options = [truck + express] * 4 + [(*truck, None, None), (None, None, *express)]
            arcs.append(Link(i, j, *random.choice(options)))
        nodes = [Hub(i, random.randint(0, 2), random.choice((None, None, 8, 15))) for i in ids]
        freight = [
            Shipment(f"k{n}", *random.choice(pairs), random.randint(1, most), *window)
            for n in range(shipments)
            for window in [sorted(random.sample(range(1, days + 1), 2))]
        ]
        weights = [random.randint(1, 3) for _ in range(scenarios)]
        weeks = [
            Scenario({k.id: random.randint(0, 2 * most) / 2 for k in freight}, w / sum(weights))
            for w in weights
        ]
        terms = {"truck_capacity": 10, "truck_fixed_cost": random.randint(0, 30)}
        try:
            return PeriodicInstance(arcs, freight, nodes, periods=days, scenarios=weeks, **terms)
        except InputError:
            continue


def services(instance):
    return [
        (a, t)
        for a in instance.arcs
        if a.travel_time
        for t in range(1, instance.periods - a.travel_time + 1)
    ]


def timetables(instance, most):
    """The cost and trucks of every repeating timetable, with at most `most` on a service."""
    legs = services(instance)
    counts = np.array(list(product(range(most + 1), repeat=len(legs))), dtype=int)
    cost, repeats = counts @ [float(a.truck_cost) for a, _ in legs], np.ones(len(counts), bool)
    for hub in instance.nodes:
        gone = [
            counts
            @ np.array(
                [
                    (a.origin == hub.id and t <= day)
                    - (a.destination == hub.id and t + a.travel_time <= day)
                    for a, t in legs
                ],
                dtype=int,
            )
            for day in range(1, instance.periods + 1)
        ]
        repeats &= gone[-1] == 0
        cost += instance.truck_fixed_cost * np.max(gone, axis=0).clip(0)
    return sorted(zip(cost[repeats], map(tuple, counts[repeats]), strict=True))


def freight_cost(instance, quantities, trucks):
    """Rows (2) and (6)-(9) on fixed trucks, written out over every hub and day."""
    legs, days = services(instance), range(1, instance.periods + 1)
    room = instance.truck_capacity
    moves = [
        (a.origin, t, a.destination, t + a.travel_time, 0, room * count)
        for (a, t), count in zip(legs, trucks, strict=True)
    ]
    moves += [
        (a.origin, t, a.destination, t + a.express_time, a.express_cost, None)
        for a in instance.arcs
        if a.express_time
        for t in days
        if t + a.express_time in days
    ]
    moves += [
        (n.id, t, n.id, t + 1, n.holding_cost, n.storage_capacity)
        for n in instance.nodes
        for t in days[:-1]
    ]
    places = list(product((n.id for n in instance.nodes), days))
    incidence = [[(m[:2] == place) - (m[2:4] == place) for m in moves] for place in places]
    supply = [
        quantities[k.id] * ((place == (k.origin, k.release)) - (place == (k.destination, k.due)))
        for k in instance.commodities
        for place in places
    ]
    count, limited = len(instance.commodities), [m[5] is not None for m in moves]
    found = linprog(
        [m[4] for m in moves] * count,
        np.tile(np.eye(len(moves))[limited], count),
        [m[5] for m in moves if m[5] is not None],
        np.kron(np.eye(count), incidence),
        supply,
    )
    return found.fun if found.success else math.inf


def expected_freight_cost(instance, trucks):
    return sum(p * freight_cost(instance, q, trucks) for p, q in instance.weeks)


def optimum(instance, most):
    """Infinite if no timetable with at most `most` trucks on a service has a plan."""
    options, best = timetables(instance, most), math.inf
    floor = expected_freight_cost(instance, np.max([trucks for _, trucks in options], axis=0))
    for cost, trucks in options:
        if cost + floor >= best:
            break
        best = min(best, cost + expected_freight_cost(instance, trucks))
    return best
