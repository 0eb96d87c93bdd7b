"""Scheduled trucks and express, with and without scenarios, hub capacities and express."""

from contextlib import ExitStack
from dataclasses import replace
from itertools import pairwise, permutations
from types import SimpleNamespace
from unittest.mock import patch

from periodic_enumeration import exact_optimum

from battery.records import Family, Method, changed, new_names, noise, shuffled, times
from snd_lib import InputError, periodic
from snd_lib.periodic import Hub, Link, PeriodicInstance, Scenario, Shipment, milp
from snd_lib.periodic.fast import loop
from snd_lib.periodic.hubs import HubTooSmallError

SLIVERS = (5e-8, 3e-7, 1e-6, 1e-5)
NO_PLAN = SimpleNamespace(status="infeasible", plan=None, objective=None, bound=None)


def generate(random):
    shape = random.choice([_lane, _lane, _ring, _line, _network, _covering])
    capacity = random.choice((10, 20, 30))
    while True:
        try:
            return _with_scenarios(shape(random, capacity), random)
        except InputError:  # some shipment cannot be on time
            continue


def _lane(random, capacity):
    return _week(random, capacity, list(permutations("AB")), random.randint(3, 4))


def _ring(random, capacity):
    return _week(random, capacity, list(pairwise("ABCA")), 4)


def _line(random, capacity):
    return _week(random, capacity, [*permutations("AB"), *permutations("BC")], random.randint(3, 4))


def _network(random, capacity):
    """Too large to list, so here the methods are compared with each other."""
    pairs = random.sample(list(permutations("ABCD", 2)), 4)
    return _week(random, capacity, sorted({*pairs, *pairwise("ABCDA")}), random.randint(4, 5))


def _week(random, capacity, pairs, days):
    ids = sorted({end for pair in pairs for end in pair})
    with_express, dear = random.choice((0, 0.5, 1, 1)), random.choice((1, 1, 1, 10**5))
    arcs = []
    for ends in [*pairs, *random.sample(list(permutations(ids, 2)), 1)]:
        truck = random.choice((1, 1, 1, 1, 2)), random.choice((0, 5, 5, 10, 17, 40))
        express = random.choice((1, 1, 2)), random.choice((0, 1, 3, 3, 5.5, 9)) * dear
        if ends not in pairs:
            arcs.append(Link(*ends, None, None, *express))
        elif all(ends != arc.ends for arc in arcs):
            arcs.append(Link(*ends, *truck, *express * (random.random() < with_express)))
    freight = []
    for _ in range(random.randint(2, 4)):
        ends, window = random.sample(ids, 2), sorted(random.sample(range(1, days + 1), 2))
        for part in _parts(random, capacity):
            freight.append(Shipment(f"k{len(freight)}", *ends, part, *window))
    limited = random.choice((0, 0, 0.5, 1))
    hubs = [
        Hub(id, random.choice((0, 0, 0.1, 1, 2)), room if random.random() < limited else None)
        for id in ids
        for room in [random.choice((0, capacity / 2, capacity, capacity, 2 * capacity))]
    ]
    return PeriodicInstance(
        arcs,
        freight,
        hubs,
        periods=days,
        truck_capacity=capacity * random.choice([1] * 24 + [10**7]),
        truck_fixed_cost=random.choice((0, 10, 25, 25, 60)),
    )


def _parts(random, capacity):
    """Quantities that travel together. They may just fill a truck or a hub, or just overfill it."""
    sliver = random.choice(SLIVERS)
    usual = [random.randint(1, 14) * capacity / 10]
    return random.choice(
        [usual] * 5
        + [[capacity / 3] * 3, [capacity / 3 * (1 + sliver)] * 3, [capacity * (1 + sliver)]]
        + [[capacity], [capacity / 2], [0], [capacity * sliver]]
    )


def _covering(random, capacity):
    """Each truck is open to some shipments. The relaxation leaves idle the one that takes all."""
    origins, arcs = "ABC", []
    for n, group in enumerate(["AB", "BC", "AC", "ABC"]):
        cost = random.randint(80, 100) if len(group) == 2 else random.randint(130, 200)
        arcs += [Link(origin, f"H{n}", None, None, 1, random.choice((0, 0.1))) for origin in group]
        arcs += [Link(f"H{n}", "D", 1, cost), Link("D", f"H{n}", 1, 1)]
    days, quantity = random.randint(4, 5), capacity / random.choice((3, 3, 4))
    rate = random.choice((80, 85, 200)) / quantity  # cheap express makes the first plan a good one
    arcs += [Link(origin, "D", None, None, 2, rate) for origin in origins]
    freight = [Shipment(origin, origin, "D", quantity, 1, days) for origin in origins]
    return PeriodicInstance(
        arcs, freight, periods=days, truck_capacity=capacity, truck_fixed_cost=random.randint(0, 9)
    )


def _with_scenarios(instance, random):
    weights = [random.randint(1, 3) for _ in range(random.choice((0, 0, 0, 1, 2, 2, 3)))]
    factors = (0, 0.5, 1, 1, 1, 1.5, 1 + random.choice(SLIVERS))
    weeks = [
        Scenario(
            {k.id: k.quantity * random.choice(factors) for k in instance.commodities[:4]},
            weight / sum(weights),
        )
        for weight in weights
    ]
    return replace(instance, scenarios=weeks)


def _method(name, every=1, *patches, label=""):
    def solve(case, **options):
        with ExitStack() as stack:
            for each in patches:
                stack.enter_context(patch.object(*each))
            try:
                return periodic.solve(case, name, **options)
            except HubTooSmallError:
                return NO_PLAN

    return Method(f"{name} {label}".strip(), solve, every=every)


# `cuts` would hand these small cases to the MILP. Without its heuristics, which find most optima,
# the answer rests on its cuts and on the services that it closes.
_WHOLE = loop, "TINY", 0
_NO_HEURISTICS = loop, "Improver", lambda *_: SimpleNamespace(steps=lambda patience: ())
METHODS = [
    _method("mip"),
    _method("branch-and-price"),
    _method("cuts", 2, _WHOLE, _NO_HEURISTICS, label="without heuristics"),
    _method("decomposition", 3),
    _method("cuts", 7, _WHOLE),
    _method("cuts", 11, _WHOLE, _NO_HEURISTICS, (milp, "MOST_VARIABLES", 0), label="with the tree"),
]


def _with(case, money=None, rates=None, amounts=None):
    """A change each for the costs of trucks, the costs per unit, and the quantities."""
    money, rates, amounts = (change or times(1) for change in (money, rates, amounts))
    return replace(
        case,
        arcs=changed(changed(case.arcs, money, "truck_cost"), rates, "express_cost"),
        commodities=changed(case.commodities, amounts, "quantity"),
        nodes=changed(changed(case.nodes, rates, "holding_cost"), amounts, "storage_capacity"),
        truck_capacity=amounts(case.truck_capacity),
        truck_fixed_cost=money(case.truck_fixed_cost),
        scenarios=[
            replace(week, quantities={id: amounts(q) for id, q in week.quantities.items()})
            for week in case.scenarios
        ],
    )


def renamed(case, random):
    hub, shipment = (
        new_names(random, [row.id for row in rows]).get for rows in (case.nodes, case.commodities)
    )
    freight = changed(changed(case.commodities, shipment, "id"), hub, "origin", "destination")
    weeks = [
        replace(week, quantities={shipment(id): q for id, q in week.quantities.items()})
        for week in case.scenarios
    ]
    return replace(
        case,
        arcs=shuffled(random, changed(case.arcs, hub, "origin", "destination")),
        commodities=shuffled(random, freight),
        nodes=shuffled(random, changed(case.nodes, hub, "id")),
        scenarios=shuffled(random, weeks),
    )


def loosened(case, random):
    return random.choice(
        [
            replace(case, truck_capacity=case.truck_capacity * random.choice((1.000001, 1.5))),
            replace(case, periods=case.periods + 1),
            periodic.with_hub_capacity(case, None),
            periodic.with_express(case, 0.5),
            replace(case, commodities=changed(case.commodities, times(0.9), "quantity")),
        ]
    )


FAMILY = Family(
    generate=generate,
    methods=lambda case: METHODS,
    enumerated=exact_optimum,
    check=lambda case, result: periodic.check(case, result.plan),
    costs=lambda case, factor: _with(case, times(factor), times(factor)),
    quantities=lambda case, factor: _with(case, None, times(1 / factor), times(factor)),
    times=None,  # a day is the model's own unit
    renamed=renamed,
    noisy=lambda case, random: _with(case, *[noise(random)] * 3),
    loosened=loosened,
    quick=(*range(16), 60, 136, 297, 408, 464, 578, 875, 1006, 1137, 1249, 1502, 1897),
)
