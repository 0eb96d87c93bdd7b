"""Tables 3.1 to 3.7: how branch-and-cut fares, and what robustness costs."""

from collections.abc import Sequence
from functools import partial

import pandas as pd

from snd_lib.campaign.job import Job
from snd_lib.campaign.routing import INTENSITIES, PUBLISHED, orders_job
from snd_lib.campaign.table import Runs
from snd_lib.core.options import DEFAULT_GAP
from snd_lib.reproduce.claims import Evidence, assess
from snd_lib.reproduce.entry import Comparison, Entry, Setup, more_runs
from snd_lib.reproduce.findings import OURS
from snd_lib.reproduce.subramanyam import books
from snd_lib.reproduce.subramanyam.order_claims import CLAIMS, prices
from snd_lib.reproduce.summaries import (
    Line,
    Summary,
    Values,
    mean,
    outcomes,
    summary_rows,
    with_columns,
)

ROOT_SETTINGS = (books.NOMINAL, ("0.5", "0.2"), ("1", "0.2"))
COLUMNS = ["book", "pending", "beta", "alpha", "cuts", "separating seconds"]
COLUMNS += [f"{family} cuts" for family in PUBLISHED]
LEFT_OUT = "The kit has no comb, framed capacity, multistar or hypotour cuts, and counts no nodes."


def _jobs(table: str, setup: Setup) -> list[Job]:
    options = setup.options(DEFAULT_GAP, setup.pick(5, 60, 7200))
    quick = ROOT_SETTINGS if setup.scale == "quick" else ()
    if table == "3.4":
        return [orders_job(case, "roots", options) for case in books.cases(setup, quick)]
    cases = list(books.cases(setup, quick[2:] if table == "3.6" else ()))
    intensities = INTENSITIES if table == "3.6" else ["all"]
    jobs = [
        orders_job(c, "conservative", options, cuts=cuts) for c in cases for cuts in intensities
    ]
    robust = (case for case in cases if table == "3.7" and case.labels["beta"] != "0")
    return jobs + [orders_job(case, "anticipative", options, cuts="all") for case in robust]


def _at(runs: pd.DataFrame, line: Line) -> tuple[str, pd.DataFrame]:
    """The runs with the line's β and α, which it gives up."""
    setting = {name: f"{float(line.pop(name)):g}" for name in ("beta", "alpha") if name in line}
    for name, value in setting.items():
        runs = runs[runs[name] == value]
    return ", ".join(f"{name} {value}" for name, value in setting.items()), runs


def _by_setting(line: Line, runs: pd.DataFrame) -> tuple[str, pd.DataFrame, Values]:
    name, own = _at(runs, line)
    return name, own, outcomes(own)


def _by_size(line: Line, runs: pd.DataFrame) -> tuple[str, pd.DataFrame, Values]:
    if (name := line.pop("pending orders")) != "All":
        least, most = map(int, name.split("-"))
        runs = runs[runs["pending"].astype(int).between(least, most)]
    return name, runs, outcomes(runs)


def _by_name(line: Line, runs: pd.DataFrame) -> tuple[str, pd.DataFrame, Values]:
    own, cells = runs[runs["book"] == (name := line.pop("instance"))], {}
    for run in own.to_dict("records"):
        open = "NI" if pd.isna(run["objective"]) else f"({run['gap']:.1%})"
        texts = {"optimal": f"{run['seconds']:.1f}*", "infeasible": "Inf"}
        cells[f"{run['beta']}/{run['alpha']}"] = texts.get(run["status"], open)
    return name, own, cells


def _roots(line: Line, runs: pd.DataFrame) -> tuple[str, pd.DataFrame, Values]:
    name, own = _at(runs, line)
    return name, own, {column: mean(own[column]) for column in line if column in own}


def _shares(line: Line, runs: pd.DataFrame) -> tuple[str, pd.DataFrame, Values]:
    name, own = _at(runs[runs["separating seconds"].notna()], line)
    cuts = {family: own[f"{family} cuts"].sum() for family in PUBLISHED}
    cuts["subtour and fractional"] = cuts.pop("subtour") + cuts.pop("fractional")
    total = sum(cuts.values()) or 1
    values = {"separating %": mean(100 * own["separating seconds"] / own["seconds"])}
    values |= {f"{family} %": float(100 * count / total) for family, count in cuts.items()}
    return name, own, values | {"cuts": float(total / max(len(own), 1))}


def _by_cuts(line: Line, runs: pd.DataFrame) -> tuple[str, pd.DataFrame, Values]:
    own = runs[runs["cuts"] == (name := line.pop("cuts"))]
    return name, own, outcomes(own)


def _prices(line: Line, runs: pd.DataFrame) -> tuple[str, pd.DataFrame, Values]:
    name, own = _at(prices(runs), line)
    return name, own, {column: mean(own[column]) for column in line}


def _compare(
    table: str, summary: Summary, notes: Sequence[str], setup: Setup, runs: Runs
) -> Comparison:
    done, needs = (with_columns(runs.table, *COLUMNS), more_runs(setup, runs))
    claims = assess(CLAIMS.get(table, ()), Evidence({OURS: done}, needs))
    return Comparison(
        [*summary_rows(f"subramanyam/table-{table}", summary, done, needs), *claims],
        [books.REGENERATED, *notes],
    )


_TABLES: dict[str, tuple[str, Summary, Sequence[str]]] = {
    "3.1": ("Feasible and solved instances, by budget", _by_setting, [LEFT_OUT]),
    "3.2": ("Feasible and solved instances, by size", _by_size, [LEFT_OUT]),
    "3.3": ("Five instances in full", _by_name, ["A column is β/α. These need the CVRPLIB files."]),
    "3.4": ("Root gaps as cuts are added", _roots, [LEFT_OUT]),
    "3.5": (
        "The cuts that are found",
        _shares,
        [LEFT_OUT, "We average over all runs, not the hard ones."],
    ),
    "3.6": (
        "What separation is worth",
        _by_cuts,
        [LEFT_OUT, "Every run starts from our heuristic."],
    ),
    "3.7": ("The price of robustness, and the approximation gap", _prices, []),
}
ENTRIES = tuple(
    Entry(
        f"subramanyam/table-{table}",
        title,
        books.SCOPE,
        partial(_compare, table, summary, notes),
        partial(_jobs, table),
    )
    for table, (title, summary, notes) in _TABLES.items()
)
