"""Consistent tours."""

from dataclasses import replace
from functools import partial

from arrivals_enumeration import least_tours

from battery.arrivals import decimal, limited, patched, renamed_roads, ring, roads
from battery.records import Family, Method, changed, new_names, noise, shuffled, times
from snd_lib.routing import consistent
from snd_lib.routing.consistent import Customer, Depot, Rounds, Visit, solve

NO_ANNEALING = ("consistent.methods.Annealer.round", lambda *_: None)
SHORT_LISTS = ("arrivals.listing.SMALL", 0)
NO_LISTS = ("consistent.fast.states.MOST_CUSTOMERS", 0)
TEMPLATES = ("consistent.methods.MANY_CUSTOMERS", 2)


def generate(random):
    step = random.choice([1, 0.1, 0.1])
    if random.random() < 0.1:
        return _ring(random, step)
    ids, serviced = list("abcdef"[: random.randint(4, 6)]), random.random() < 0.3
    sizes = [random.randint(3, min(5, len(ids))), random.randint(3, 4), random.randint(0, 4)]
    visits = [
        Visit(id, day) for day, n in zip("123", sizes, strict=True) for id in random.sample(ids, n)
    ]
    return Rounds(
        [Customer(id, service_time=decimal(serviced * random.randint(0, 2) * step)) for id in ids],
        [Depot("0")],
        visits,
        spread=None if random.random() < 0.03 else decimal(random.randint(0, 5) * step),
        duration=None if random.random() < 0.3 else decimal(random.randint(10, 20) * step),
        waiting=random.random() < 0.45,
        roads=roads(random, ["0", *ids], 5, step),
    )


def _ring(random, step):
    spread = random.randint(1, 3)
    return Rounds(
        [Customer(id) for id in "abc"],
        [Depot("0")],
        [Visit(id, pair) for pair in ("ab", "bc", "ca") for id in pair],
        spread=decimal(spread * step),
        duration=random.choice([None, decimal(12 * step)]),
        waiting=True,
        roads=ring(random, "0abc", spread, step),
    )


def _flow_models(case, **options):
    """The second model of a tour with windows, which a small case would never reach."""
    from snd_lib.routing.consistent.mip.subproblem import BranchAndCutTours

    class Hasty(BranchAndCutTours):
        def __init__(self, problem):
            super().__init__(problem)
            self.first_seconds = 0

    hasty = ("consistent.methods.BranchAndCutTours", Hasty)
    return patched(solve, hasty)(case, method="decomposition", **options)


def methods(case):
    found = [
        Method("auto", solve),
        Method("auto without annealing", patched(solve, NO_ANNEALING, SHORT_LISTS)),
        Method("auto with templates", patched(solve, NO_ANNEALING, TEMPLATES), every=6),
        Method("auto without lists", patched(solve, NO_ANNEALING, NO_LISTS), every=13),
        Method("decomposition", partial(solve, method="decomposition"), every=7),
        Method("decomposition by flow models", _flow_models, every=11),
        Method("template", partial(solve, method="template"), exact=False, every=9),
        Method("heuristic", limited(partial(solve, method="heuristic"), 0.01), False, 4),
        Method("auto without time", limited(solve, 0), exact=False, every=17),
    ]
    for number, every in () if case.waiting else ((1, 3), (2, 4), (3, 5)):
        cutting = partial(solve, method="branch-and-cut", formulation=number)
        found.append(Method(f"formulation {number}", cutting, every=every))
        found.append(
            Method(f"formulation {number} alone", partial(cutting, cuts=()), every=5 * every + 1)
        )
    return found


def _with_times(case, change):
    (case,) = changed([case], change, "spread", "duration")
    customers = changed(case.customers, change, "service_time")
    return replace(case, customers=customers, roads=changed(case.roads, change, "travel_time"))


def _with_distances(case, change):
    return replace(case, roads=changed(case.roads, change, "distance"))


def renamed(case, random):
    names, days = new_names(random, case.index), new_names(random, case.days)
    return replace(
        case,
        customers=shuffled(random, changed(case.customers, names.get, "id")),
        depots=changed(case.depots, names.get, "id"),
        visits=shuffled(random, [Visit(names[v.customer], days[v.day]) for v in case.visits]),
        roads=shuffled(random, renamed_roads(case.roads, names)),
    )


def loosened(case, random):
    wider = None if case.spread is None else 2 * case.spread
    changes = [{"spread": wider}, {"spread": None}, {"duration": None}, {"waiting": True}]
    return replace(case, **random.choice(changes))


FAMILY = Family(
    generate=generate,
    methods=methods,
    enumerated=least_tours,
    check=lambda case, result: consistent.check(case, result.plan),
    costs=lambda case, factor: _with_distances(case, times(factor)),
    quantities=None,
    times=lambda case, factor: _with_times(case, times(factor)),
    renamed=renamed,
    noisy=lambda case, random: _with_distances(_with_times(case, noise(random)), noise(random)),
    loosened=loosened,
    quick=(*range(28), 35, 36, 52, 791),
)
