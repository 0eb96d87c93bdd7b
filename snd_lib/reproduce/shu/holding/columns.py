"""How each column of the tables of §2.4 is computed from runs, and how it is judged."""

import math
from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

import pandas as pd

from snd_lib.reproduce.claims import Evidence, basis_of
from snd_lib.reproduce.findings import (
    NOTHING,
    OURS,
    TIMES,
    Finding,
    Row,
    Value,
    judge,
    not_run,
)
from snd_lib.reproduce.shu.holding.experiment import BASELINE, FREE, PRICED

EFFORT = "What closes, and the gap that is left, depend on the solver, the machine and the limit."
STOPPING = "A run stops anywhere within its 1% tolerance, and where depends on the solver."
ITERATIONS = (
    "The thesis gives no value for NA, the solver picks among equally good relaxed solutions, and "
    "EXM-0 is approximated with the thesis's own refinement."
)
TIES = (
    "This depends on which of many near-optimal plans with free holding is found and how it is "
    "timed, so only the claims get a verdict."
)


class Column(NamedTuple):
    """A statistic of one quantity: over all runs, or only over those left `open`."""

    quantity: str
    statistic: Literal["mean", "min", "max", "sum", "share"]
    reason: str
    prefer: Literal["higher", "lower"] | None = None
    open: bool = False
    ddd_only: bool = False


COLUMNS = {
    "%opt": Column("closed", "share", EFFORT, "higher"),
    "opt": Column("closed", "sum", EFFORT, "higher"),
    "%UB": Column("%UB", "mean", f"{STOPPING} {EFFORT}", "lower"),
    "%UB min": Column("%UB", "min", EFFORT, open=True),
    "%UB max": Column("%UB", "max", EFFORT, "lower", open=True),
    "%UB avg": Column("%UB", "mean", EFFORT, open=True),
    "time": Column("seconds", "mean", TIMES),
    "%tLB": Column("%tLB", "mean", TIMES, ddd_only=True),
    "iter": Column("steps", "mean", ITERATIONS, ddd_only=True),
    "%LB0": Column("%LB0", "mean", f"It compares two bounds. {STOPPING}"),
    "%UB1 avg": Column("%UB1", "mean", TIES),
    "%UB1 max": Column("%UB1", "max", TIES),
    "%da": Column("%da", "mean", TIES),
    **{name: Column(name, "mean", STOPPING) for name in ("%hc", "%ht", "%cs")},
    **{n: Column(n, "mean", ITERATIONS, ddd_only=True) for n in ("%vars", "%cons", "%nds")},
}
KEYS = ("group", "class", "distribution", "network", "holding", "method")


def compare(table: pd.DataFrame, evidence: Evidence) -> list[Row]:
    """A row per cell that is not empty. A cell of None has no published value."""
    keys, rows = [key for key in KEYS if key in table], []
    for line in table.to_dict("records"):
        label = " ".join("β=" * (key == "holding") + str(line[key]) for key in keys)
        size = None if evidence.sizes is None else evidence.sizes[line[keys[0]]]
        runs = {name: _matching(t, keys, line) for name, t in evidence.sources.items()}
        for name in (name for name in table if name not in keys and line[name] != ""):
            column, findings = COLUMNS[str(name)], {}
            if name in ("%hc", "%ht", "%cs") and line["method"] == BASELINE:
                column = column._replace(reason=TIES)
            for source, some in runs.items():
                found = _finding(column, line[name], some, size)
                if found is not None and (source == OURS or not column.ddd_only):
                    findings[source] = found
            known = line["method"] in (BASELINE, FREE, PRICED)
            needs = evidence.needs if known else "its authors' own code"
            rows.append(Row(label, str(name), line[name], {OURS: not_run(needs)} | findings))
    return rows


def blank(lines: Mapping[str, Sequence[object]], columns: Sequence[str]) -> pd.DataFrame:
    """A table with every combination of `lines`, for a figure whose values were not printed."""
    index = pd.MultiIndex.from_product(list(lines.values()), names=list(lines))
    return index.to_frame(index=False).assign(**dict.fromkeys(columns))


def _matching(
    runs: pd.DataFrame, keys: Sequence[str], line: Mapping[object, object]
) -> pd.DataFrame:
    for key in keys:
        runs = runs[runs["role" if key == "method" else key] == line[key]]
    return runs


def _finding(
    column: Column, printed: str | None, runs: pd.DataFrame, size: int | None
) -> Finding | None:
    runs = runs[runs[column.quantity].notna() | runs["failed"]]
    if runs.empty:
        return None
    basis, value = basis_of(runs, size), _statistic(column, runs)
    if column.reason in (TIMES, TIES):
        return Finding(value, None, basis, column.reason)
    if column.open and basis.same_data and value == NOTHING != printed:
        return Finding(value, "better", basis)
    return judge(printed, value, basis, column.reason, column.prefer)


def _statistic(column: Column, runs: pd.DataFrame) -> Value:
    if column.open and runs["closed"].all():
        return NOTHING
    values = (runs[~runs["closed"]] if column.open else runs)[column.quantity]
    if column.statistic == "sum":
        return int(values.sum())
    value = float(
        100 * values.mean() if column.statistic == "share" else values.agg(column.statistic)
    )
    return None if math.isnan(value) else value
