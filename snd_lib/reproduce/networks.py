"""The networks that instances are regenerated on: Canad files, and stand-ins for them."""

from itertools import pairwise, permutations
from random import Random

from snd_lib.files.datasets import datasets
from snd_lib.files.read import read_timed_instance
from snd_lib.network.generate import travel_time_from_cost
from snd_lib.network.instance import Arc, Commodity, Instance


def canad(name: str) -> Instance:
    """A downloaded file, by a name such as "R4.1", "R04.1" or "C33"."""
    group, (number, dot, index) = name[0].upper(), name[1:].partition(".")
    file = f"{group.lower()}{int(number):02}{dot}{index}.dow"
    return read_timed_instance(datasets(["canad"])[0].folder / group / file)


def stand_in(
    seed: int,
    commodities: int,
    terminals: int = 10,
    arcs: int = 60,
    quantities: tuple[int, int] = (5, 25),
) -> Instance:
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
        Commodity(str(n + 1), o, d, random.randint(*quantities), 0, 10**6)
        for n, (o, d) in enumerate(ends)
    ]
    return Instance(links, shipments)
