"""The instances of §2.4.2: thinned networks with wider time windows. Their draws are our own."""

from functools import lru_cache
from itertools import pairwise, permutations, product
from random import Random

from snd_lib.campaign.continuous import instance_case
from snd_lib.campaign.job import Case
from snd_lib.files.datasets import datasets
from snd_lib.files.read import read
from snd_lib.network.generate import FLEXIBILITY, travel_time_from_cost, with_connectivity
from snd_lib.network.instance import Arc, Commodity, Instance
from snd_lib.reproduce.entry import Setup, lacks
from snd_lib.reproduce.sources import published

DISTRIBUTIONS = tuple(FLEXIBILITY)
NETWORKS = ("D1", "D2", "D3", "D4")
STAND_INS = 3
STANDARD_CLASSES = ("c33", "c36", "c37", "c41", "c44", "c49", "c52", "c57")
DOWNLOADS = {"canad": "the thesis's own networks, which the standard and paper scales use"}


@lru_cache(maxsize=1)
def cases(setup: Setup) -> list[Case]:
    """DDD cannot close the Canad networks in seconds, so the quick scale has small stand-ins."""
    bases, kind = {}, "regenerated"
    if setup.scale == "quick":
        bases, kind = {f"s{n}": stand_in(n) for n in range(STAND_INS)}, "stand-in"
    elif not lacks("canad"):
        names = published("shu/table-2.2")["class"] if setup.scale == "paper" else STANDARD_CLASSES
        bases = {name: read(datasets(["canad"])[0].folder / "C" / f"{name}.dow") for name in names}
    found = []
    for name, draw, distribution, level in product(
        bases, range(setup.pick(1, 1, 3)), DISTRIBUTIONS, range(1, len(NETWORKS) + 1)
    ):
        seed = 10 * int(name[1:]) + draw
        instance = with_connectivity(bases[name], level, flexibility=distribution, seed=seed)
        labels = {"class": name, "distribution": distribution, "network": f"D{level}", "kind": kind}
        found.append(
            instance_case(f"{name}_{distribution}_D{level}_{draw + 1}", instance, labels, seed)
        )
    return found


def stand_in(seed: int, terminals: int = 10, arcs: int = 60, commodities: int = 15) -> Instance:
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
