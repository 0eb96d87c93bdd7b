"""Robust optima of tiny instances: every path, every grouping, every corner of the budget.

It uses the instance's raw fields and nothing else from the library.
"""

import math
from dataclasses import replace
from itertools import combinations, pairwise, product
from random import Random

import networkx as nx
import numpy as np
from enumeration import exactly, tiny
from scipy.optimize import linprog


def uncertain(kind, seed):
    """Three commodities. Some penalties are so low that being late on purpose can pay."""
    instance, tick = tiny(kind, seed)
    random = Random(seed)
    arcs = [
        replace(a, deviation=float(exactly(a.travel_time) * random.choice((0, 1, 2, 3)) / 4))
        for a in instance.arcs
    ]
    penalties = (0, 0.3, 2, 40) if seed % 2 else (10, 25, 60)
    commodities = [
        replace(k, late_penalty=random.choice(penalties) / float(tick))
        for k in instance.commodities[-3:]
    ]
    return replace(instance, arcs=arcs, commodities=commodities)


def partitions(items):
    if not items:
        yield []
    for rest in partitions(items[1:]) if items else ():
        yield [[items[0]], *rest]
        for n, part in enumerate(rest):
            yield [*rest[:n], [items[0], *part], *rest[n + 1 :]]


def designs(instance):
    """Each (transport cost, paths, trucks) that is on time if nothing deviates, cheapest first."""
    arcs = {(a.origin, a.destination): a for a in instance.arcs}
    graph, found = nx.DiGraph(list(arcs)), []
    options = [
        [
            list(pairwise(path))
            for path in nx.all_simple_paths(graph, k.origin, k.destination)
            if sum(arcs[e].travel_time for e in pairwise(path)) <= k.due - k.release + 1e-9
        ]
        for k in instance.commodities
    ]
    for paths in product(*options):
        users = {e: [n for n, p in enumerate(paths) if e in p] for path in paths for e in path}
        for groups in product(*map(partitions, users.values())):
            trucks = [(e, part) for e, parts in zip(users, groups, strict=True) for part in parts]
            cost = 0
            for ends, riders in trucks:
                arc, ks = arcs[ends], [instance.commodities[n] for n in riders]
                load = sum(exactly(k.quantity) for k in ks) / exactly(arc.capacity)
                cost += arc.fixed_cost * math.ceil(load)
                cost += sum(k.quantity * k.unit_costs.get(ends, arc.unit_cost) for k in ks)
            found.append((cost, paths, trucks))
    for cost, paths, trucks in sorted(found, key=lambda design: design[0]):
        if second_stage(instance, paths, trucks, [0] * len(trucks), strict=True) < math.inf:
            yield cost, paths, trucks


def second_stage(instance, paths, trucks, scenario, strict=False):
    """Variables: a departure per truck, then a lateness per commodity."""
    arcs = {(a.origin, a.destination): a for a in instance.arcs}
    time = [
        arcs[e].travel_time + d * arcs[e].deviation
        for (e, _), d in zip(trucks, scenario, strict=True)
    ]
    unit = np.eye(len(trucks) + len(paths))
    waits, cost, constant = [], 0, 0
    for n, (k, path) in enumerate(zip(instance.commodities, paths, strict=True)):
        rates = {node.id: node.holding_cost for node in instance.nodes}
        rates[k.destination] *= instance.hold_at_destination
        rates |= k.holding_costs
        rides = [
            next(r for r, (e, ks) in enumerate(trucks) if e == leg and n in ks) for leg in path
        ]
        arrivals = [(0, k.release)] + [(unit[r], time[r]) for r in rides]
        departures = [(unit[r], 0) for r in rides] + [(unit[len(trucks) + n], k.due)]
        stops = [k.origin] + [j for _, j in path]
        for stop, (a, a0), (d, d0) in zip(stops, arrivals, departures, strict=True):
            waits.append((d - a, d0 - a0))
            cost = cost + k.quantity * rates[stop] * (d - a)
            constant += k.quantity * rates[stop] * (d0 - a0)
        cost = cost + k.late_penalty * unit[len(trucks) + n]
    bounds = [(0, None)] * len(trucks) + [(0, 0 if strict else None)] * len(paths)
    answer = linprog(cost, [-row for row, _ in waits], [c for _, c in waits], bounds=bounds)
    return answer.fun + constant if answer.success else math.inf


def corners(count, budget):
    whole, part = min(count, int(budget)), budget % 1
    for full in combinations(range(count), whole):
        for partial in [r for r in range(count) if r not in full and part] or [None]:
            sizes = dict.fromkeys(full, 1) | ({} if partial is None else {partial: part})
            for signs in product((1, -1), repeat=len(sizes)):
                signed = {r: sign * sizes[r] for r, sign in zip(sizes, signs, strict=True)}
                yield [signed.get(r, 0) for r in range(count)]


def worst(instance, paths, trucks, budget, strict=False, enough=math.inf):
    most = 0
    for corner in corners(len(trucks), budget):
        most = max(most, second_stage(instance, paths, trucks, corner, strict))
        if most >= enough:
            break
    return most


def robust_optimum(instance, budget, strict=False):
    best = math.inf
    for cost, paths, trucks in designs(instance):
        if cost >= best:
            break
        best = min(best, cost + worst(instance, paths, trucks, budget, strict, best - cost))
    return best
