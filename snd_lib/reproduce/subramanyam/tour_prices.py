"""Tables 4.10 and 4.11: what consistency costs, and what waiting wins back."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from snd_lib.campaign.arrivals import tours_job
from snd_lib.campaign.job import Job
from snd_lib.campaign.table import Runs
from snd_lib.reproduce.claims import Claim, Evidence, Result, assess, basis_of, listed
from snd_lib.reproduce.entry import Comparison, Entry, Setup, more_runs
from snd_lib.reproduce.findings import OURS, Row, judge, not_run
from snd_lib.reproduce.sources import published
from snd_lib.reproduce.subramanyam import rounds
from snd_lib.reproduce.summaries import Values, by_label, labelled, mean, summary_rows, with_columns

COSTS = ("free cost", "no waiting cost", "waiting cost")
UNKNOWN_SET = (
    "The thesis does not say whether this covers 414 or 756 instances, so it gets no verdict."
)
OPEN = "The thesis uses its best known plans, and ours may be others where either run stayed open."
SMALL = "It rests on fewer and smaller instances."


def jobs(setup: Setup) -> list[Job]:
    options, found = (
        setup.options(0, setup.pick(20, 120, 7200)),
        rounds.instances(setup.pick(20, 50, 100)),
    )
    return [tours_job(rounds.case(name, *pair), "prices", options) for name, pair in found.items()]


def savings(runs: pd.DataFrame) -> Values:
    """S and R of §4.5.6."""
    free, strict, patient = (runs[column] for column in COSTS)
    helps = patient < strict * (1 - 1e-9)
    return {
        "runs": len(runs),
        "consistency costs": int((free < strict * (1 - 1e-9)).sum()),
        "waiting saves": int(helps.sum()),
        "S %": mean((100 * (strict - patient) / strict)[helps]),
        "R %": mean((100 * (strict - patient) / (strict - free))[helps]),
    }


def _priced(runs: Runs) -> pd.DataFrame:
    table = with_columns(runs.table, *rounds.LABELS, *COSTS).dropna(subset=COSTS)
    return table.assign(**{"price %": 100 * (table["no waiting cost"] / table["free cost"] - 1)})


def _tighter_costs_more(runs: pd.DataFrame) -> Result | None:
    siblings = runs.groupby(["base", "periods", "frequency"])["level"].transform("count")
    if not len(own := runs[siblings == len(rounds.LEVELS)]):
        return None
    prices = own.groupby("level")["price %"].mean().reindex(list(rounds.LEVELS.values()))
    return Result(prices.is_monotonic_decreasing, listed("per cent", prices.to_dict()), own)


def _cheap(runs: pd.DataFrame) -> Result:
    return Result(runs["price %"].mean() <= 2, f"a mean of {runs['price %'].mean():.2f}%", runs)


def _table_4_10(setup: Setup, runs: Runs) -> Comparison:
    done, needs = _priced(runs), more_runs(setup, runs)
    summary = by_label(lambda own: {"price %": mean(own["price %"])}, "level")
    rows = summary_rows("subramanyam/table-4.10", summary, done, needs, UNKNOWN_SET)
    claims = [
        Claim("price", "Consistency costs little: here, 2% at most on average.", _cheap, SMALL),
        Claim("level", "A tighter spread costs more.", _tighter_costs_more, SMALL),
    ]
    return Comparison([*rows, *assess(claims, Evidence({OURS: done}, needs))], [rounds.FILES])


def _savings_rows(done: pd.DataFrame, needs: str) -> Iterator[Row]:
    for line in published("subramanyam/table-4.11").to_dict("records"):
        own = labelled(done, name := line.pop("instances"))
        for column, printed in line.items():
            finding = not_run(needs)
            if len(own):
                kind = " and ".join(sorted(set(own["kind"])))
                basis = replace(
                    basis_of(own, None if kind == "stand-in" else int(line["runs"])), kind=kind
                )
                finding = judge(printed, savings(own)[str(column)], basis, OPEN)
            yield Row(name, str(column), printed, {OURS: finding})


def _table_4_11(setup: Setup, runs: Runs) -> Comparison:
    return Comparison([*_savings_rows(_priced(runs), more_runs(setup, runs))], [rounds.FILES])


ENTRIES = (
    Entry("subramanyam/table-4.10", "The price of consistency", "As a trend.", _table_4_10, jobs),
    Entry(
        "subramanyam/table-4.11",
        "What waiting saves",
        "Each line exactly, given all its files. The first needs the 90 smallest.",
        _table_4_11,
        jobs,
    ),
)
