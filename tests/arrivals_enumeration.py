"""Optima of tiny instances of consistent tours and time windows, with no code of the methods."""

import math
from functools import cache
from itertools import accumulate, combinations, pairwise, permutations, product

import numpy as np

from snd_lib.routing import consistent, windows


def roads(rng, ids, longest, seed):
    """Odd seeds are asymmetric. Every third has times of its own. None is metric for sure."""
    pairs = permutations(ids, 2) if seed % 2 else combinations(ids, 2)
    return [
        consistent.Road(i, j, int(far), int(slow) if seed % 3 == 0 else None)
        for i, j in pairs
        for far, slow in [rng.integers(0 if seed % 5 == 0 else 1, longest + 1, 2)]
    ]


def small_rounds(seed, waiting):
    rng, ids = np.random.default_rng(seed), list("abcde")
    visits = [
        consistent.Visit(id, day)
        for day, size in (("1", 4), ("2", 4), ("3", int(rng.integers(1, 4))))
        for id in rng.permutation(ids)[:size].tolist()
    ]
    return consistent.Rounds(
        [
            consistent.Customer(id, service_time=int(rng.integers(3)) * (seed % 4 == 1))
            for id in ids
        ],
        [consistent.Depot("0")],
        visits,
        spread=int(rng.integers(1, 8)),
        duration=int(rng.integers(20, 32)) if seed % 3 else 40 if waiting else None,
        waiting=waiting,
        roads=roads(rng, ["0", *ids], 9, seed),
    )


def best_tours(instance):
    """Every combination of tours in order of cost, until one has a schedule."""
    days = [[*permutations(map(instance.index.get, ids))] for ids in instance.days.values()]
    cost = cache(lambda tour: sum(instance.distances[leg] for leg in pairwise((-1, *tour, -1))))
    ranked = sorted(product(*days), key=lambda tours: sum(map(cost, tours)))
    return next((sum(map(cost, t)) for t in ranked if has_schedule(instance, t)), math.inf)


def has_schedule(instance, tours):
    """Bellman and Ford on the differences time[b] ≤ time[a] + limit."""
    service, limits, times = [c.service_time for c in instance.customers] + [0], [], {None: 0}
    for day, tour in enumerate(tours):
        for i, j in pairwise((-1, *tour, -1)):
            a, leg = None if i < 0 else (day, i), instance.travel_times.item(i, j) + service[i]
            limits += [((day, j), a, -leg)] + [(a, (day, j), leg)] * (not instance.waiting)
            times[day, j] = 0
        limits += [(None, (day, -1), instance.duration)] * (instance.duration is not None)
    for (p, one), (q, other) in permutations(enumerate(tours), 2):
        limits += [((p, i), (q, i), instance.spread) for i in one if i in other]
    for _ in range(len(times) + 1):
        changed = False
        for a, b, limit in limits:
            if times[a] + limit < times[b]:
                times[b], changed = times[a] + limit, True
        if not changed:
            return True
    return False


def small_shops(seed):
    """All times are whole numbers, so some best windows start at whole numbers."""
    rng, ids, customers, candidates = np.random.default_rng(seed), list("abcd"), [], []
    for id in ids:
        opens, listed = int(rng.integers(0, 4)), rng.random() < (0, 0.5, 1)[seed // 2 % 3]
        closes, width = opens + int(rng.integers(6, 11)), int(rng.integers(0, 3))
        service = int(rng.integers(2))
        customers.append(
            windows.Customer(id, None, None, None if listed else width, opens, closes, service)
        )
        for start in rng.integers(opens, closes - 1, 3 * listed).tolist():
            candidates.append(windows.Window(id, start, start + int(rng.integers(0, 3))))
    odds = rng.dirichlet(np.ones(3)).tolist()
    return windows.Replenishment(
        customers,
        [
            windows.Depot(
                "0", opens=seed % 2, closes=int(rng.integers(13, 20)) if seed % 4 else None
            )
        ],
        [windows.Demand(s, id, int(rng.choice([0, 1, 1, 2, 2, 3]))) for s in "xyz" for id in ids],
        4,
        candidates,
        [
            windows.Chance(s, p, 1 + (s == "z" and seed % 7 == 0))
            for s, p in zip("xyz", odds, strict=True)
        ],
        roads(rng, ["0", *ids], 4, seed),
    )


def best_windows(instance):
    """Every choice of windows at once, against every set of routes."""
    choices = [
        instance.candidates.get(c.id)
        or [(a, min(a + c.width, c.closes)) for a in range(c.opens, c.closes + 1)]
        for c in instance.customers
    ]
    promised, expected = np.array([*product(*choices)], float), 0
    for outcome in instance.outcomes.values():
        expected += outcome.probability * _best_routes(instance, outcome, promised)
    return float(np.min(expected))


def _best_routes(instance, outcome, promised):
    depot, ids = instance.depots[0], [c.id for c in instance.customers]

    def route_cost(route):
        time, late = depot.opens, sum(outcome.demands[ids[i]] for i in route) > instance.capacity
        for i, j in pairwise((-1, *route, -1)):
            time = time + outcome.slowdown * instance.travel_times[i, j]
            if j >= 0:
                time = np.maximum(time, promised[:, j, 0])
                late, time = late | (time > promised[:, j, 1]), time + outcome.service[ids[j]]
        late = late | (time > (math.inf if depot.closes is None else depot.closes))
        return np.where(
            late, math.inf, sum(instance.distances[a] for a in pairwise((-1, *route, -1)))
        )

    @cache
    def best(left):
        routes = (r for n in range(len(left)) for r in permutations(left, n + 1) if min(left) in r)
        options = [route_cost(route) + best(left - set(route)) for route in routes]
        return np.min(options, axis=0) if left else 0

    return best(frozenset(map(instance.index.get, outcome.demands)))


TICKS = 10**9  # in a unit of time or load. Floats add such whole numbers without rounding.


def ticks(values):
    return np.round(np.array(values, float) * TICKS)


def least_tours(instance):
    """As `best_tours`, for times of up to nine decimals."""
    service = [customer.service_time for customer in instance.customers]
    times = ticks(instance.travel_times) + ticks([*service, 0])[:, None]
    duration = ticks(math.inf if instance.duration is None else instance.duration)
    spread = ticks(math.inf if instance.spread is None else instance.spread)

    def option(tour):
        lags = _lags([tour], times, duration)
        if not instance.waiting:  # no window may open after the vehicle has arrived
            lags[tour, -1] = np.maximum(lags[tour, -1], -lags[-1, tour])
        return _distance(instance, [tour]), lags

    days = [
        [option(tour) for tour in permutations(map(instance.index.get, ids))]
        for ids in instance.days.values()
    ]
    return _cheapest(days, [[(0, math.inf, spread)] * len(service) + [(0, 0, 0)]])


def least_windows(instance):
    """As `best_windows`, for times and loads of up to nine decimals."""
    depot, ids = instance.depots[0], [customer.id for customer in instance.customers]
    choices = []
    for each in instance.customers:
        opens, closes = ticks([each.opens, math.inf if each.closes is None else each.closes])
        width = min(ticks(each.width or 0), closes - opens)
        listed = [(a, a, b - a) for a, b in ticks(instance.candidates.get(each.id, []))]
        choices.append(listed or [(opens, closes - width, width)])
    leave, back = ticks([depot.opens, math.inf if depot.closes is None else depot.closes])
    days = []
    for outcome in instance.outcomes.values():
        times = ticks(outcome.slowdown * instance.travel_times)
        times += ticks([*map(outcome.service.get, ids), 0])[:, None]
        loads = {instance.index[id]: ticks(demand) for id, demand in outcome.demands.items()}
        days.append(
            [
                (outcome.probability * _distance(instance, own), _lags(own, times, back - leave))
                for own in _route_sets(frozenset(loads))
                if all(sum(map(loads.get, route)) <= ticks(instance.capacity) for route in own)
            ]
        )
    return _cheapest(days, [*product(*choices, [(leave, leave, 0)])])


@cache
def _route_sets(left):
    routes = (r for n in range(len(left)) for r in permutations(left, n + 1) if min(left) in r)
    return [(r, *rest) for r in routes for rest in _route_sets(left - set(r))] if left else [()]


def _distance(instance, routes):
    return sum(instance.distances.item(leg) for r in routes for leg in pairwise((-1, *r, -1)))


def _lags(routes, times, duration):
    """The routes need the window of j to close at least lags[i, j] after that of i opens.

    The depot's window is the moment of leaving.
    """
    lags = np.full(times.shape, -math.inf)
    for route in routes:
        places = (-1, *route, -1)
        clock = [0, *accumulate(map(times.item, pairwise(places)))]
        for (i, start), (j, end) in combinations(zip(places, clock, strict=True), 2):
            lags[i, j] = max(lags.item(i, j), end - start - (duration if j < 0 else 0))
    return lags


def _cheapest(days, windows):
    """One option of each day, depth first.

    `windows` has a row for each pick of candidates, with each window's least and greatest opening
    time and its width.
    """
    least, most, widths = np.array(windows, float).transpose(2, 0, 1)

    def have_windows(lags):
        opens = least
        for _ in range(len(lags) + 1):
            earlier, opens = opens, np.maximum(opens, (opens[:, :, None] + lags).max(1) - widths)
            if not (alive := (opens <= most).all(axis=1)).any():
                return False
            if (alive & (opens == earlier).all(axis=1)).any():
                return True
        return False

    days = [sorted((o for o in day if have_windows(o[1])), key=lambda o: o[0]) for day in days]
    days.sort(key=len)

    def best(n, cost, lags, record):
        if n == len(days):
            return cost
        for own, more in days[n]:
            if cost + own + sum(day[0][0] for day in days[n + 1 :]) >= record:
                break
            if have_windows(both := np.maximum(lags, more)):
                record = best(n + 1, cost + own, both, record)
        return record

    return best(0, 0, -math.inf, math.inf) if all(days) else math.inf
