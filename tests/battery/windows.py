"""Time window assignment."""

from dataclasses import replace
from functools import cache, partial
from itertools import permutations

from arrivals_enumeration import least_windows

from battery.arrivals import decimal, limited, patched, renamed_roads, ring, roads
from battery.records import Family, Method, changed, new_names, noise, shuffled, times
from snd_lib.routing import windows
from snd_lib.routing.windows import Chance, Customer, Demand, Depot, Replenishment, Window, solve

NO_TEMPLATES = ("windows.methods.template_plan", lambda *_: None)
SHORT_LISTS = ("arrivals.listing.SMALL", 0)
NO_LISTS = ("windows.exact.subproblem.MOST_CUSTOMERS", 0)


def generate(random):
    step = random.choice([1, 0.1, 0.1])
    if random.random() < 0.08:
        return _ring(random, step)
    ids, customers, candidates = "abcde"[: random.choice([4, 4, 5])], [], []
    listed, serviced = random.choice([0, 0.5, 1]), random.random() < 0.3
    for id in ids:
        opens, length, width = random.randint(0, 2), random.randint(4, 9), random.randint(0, 2)
        closes = None if random.random() < 0.15 else decimal((opens + length) * step)
        hours = (decimal(opens * step), closes, decimal(serviced * random.randint(0, 1) * step))
        customers.append(Customer(id, None, None, decimal(width * step), *hours))
        if random.random() < listed:
            starts = range(opens, opens + length - 1)
            for start in random.sample(starts, min(len(starts), random.randint(2, 4))):
                end = start + random.choice([0, 1, 1, 2])
                candidates.append(Window(id, decimal(start * step), decimal(end * step)))
    names, size = "xyz"[: random.choice([2, 3, 3])], random.choice([1, 0.1])
    sliver = random.choice([0, 0, 0, 3e-7, 4e-5])
    rows = [
        Demand(
            name,
            id,
            decimal(size * (demand + sliver * (0 < demand < 4) * random.randint(0, 1))),
            decimal(step) if random.random() < 0.05 else None,
        )
        for name in names
        for id in ids
        for demand in [random.choice([0, 0, 1, 1, 1, 1, 2, 2, 3, 4])]
    ]
    odds = [random.choice([1, 1, 1, 2, 3, 1e-4]) for _ in names]
    slowdowns = [random.choice([1, 1, 1, 1, 1.5]) for _ in names]
    closes = random.choice([None, 10**6, *range(10, 16)])
    return Replenishment(
        customers,
        [
            Depot(
                "0",
                opens=decimal(random.randint(0, 1) * step),
                closes=closes and decimal(closes * step),
            )
        ],
        rows,
        decimal(random.choice([4, 5, 6, 6, 10**6]) * size),
        candidates,
        [
            Chance(name, p / sum(odds), slow)
            for name, p, slow in zip(names, odds, slowdowns, strict=True)
        ],
        roads(random, ["0", *ids], 3, step),
    )


def _ring(random, step):
    width = random.randint(1, 3)
    return Replenishment(
        [Customer(id, width=decimal(width * step)) for id in "abc"],
        [Depot("0", closes=random.choice([None, decimal(12 * step)]))],
        [Demand(pair, id, 1) for pair in ("ab", "bc", "ca") for id in pair],
        2,
        roads=ring(random, "0abc", width, step),
    )


def _listed_routes(day):
    @cache
    def best(left):
        routes = (r for n in range(len(left)) for r in permutations(left, n + 1) if min(left) in r)
        rests = ((route, best(left - set(route))) for route in routes if day.allows(route))
        plans = ([route, *rest] for route, rest in rests if rest is not None)
        return min(plans, key=day.cost, default=None) if left else []

    return best(frozenset(day.customers))


def methods(case):
    own = partial(solve, method="decomposition", subsolver=_listed_routes, paths=True)
    return [
        Method("auto", solve),
        Method("windows only", patched(partial(solve, paths=False), NO_TEMPLATES, SHORT_LISTS)),
        Method("two workers", partial(solve, workers=2), every=7),
        Method("auto without lists", patched(solve, NO_LISTS), every=9),
        Method("a subsolver of one's own", own, every=5),
        Method("direct", partial(solve, method="direct"), every=2),
        Method("heuristic", partial(solve, method="heuristic"), exact=False, every=3),
        Method("auto without time", limited(solve, 0), exact=False, every=4),
    ]


def _with_times(case, change):
    return replace(
        case,
        customers=changed(case.customers, change, "width", "opens", "closes", "service_time"),
        depots=changed(case.depots, change, "opens", "closes"),
        scenarios=changed(case.scenarios, change, "service_time"),
        windows=changed(case.windows, change, "opens", "closes"),
        roads=changed(case.roads, change, "travel_time"),
    )


def _with_loads(case, change):
    scenarios = changed(case.scenarios, change, "demand")
    return replace(case, scenarios=scenarios, capacity=change(case.capacity))


def _with_distances(case, change):
    return replace(case, roads=changed(case.roads, change, "distance"))


def noisy(case, random):
    for change in (_with_times, _with_loads, _with_distances):
        case = change(case, noise(random))
    return case


def renamed(case, random):
    places, names = new_names(random, case.index), new_names(random, case.outcomes)
    scenarios = changed(changed(case.scenarios, places.get, "customer"), names.get, "scenario")
    return replace(
        case,
        customers=shuffled(random, changed(case.customers, places.get, "id")),
        depots=changed(case.depots, places.get, "id"),
        scenarios=shuffled(random, scenarios),
        windows=shuffled(random, changed(case.windows, places.get, "customer")),
        probabilities=shuffled(random, changed(case.probabilities, names.get, "scenario")),
        roads=shuffled(random, renamed_roads(case.roads, places)),
    )


def loosened(case, random):
    widest = max(window.closes - window.opens for window in [*case.windows, Window("a", 0, 0)])
    changes = [
        {"capacity": 2 * case.capacity},
        {"depots": [replace(case.depots[0], closes=None)]},
        {
            "customers": changed(case.customers, lambda w: max(2 * w, widest), "width"),
            "windows": (),
        },
    ]
    return replace(case, **random.choice(changes))


FAMILY = Family(
    generate=generate,
    methods=methods,
    enumerated=least_windows,
    check=lambda case, result: windows.check(case, result.plan),
    costs=lambda case, factor: _with_distances(case, times(factor)),
    quantities=lambda case, factor: _with_loads(case, times(factor)),
    times=lambda case, factor: _with_times(case, times(factor)),
    renamed=renamed,
    noisy=noisy,
    loosened=loosened,
    quick=(*range(36), 1248),
)
