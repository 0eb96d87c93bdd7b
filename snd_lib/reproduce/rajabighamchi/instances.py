"""The instances of §6.1. The paper's days were random and are not available, so these are ours."""

from collections.abc import Sequence
from functools import cache

from snd_lib.campaign.continuous import instance_case
from snd_lib.campaign.job import Case
from snd_lib.campaign.table import Runs
from snd_lib.periodic import paper_instance
from snd_lib.reproduce.entry import Setup, lacks, more_runs
from snd_lib.reproduce.networks import canad, stand_in
from snd_lib.reproduce.sources import published

PAPER_LIMIT = 7200
TEN_HUBS = 5  # the first lines of Table 6
R_QUANTITIES = 10, 100  # about the range in the R networks
DOWNLOADS = {"canad": "the paper's own networks"}


def names(table: int) -> list[str]:
    return list(published(f"rajabighamchi/table-{table}")["instance"])


def regenerated(chosen: Sequence[str]) -> list[Case]:
    labels = {"kind": "regenerated"}
    found = [] if lacks("canad") else chosen
    return [instance_case(name, paper_instance(canad(name)), labels, 0) for name in found]


@cache
def stand_ins(count: int) -> list[Case]:
    networks = (
        stand_in(seed, commodities=6, terminals=5, arcs=12, quantities=R_QUANTITIES)
        for seed in range(count)
    )
    return [
        instance_case(f"stand-in {seed}", paper_instance(network, seed), {"kind": "stand-in"}, seed)
        for seed, network in enumerate(networks)
    ]


def needs(setup: Setup, runs: Runs) -> str:
    return (setup.scale != "quick" and lacks("canad")) or more_runs(setup, runs)
