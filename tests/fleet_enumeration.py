"""Vehicle paths by brute force: every fleet, timetable, loading and scenario. Whole times only."""

import math
from collections import Counter, defaultdict
from functools import cache
from itertools import combinations, combinations_with_replacement, pairwise, permutations, product
from random import Random

import snd_lib as snd
from snd_lib.vehicle_paths import Scenario, enumerate_paths, with_fleet


def tiny(seed):
    """Three commodities that compete for a few vehicles, in time and in room."""
    random = Random(seed)
    line = list(pairwise("abcd"[: random.choice((3, 3, 4))]))
    others = sorted(set(permutations({i for ends in line for i in ends}, 2)) - set(line))
    arcs = [
        snd.Arc(
            i,
            j,
            random.choice((1, 1, 1, 2)),
            *random.choices(range(4), k=2),
            random.choice((4, 5, 9)),
        )
        for i, j in line + random.sample(others, 2)
    ]
    time = {arc.ends: arc.travel_time for arc in arcs}
    sliding, commodities = seed % 2, []
    for n in range(3):
        first = random.randrange(len(line))
        legs = line[first : first + random.choice((1, 1, 2))]
        release, delay = random.randint(0, 2), random.choice((1, 2, 2))
        due = (
            release + sum(map(time.get, legs)) + random.choice((0, 0, 1)) + delay * (seed % 6 != 1)
        )
        quantity = random.randint(1, 4)
        most = {"max_release": release + delay, "max_quantity": quantity + random.randint(0, 2)}
        commodities.append(
            snd.Commodity(n, legs[0][0], legs[-1][1], quantity, release, due, **most)
        )
    instance = snd.Instance(arcs, commodities)
    paths = enumerate_paths(instance, 2)
    along = [p for p in paths if set(pairwise(p)) <= set(line)]
    return with_fleet(
        instance,
        paths=random.sample(along, min(4, len(along))) + random.sample(paths, 1),
        vehicle_cost=random.choice((0, 5, 20, 20)),
        fleet=3,
        release_budget=random.randint(1, 3),
        quantity_budget=random.randint(0, 2),
        due_times="sliding" if sliding else "fixed",
        horizon=random.choice((6, 7)),
    )


def scenarios(instance):
    def within(low, high, budget):
        ks = instance.commodities
        spans = [range(getattr(k, high) - getattr(k, low) + 1) for k in ks]
        ids = [k.id for k in ks]
        return [dict(zip(ids, x, strict=True)) for x in product(*spans) if sum(x) <= budget]

    delays = within("release", "max_release", instance.release_budget)
    extras = within("quantity", "max_quantity", instance.quantity_budget)
    return [Scenario(d, e) for d in delays for e in extras]


def optima(instance):
    """The least worst-case cost with adapting, and without. Infinite if there is no plan."""
    return optimum(instance, "exact"), optimum(instance, "static")


def optimum(instance, method, sample=()):
    """The least worst-case cost over the sample, or else over the whole set."""
    every, best = sample or scenarios(instance), math.inf
    groups = [every] if method == "static" else [[each] for each in every]
    sizes = range(1, instance.fleet + 1)
    fleets = [f for n in sizes for f in combinations_with_replacement(instance.paths, n)]
    for fleet in sorted(fleets, key=lambda fleet: fleet_cost(instance, fleet)):
        own = worst = fleet_cost(instance, fleet)
        if own < best and (found := second_stages(instance, fleet)):
            for together in groups:
                if (worst := max(worst, own + cheapest(instance, found, together))) >= best:
                    break
            best = min(best, worst)
    return best


def fleet_cost(instance, fleet):
    legs = [ends for path in fleet for ends in pairwise(path)]
    return instance.vehicle_cost * len(fleet) + sum(instance.arc(*e).fixed_cost for e in legs)


def cheapest(instance, found, together):
    """The least flow cost of one second stage that serves all these scenarios."""

    def serves(spans, rooms, scenario):
        for k, (leave, arrive) in zip(instance.commodities, spans, strict=True):
            delay = scenario.delays.get(k.id, 0)
            if leave < k.release + delay or arrive > k.due + delay * (
                instance.due_times == "sliding"
            ):
                return False
        return all(sum(scenario.extras.get(id, 0) for id in ids) <= room for ids, room in rooms)

    return next((c for c, *x in found if all(serves(*x, s) for s in together)), math.inf)


def second_stages(instance, fleet):
    """Each distinct (cost, departure and arrival by commodity, spare room by dispatch)."""

    @cache
    def timetables(path):
        legs = list(pairwise(path))
        return [
            list(zip(legs, times, strict=True))
            for times in combinations(range(instance.horizon), len(legs))
            if all(
                t + instance.arc(*ends).travel_time <= after
                for ends, t, after in zip(legs, times, (*times[1:], instance.horizon), strict=True)
            )
        ]

    def routes(k, timed, visited, ready):
        if visited[-1] == k.destination:
            return [()] * (ready <= k.due + k.max_release - k.release)
        return [
            (((i, j), t), *rest)
            for (i, j), t in timed
            if i == visited[-1] and j not in visited and t >= ready
            for rest in routes(k, timed, (*visited, j), t + instance.arc(i, j).travel_time)
        ]

    found, ks = set(), instance.commodities
    always = [
        (ends, t) for path in fleet for ends in pairwise(path) for t in range(instance.horizon)
    ]
    useful = [
        {leg for r in routes(k, set(always), (k.origin,), k.release) for leg in r} for k in ks
    ]
    if not all(useful):
        return []
    ridden = set().union(*useful)
    ways = [{tuple(leg for leg in trip if leg in ridden) for trip in timetables(p)} for p in fleet]
    for legs in {tuple(sorted(sum(trips, ()))) for trips in product(*ways)}:
        timed = Counter(legs)
        for chosen in product(*(routes(k, timed, (k.origin,), k.release) for k in ks)):
            riders, cost = defaultdict(list), 0
            for k, route in zip(ks, chosen, strict=True):
                for leg in route:
                    riders[leg].append(k)
                    cost += k.quantity * instance.arc(*leg[0]).unit_cost
            spans = tuple((r[0][1], r[-1][1] + instance.arc(*r[-1][0]).travel_time) for r in chosen)
            rooms = {
                (
                    tuple(k.id for k in aboard),
                    timed[leg] * instance.arc(*leg[0]).capacity - sum(k.quantity for k in aboard),
                )
                for leg, aboard in riders.items()
            }
            found.add((cost, spans, tuple(sorted(rooms))))
    return sorted(found)
