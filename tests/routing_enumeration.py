"""Brute force for both routing chapters. It shares nothing with the kit but the instances."""

import math
from dataclasses import replace
from functools import cache
from itertools import combinations, pairwise, permutations, product

import numpy as np
from scipy.optimize import linprog

from snd_lib.routing import demand, orders
from snd_lib.routing.demand.generate import SETS
from snd_lib.routing.orders.plan import MODELS

ROOM = 1 + 1e-9  # float noise above a full vehicle still fits


def worst_by_optimisation(demands, members):
    """(2.1) as a linear program, or through Σ's square root."""
    w = np.isin(range(len(demands)), list(members)) * 1.0
    if isinstance(demands, demand.DiscreteSet):
        values = np.array(demands.points) @ w
        return -linprog(-values, A_eq=[np.ones(len(values))], b_eq=[1]).fun
    if isinstance(demands, demand.BudgetSet):
        rows = [np.isin(range(len(w)), group) for group in demands.groups] or None
        box = list(zip(demands.lower, demands.upper, strict=True))
        return -linprog(-w, rows, demands.limits or None, bounds=box).fun
    base = w @ demands.nominal
    if isinstance(demands, demand.CardinalitySet):
        gains = w * demands.deviations
        return base - linprog(-gains, [np.ones(len(w))], [demands.gamma], bounds=(0, 1)).fun
    loadings = np.reshape(demands.loadings, (len(w), -1))
    if isinstance(demands, demand.FactorSet):
        ones = np.ones(loadings.shape[1])
        net = [demands.beta * len(ones)] * 2
        return base - linprog(-w @ loadings, [ones, -ones], net, bounds=(-1, 1)).fun
    values, vectors = np.linalg.eigh(np.diag(np.square(demands.axes)) + loadings @ loadings.T)
    return base + np.linalg.norm(w @ vectors * np.sqrt(np.maximum(values, 0)))


def partitions(items):
    if not items:
        yield []
        return
    for rest in partitions(items[1:]):
        yield [(items[0],), *rest]
        for n, part in enumerate(rest):
            yield [*rest[:n], (items[0], *part), *rest[n + 1 :]]


def shortest(distances, home, stops):
    tours = ((home, *order, home) for order in permutations(stops))
    return min(sum(distances[leg] for leg in pairwise(tour)) for tour in tours)


def best_deliveries(instance, worst=worst_by_optimisation):
    ids = [customer.id for customer in instance.customers]

    @cache
    def prices(part):
        load, found = worst(instance.demands, part), []
        for vehicle in instance.vehicles:
            lists = [[a.vehicle for a in instance.access if a.customer == ids[i]] for i in part]
            if load <= vehicle.capacity * ROOM and all(vehicle.id in own for own in lists if own):
                way = shortest(instance.distances, instance.index[instance.home(vehicle)], part)
                found.append((vehicle, vehicle.fixed_cost + vehicle.distance_cost * way))
        return found

    def allowed(choice):
        types = [vehicle for vehicle, _ in choice]
        return all(v.count is None or types.count(v) <= v.count for v in types)

    every = (c for p in partitions(range(len(ids))) for c in product(*map(prices, p)))
    return min((sum(cost for _, cost in c) for c in every if allowed(c)), default=math.inf)


def small_deliveries(seed):
    """Six customers. The seeds run through the sets, limited fleets, two depots and sites."""
    rng, base = np.random.default_rng(seed), demand.random_deliveries(6, seed=seed)
    depots = [*base.depots, demand.Depot("east", 55, 20)][: 1 + (seed % 3 == 0)]
    fleet = [
        demand.VehicleType(
            *(f"t{k}", capacity, None if seed % 2 else int(rng.integers(1, 3))),
            *(int(rng.integers(0, 30)) * k, 1 + k * rng.integers(3) / 5, depots[-(k % 2)].id),
        )
        for k, capacity in enumerate((18, 27, 41))
    ]
    sites = [demand.Access(f"c{i}", f"t{k}") for i in (1, 2) for k in (i - 1, 3 - i)]
    instance = replace(base, depots=depots, vehicles=fleet, access=sites * (seed % 4 < 2))
    return demand.with_set(instance, list(SETS)[seed % len(SETS)], alpha=0.3, seed=seed)


def best_order_plans(book, models=MODELS, hiring=False):
    """The optimum of each model, from the definitions of §3.2, and with `hiring` of §3.6.5."""
    every, days = list(book.orders.values()), book.days
    pending, potential = ([o for o in every if bool(o.placed) == new] for new in (False, True))
    subsets = (s for n in range(len(potential) + 1) for s in combinations(potential, n))
    scenarios = [s for s in subsets if book.admits([order.id for order in s])]

    def splits(served, vehicles=book.vehicles):
        for parts in partitions(served):
            loads = (sum(order.demand for order in part) for part in parts)
            if len(parts) <= vehicles and max(loads, default=0) <= book.capacity * ROOM:
                yield parts

    @cache
    def cvrp(served, vehicles=book.vehicles):
        ways = (
            sum(shortest(book.distances, -1, [book.index[o.customer] for o in p]) for p in parts)
            for parts in splits(served, vehicles)
        )
        return min(ways, default=math.inf)

    fits = cache(lambda served: any(True for _ in splits(served)))

    def schedules(some):
        return (dict(zip(some, d, strict=True)) for d in product(*(order.days for order in some)))

    def on(day, schedule, present=None):
        return tuple(o for o in every if schedule.get(o) == day and o in (present or schedule))

    def survives(day, waiting, placed, today=None):
        """`today` fixes the choices for as long as no order has come."""
        if day not in days:
            return not waiting
        open = [order for order in waiting if day in order.days]
        choices = (s for n in range(len(open) + 1) for s in combinations(open, n))
        futures = {
            tuple(o for o in s if o.placed == day)
            for s in scenarios
            if placed == tuple(o for o in s if o.placed < day)
        }
        return any(
            fits(served)
            and all(order in served or order.days[-1] > day for order in waiting)
            and all(
                survives(
                    day + 1,
                    [o for o in (*waiting, *new) if o not in served],
                    placed + new,
                    None if new else today,
                )
                for new in futures
            )
            for served in ([on(day, today)] if today is not None else choices)
        )

    @cache
    def foreseeable(first):
        return all(
            any(
                all(fits(on(day, rest)) for day in days[1:]) and not on(days[0], rest)
                for rest in schedules([*(o for o in pending if o not in first), *scenario])
            )
            for scenario in scenarios
        )

    def fixable(nominal):
        return any(
            all(fits(on(d, nominal | rest, (*pending, *s))) for s in scenarios for d in days)
            for rest in schedules(potential)
        )

    @cache
    def fleet_for(served):
        return max(book.vehicles, min(map(len, splits(served, math.inf)), default=math.inf))

    @cache
    def day_with_hiring(nominal, assigned):
        least = max(fleet_for((*nominal, *(o for o in assigned if o in s))) for s in scenarios)
        return min(
            (
                cvrp(nominal, fleet) + (fleet - book.vehicles) * book.hire
                for fleet in range(least, least + len(nominal) + 1)
            )
            if least < math.inf
            else [math.inf]
        )

    def with_hiring(model):
        return min(
            sum(day_with_hiring(on(day, nominal), on(day, rest)) for day in days)
            for nominal in schedules(pending)
            for rest in schedules(potential if model == "conservative" else [])
        )

    if hiring:
        return {model: with_hiring(model) for model in models}
    tests = {
        "deterministic": lambda nominal: True,
        "anticipative": lambda nominal: foreseeable(on(days[0], nominal)),
        "multi-stage": lambda nominal: survives(days[0], pending, (), nominal),
        "conservative": fixable,
    }
    priced = [(sum(cvrp(on(day, s)) for day in days), s) for s in schedules(pending)]
    priced = sorted((pair for pair in priced if pair[0] < math.inf), key=lambda pair: pair[0])
    return {m: next((c for c, s in priced if tests[m](s)), math.inf) for m in models}


def small_order_book(seed):
    """Five pending orders and up to six potential ones, under nested or crossing budgets."""
    rng, vehicles = np.random.default_rng(seed), 1 + (seed % 3 == 2)
    customers, pending = [], []
    for n in range(5):
        place, size = rng.integers(0, 30, 2).tolist(), int(rng.integers(2, 6 + vehicles))
        lead = int(rng.integers(1, 3))
        leads = (lead, int(rng.integers(lead, 3)), 0.4) if n < 2 else ()
        customers.append(orders.Customer(f"c{n}", size, *place, *leads))
        first = int(rng.choice([1, 1, 1, 2, 3]))
        pending.append(orders.Pending(f"p{n}", f"c{n}", first, int(rng.integers(max(first, 2), 5))))
    daily = [orders.Budget(f"day {day}", 1, day=day) for day in (1, 2, 3)]
    each = [orders.Budget(c.id, 1 + n % 2, c.id) for n, c in enumerate(customers[:2])]
    weighted = [orders.Budget("all", 3), orders.Budget("all", 3, "c0", weight=2)]
    budgets = [daily, [*daily, orders.Budget("all", 2)], daily + each, weighted][seed % 4]
    depot = [orders.Depot("depot", 15, 15)]
    return orders.OrderBook(
        customers, depot, pending, vehicles, 10 - vehicles, 4, budgets, rounding="nearest"
    )
