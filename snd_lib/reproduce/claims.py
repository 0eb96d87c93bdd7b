"""Testing what a paper concludes from its numbers, on our own runs."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from snd_lib.campaign.record import FAILURES
from snd_lib.reproduce.findings import OURS, Basis, Row, not_run, tested

FEWEST = 8  # instances in a group, for its mean to count as evidence
TOLERANCE = (
    "Each run may end within its gap of the optimum, or further if it was cut off. That can hide "
    "or reverse a small effect, all the more on fewer instances than the paper had."
)


class Evidence(NamedTuple):
    """The runs of each source.

    needs: what a value without runs needs.
    sizes: the published number of instances in each group or class, if ours are among them.
    """

    sources: Mapping[str, pd.DataFrame]
    needs: str
    sizes: Mapping[str, int] | None = None


class Result(NamedTuple):
    holds: bool
    evidence: str
    used: pd.DataFrame


Test = Callable[[pd.DataFrame], Result | None]  # None without enough runs


class Claim(NamedTuple):
    """`reason` is what we know of why it may fail on our runs.

    ours_only: it is about the published method, so no other source is tested.
    """

    name: str
    statement: str
    test: Test
    reason: str = TOLERANCE
    ours_only: bool = False


def assess(claims: Sequence[Claim], evidence: Evidence) -> list[Row]:
    rows = []
    for claim in claims:
        findings = {OURS: not_run(evidence.needs)}
        for source, runs in evidence.sources.items():
            applies = len(runs) and (source == OURS or not claim.ours_only)
            if applies and (result := claim.test(runs)) is not None:
                holds, shown, used = result
                findings[source] = tested(holds, shown, basis_of(used), claim.reason)
        rows.append(Row(claim.name, "", claim.statement, findings))
    return rows


def basis_of(runs: pd.DataFrame, size: int | None = None) -> Basis:
    failed = runs.loc[runs["status"].isin(FAILURES), "instance"].nunique()
    kind = next(iter(runs["kind"].dropna()), "benchmark")
    return Basis(runs["instance"].nunique(), size, kind, float(runs["time_limit"].max()), failed)


def listed(quantity: str, values: Mapping[Any, float]) -> str:
    return f"{quantity}: " + ", ".join(f"{v:z.2f} ({name})" for name, v in values.items())
