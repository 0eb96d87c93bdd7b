"""The instance recipes of Shu (2022), §2.4, and small networks for teaching.

Every generator is a pure function of its arguments and its seed.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import combinations
from random import Random
from statistics import fmean
from string import ascii_uppercase

from snd_lib.core.errors import InputError, require_choice
from snd_lib.core.numbers import common_divisor, fraction, number, plain, whole_number
from snd_lib.network.distances import adjacency, distances
from snd_lib.network.instance import Arc, Commodity, Instance, Node

COST_PER_MINUTE = Fraction(55, 100)
FLEXIBILITY = {"A": 0.5, "B": 1.0, "C": 1.5}  # Table 2.8: mean slack over mean trip length
CONNECTIVITY_LEVELS = 4


def travel_time_from_cost(fixed_cost: float) -> int:
    """The timed benchmark's rule: a truck costs 0.55 a minute, and minutes round up."""
    return max(1, math.ceil(fraction(fixed_cost) / COST_PER_MINUTE))


def with_holding(instance: Instance, beta: float) -> Instance:
    """Replace all holding costs by β ε of §2.4.1, free at a commodity's destination.

    ε is the mean cost of moving one unit for one unit of time on the terminal's arcs.
    """
    beta = number("holding", beta)
    rates: dict[str, list[float]] = defaultdict(list)
    for arc in instance.arcs:
        for end in arc.ends:
            rates[end].append((arc.unit_cost + arc.fixed_cost / arc.capacity) / arc.travel_time)
    return replace(
        instance,
        nodes=[replace(n, holding_cost=beta * fmean(rates[n.id] or [0])) for n in instance.nodes],
        commodities=[
            replace(k, holding_costs={}) if k.holding_costs else k for k in instance.commodities
        ],
        hold_at_destination=False,
    )


def with_time_windows(
    instance: Instance, *, flexibility: float | str = 0.25, spread: float = 1 / 6, seed: int = 0
) -> Instance:
    """Draw new releases and due times, as in §2.4.1 and step 2 of §2.4.2.

    With L the mean fastest trip, a release is normal with mean L and deviation `spread` L. The
    slack over the fastest trip is normal with mean `flexibility` L and a sixth of that as its
    deviation. The benchmark uses flexibility 0.25 or 0.5; "A", "B" and "C" are those of Table 2.8.
    Draws are rounded to whole numbers and repeated when negative.
    """
    if isinstance(flexibility, str):
        require_choice("flexibility", flexibility, FLEXIBILITY)
        flexibility = FLEXIBILITY[flexibility]
    flexibility, spread = number("flexibility", flexibility), number("spread", spread)
    random, fastest = Random(whole_number("seed", seed)), fastest_times(instance.arcs)
    length = fmean(fastest[k.origin, k.destination] for k in instance.commodities)
    commodities = []
    for k in instance.commodities:
        release = _draw(random, length, spread * length)
        slack = _draw(random, flexibility * length, flexibility * length / 6)
        due = plain(release + slack + fraction(fastest[k.origin, k.destination]))
        commodities.append(_retimed(k, release, due))
    return replace(instance, commodities=commodities, name=regenerated(instance.name))


def with_connectivity(
    instance: Instance,
    level: int,
    *,
    flexibility: float | str = "A",
    spread: float = 1 / 6,
    seed: int = 0,
) -> Instance:
    """Network D1 (most arcs) to D4 (fewest) of §2.4.2, with new time windows.

    With one seed, each level's arcs are a subset of the previous level's. A commodity whose trip
    has become longer than the longest original trip gets a new origin and destination.
    """
    if whole_number("connectivity", level, least=1) > CONNECTIVITY_LEVELS:
        raise InputError(f"connectivity is {level}. Choose 1 (most arcs) to 4 (fewest).")
    random, before = Random(whole_number("seed", seed)), fastest_times(instance.arcs)
    longest = max(before[k.origin, k.destination] for k in instance.commodities)
    removable = _removal_order(instance, random)
    removed = set(removable[: len(removable) * level // CONNECTIVITY_LEVELS])
    arcs = [arc for arc in instance.arcs if arc not in removed]
    links, fastest = {arc.ends for arc in arcs}, fastest_times(arcs)
    near = [pair for pair, time in fastest.items() if time <= longest]
    commodities = []
    for k in instance.commodities:
        o, d = k.origin, k.destination
        if fastest[o, d] > longest and near:
            o, d = random.choice(near)
        costs = {ends: cost for ends, cost in k.unit_costs.items() if ends in links}
        commodities.append(
            _retimed(replace(k, origin=o, destination=d, unit_costs=costs), 0, fastest[o, d])
        )
    thinned = replace(instance, arcs=arcs, commodities=commodities)
    return with_time_windows(thinned, flexibility=flexibility, spread=spread, seed=seed)


def teaching_network(
    terminals: int = 5,
    commodities: int = 6,
    *,
    flexibility: float | str = 0.75,
    holding: float = 0,
    seed: int = 0,
) -> Instance:
    """A small road network on a map, with whole-number data and a reason to consolidate.

    Roads run both ways between neighbouring terminals and never cross (a Gabriel graph). Travel
    time follows distance. Most shipments fill well under half a truck.
    """
    terminals = whole_number("terminals", terminals, least=2)
    commodities = whole_number("commodities", commodities, least=1)
    random = Random(whole_number("seed", seed))
    places = _spread_out(terminals, random)
    ids = ascii_uppercase if terminals <= 26 else [f"T{i + 1}" for i in range(terminals)]
    arcs = []
    for (i, p), (j, q) in combinations(enumerate(places), 2):
        middle, length = ((p[0] + q[0]) / 2, (p[1] + q[1]) / 2), math.dist(p, q)
        if all(math.dist(r, middle) >= length / 2 for r in places if r not in (p, q)):
            time = max(1, round(length / 8))
            for tail, head in ((i, j), (j, i)):
                arcs.append(Arc(ids[tail], ids[head], time, math.ceil(time / 4), 15 * time, 20))
    fastest = fastest_times(arcs)
    longer_half = sorted(fastest, key=lambda pair: (fastest[pair], pair))[len(fastest) // 2 :]
    shipments = []
    for n in range(commodities):
        o, d = random.choice(longer_half)
        shipments.append(Commodity(f"k{n + 1}", o, d, random.randint(2, 9), 0, fastest[o, d]))
    nodes = [Node(ids[i], 0, x, y) for i, (x, y) in enumerate(places)]
    timed = with_time_windows(
        Instance(arcs, shipments, nodes), flexibility=flexibility, spread=1 / 3, seed=seed
    )
    first = min(k.release for k in timed.commodities)
    shifted = [replace(k, release=k.release - first, due=k.due - first) for k in timed.commodities]
    instance = replace(timed, commodities=shifted, name=f"teaching network, seed {seed}")
    return with_holding(instance, holding)


def fastest_times(arcs: Sequence[Arc]) -> dict[tuple[str, str], float]:
    """The least travel time between each two terminals that a path joins."""
    times = [fraction(a.travel_time) for a in arcs]
    unit = common_divisor(times)  # whole numbers compare far sooner than fractions
    onward = adjacency((*a.ends, int(time / unit)) for a, time in zip(arcs, times, strict=True))
    return {
        (origin, destination): plain(time * unit)
        for origin in list(onward)
        for destination, time in distances(onward, origin, 0).items()
        if destination != origin
    }


def _removal_order(instance: Instance, random: Random) -> list[Arc]:
    """Step 1 of §2.4.2: arcs that can go, one after another, leaving each commodity a path."""
    import networkx as nx

    graph: nx.DiGraph[str] = nx.DiGraph(arc.ends for arc in instance.arcs)
    needs: dict[str, set[str]] = defaultdict(set)
    for k in instance.commodities:
        needs[k.origin].add(k.destination)
    kept, removed = list(instance.arcs), []

    def remove(arc: Arc) -> bool:
        graph.remove_edge(*arc.ends)
        if nx.has_path(graph, *arc.ends) or all(
            targets <= nx.descendants(graph, origin) for origin, targets in needs.items()
        ):
            kept.remove(arc)
            removed.append(arc)
            return True
        graph.add_edge(*arc.ends)
        return False

    failures = 0
    while failures < len(instance.arcs) / 10:
        failures += not remove(random.choice(kept))
    for arc in list(kept):
        remove(arc)
    return removed


def _spread_out(count: int, random: Random) -> list[tuple[int, int]]:
    """Points on a map, each the roomiest of a few candidates, numbered from west to east."""
    width = round(45 * math.sqrt(count))
    places: list[tuple[int, int]] = []
    while len(places) < count:
        options = [(random.randint(0, width), random.randint(0, width * 3 // 5)) for _ in range(8)]
        place = max(options, key=lambda p: min((math.dist(p, q) for q in places), default=0))
        if place not in places:
            places.append(place)
    return sorted(places)


def _retimed(k: Commodity, release: float, due: float) -> Commodity:
    """A range of releases moves with its start."""
    shift = fraction(release) - fraction(k.release)
    latest = None if k.max_release is None else plain(fraction(k.max_release) + shift)
    return replace(k, release=release, due=due, max_release=latest)


def _draw(random: Random, mean: float, deviation: float) -> int:
    while (value := random.normalvariate(mean, deviation)) < 0:
        pass
    return round(value)


def regenerated(name: str) -> str:
    return name if "regenerated" in name else f"{name}, regenerated".removeprefix(", ")
