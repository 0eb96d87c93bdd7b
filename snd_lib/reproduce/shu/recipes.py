"""What both chapters' regenerated instances share: stand-in networks, and measuring the draws."""

import math
from collections.abc import Sequence
from itertools import pairwise, permutations
from random import Random
from statistics import fmean, stdev
from typing import NamedTuple

from snd_lib.network.generate import fastest_times, travel_time_from_cost
from snd_lib.network.instance import Arc, Commodity, Instance

STANDARD_ERRORS = 4


class Draws(NamedTuple):
    """A sample's mean, its standard deviation in means, and how far off either is, in errors."""

    mean: float
    deviation: float
    errors: float


def stand_in(seed: int, commodities: int, terminals: int = 10, arcs: int = 60) -> Instance:
    """A random network in the manner of the Canad ones, with a cost ratio near 0.1."""
    random, ids = Random(seed), [str(n + 1) for n in range(terminals)]
    ring = list(pairwise([*ids, ids[0]]))
    others = [pair for pair in permutations(ids, 2) if pair not in ring]
    links = []
    for origin, destination in ring + random.sample(others, arcs - len(ring)):
        fixed = random.randint(100, 500)
        time = travel_time_from_cost(fixed)
        links.append(Arc(origin, destination, time, random.randint(10, 50), fixed, 100))
    ends = random.sample(others, commodities)
    shipments = [
        Commodity(str(n + 1), o, d, random.randint(5, 25), 0, 10**6)
        for n, (o, d) in enumerate(ends)
    ]
    return Instance(links, shipments)


def releases_and_slacks(instance: Instance) -> tuple[list[float], list[float]]:
    """Both in mean trip lengths."""
    fastest = fastest_times(instance.arcs)
    trips = {k: fastest[k.origin, k.destination] for k in instance.commodities}
    length = fmean(trips.values())
    slacks = [(k.due - k.release - trip) / length for k, trip in trips.items()]
    return [k.release / length for k in trips], slacks


def measured(sample: Sequence[float], mean: float, deviation: float) -> Draws:
    ours = fmean(sample), stdev(sample) / fmean(sample)
    errors = (
        abs(ours[0] - mean) / (mean * deviation) * math.sqrt(len(sample)),
        abs(ours[1] - deviation) / deviation * math.sqrt(2 * len(sample)),
    )
    return Draws(*ours, max(errors))
