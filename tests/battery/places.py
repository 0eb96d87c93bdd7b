"""Awkward road networks for the routing families that have `places.Road`."""

from dataclasses import replace
from itertools import combinations

from battery.records import shuffled
from snd_lib.routing.places import Road

SLIVERS = (5e-8, 1e-6, 1e-5)


def roads(random, places):
    """Many ties, some zeros, no triangle inequality, and at times pairs without a road."""
    lengths = random.choice([(1, 2), (0, 1, 2, 3), range(1, 30), (0.1, 0.2, 0.3, 5), (1, 3, 1e4)])
    sparse = random.random() < 0.2
    pairs = [
        (places[i], places[j])
        for i, j in combinations(range(len(places)), 2)
        if j == i + 1 or not sparse or random.random() < 0.3
    ]
    return [Road(*pair, random.choice(lengths[n == 0 :])) for n, pair in enumerate(pairs)]


def renamed_roads(random, rows, names):
    return [
        replace(road, origin=ends[0], destination=ends[1])
        for road in shuffled(random, rows)
        for ends in [shuffled(random, [names[road.origin], names[road.destination]])]
    ]


def demands(random, count, capacity):
    """Loads that just fill a vehicle, or miss that by a sliver."""
    kind = random.choice(["whole", "whole", "shares", "slivers"])
    if kind == "whole":
        return [random.randint(0, 2 * capacity // 3) for _ in range(count)]
    shares = [capacity * random.choice([1 / 2, 1 / 3, 1 / 3, 1 / 6, 2 / 3]) for _ in range(count)]
    sliver = random.choice(SLIVERS) * capacity * (kind == "slivers")
    return [share + sliver * (random.random() < 0.5) for share in shares]
