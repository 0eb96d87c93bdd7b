"""The instances of §2.4.2: thinned networks with wider time windows. Their draws are our own."""

from functools import lru_cache
from itertools import product

from snd_lib.campaign.continuous import instance_case
from snd_lib.campaign.job import Case
from snd_lib.network.generate import FLEXIBILITY, with_connectivity
from snd_lib.reproduce.entry import Setup, lacks
from snd_lib.reproduce.networks import canad, stand_in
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
        bases, kind = {f"s{n}": stand_in(n, commodities=15) for n in range(STAND_INS)}, "stand-in"
    elif not lacks("canad"):
        names = published("shu/table-2.2")["class"] if setup.scale == "paper" else STANDARD_CLASSES
        bases = {name: canad(name) for name in names}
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
