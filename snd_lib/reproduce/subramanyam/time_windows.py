"""Tables 5.1 to 5.8, on regenerated instances."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import product

import pandas as pd

from snd_lib.campaign.arrivals import SAMPLES, windows_job
from snd_lib.campaign.continuous import instance_case
from snd_lib.campaign.job import Case, Job
from snd_lib.campaign.table import Runs
from snd_lib.core.options import DEFAULT_GAP
from snd_lib.reproduce.claims import Claim, Evidence, Result, Test, assess, basis_of, listed
from snd_lib.reproduce.entry import Comparison, Entry, Setup, more_runs
from snd_lib.reproduce.findings import OURS, Finding, Row, not_run
from snd_lib.reproduce.summaries import (
    Line,
    Summary,
    Values,
    by_label,
    mean,
    outcomes,
    summary_rows,
    with_columns,
)
from snd_lib.routing.windows import random_replenishment

SIZES = {"continuous": tuple(range(10, 51, 5)), "discrete": (10, 15, 20, 25, 30, 40, 50, 60)}
ONE_KIND = {"5.1": "continuous", "5.2": "discrete", "5.5": "continuous", "5.6": "discrete"}
PARTS = ("routing", "separating", "bounding")
COLUMNS = ["customers", "windows", "scenarios", "nodes", "processor seconds"]
COLUMNS += [f"{part} seconds" for part in PARTS]
COLUMNS += [f"{s}-sample S = {count} cost" for s in ("in", "out-of") for count in SAMPLES]
REGENERATED = (
    "No copy of the thesis's instances was found, and it does not give their map, capacity or "
    "hours. Ours follow its description, so no value can match."
)
OWN = "It rests on fewer instances, which are our own, and on a simpler subsolver."
LOST = "The table is lost from our copy. Our own values stand in its place."


def cases(
    kinds: Sequence[str], sizes: Sequence[int], seeds: int, scenarios: int = 3
) -> Iterator[Case]:
    for kind, size, seed in product(kinds, sizes, range(seeds)):
        if size in SIZES[kind]:
            shops = random_replenishment(size, scenarios, discrete=kind == "discrete", seed=seed)
            labels = {"customers": str(size), "windows": kind, "scenarios": str(scenarios)}
            name = f"{kind}-{size}-{scenarios}-{seed}"
            yield instance_case(name, shops, labels | {"kind": "regenerated"}, seed)


def _jobs(table: str, setup: Setup) -> list[Job]:
    options = setup.options(DEFAULT_GAP, setup.pick(10, 60, 3600))
    kinds, seeds = [ONE_KIND[table]] if table in ONE_KIND else [*SIZES], setup.pick(2, 5, 10)
    if table == "5.8":
        own = cases(kinds, setup.pick([15], [15, 20], [15, 20, 25]), seeds, SAMPLES[-1])
        return [windows_job(c, "savings", options, tests=setup.pick(20, 100, 100)) for c in own]
    if table == "5.7":
        sizes, seeds = setup.pick([10], [10, 15, 20], [10, 15, 20, 25]), setup.pick(1, 5, 10)
        own = (case for count in (10, 15) for case in cases(kinds, sizes, seeds, count))
        return [windows_job(case, "paths", options, workers=10) for case in own]
    every = setup.pick([15, 25], range(10, 41, 5), range(10, 61, 5))
    methods = ("windows", "paths") if table == "5.4" else ("paths",)
    return [windows_job(c, m, options) for c in cases(kinds, every, seeds) for m in methods]


def _counted(runs: pd.DataFrame) -> Values:
    return outcomes(runs) | {"instances run": runs["instance"].nunique()}


def _shares(runs: pd.DataFrame) -> Values:
    own = runs[runs["status"] == "optimal"]
    return {f"{p} %": mean(100 * own[f"{p} seconds"].fillna(0) / own["seconds"]) for p in PARTS}


def _saved(runs: pd.DataFrame, sample: str) -> dict[str, float]:
    costs = runs[[f"{sample} S = {count} cost" for count in SAMPLES]].dropna()
    shares = 100 * (1 - costs.div(costs.iloc[:, 0], axis="index")).mean().dropna()
    return {f"S = {count}": float(share) for count, share in zip(SAMPLES, shares, strict=False)}


def _savings(line: Line, runs: pd.DataFrame) -> tuple[str, pd.DataFrame, Values]:
    return (sample := line.pop("sample")), runs, _saved(runs, sample)


def _small_ones_close(runs: pd.DataFrame) -> Result | None:
    if not len(small := runs[runs["customers"].astype(int) <= 20]):
        return None
    closed = int((small["status"] == "optimal").sum())
    return Result(closed == len(small), f"{closed} of {len(small)}", small)


def _routing_dominates(runs: pd.DataFrame) -> Result:
    seconds = {part: float(runs[f"{part} seconds"].sum()) for part in PARTS}
    return Result(seconds["routing"] == max(seconds.values()), listed("seconds", seconds), runs)


def _paths_save_nodes(runs: pd.DataFrame) -> Result | None:
    closed = runs[runs["status"] == "optimal"]
    both = closed[closed.groupby("instance")["method"].transform("count") == 2]
    if not len(nodes := both.groupby("method")["nodes"].mean()):
        return None
    return Result(nodes["paths"] < nodes["windows"], listed("mean nodes", nodes.to_dict()), both)


def _within_one_percent(runs: pd.DataFrame) -> Result:
    widest = runs["gap"].astype(float).fillna(1).max()
    return Result(widest < 0.01, f"the widest gap is {widest:.2%}", runs)


def _scenarios_pay(runs: pd.DataFrame) -> Result | None:
    if not (saved := _saved(runs, "out-of-sample")):
        return None
    _, three, five, _, fifteen = saved.values()
    return Result(
        min(three, fifteen) > 0 and fifteen - five < five, listed("per cent", saved), runs
    )


def _own_values(runs: pd.DataFrame, needs: str) -> Iterator[Row]:
    for n, run in enumerate(runs.to_dict("records")):
        for column in ("objective", "bound", "seconds"):
            value = None if pd.isna(run[column]) else float(run[column])
            finding = Finding(value, None, basis_of(runs.iloc[[n]]), LOST)
            yield Row(run["instance"], column, None, {OURS: finding})
    if not len(runs):
        yield Row("every instance", "objective", None, {OURS: not_run(needs)})


def _compare(table: str, setup: Setup, runs: Runs) -> Comparison:
    done, needs = with_columns(runs.table, *COLUMNS), more_runs(setup, runs)
    (_, summary, claim), id = _TABLES[table], f"subramanyam/table-{table}"
    rows = summary_rows(id, summary, done, needs) if summary else _own_values(done, needs)
    return Comparison(
        [*rows, *assess([Claim(*claim, OWN)], Evidence({OURS: done}, needs))], [REGENERATED]
    )


_SMALL = ("small", "Instances with up to 20 customers all close.", _small_ones_close)
_TABLES: dict[str, tuple[str, Summary | None, tuple[str, str, Test]]] = {
    "5.1": ("Continuous windows", by_label(outcomes), _SMALL),
    "5.2": ("Discrete windows", by_label(outcomes), _SMALL),
    "5.3": (
        "Where the time goes",
        by_label(_shares, "windows"),
        ("routing", "The routing problems take most of the time.", _routing_dominates),
    ),
    "5.4": (
        "What path branching is worth",
        by_label(_counted, "method"),
        ("nodes", "Path branching needs fewer nodes.", _paths_save_nodes),
    ),
    "5.5": ("Each continuous instance", None, _SMALL),
    "5.6": ("Each discrete instance", None, _SMALL),
    "5.7": (
        "Many scenarios, in parallel",
        by_label(outcomes, "scenarios"),
        ("gaps", "Every gap ends below 1%.", _within_one_percent),
    ),
    "5.8": (
        "What more scenarios save",
        _savings,
        ("savings", "Scenarios save distance out of sample, and ever less.", _scenarios_pay),
    ),
}
ENTRIES = tuple(
    Entry(
        f"subramanyam/table-{table}",
        title,
        "As a trend, on regenerated instances." if summary else LOST,
        partial(_compare, table),
        partial(_jobs, table),
    )
    for table, (title, summary, _) in _TABLES.items()
)
