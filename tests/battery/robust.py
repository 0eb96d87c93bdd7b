"""Plans with the least cost under the worst travel times."""

from dataclasses import replace
from functools import partial

from robust_enumeration import robust_optimum

from battery import timed
from battery.records import Family, Method
from snd_lib import travel_times

MOST_LISTED = 3  # commodities
EVERY = {"leaders": 1, "eccg": 2, "ccg": 3, "eccg-bound": 5}


def generate(random):
    count = random.choice((2, 3, 3, 3, 4))
    case = timed.uncertain(random, timed.network(random, count))
    unlimited = 50 if count <= MOST_LISTED else 3  # the published methods would need too long
    budget = random.choice((0, 0.4, 1, 1, 1, 1.5, 2, unlimited))
    return replace(case, budget=budget, strict=random.random() < 0.25)


def solve(method, case, **options):
    return travel_times.solve(case.instance, case.budget, method, strict=case.strict, **options)


def briefly(method, case, **options):
    """A published method may need minutes on a hard case. What it claims by then must be true."""
    return solve(method, case, **options | {"time_limit": 2})


def methods(case):
    """Where nothing is enumerated, two methods must run."""
    every = EVERY if is_listed(case) else EVERY | {"eccg": 1}
    hard = len(case.instance.commodities) > MOST_LISTED and case.budget > 1
    return [
        Method(name, partial(briefly, name), exact=False, every=n)
        if hard and name != "leaders"
        else Method(name, partial(solve, name), every=n)
        for name, n in every.items()
    ]


def is_listed(case):
    count = len(case.instance.commodities)
    return count <= MOST_LISTED - (case.budget > 1)


def enumerated(case):
    return robust_optimum(case.instance, case.budget, case.strict) if is_listed(case) else None


def check(case, result):
    return travel_times.check(case.instance, result.plan, case.budget, strict=case.strict)


def loosened(case, random):
    return replace(timed.loosened(case, random), budget=case.budget * random.choice((1, 0.5)))


FAMILY = Family(
    generate=generate,
    methods=methods,
    enumerated=enumerated,
    check=check,
    costs=timed.repriced,
    quantities=timed.reweighed,
    times=timed.retimed,
    renamed=timed.renamed,
    noisy=timed.noisy,
    loosened=loosened,
    quick=(*range(12), 17, 36, 74, 90, 170, 247, 297, 1911),
)
