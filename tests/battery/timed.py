"""Awkward timed networks, and the changes that the three families built on them share."""

from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise, permutations

import networkx as nx

from battery.records import changed, new_names, noise, shuffled, times
from snd_lib import Arc, Commodity, Instance, Node
from snd_lib.core.numbers import LARGEST

TICKS = (1, 1, 1, Fraction(1, 10), Fraction(35, 100), Fraction(1, 7), Fraction(1, 3))
SLIVERS = (Fraction(5, 10**8), Fraction(1, 10**6), Fraction(1, 10**5))
CAPACITY = 20


@dataclass(frozen=True)
class Case:
    """tick: divides all times, as generated. It is None if a due time is short by a sliver."""

    instance: Instance
    tick: Fraction | None
    budget: float = 0
    strict: bool = False
    seed: int = 0


def network(random, count):
    """A case of `count` commodities that compete for a few arcs, so that sharing is a choice."""
    names = "ABCDE"[: random.choice((3, 4, 4, 5))]
    links = {*pairwise(names), (names[-1], "A"), *random.sample(list(permutations(names, 2)), 3)}
    fixed = random.choice([(30,), (0, 20, 40), range(10, 60), range(10, 60), range(10, 60), (0,)])
    unit = random.choice([(0,), (0, 1, 2), (0, 0.1, 0.3)])
    capacities = random.choice([(CAPACITY,), (CAPACITY, CAPACITY / 2, 2 * CAPACITY)])
    arcs = [
        Arc(*ends, random.randint(1, 3), *map(random.choice, (unit, fixed, capacities)))
        for ends in sorted(links)
    ]
    graph = nx.DiGraph((*arc.ends, {"weight": arc.travel_time}) for arc in arcs)
    slacks, commodities = random.choice([(0, 0, 1), range(5), range(5), (2, 6)]), []
    own_costs, anywhere = random.random() < 0.25, random.random() < 0.3
    for n, quantity in enumerate(_quantities(random, count)):
        ends = random.choice(names[:2]), random.choice(names[2:])
        ends = random.sample(names, 2) if anywhere else ends
        release = random.randint(0, 3)
        due = release + random.choice(slacks) + nx.shortest_path_length(graph, *ends, "weight")
        k = Commodity(f"k{n}", *ends, quantity, release, due)
        if own_costs:
            unit_costs = {link: random.randint(0, 3) for link in random.sample(sorted(links), 2)}
            k = replace(k, unit_costs=unit_costs, holding_costs={random.choice(names): 0.25})
        commodities.append(k)
    rates = random.choice([(0,), (0.1,), (0, 0.1, 0.5, 1, 3), (0, 0.01, 0.2), (0.1, 0.1, 1e5)])
    nodes = [Node(name, random.choice(rates)) for name in names]
    if random.random() < 0.15:
        short = random.choice((1e-5, 1e-6))
        commodities = [_shortened(k, graph, short * random.randint(0, 1)) for k in commodities]
        return Case(Instance(arcs, commodities, nodes, "", random.random() < 0.3), None)
    tick = random.choice(TICKS)
    whole = Case(Instance(arcs, commodities, nodes, "", random.random() < 0.3), tick)
    return retimed(whole, tick)


def _quantities(random, count):
    """Some loads fill a vehicle exactly, and some are a sliver too much for it."""
    parts = random.choice([None, None, (3,), (2, 4), (1, 2, Fraction(1, 2))])
    if parts is None:
        most = random.choice((9, 14, 45))
        return [random.randint(1, most) for _ in range(count)]
    excess = random.choice([(0,), (0, random.choice(SLIVERS)), (random.choice(SLIVERS),)])
    shares = (Fraction(CAPACITY) / random.choice(parts) for _ in range(count))
    return [share * (1 + random.choice(excess)) for share in shares]


def _shortened(k, graph, by):
    fastest = nx.shortest_path_length(graph, k.origin, k.destination, "weight")
    return replace(k, due=max(k.due - by, k.release + fastest))


def uncertain(random, case):
    """Deviations may just use up the slack. Penalties range from none to a million."""
    instance, tick = case.instance, case.tick or 1
    shares = random.choice([(0, 0.25, 0.5, 0.75), (0.5,), (0, 0.5, 0.9)])
    arcs = [replace(a, deviation=a.travel_time * random.choice(shares)) for a in instance.arcs]
    if random.random() < 0.3:
        excess = 1 + random.choice((0, 0, 1e-5))
        arcs = [replace(a, deviation=(a.travel_time > 1.5 * tick) * tick * excess) for a in arcs]
    penalties = random.choice([(0, 0.3, 2, 40), (10, 25, 60), (10**6,), (0, 5, 10**6)])
    commodities = [
        replace(k, late_penalty=random.choice(penalties) / tick) for k in instance.commodities
    ]
    return with_rows(case, arcs=arcs, commodities=commodities)


def with_rows(case, **tables):
    return replace(case, instance=replace(case.instance, **tables))


def _converted(case, cost=float, load=float, time=float, per_load=float, per_time=float):
    def each(costs, change):
        return {key: change(value) for key, value in costs.items()}

    def unit(value):
        return cost(per_load(value))

    def rate(value):
        return per_time(unit(value))

    def maybe(change, value):
        return None if value is None else change(value)

    instance = case.instance
    arcs = [
        Arc(
            *a.ends,
            time(a.travel_time),
            unit(a.unit_cost),
            cost(a.fixed_cost),
            load(a.capacity),
            maybe(time, a.deviation),
        )
        for a in instance.arcs
    ]
    commodities = [
        replace(
            k,
            quantity=load(k.quantity),
            release=time(k.release),
            due=time(k.due),
            late_penalty=maybe(lambda value: cost(per_time(value)), k.late_penalty),
            unit_costs=each(k.unit_costs, unit),
            holding_costs=each(k.holding_costs, rate),
        )
        for k in instance.commodities
    ]
    nodes = changed(instance.nodes, rate, "holding_cost")
    return with_rows(case, arcs=arcs, commodities=commodities, nodes=nodes)


def repriced(case, factor):
    return _converted(case, cost=times(factor))


def reweighed(case, factor):
    if _largest_rate(case) / factor >= LARGEST / 2:
        return case
    return _converted(case, load=times(factor), per_load=times(1 / factor))


def retimed(case, factor):
    if _largest_rate(case) / factor >= LARGEST / 2:
        return case
    return _converted(case, time=times(factor), per_time=times(1 / factor))


def _largest_rate(case):
    """An instance refuses numbers from LARGEST on, so no change of unit may lead to one."""
    rates = [node.holding_cost for node in case.instance.nodes]
    for k in case.instance.commodities:
        rates += [k.late_penalty or 0, *k.holding_costs.values()]
    return max(rates)


def noisy(case, random):
    """Half of the time, the times are differences of dates, and so are far less exact."""
    time, day = noise(random), max(k.due for k in case.instance.commodities)

    def between_dates(value):
        date = 46000 + random.random()
        return (date + value / day - date) * day

    dated = case.tick is not None and random.random() < 0.5
    return _converted(case, cost=time, load=time, time=between_dates if dated else time)


def renamed(case, random, order=shuffled):
    instance = case.instance
    name = new_names(random, [node.id for node in instance.nodes]).get
    id = new_names(random, [k.id for k in instance.commodities])
    commodities = [
        replace(
            k,
            id=id[k.id],
            unit_costs={(name(i), name(j)): cost for (i, j), cost in k.unit_costs.items()},
            holding_costs={name(i): cost for i, cost in k.holding_costs.items()},
        )
        for k in changed(instance.commodities, name, "origin", "destination")
    ]
    return with_rows(
        case,
        arcs=order(random, changed(instance.arcs, name, "origin", "destination")),
        commodities=order(random, commodities),
        nodes=shuffled(random, changed(instance.nodes, name, "id")),
    )


def loosened(case, random):
    """Larger or cheaper vehicles, cheaper holding, or more time if waiting at the end is free."""
    instance = case.instance

    def some(rows, field, change):
        return [changed([r], change, field)[0] if random.random() < 0.4 else r for r in rows]

    arcs = some(some(instance.arcs, "capacity", times(1.5)), "fixed_cost", times(0.5))
    commodities = [
        k
        if instance.holding_cost(k, k.destination) or random.random() < 0.5
        else replace(k, due=k.due + (case.tick or 1))
        for k in some(instance.commodities, "late_penalty", times(0.5))
    ]
    nodes = some(instance.nodes, "holding_cost", times(0.5))
    return with_rows(case, arcs=arcs, commodities=commodities, nodes=nodes)
