"""§2.4.2, on regenerated instances: Tables 2.9-2.11 and Figures 2.7-2.9."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import pandas as pd

from snd_lib.campaign.job import Job
from snd_lib.campaign.table import Runs
from snd_lib.reproduce.claims import Claim, Evidence, assess
from snd_lib.reproduce.entry import Comparison, Entry, Setup, lacks, more_runs
from snd_lib.reproduce.findings import FAST, OURS
from snd_lib.reproduce.plots import bars_of
from snd_lib.reproduce.shu.holding import claims, columns, experiment, thinned
from snd_lib.reproduce.shu.holding.claims import falls_with_holding, positive, rises
from snd_lib.reproduce.shu.holding.experiment import BASELINE, BETA, PRICED
from snd_lib.reproduce.shu.holding.thinned import DISTRIBUTIONS, NETWORKS
from snd_lib.reproduce.sources import published

RATES = (0.2, 0.3, 0.4)
TREND = "As a trend, because the thesis's random draws are not available."
UNPRINTED = f"{TREND} The plotted values are not in the text, so ours stand alone."
SCALES = "Quick runs 36 small stand-ins for 10 s each, and standard 96 instances for 60 s."
TIMING = (
    "%da counts every changed departure time, so it depends on which of the plans within 1% each "
    "run returns. Two methods can rank the same networks differently."
)


class Study(NamedTuple):
    """closed: as in the thesis, keep only each "class" or "instance" whose runs all closed."""

    table: Callable[[], pd.DataFrame]
    claims: Sequence[Claim]
    plots: Sequence[tuple[str, str]]
    closed: str | None = None
    networks: Sequence[str] = NETWORKS
    rates: Sequence[float] = (BETA,)

    def jobs(self, setup: Setup) -> list[Job]:
        cases = [case for case in thinned.cases(setup) if case.labels["network"] in self.networks]
        options = setup.options(experiment.GAP, setup.pick(10, 60, 7200))
        some = partial(experiment.jobs, cases, options, (BASELINE, PRICED), rates=self.rates)
        return some(fast=True) + some()

    def compare(self, setup: Setup, runs: Runs) -> Comparison:
        sources = {name: experiment.by_role(runs.table, fast=name == FAST) for name in (OURS, FAST)}
        needs = more_runs(setup, runs) if thinned.cases(setup) else lacks("canad")
        if self.closed:
            sources = {name: experiment.all_closed(t, self.closed) for name, t in sources.items()}
        evidence = Evidence(sources, needs)
        rows = columns.compare(self.table(), evidence)
        figures = [figure for plot in self.plots for figure in bars_of(rows, *plot)]
        return Comparison(rows + assess(self.claims, evidence), figures=figures)


def _entry(name: str, title: str, scope: str, study: Study) -> Entry:
    return Entry(f"shu/{name}", title, scope, study.compare, study.jobs, thinned.DOWNLOADS)


def _blank(methods: Sequence[str], *names: str) -> Callable[[], pd.DataFrame]:
    lines = {"distribution": DISTRIBUTIONS, "network": NETWORKS, "method": methods}
    return partial(columns.blank, lines, names)


ENTRIES = (
    _entry(
        "table-2.9",
        "EXM-0 and EXM by flexibility and connectivity",
        f"{TREND} {SCALES}",
        Study(
            partial(published, "shu/table-2.9"),
            [
                Claim(
                    "flexibility is harder",
                    "EXM takes longer as flexibility grows.",
                    rises("seconds", "distribution", DISTRIBUTIONS),
                    ours_only=True,
                ),
                Claim(
                    "connectivity is harder",
                    "EXM takes longer on the densest network than on the sparsest.",
                    rises("seconds", "network", ("D4", "D1")),
                    ours_only=True,
                ),
                Claim(
                    "higher bounds",
                    "Under each distribution, counting holding raises the mean lower bound.",
                    positive("%LB0", "distribution"),
                ),
            ],
            [("%LB0", "rise of the lower bound (%)")],
        ),
    ),
    _entry(
        "figure-2.7",
        "The saving from counting holding",
        f"{UNPRINTED} The text quotes only the largest saving, 40.8%.",
        Study(
            _blank([PRICED], "%UB1 avg", "%UB1 max"),
            [
                Claim(
                    "saving grows",
                    "The mean saving grows with flexibility.",
                    rises("%UB1", "distribution", DISTRIBUTIONS),
                )
            ],
            [("%UB1 avg", "mean saving (%)"), ("%UB1 max", "largest saving (%)")],
        ),
    ),
    _entry(
        "table-2.10",
        "Model sizes and consolidations",
        f"{TREND} Like the thesis, it uses only classes in which every run closed.",
        Study(
            partial(published, "shu/table-2.10"),
            [
                claims.SMALL_MODELS,
                Claim(
                    "fewer consolidations",
                    "Under each distribution, counting holding lowers the share of consolidations.",
                    falls_with_holding("%cs", "distribution"),
                ),
            ],
            [("%cs", "shared dispatches (%)")],
            closed="class",
        ),
    ),
    _entry(
        "figure-2.8",
        "Holding costs and holding times",
        UNPRINTED,
        Study(
            _blank([BASELINE, PRICED], "%hc", "%ht"),
            [
                Claim(
                    "less holding cost",
                    "Under each distribution, counting holding lowers its share of the cost.",
                    falls_with_holding("%hc", "distribution"),
                ),
                Claim(
                    "less waiting",
                    "Under each distribution, counting holding shortens the waits.",
                    falls_with_holding("%ht", "distribution"),
                ),
            ],
            [("%hc", "holding (% of cost)"), ("%ht", "waiting (% of driving)")],
            closed="class",
        ),
    ),
    _entry(
        "table-2.11",
        "How far the two plans differ",
        f"{TREND} The text we hold lacks the value for B, D2.",
        Study(
            lambda: published("shu/table-2.11").replace({"": None}),
            [
                Claim(
                    "flexibility",
                    "The plans differ more as flexibility grows.",
                    rises("%da", "distribution", DISTRIBUTIONS),
                    TIMING,
                ),
                Claim(
                    "connectivity",
                    "The plans differ more on the sparsest network than on the densest.",
                    rises("%da", "network", ("D1", "D4")),
                    TIMING,
                ),
            ],
            [("%da", "timed arcs that differ (%)")],
            closed="class",
        ),
    ),
    _entry(
        "figure-2.9",
        "Sensitivity to the holding rate",
        UNPRINTED,
        Study(
            partial(
                columns.blank, {"holding": RATES, "method": [PRICED]}, ("%hc", "%ht", "%UB1 avg")
            ),
            [
                Claim("saving", "The saving grows with β.", rises("%UB1", "holding", RATES)),
                Claim(
                    "holding cost",
                    "Holding's share of the cost grows with β.",
                    rises("%hc", "holding", RATES),
                ),
                Claim("waiting", "Waits shorten as β grows.", rises("%ht", "holding", RATES[::-1])),
            ],
            [
                ("%UB1 avg", "mean saving (%)"),
                ("%hc", "holding (% of cost)"),
                ("%ht", "waiting (% of driving)"),
            ],
            closed="instance",
            networks=("D2", "D3"),
            rates=RATES,
        ),
    ),
)
