"""The instances of §3.7.1. The thesis's draws are not available, so these are our own."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from snd_lib.campaign.continuous import instance_case
from snd_lib.campaign.job import Case
from snd_lib.campaign.table import Runs
from snd_lib.reproduce.entry import Setup, lacks, more_runs
from snd_lib.reproduce.networks import canad, stand_in
from snd_lib.travel_times.generate import LEVELS, spread, thesis_budget, thesis_instance

GAP = 1e-4
STAND_IN = "stand-in"
QUICK_INSTANCES = 9
PAPER_INSTANCES, PAPER_LIMIT = 45, 4 * 3600
DOWNLOADS = {"canad": "the thesis's own networks in place of small stand-ins"}


class Size(NamedTuple):
    """A group of classes, with its instances per class and its limit at the standard scale."""

    classes: tuple[str, ...]
    instances: int
    limit: float


SMALL = Size(("R4", "R5", "R7", "R8"), 9, 120)
MEDIUM = Size(("R6", "R9", "R10", "R13"), 4, 300)
LARGE = Size(("R11", "R12", "R14", "R15"), 2, 300)


class Budgeted(NamedTuple):
    case: Case
    budget: int


@lru_cache(maxsize=3)
def cases(setup: Setup, size: Size) -> Sequence[Budgeted]:
    """The quick scale has class R4 alone, or without the download a stand-in for it."""
    quick, absent = setup.scale == "quick", bool(lacks("canad"))
    if (quick and size != SMALL) or (absent and not quick):
        return []
    each, found = setup.pick(QUICK_INSTANCES, size.instances, PAPER_INSTANCES), []
    for file, level, seed in spread(size.classes[:1] if quick else size.classes, each):
        group = STAND_IN if absent else file.partition(".")[0]
        base = stand_in(seed, commodities=10) if absent else canad(file)
        instance = thesis_instance(base, LEVELS[level], seed)
        labels = {
            "class": group,
            "flexibility": level,
            "kind": STAND_IN if absent else "regenerated",
        }
        case = instance_case(f"{group if absent else file}_{level}_{seed}", instance, labels, seed)
        found.append(Budgeted(case, thesis_budget(instance)))
    return found


def limit(setup: Setup, size: Size) -> float:
    return setup.pick(10, size.limit, PAPER_LIMIT)


def needs(setup: Setup, runs: Runs) -> str:
    return (setup.scale != "quick" and lacks("canad")) or more_runs(setup, runs)
