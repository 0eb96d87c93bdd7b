"""Tiny random hinterlands, and their optima by trying every route and every container's way."""

import math
from collections import Counter, defaultdict
from itertools import combinations_with_replacement, pairwise, permutations, product
from random import Random

from snd_lib.synchromodal import Barge, Connection, Hinterland, Location, Order

PLACES = "abcd"
SAME_TIME = 1e-12  # relative: more than the rounding of a few sums, and less than any sliver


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
    likeliest = {c.commodity: c.release for c in sorted(instance.chances, key=_likelihood)}
    for shares in product({0, 1, budget % 1}, repeat=len(uncertain)):
        if sum(shares) <= budget and sum(share % 1 > 0 for share in shares) <= 1:
            late = {
                k.id: s * (k.max_release - k.release)
                for k, s in zip(uncertain, shares, strict=True)
            }
            yield {k.id: k.release + late.get(k.id, 0) for k in instance.commodities} | likeliest


def _likelihood(chance):
    return chance.probability, chance.release


def optimum(instance, days=None):
    """The least worst case over `days`, if every vehicle leaves as soon as it can on each."""
    days = days or list(vertices(instance))
    containers = [k for k in instance.commodities for _ in range(k.quantity)]
    best = math.inf
    for routes in product(*(_routes(instance, [barge.start]) for barge in instance.barges)):
        legs = [
            [(b, i, j) for i, j in pairwise(r)]
            for b, r in zip(instance.barges, routes, strict=True)
        ]
        sailed = [leg for own in legs for leg in own]
        choices = [
            combinations_with_replacement(_ways(instance, k, sailed, [k.origin]), k.quantity)
            for k in instance.commodities
        ]
        for by_order in product(*choices):
            ways = [way for own in by_order for way in own]
            if (trucking := sum(price for price, _ in ways)) >= best:
                continue
            taken = [leg for _, way in ways for leg in way]
            if any(taken.count(leg) > leg[0].capacity for leg in sailed):
                continue
            for shared in _shared_trucks(instance, [way for _, way in ways]):
                fines = (_fine(instance, legs, containers, shared, day) for day in days)
                best = min(best, trucking + max(fines))
    return best


def scheduled_optimum(instance):
    """With fixed sailings. Due times are hard, so each order's latest release decides."""
    room, days, best = {b.id: b.capacity for b in instance.barges}, [*vertices(instance)], math.inf
    choices = [
        combinations_with_replacement(
            _journeys(instance, k, [k.origin], max(day[k.id] for day in days)), k.quantity
        )
        for k in instance.commodities
    ]
    for by_order in product(*choices):
        ways = [way for own in by_order for way in own]
        loads = Counter(sailing for _, taken in ways for sailing in taken)
        if all(load <= room[sailing.barge] for sailing, load in loads.items()):
            best = min(best, sum(price for price, _ in ways))
    return best


def _journeys(instance, k, stops, now):
    """(price, sailings) of every way that repeats no location, and is on time."""
    if stops[-1] == k.destination:
        if not _after(now - instance.node(k.destination).service_time, k.due):
            yield 0, ()
        return
    legs = [(s.destination, s.depart, s) for s in instance.sailings if s.origin == stops[-1]]
    legs += [
        (a.destination, now, None) for a in instance.arcs if a.origin == stops[-1] and a.truck_time
    ]
    for there, depart, sailing in legs:
        if not _after(now, depart) and there not in stops:
            free = depart + instance.duration(stops[-1], there, bool(sailing))
            free += instance.node(there).service_time
            price = 0 if sailing else instance.arc(stops[-1], there).price
            for rest, taken in _journeys(instance, k, [*stops, there], free):
                yield price + rest, (sailing, *taken) if sailing else taken


def _after(time, limit):
    return time - limit if time > limit * (1 + SAME_TIME) else 0


def _routes(instance, calls):
    """Every route that cannot be made longer. A barge's empty last legs do no harm."""
    onward = [a.destination for a in instance.arcs if a.barge_time and a.origin == calls[-1]]
    longer = [r for j in onward if j not in calls for r in _routes(instance, [*calls, j])]
    return longer or [calls]


def _ways(instance, k, sailed, stops):
    """(price, legs) of every way that repeats no location."""
    if stops[-1] == k.destination:
        yield 0, ()
        return
    roads = [(a.price, (None, *a.ends)) for a in instance.arcs if a.truck_time]
    for price, leg in [*((0, leg) for leg in sailed), *roads]:
        if leg[1] == stops[-1] and leg[2] not in stops:
            for rest, onward in _ways(instance, k, sailed, [*stops, leg[2]]):
                yield price + rest, (leg, *onward)


def _shared_trucks(instance, ways):
    """Each container has its own trucks, but a last one may be shared: it is late only once."""
    on_road = defaultdict(list)
    for n, way in enumerate(ways):
        on_road[way[-1] if instance.late_penalty and way[-1][0] is None else n].append(n)
    for partitions in product(*map(_partitions, on_road.values())):
        last = {n: group[0] for groups in partitions for group in groups for n in group}
        yield [
            [(b or (last[n] if j == way[-1][2] else -1 - n), i, j) for b, i, j in way]
            for n, way in enumerate(ways)
        ]


def _partitions(items):
    if not items:
        yield []
        return
    for groups in _partitions(items[1:]):
        yield [items[:1], *groups]
        for n, group in enumerate(groups):
            yield [*groups[:n], [items[0], *group], *groups[n + 1 :]]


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
        late[way[-1]] = max(late.get(way[-1], 0), _after(arrival(way[-1]), k.due))
    hours = sum(late.values())
    return hours and hours * (instance.late_penalty or math.inf)
