"""A table of counts and means that depend on the machine, beside the same of our runs."""

from collections.abc import Callable, Iterator, Mapping

import pandas as pd

from snd_lib.reproduce.claims import basis_of
from snd_lib.reproduce.findings import NOTHING, OTHER_DATA, OURS, Finding, Row, Value, not_run
from snd_lib.reproduce.sources import published

Line = dict[str, str]
Values = Mapping[str, Value]
Summary = Callable[[Line, pd.DataFrame], tuple[str, pd.DataFrame, Values]]


def summary_rows(
    id: str, summary: Summary, runs: pd.DataFrame, needs: str, why: str = OTHER_DATA
) -> Iterator[Row]:
    """`summary` takes a line's name out of it, and gives its runs and our values."""
    for record in published(id).to_dict("records"):
        line = {str(column): cell for column, cell in record.items()}
        name, own, values = summary(line, runs)
        for column, printed in line.items():
            finding = not_run(needs)
            if len(own):
                finding = Finding(values.get(column, NOTHING), None, basis_of(own), why)
            yield Row(name, column, printed, {OURS: finding})


def by_label(values: Callable[[pd.DataFrame], Values], parts: str = "") -> Summary:
    """For lines such as "customers 21-40". A column "a: b" is b of the runs whose `parts` is a."""

    def summary(line: Line, runs: pd.DataFrame) -> tuple[str, pd.DataFrame, Values]:
        own = labelled(runs, name := line.pop("instances"))
        found = dict(values(own))
        for part, some in own.groupby(parts) if parts else ():
            found |= {f"{part}: {column}": value for column, value in values(some).items()}
        return name, own, found

    return summary


def labelled(runs: pd.DataFrame, name: str) -> pd.DataFrame:
    label, _, value = name.partition(" ")
    if label == "customers":
        least, _, most = value.partition("-")
        return runs[runs[label].astype(int).between(int(least), int(most or least))]
    return runs[runs[label] == value] if value else runs


def mean(values: pd.Series) -> Value:
    return float(values.mean()) if values.notna().any() else NOTHING


def outcomes(runs: pd.DataFrame) -> dict[str, Value]:
    feasible = runs[runs["objective"].notna()]
    solved, open = (
        feasible[(feasible["status"] == "optimal") == closed] for closed in (True, False)
    )
    undecided = len(runs) - len(feasible) - int((runs["status"] == "infeasible").sum())
    counts = {"runs": runs, "feasible": feasible, "solved": solved, "open": open}
    means = {c: mean(solved[c]) for c in ("seconds", "nodes", "processor seconds") if c in solved}
    found = {name: len(some) for name, some in counts.items()} | means
    return found | {"gap %": mean(100 * open["gap"]), "no plan": undecided}


def with_columns(table: pd.DataFrame, *columns: str) -> pd.DataFrame:
    """Even if there are no runs."""
    usual = ("instance", "kind", "method", "status", "objective", "bound", "gap", "seconds")
    return table.reindex(columns=sorted({*table, *usual, *columns}))
