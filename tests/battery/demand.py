"""Routing with uncertain demands: all five sets, mixed and limited fleets, depots and sites."""

from dataclasses import fields, replace
from functools import partial

import numpy as np
from routing_enumeration import best_deliveries

from battery import places
from battery.records import Family, Method, changed, new_names, noise, shuffled, times
from snd_lib.routing import demand


def generate(random):
    count, capacity = random.choice([1, 3, 4, 5, 5, 6, 6]), random.choice([6, 10, 20])
    nominal = places.demands(random, count, capacity)
    customers = [demand.Customer(f"c{n}", amount) for n, amount in enumerate(nominal)]
    depots = [demand.Depot(f"d{n}") for n in range(random.choice([1, 1, 2]))]
    fleet = [
        demand.VehicleType(
            f"t{n}",
            capacity * (random.choice([0.5, 1, 1.5, 2]) if n else 1),
            random.choice([None, None, 1, 2, 3] if n == 0 else [None, 0, 1, 1, 2]),
            random.choice([0, 0, 5, 20, 1e6 if n else 7]),
            random.choice([1, 1, 1.5, 0.1, 0]),
            random.choice(depots).id,
        )
        for n in range(random.randint(1, 3))
    ]
    access = [
        demand.Access(customer.id, vehicle.id)
        for customer in customers
        if random.random() < 0.2
        for vehicle in random.sample(fleet, random.randint(1, len(fleet)))
    ]
    roads = places.roads(random, [place.id for place in (*customers, *depots)])
    return demand.Deliveries(customers, depots, fleet, _set(random, nominal), access, roads)


def _set(random, nominal):
    def parts(*shares):
        return [amount * random.choice(shares) for amount in nominal]

    kind = random.randrange(8)
    if kind == 0:
        lower, upper = parts(0.5, 1), parts(1, 1.5)
        members = shuffled(random, range(len(nominal)))
        groups = [group for group in (members[:2], members[2:5]) if group]
        limits = [sum(nominal[i] for i in group) * random.choice([1, 1.25]) for group in groups]
        return demand.BudgetSet(lower, upper, groups, limits)
    if kind in (1, 2):
        loadings = np.transpose([parts(0, 0.25, -0.25) for _ in range(2)]).tolist()
        if kind == 1:
            return demand.FactorSet(nominal, loadings, random.choice([0, 0.5, 1]))
        return demand.Ellipsoid(nominal, parts(0, 0.5), random.choice([(), loadings]))
    if kind == 3:
        return demand.CardinalitySet(nominal, parts(0, 0.5), random.choice([0, 1, 1.5, 9]))
    if kind == 4:
        return demand.DiscreteSet([parts(0, 1, 1, 1.5) for _ in range(3)])
    return None


def methods(_case):
    def briefly(case, method, **options):
        return demand.solve(case, method, **options | {"time_limit": 0.01})

    return [
        Method("partition", partial(demand.solve, method="partition")),
        Method("branch-and-cut", partial(demand.solve, method="branch-and-cut")),
        Method("without a start", _without_a_start),
        Method("probing", partial(demand.solve, method="branch-and-cut", probe=5), every=4),
        *(
            Method(name, partial(briefly, method=name), False, 2)
            for name in ("anneal", "ils", "amp")
        ),
    ]


def _without_a_start(case, **options):
    """On cases so small, the heuristic's start is optimal and would hide a cut that is too deep."""
    from unittest.mock import patch

    from snd_lib.core.steps import Bounds

    with patch("snd_lib.routing.demand.search.anneal.quick", return_value=Bounds()):
        return demand.solve(case, "branch-and-cut", **options)


def enumerated(case):
    def worst(demands, members):
        weights = np.isin(range(len(demands)), members) * 1.0
        return weights @ demands.extreme(weights)

    return best_deliveries(case, worst)


def _with_costs(case, change, roads_too):
    fleet = changed(case.vehicles, change, "fixed_cost", *["distance_cost"] * (not roads_too))
    roads = changed(case.roads, change, "distance") if roads_too else case.roads
    return replace(case, vehicles=fleet, roads=roads)


def _with_quantities(case, change):
    customers, demands = changed(case.customers, change, "demand"), case.uncertainty
    if demands is not None:
        each = np.vectorize(change, otypes=[float])
        amounts = {f.name for f in fields(demands)} - {"groups", "beta", "gamma"}
        values = {name: each(getattr(demands, name)).tolist() for name in sorted(amounts)}
        nominal = {"nominal": [c.demand for c in customers]} if "nominal" in values else {}
        demands = replace(demands, **values | nominal)
    fleet = changed(case.vehicles, change, "capacity")
    return replace(case, customers=customers, vehicles=fleet, uncertainty=demands)


def renamed(case, random):
    names = new_names(random, [row.id for row in (*case.customers, *case.depots, *case.vehicles)])
    order, demands = shuffled(random, range(len(case.customers))), case.uncertainty
    if isinstance(demands, demand.DiscreteSet):
        demands = demand.DiscreteSet([[point[i] for i in order] for point in demands.points])
    elif demands is not None:
        vectors = {f.name for f in fields(demands)} - {"groups", "limits", "beta", "gamma"}
        moved = {
            name: [own[i] for i in order] for name in vectors if (own := getattr(demands, name))
        }
        if isinstance(demands, demand.BudgetSet):
            moved["groups"] = [[order.index(i) for i in group] for group in demands.groups]
        demands = replace(demands, **moved)
    return demand.Deliveries(
        changed([case.customers[i] for i in order], names.get, "id"),
        changed(shuffled(random, case.depots), names.get, "id"),
        changed(shuffled(random, case.vehicles), names.get, "id", "depot"),
        demands,
        changed(shuffled(random, case.access), names.get, "customer", "vehicle"),
        places.renamed_roads(random, case.roads, names),
    )


def loosened(case, random):
    return random.choice(
        [
            replace(case, vehicles=changed(case.vehicles, times(1.1), "capacity")),
            replace(case, vehicles=changed(case.vehicles, lambda count: count + 1, "count")),
            replace(case, access=()),
        ]
    )


FAMILY = Family(
    generate=generate,
    methods=methods,
    enumerated=enumerated,
    check=lambda case, result: demand.check(case, result.plan),
    costs=lambda case, factor: _with_costs(case, times(factor), len(case.customers) % 2),
    quantities=lambda case, factor: _with_quantities(case, times(factor)),
    times=None,
    renamed=renamed,
    noisy=lambda case, random: _with_costs(_with_quantities(case, noise(random)), noise(random), 1),
    loosened=loosened,
)
