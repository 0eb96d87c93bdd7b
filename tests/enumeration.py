"""The optimum of a tiny instance by trying every timed route, and random tiny instances.

It uses the instance's raw fields and nothing else from the library.
"""

import math
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import permutations
from random import Random

import networkx as nx

from snd_lib import Arc, Commodity, Instance, Node

KINDS = (
    "free",
    "holding",
    "over capacity",
    "zero slack",
    "decimal",
    "own costs",
    "destination holding",
)


@cache
def exactly(value):
    """The ratio that a float stands for, such as 1/10 or 20/3."""
    return Fraction(value).limit_denominator(10**10)


def timed_routes(instance, k, tick):
    """Every elementary path with every timing on the grid, and its flow and holding cost."""
    rates = {node.id: node.holding_cost for node in instance.nodes}
    if not instance.hold_at_destination:
        rates[k.destination] = 0
    rates |= k.holding_costs
    due = exactly(k.due)

    def extend(place, ready, seen, legs, cost):
        if place == k.destination:
            yield cost + k.quantity * rates[place] * float(due - ready), legs
            return
        for a, arc in enumerate(instance.arcs):
            if arc.origin == place and arc.destination not in seen:
                depart = math.ceil(ready / tick) * tick
                while (arrive := depart + exactly(arc.travel_time)) <= due:
                    unit = k.unit_costs.get((place, arc.destination), arc.unit_cost)
                    paid = cost + k.quantity * (unit + rates[place] * float(depart - ready))
                    yield from extend(
                        arc.destination,
                        arrive,
                        seen | {arc.destination},
                        (*legs, (a, int(depart / tick))),
                        paid,
                    )
                    depart += tick

    found = extend(k.origin, exactly(k.release), {k.origin}, (), 0.0)
    return sorted(found, key=lambda route: route[0])


def whole_loads(instance):
    """The quantities and the capacities, in a unit that makes them whole numbers."""
    quantities = [exactly(k.quantity) for k in instance.commodities]
    capacities = [exactly(arc.capacity) for arc in instance.arcs]
    scale = math.lcm(*(load.denominator for load in quantities + capacities))
    return [int(q * scale) for q in quantities], [int(u * scale) for u in capacities]


def optimum(instance, tick=1):
    """The least cost over all plans that depart on multiples of `tick`."""
    options = [timed_routes(instance, k, exactly(tick)) for k in instance.commodities]
    if not all(options):
        return math.inf
    least_after = [sum(routes[0][0] for routes in options[n:]) for n in range(len(options) + 1)]
    best = math.inf

    quantities, capacities = whole_loads(instance)

    def fixed(a, load):
        return instance.arcs[a].fixed_cost * -(-load // capacities[a])

    def choose(n, loads, cost):
        nonlocal best
        if cost + least_after[n] >= best:
            return
        if n == len(options):
            best = cost
            return
        quantity = quantities[n]
        for own_cost, legs in options[n]:
            after = {leg: loads.get(leg, 0) + quantity for leg in legs}
            added = sum(fixed(a, after[a, t]) - fixed(a, loads.get((a, t), 0)) for a, t in legs)
            choose(n + 1, loads | after, cost + own_cost + added)

    choose(0, {}, 0.0)
    return best


def tiny(kind, seed):
    """A random instance of one kind, and a tick that divides its times."""
    random = Random(f"{kind} {seed}")
    names = "ABCDE"[: random.choice((4, 5))]
    ring = list(zip(names, names[1:] + names[0], strict=True))
    links = sorted({*ring, *random.sample(list(permutations(names, 2)), 4)})
    arcs = [
        Arc(i, j, random.randint(1, 3), random.randint(0, 2), random.randint(10, 60), 10)
        for i, j in links
    ]
    graph = nx.DiGraph((a.origin, a.destination, {"weight": a.travel_time}) for a in arcs)
    commodities = []
    for n in range(4):
        o, d = random.choice(names[:2]), random.choice(names[2:])
        release = random.randint(0, 4)
        slack = 0 if kind == "zero slack" and n < 3 else random.randint(0, 5)
        due = release + slack + nx.shortest_path_length(graph, o, d, "weight")
        quantity = random.randint(1, 27 if kind == "over capacity" else 7)
        k = Commodity(f"k{n}", o, d, quantity, release, due)
        if kind == "own costs":
            k = replace(
                k,
                unit_costs={link: random.randint(0, 5) for link in random.sample(links, 4)},
                holding_costs={i: random.randint(0, 8) / 4 for i in random.sample(names, 2)},
            )
        commodities.append(k)
    free = kind == "free" or (kind in ("over capacity", "zero slack", "decimal") and seed % 2)
    nodes = [Node(i, 0 if free else random.choice((0, 0.1, 0.5, 1, 3))) for i in names]
    tick = Fraction(1)
    if kind == "decimal":
        tick = Fraction(random.choice(("0.1", "0.35", "0.007")))
        arcs = [replace(a, travel_time=a.travel_time * tick, capacity=1) for a in arcs]
        commodities = [
            replace(k, release=k.release * tick, due=k.due * tick, quantity=k.quantity / 10)
            for k in commodities
        ]
    at_destination = kind == "destination holding"
    return Instance(arcs, commodities, nodes, f"{kind} {seed}", at_destination), tick
