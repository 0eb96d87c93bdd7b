"""Tiny periodic instances, and their optima by trying every timetable. It uses no model of ours."""

import math
from fractions import Fraction
from itertools import permutations, product
from random import Random

import numpy as np
from scipy.optimize import linprog

from snd_lib import InputError
from snd_lib.periodic import Hub, Link, PeriodicInstance, Scenario, Shipment

MOST_TIMETABLES = 20_000
UNSERVED = 10**40  # a price for a unit that has no way, which exact arithmetic can afford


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
    counts = np.indices([most + 1] * len(legs)).reshape(len(legs), (most + 1) ** len(legs)).T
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


def exact_optimum(instance):
    """The optimum in fractions, which see any sliver. None if there are too many timetables."""
    legs, room = services(instance), _meant(instance.truck_capacity)
    most = int(MOST_TIMETABLES ** (1 / max(len(legs), 6))) - 1
    if most < 2:
        return None
    weeks = [(_meant(p), *_program(instance, quantities)) for p, quantities in instance.weeks]

    def freight(trucks):
        """Its cost, and by service the most that a further truck saves."""
        cost, savings = 0, np.zeros(len(legs), object)
        for probability, base, gains, rows, limits in weeks:
            gain, duals = _maximum(gains, rows, [room * int(n) for n in trucks] + limits)
            cost += probability * (base - gain)
            savings += np.array(duals[: len(legs)], object) * probability * room
        return cost, savings

    if (floor := freight([10**6] * len(legs))[0]) > UNSERVED**0.5:
        return math.inf
    design, counts = (np.array(each) for each in zip(*timetables(instance, most), strict=True))
    design, counts = np.array([*map(int, design)], object), counts.astype(int).astype(object)
    least, best = design + math.floor(floor), math.inf
    while len(least) and least[n := least.argmin()] < best:
        cost, savings = freight(counts[n])
        best = min(best, design[n] + cost)
        rounded_up = np.array([*map(math.ceil, savings)], object)
        more = (counts - counts[n]).clip(0)
        least = np.maximum(least, design + math.floor(cost) - more @ rounded_up)
        left = (least < best) & (np.arange(len(least)) != n)
        design, counts, least = design[left], counts[left], least[left]
    trips = sorted(a.truck_cost for a in instance.arcs if a.travel_time)
    with_more = (most + 1) * (instance.truck_fixed_cost + sum(trips[:2])) + floor
    return float(best) if best <= with_more or not legs else None


def _meant(value):
    """20/3 for the float that is nearest to it."""
    return Fraction(value).limit_denominator(10**10)


def _program(instance, quantities):
    """The cost of serving nothing, each itinerary's gain on that, and the rows that limit them."""
    legs = [("truck", a.ends, t) for a, t in services(instance)]
    hubs = {n.id: n for n in instance.nodes}
    limits = {("shipment", id): _meant(quantity) for id, quantity in quantities.items()}

    def itineraries(k, hub, day):
        if day >= k.due:
            yield from [(0, [("shipment", k.id)])] * ((hub, day) == (k.destination, k.due))
            return
        moves = [(hub, 1, hubs[hub].holding_cost, ("night", hub, day))]
        for a in (a for a in instance.arcs if a.origin == hub):
            moves += [(a.destination, a.travel_time, 0, ("truck", a.ends, day))]
            moves += [(a.destination, a.express_time, a.express_cost, None)]
        for there, days, rate, row in moves:
            for cost, rows in itineraries(k, there, day + days) if days else ():
                yield _meant(rate) + cost, [row, *rows]

    columns = [each for k in instance.commodities for each in itineraries(k, k.origin, k.release)]
    for row in (row for _, rows in columns for row in rows if row and row[0] == "night"):
        if (storage := hubs[row[1]].storage_capacity) is not None:
            limits[row] = _meant(storage)
    base = UNSERVED * sum(map(_meant, quantities.values()))
    matrix = [[int(row in rows) for _, rows in columns] for row in (*legs, *limits)]
    return base, [UNSERVED - cost for cost, _ in columns], matrix, list(limits.values())


def _maximum(gains, rows, limits):
    """The most of gains x with rows x ≤ limits, and the duals: the simplex method in integers."""
    height, width = len(rows), len(gains)
    money, amount = (math.lcm(*(v.denominator for v in each)) for each in (gains, limits))
    table = np.zeros((height + 1, width + height + 1), object)
    table[:-1, :width], table[:-1, width:-1] = rows, np.eye(height, dtype=int).tolist()
    table[:-1, -1] = [int(limit * amount) for limit in limits]
    table[-1, :width] = [int(-gain * money) for gain in gains]
    basis, divisor = list(range(width, width + height)), 1
    while len(paying := np.flatnonzero(table[-1, :-1] < 0)):
        column = paying[0]  # Bland's rule, which cannot cycle
        *_, row = min(
            (Fraction(table[i, -1], table[i, column]), basis[i], i)
            for i in np.flatnonzero(table[:-1, column] > 0)
        )
        pivot = table[row].copy()
        table = (table * pivot[column] - np.outer(table[:, column], pivot)) // divisor
        table[row], basis[row], divisor = pivot, column, pivot[column]
    duals = [Fraction(value, divisor * money) for value in table[-1, width:-1]]
    return Fraction(table[-1, -1], divisor * money * amount), duals
