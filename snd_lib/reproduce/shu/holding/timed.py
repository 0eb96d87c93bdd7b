"""The 558 timed instances of §2.4.1, their characteristics and their four groups."""

from collections.abc import Sequence
from functools import cache
from statistics import fmean
from typing import NamedTuple

from snd_lib.campaign.continuous import timed_case
from snd_lib.campaign.job import Case
from snd_lib.files.datasets import datasets
from snd_lib.files.disk import read_text
from snd_lib.network.generate import fastest_times
from snd_lib.network.instance import Instance

LOW_COST_RATIO = 0.175
LOW_FLEXIBILITY = 227


class Traits(NamedTuple):
    terminals: int
    arcs: int
    commodities: int
    mean_of_ratios: float
    ratio_of_sums: float
    capacity_ratio: float
    average_length: float
    least_slack: float

    def group(self, cost_ratio: float) -> str:
        cost = "LC" if cost_ratio < LOW_COST_RATIO else "HC"
        return f"{cost}/{'LF' if self.least_slack < LOW_FLEXIBILITY else 'HF'}"


def names() -> list[str]:
    (dataset,) = datasets(["ctsndp"])
    return [file.path.removeprefix("instances/").removesuffix(".txt") for file in dataset.files]


def cases(wanted: Sequence[str]) -> list[Case]:
    """Labelled with their class and group. The data must be there."""
    (dataset,) = datasets(["ctsndp"])
    texts = {name: read_text(dataset.folder / "instances" / f"{name}.txt") for name in wanted}
    return [_case(name, text) for name, text in texts.items()]


def traits(case: Case) -> Traits:
    return _traits_of(case.name, case.text)


def _case(name: str, text: str) -> Case:
    found = _traits_of(name, text)
    labels = {"class": name.partition("_")[0], "group": found.group(found.mean_of_ratios)}
    return timed_case(name, text, labels)


@cache
def _traits_of(name: str, text: str) -> Traits:
    instance: Instance = timed_case(name, text, {}).parse(text)
    arcs, commodities, fastest = instance.arcs, instance.commodities, fastest_times(instance.arcs)
    return Traits(
        len(instance.nodes),
        len(arcs),
        len(commodities),
        fmean(a.fixed_cost / (a.unit_cost * a.capacity) for a in arcs),
        sum(a.fixed_cost for a in arcs) / sum(a.unit_cost * a.capacity for a in arcs),
        sum(k.quantity for k in commodities) / fmean(a.capacity for a in arcs),
        fmean(fastest[k.origin, k.destination] for k in commodities),
        min(k.due - k.release - fastest[k.origin, k.destination] for k in commodities),
    )
