"""Robust optima of tiny instances: every path, every grouping, every corner of the budget.

It uses the instance's raw fields and nothing else from the library, and computes exactly.
"""

import math
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, pairwise, product
from random import Random
from statistics import fmean

import networkx as nx
from enumeration import exactly, tiny, whole_loads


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
    quantities, capacities = whole_loads(instance)
    capacity = dict(zip(arcs, capacities, strict=True))
    options = [
        [
            list(pairwise(path))
            for path in nx.all_simple_paths(graph, k.origin, k.destination)
            if sum(exactly(arcs[e].travel_time) for e in pairwise(path))
            <= exactly(k.due) - exactly(k.release)
        ]
        for k in instance.commodities
    ]
    for paths in product(*options):
        users = {e: [n for n, p in enumerate(paths) if e in p] for path in paths for e in path}
        flow = sum(
            k.quantity * k.unit_costs.get(e, arcs[e].unit_cost)
            for k, path in zip(instance.commodities, paths, strict=True)
            for e in path
        )
        for groups in product(*map(partitions, users.values())):
            trucks = [(e, part) for e, parts in zip(users, groups, strict=True) for part in parts]
            fixed = sum(
                arcs[e].fixed_cost * -(-sum(quantities[n] for n in riders) // capacity[e])
                for e, riders in trucks
            )
            found.append((flow + fixed, paths, trucks))
    for cost, paths, trucks in sorted(found, key=lambda design: design[0]):
        if Timing(instance, paths, trucks).on_time([0] * len(trucks)):
            yield cost, paths, trucks


class Timing:
    """The second stage of one design. Its dual is a least-cost flow, solved in whole numbers."""

    def __init__(self, instance, paths, trucks):
        arcs = {(a.origin, a.destination): a for a in instance.arcs}
        self.arcs, self.trips = [arcs[e] for e, _ in trucks], []
        truck = {(n, e): r for r, (e, riders) in enumerate(trucks) for n in riders}
        for n, (k, path) in enumerate(zip(instance.commodities, paths, strict=True)):
            rates = {node.id: node.holding_cost for node in instance.nodes}
            rates[k.destination] *= instance.hold_at_destination
            rates |= k.holding_costs
            stops = [k.origin] + [j for _, j in path]
            paid = [exactly(k.quantity) * exactly(rates[stop]) for stop in stops]
            self.trips.append((k, [truck[n, e] for e in path], paid))

    def travel(self, scenario):
        return [
            exactly(a.travel_time) + (delta and exactly(delta) * exactly(a.deviation))
            for a, delta in zip(self.arcs, scenario, strict=True)
        ]

    def on_time(self, scenario):
        """Push departures later until everyone is aboard, or until someone is late."""
        travel, leaves, moved = self.travel(scenario), [0] * len(scenario), True
        while moved:
            moved = False
            for k, rides, _ in self.trips:
                ready = exactly(k.release)
                for r in rides:
                    if ready > leaves[r]:
                        leaves[r], moved = ready, True
                    ready = leaves[r] + travel[r]
                if ready > exactly(k.due):
                    return False
        return True

    def cost(self, scenario, strict=False):
        if strict and not self.on_time(scenario):
            return math.inf
        travel, constant = self.travel(scenario), 0
        demand, links = [0] * len(travel), []
        clock = len(travel)  # the node that stands for time 0
        for k, rides, rates in self.trips:
            release, due = exactly(k.release), exactly(k.due)
            constant += rates[-1] * due - rates[0] * release
            for r, (before, after) in zip(rides, pairwise(rates), strict=True):
                demand[r] += before - after
                constant -= after * travel[r]
            most = None if strict else exactly(k.late_penalty) + rates[-1]
            links += [
                (clock, rides[0], release, None),
                (rides[-1], clock, travel[rides[-1]] - due, most),
            ]
            links += [(r, s, travel[r], None) for r, s in pairwise(rides)]
        return float(constant + _most_gain([*demand, -sum(demand)], links))


def _most_gain(demand, links):
    """Of a flow over (tail, head, gain, capacity) links, where a capacity may be None."""
    volume = math.lcm(*(v.denominator for v in demand + [link[3] or 0 for link in links]))
    time = math.lcm(*(link[2].denominator for link in links))
    graph = nx.MultiDiGraph()
    graph.add_nodes_from((n, {"demand": int(v * volume)}) for n, v in enumerate(demand))
    for tail, head, gain, most in links:
        limit = {} if most is None else {"capacity": int(most * volume)}
        graph.add_edge(tail, head, weight=-int(gain * time), **limit)
    return Fraction(-nx.network_simplex(graph)[0], volume * time)


def second_stage(instance, paths, trucks, scenario, strict=False):
    return Timing(instance, paths, trucks).cost(scenario, strict)


def corners(count, budget):
    whole, part = min(count, int(budget)), budget % 1
    for full in combinations(range(count), whole):
        for partial in [r for r in range(count) if r not in full and part] or [None]:
            sizes = dict.fromkeys(full, 1) | ({} if partial is None else {partial: part})
            for signs in product((1, -1), repeat=len(sizes)):
                signed = {r: sign * sizes[r] for r, sign in zip(sizes, signs, strict=True)}
                yield [signed.get(r, 0) for r in range(count)]


def worst(instance, paths, trucks, budget, strict=False, enough=math.inf):
    most, timing = 0, Timing(instance, paths, trucks)
    for corner in corners(len(trucks), budget):
        most = max(most, timing.cost(corner, strict))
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


def stochastic_optimum(instance, draws):
    """`draws(a, k)` gives the sample of a truck on arc a whose first rider is commodity k."""
    position, best = {(a.origin, a.destination): n for n, a in enumerate(instance.arcs)}, math.inf
    for cost, paths, trucks in designs(instance):
        if cost >= best:
            break
        scenarios = zip(*(draws(position[e], min(riders)) for e, riders in trucks), strict=True)
        best = min(best, cost + fmean(map(Timing(instance, paths, trucks).cost, scenarios)))
    return best
