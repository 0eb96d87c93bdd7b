"""The instances of Chapter 4: the public files where the user has them, or stand-ins."""

import csv
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import product
from pathlib import Path

from snd_lib.campaign.continuous import instance_case
from snd_lib.campaign.job import Case
from snd_lib.core.errors import InputError
from snd_lib.files.datasets import data_folder
from snd_lib.files.disk import read_text
from snd_lib.files.read import read_as
from snd_lib.routing.consistent import Rounds, Visit, random_rounds

LEVELS = {"L": "low", "M": "medium", "H": "high"}
LABELS = ("base", "customers", "periods", "frequency", "level", "waiting")
STAND_INS = {"L": 0.1, "M": 0.15, "H": 0.2}
FILES = (
    "The thesis's 756 files are at github.com/RieraULL/CTSP_instance_reader. Put them into the "
    "folder contsp/instances of SND_DATA. Without any, random stand-ins run."
)
_NAME = re.compile(r"(\w+?(\d+)[a-z]?)_p(\d)_f(\d\d)_l([LMH])")


def instances(most: int) -> dict[str, tuple[Rounds, str]]:
    """By name, each with its kind. They have at most `most` customers."""
    return _found(data_folder(), most)


def case(name: str, rounds: Rounds, kind: str, waiting: bool = False) -> Case:
    found = _NAME.fullmatch(name)
    assert found is not None
    base, _, periods, frequency, level = found.groups()
    values = (base, str(len(rounds.customers)), periods, f"0.{frequency[0]}", LEVELS[level])
    labels = dict(zip(LABELS, (*values, "yes" if waiting else "no"), strict=True))
    own = replace(rounds, waiting=waiting)
    return instance_case(name + " waiting" * waiting, own, labels | {"kind": kind})


@cache
def _found(folder: Path, most: int) -> dict[str, tuple[Rounds, str]]:
    found = {name: (rounds, "rebuilt") for name, rounds in _rebuilt(folder)}
    for path in sorted((folder / "contsp" / "instances").glob("*.contsp")):
        if (parts := _NAME.match(path.name)) and int(parts[2]) <= most + 1:
            found[parts[0]] = read_as(path, Rounds), "benchmark"
    for frequency, level in () if found else product((5, 7, 9), STAND_INS):
        drawn = random_rounds(11, 3, frequency / 10, STAND_INS[level], seed=frequency)
        found[f"random12_p3_f{frequency}0_l{level}"] = drawn, "stand-in"
    return {name: found[name] for name in sorted(found) if len(found[name][0].customers) <= most}


def _rebuilt(folder: Path) -> Iterator[tuple[str, Rounds]]:
    """From a table of visits, spreads and durations, on the distances of TSPLIB."""
    if not (path := folder / "contsp" / "small90_recomputed.csv").is_file():
        return
    for line, row in enumerate(csv.DictReader(read_text(path).splitlines()), start=2):
        try:
            for source in (folder / "tsplib").glob(f"{row['tsplib']}.*tsp"):
                base = _base(source)
                marks = zip(base.customers, row["visits"].split(), strict=True)
                visits = [
                    Visit(c.id, str(d + 1))
                    for c, own in marks
                    for d, m in enumerate(own)
                    if m == "1"
                ]
                limits = {"spread": float(row["L"]), "duration": float(row["D"])}
                yield row["instance"], replace(base, visits=visits, **limits)  # type: ignore[arg-type]
        except (AttributeError, KeyError, TypeError, ValueError) as error:
            raise InputError(
                f"{path}, line {line}: cannot read it ({error}). Remove the file."
            ) from None


@cache
def _base(path: Path) -> Rounds:
    return read_as(path, Rounds)
