"""Stored runs as two tables: a row per run, and a row per kind of machine."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import pandas as pd

from snd_lib.campaign.job import Job
from snd_lib.campaign.record import FAILURES
from snd_lib.campaign.store import Store

CHECKSUM_DIGITS = 12
BULKY = ["plan", "trace"]  # columns that are left out of a CSV file


class Runs(NamedTuple):
    """`table` names its machine by its number in `machines`. `pending` jobs have no row."""

    table: pd.DataFrame
    machines: pd.DataFrame
    pending: int = 0

    @property
    def failed(self) -> int:
        """How many crashed or overran."""
        return sum(status in FAILURES for status in self.table.get("status", ()))


def collect(jobs: Iterable[Job], store: Store) -> Runs:
    rows = []
    machines: dict[str, dict[str, Any]] = {}
    distinct = {(job.case.name, job.key): job for job in jobs}
    for job in distinct.values():
        if (stored := store.get(job.key)) is None:
            continue
        described, day = stored["hardware"] | stored["versions"], stored["finished"][:10]
        new = {"machine": len(machines) + 1, **described, "first_run": day, "last_run": day}
        machine = machines.setdefault(repr(described), new)
        machine["first_run"] = min(machine["first_run"], day)
        machine["last_run"] = max(machine["last_run"], day)
        row = {
            "instance": job.case.name,
            **job.case.labels,
            "checksum": job.case.checksum[:CHECKSUM_DIGITS],
            "method": job.method,
            **{("target" if name == "gap" else name): v for name, v in job.settings.items()},
            "status": stored["status"],
            **stored["measures"],
            "machine": machine["machine"],
            "error": stored["error"],
            **{name: stored.get(name) for name in BULKY},
        }
        rows.append(row)
    described_machines = pd.DataFrame(list(machines.values()))
    return Runs(pd.DataFrame(rows), described_machines, len(distinct) - len(rows))
