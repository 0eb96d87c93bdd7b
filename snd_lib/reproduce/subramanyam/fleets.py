"""The public instances of Chapter 2, under the settings of §2.6.1."""

from functools import cache
from pathlib import Path

from snd_lib.campaign.continuous import instance_case
from snd_lib.campaign.job import Case
from snd_lib.files.datasets import data_folder
from snd_lib.files.read import read
from snd_lib.reproduce.entry import lacks
from snd_lib.reproduce.sources import published
from snd_lib.routing.demand import with_set, with_variant

TABLES = {
    "HVRPFD": "2.6",
    "HVRPD": "2.7",
    "FSMFD": "2.8",
    "FSMF": "2.9",
    "FSMD": "2.10",
    "SDVRP": "2.11",
    "MDVRP": "2.12",
}
CAPACITY_FACTOR = 1.1
TWENTY = ("3", "4", "5", "6")  # the instances with 20 customers, in the FSM variants
NO_SITES = "the thesis's site-dependent files, as p01 and so on in the folder sdvrp of SND_DATA"


def dataset_of(variant: str) -> str:
    return variant.lower() if variant in ("SDVRP", "MDVRP") else "hvrp"


def missing(variant: str) -> str:
    """What the variant's files need, or nothing."""
    if variant != "SDVRP":
        return lacks(dataset_of(variant))
    return "" if all(_path(variant, number).is_file() for number in numbers(variant)) else NO_SITES


def numbers(variant: str) -> list[str]:
    return list(published(f"subramanyam/table-{TABLES[variant]}")["instance"])


def is_small(variant: str, number: str) -> bool:
    return variant.startswith("FSM") and number in TWENTY


def case(
    variant: str, number: str, name: str, factor: float = CAPACITY_FACTOR, beta: float | None = None
) -> Case:
    return _case(_path(variant, number), variant, number, name, factor, beta)


@cache
def _case(
    path: Path, variant: str, number: str, name: str, factor: float, beta: float | None
) -> Case:
    instance = with_set(with_variant(read(path), variant, capacity_factor=factor), name, beta=beta)
    labels = {"variant": variant, "number": number, "set": name, "kind": "benchmark"}
    return instance_case(f"{variant}-{number}-{name}", instance, labels)


def _path(variant: str, number: str) -> Path:
    folder = dataset_of(variant)
    name = f"Taillard_{number:0>2}.txt" if folder == "hvrp" else f"p{number:0>2}"
    return data_folder() / folder / name
