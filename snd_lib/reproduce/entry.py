"""The shape of a catalogue entry, and what it is given to work with."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple, TypeVar, get_args

from matplotlib.figure import Figure

from snd_lib.campaign.job import Job
from snd_lib.campaign.table import Runs
from snd_lib.core.numbers import counted
from snd_lib.core.options import Options
from snd_lib.files.datasets import datasets
from snd_lib.reproduce.findings import OURS, Row, Verdict

Scale = Literal["quick", "standard", "paper"]
SCALES: tuple[Scale, ...] = get_args(Scale)
WEAKEST_FIRST: tuple[Verdict, ...] = ("differs", "trend", "better", "match", "not run")

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Setup:
    """One reproduction's choices. A time limit in `chosen` replaces the scale's own."""

    scale: Scale
    chosen: Options

    def pick(self, quick: T, standard: T, paper: T) -> T:
        return (quick, standard, paper)[SCALES.index(self.scale)]

    def options(self, gap: float, time_limit: float | None) -> Options:
        limit = time_limit if self.chosen.time_limit is None else self.chosen.time_limit
        return replace(self.chosen, gap=gap, time_limit=limit)


class Comparison(NamedTuple):
    rows: Sequence[Row]
    notes: Sequence[str] = ()
    figures: Sequence[Figure] = ()


@dataclass(frozen=True)
class Entry:
    """A table, figure or worked example of a paper.

    scope: what can be reproduced, and why not the rest.
    compare: gets those `jobs` that have run.
    downloads: for each data set that the entry can use, what it adds.
    """

    id: str
    title: str
    scope: str
    compare: Callable[[Setup, Runs], Comparison]
    jobs: Callable[[Setup], Sequence[Job]] = lambda setup: ()
    downloads: Mapping[str, str] = field(default_factory=dict)


def lacks(dataset: str) -> str:
    """What must be done before a data set can be used, or nothing. A changed file is not used."""
    states = Counter(datasets([dataset])[0].states().values())
    if set(states) == {"intact"}:
        return ""
    if set(states) == {"missing"}:
        return f"the download: snd data fetch {dataset}"
    faults = states["missing"] + states["changed"]
    return f"{counted(faults, 'missing or changed file')} mended: snd data fetch {dataset}"


def more_runs(setup: Setup, runs: Runs) -> str:
    """What a value or a claim needs when the runs at hand do not give it."""
    if runs.pending:
        return "runs that are not stored yet: leave out --stored and --only"
    return setup.pick("a larger --scale", "--scale paper", "more closed runs: raise --time-limit")


def tally(rows: Sequence[Row], source: str = OURS) -> dict[Verdict, int]:
    counts = Counter(row.findings[source].verdict for row in rows if source in row.findings)
    return {verdict: counts[verdict] for verdict in WEAKEST_FIRST if counts[verdict]}
