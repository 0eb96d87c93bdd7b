"""Tiny random hinterlands, and their optima by trying every route and every container's way."""

import math
from itertools import combinations, pairwise, permutations, product
from random import Random

from snd_lib.synchromodal import Barge, Connection, Hinterland, Location, Order

PLACES = "abcd"


def tiny(seed, late_penalty=None, uncertain=False, budget=None):
    """Three containers. Roads are dear and some are missing, so barges must share and wait."""
    random = Random(seed)
    arcs = []
    for i, j in permutations(PLACES, 2):
        water = random.randint(2, 8) / 2 if random.random() < 0.6 else None
        ring = (PLACES.index(i) + 1) % len(PLACES) == PLACES.index(j)
        road = random.randint(1, 3) if ring or random.random() < 0.4 else None
        if water or road:
            arcs.append(Connection(i, j, water, road, road and random.randint(1, 9)))
    orders = []
    for id, quantity in zip("xyz", random.choice([(1, 1, 1), (2, 1), (1, 1, 1)]), strict=False):
        release = random.randint(0, 6)
        latest = release + random.randint(1, 4) if uncertain else None
        due = release + (random.randint(2, 10) if late_penalty else random.randint(9, 16))
        orders.append(Order(id, *random.sample(PLACES, 2), quantity, release, due, latest))
    nodes = [Location(i, random.choice((0, 0.5, 1)), random.choice((0, 0, 1))) for i in PLACES]
    barges = [
        Barge(str(n), random.choice(PLACES), random.randint(1, 2), random.choice((0, 0, 3)))
        for n in range(random.randint(1, 2))
    ]
    name = f"tiny-{seed}"
    return Hinterland(
        arcs, orders, nodes, name, barges=barges, late_penalty=late_penalty, budget=budget
    )


def vertices(instance):
    """The releases at every vertex of the set."""
    uncertain = [k for k in instance.commodities if k.max_release is not None]
    budget = len(uncertain) if instance.budget is None else instance.budget
    for shares in product({0, 1, budget % 1}, repeat=len(uncertain)):
        if sum(shares) <= budget and sum(share % 1 > 0 for share in shares) <= 1:
            late = {
                k.id: s * (k.max_release - k.release)
                for k, s in zip(uncertain, shares, strict=True)
            }
            yield {k.id: k.release + late.get(k.id, 0) for k in instance.commodities}


def optimum(instance, days=None):
    """The least worst case over `days`, if every vehicle leaves as soon as it can on each."""
    days = days or list(vertices(instance))
    containers = [k for k in instance.commodities for _ in range(k.quantity)]
    best = math.inf
    for routes in product(*(_routes(instance, barge) for barge in instance.barges)):
        legs = [
            [(b, i, j) for i, j in pairwise(r)]
            for b, r in zip(instance.barges, routes, strict=True)
        ]
        sailed = [leg for own in legs for leg in own]
        for ways in product(*(list(_ways(instance, k, sailed)) for k in containers)):
            trucking = sum(price for price, _ in ways)
            taken = [leg for _, way in ways for leg in way]
            if trucking >= best or any(taken.count(leg) > leg[0].capacity for leg in sailed):
                continue
            for shared in _shared_trucks(instance, [way for _, way in ways]):
                fines = (_fine(instance, legs, containers, shared, day) for day in days)
                best = min(best, trucking + max(fines))
    return best


def _routes(instance, barge):
    water = {arc.ends for arc in instance.arcs if arc.barge_time}
    others = [place for place in PLACES if place != barge.start]
    routes = [(barge.start, *rest) for n in range(len(PLACES)) for rest in permutations(others, n)]
    possible = [route for route in routes if set(pairwise(route)) <= water]
    return [r for r in possible if not any(o != r and o[: len(r)] == r for o in possible)]


def _ways(instance, k, sailed):
    roads = {arc.ends: arc.truck_cost for arc in instance.arcs if arc.truck_time}
    between = [place for place in PLACES if place not in (k.origin, k.destination)]
    for via in (via for n in range(3) for via in permutations(between, n)):
        choices = [
            [leg for leg in sailed if leg[1:] == ends] + [(None, *ends)] * (ends in roads)
            for ends in pairwise((k.origin, *via, k.destination))
        ]
        for way in product(*choices):
            yield sum(roads[i, j] for barge, i, j in way if barge is None), way


def _shared_trucks(instance, ways):
    """Each container has its own trucks, but a last one may be shared: it is late only once."""
    numbers = range(len(ways))
    groups = [()] + [g for n in (2, 3) for g in combinations(numbers, n)] * bool(
        instance.late_penalty
    )
    for group in groups:
        if len({ways[n][-1] for n in group}) <= 1:
            yield [
                [(b or (-1 if n in group and j == way[-1][2] else n), i, j) for b, i, j in way]
                for n, way in enumerate(ways)
            ]


def _fine(instance, legs, containers, ways, releases):
    nodes = {node.id: node for node in instance.nodes}

    def arrival(leg):
        vehicle, i, j = leg
        arc = instance.arc(i, j)
        afloat = isinstance(vehicle, Barge)
        return depart[leg] + (arc.barge_time + nodes[j].waiting_time if afloat else arc.truck_time)

    depart = {leg: 0 for way in ways for leg in way} | {
        leg: leg[0].ready for own in legs for leg in own
    }
    for k, way in zip(containers, ways, strict=True):
        depart[way[0]] = max(depart[way[0]], releases[k.id])
    links = [link for chain in (*legs, *ways) for link in pairwise(chain)]
    for _ in range(len(depart) + 1):
        before = dict(depart)
        for first, second in links:
            depart[second] = max(depart[second], arrival(first) + nodes[first[2]].service_time)
        if depart == before:
            break
    else:
        return math.inf
    late = {}
    for k, way in zip(containers, ways, strict=True):
        late[way[-1]] = max(late.get(way[-1], 0), arrival(way[-1]) - k.due)
    hours = sum(late.values())
    return hours and hours * (instance.late_penalty or math.inf)
