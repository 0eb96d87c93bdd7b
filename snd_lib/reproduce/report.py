"""What a reproduction or a campaign found."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from snd_lib.campaign.table import Runs
from snd_lib.reproduce import documents
from snd_lib.reproduce.entry import tally
from snd_lib.reproduce.findings import OURS, Finding, Row, Verdict, as_value

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Outcome:
    id: str
    title: str
    scope: str
    rows: Sequence[Row]
    notes: Sequence[str]
    figures: Sequence[Figure]

    @property
    def status(self) -> Verdict:
        """The weakest verdict among our rows that ran."""
        return next(iter(tally(self.rows)), "not run")

    def table(self) -> pd.DataFrame:
        """A row for each published value and each source of ours."""
        return pd.DataFrame(
            {"entry": self.id, "label": row.label, "published": as_value(row.published)}
            | {"source": source, "value": finding.value, **_described(finding)}
            for row in self.rows
            for source, finding in row.findings.items()
        )


@dataclass(frozen=True, repr=False)
class Report:
    """Leave it on a cell's last line to show it, or `write` it to a folder.

    runs: the stored runs behind it, as `runs.table` and `runs.machines`.
    new_runs: how many of them had to be made.
    """

    title: str
    entries: Sequence[Outcome]
    runs: Runs
    new_runs: int

    def table(self) -> pd.DataFrame:
        """The findings of all entries: a row for each published value and each source of ours."""
        tables = [entry.table() for entry in self.entries]
        return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()

    def to_json(self) -> dict[str, Any]:
        """The object that `snd reproduce --json` prints."""
        entries = [
            {"id": entry.id, "title": entry.title, "status": entry.status}
            | {"notes": list(entry.notes), "rows": [_row(row) for row in entry.rows]}
            for entry in self.entries
        ]
        return {"format_version": FORMAT_VERSION, "entries": entries}

    def write(self, folder: str | Path) -> Path:
        """Write report.html, and CSV and LaTeX tables beside it. Returns the page's path.

        Nothing is written if one of these files is there, and is not an earlier report's as it was.
        """
        return documents.write(self, Path(folder))

    def summary(self, details: bool = True) -> str:
        return documents.text(self, details)

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        return documents.html(self)


def _row(row: Row) -> dict[str, Any]:
    ours = row.findings[OURS]
    others = {
        source: {"value": finding.value, **_described(finding)}
        for source, finding in row.findings.items()
        if source != OURS
    }
    head = {"label": row.label, "published": as_value(row.published), "ours": ours.value}
    return head | _described(ours) | others


def _described(finding: Finding) -> dict[str, Any]:
    basis = finding.basis
    return {
        "verdict": finding.verdict,
        "instances": basis.instances,
        "time_limit": basis.limit,
        "basis": str(basis),
        "note": finding.note,
    }
