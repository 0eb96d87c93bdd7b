"""A printed line beside the mean of our runs for it."""

from collections.abc import Mapping, Sequence

import pandas as pd

from snd_lib.campaign.table import Runs
from snd_lib.reproduce.claims import basis_of
from snd_lib.reproduce.findings import OURS, TIMES, Finding, Row, judge, not_run
from snd_lib.reproduce.summaries import with_columns


def with_plans(runs: Runs, columns: Sequence[str]) -> pd.DataFrame:
    """The runs that gave a plan, with these columns even if there are none."""
    table = with_columns(runs.table, *columns)
    return table[table["objective"].notna()].assign(**{"gap %": 100 * table["gap"]})


def mean_rows(
    line: str, printed: Mapping[str, str | None], sources: Mapping[str, pd.DataFrame], needs: str
) -> list[Row]:
    rows = []
    for column, cell in printed.items():
        findings = {OURS: not_run(needs)}
        for source, runs in sources.items():
            if len(some := runs[runs[column].notna()]):
                value, basis = float(some[column].mean()), basis_of(some)
                timed = Finding(value, None, basis, TIMES)
                findings[source] = timed if column == "seconds" else judge(cell, value, basis, "")
        rows.append(Row(line, column, cell, findings))
    return rows
