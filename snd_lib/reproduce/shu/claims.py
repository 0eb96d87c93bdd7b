"""Testing what the text concludes from a table."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import pandas as pd

from snd_lib.reproduce.findings import OURS, Row, not_run, tested
from snd_lib.reproduce.shu.columns import Evidence, basis_of
from snd_lib.reproduce.shu.experiment import BASELINE, PRICED

FEWEST = 8  # instances in a group, for its mean to count as evidence
SMALL_PERCENT = 10
ABOUT_TWICE = (4 / 3, 3)
SIZES = ["%vars", "%cons", "%nds"]
TOLERANCE = (
    "Each run may end 1% from its optimum, or more if it was cut off. That can hide or reverse a "
    "small effect, all the more on fewer instances than the thesis had."
)


class Result(NamedTuple):
    holds: bool
    evidence: str
    used: pd.DataFrame


Test = Callable[[pd.DataFrame], Result | None]  # None without enough runs


class Claim(NamedTuple):
    """`reason` is what we know of why the claim may fail on our runs."""

    name: str
    statement: str
    test: Test
    reason: str = TOLERANCE
    ddd_only: bool = False


def assess(claims: Sequence[Claim], evidence: Evidence) -> list[Row]:
    rows = []
    for claim in claims:
        findings = {OURS: not_run(evidence.needs)}
        for source, runs in evidence.sources.items():
            applies = len(runs) and (source == OURS or not claim.ddd_only)
            if applies and (result := claim.test(runs)) is not None:
                holds, shown, used = result
                findings[source] = tested(holds, shown, basis_of(used), claim.reason)
        rows.append(Row(claim.name, "", claim.statement, findings))
    return rows


def means(
    runs: pd.DataFrame, quantity: str, by: str, role: str = PRICED
) -> Mapping[Hashable, float]:
    values = runs[runs["role"] == role].groupby(by)[quantity]
    return values.mean()[values.count() >= FEWEST].to_dict()


def paired(runs: pd.DataFrame, roles: tuple[str, str] = (BASELINE, PRICED)) -> pd.DataFrame:
    """The runs of two roles, on the instances where both gave a result."""
    good = runs[~runs["failed"] & runs["role"].isin(roles)]
    return good[good.groupby("instance")["role"].transform("nunique") == 2]


def rises(quantity: str, by: str, levels: Sequence[Hashable], role: str = PRICED) -> Test:
    """The mean grows strictly from each level to the next."""

    def test(runs: pd.DataFrame) -> Result | None:
        found = means(runs, quantity, by, role)
        if not all(level in found for level in levels):
            return None
        values = {level: found[level] for level in levels}
        holds = all(a < b for a, b in pairwise(values.values()))
        return Result(holds, _listed(quantity, values), runs[runs[by].isin(levels)])

    return test


def positive(quantity: str, by: str) -> Test:
    """The mean is above zero at every level that has enough runs."""

    def test(runs: pd.DataFrame) -> Result | None:
        if not (found := means(runs, quantity, by)):
            return None
        return Result(min(found.values()) > 0, _listed(quantity, found), runs[runs[by].isin(found)])

    return test


def falls_with_holding(quantity: str, by: str, except_in: Sequence[str] = ()) -> Test:
    """At each level, EXM's mean is below EXM-0's. At the excepted levels it is above."""

    def test(runs: pd.DataFrame) -> Result | None:
        runs = paired(runs)
        before, after = (means(runs, quantity, by, role) for role in (BASELINE, PRICED))
        if not after:
            return None
        holds = all(after[n] > before[n] if n in except_in else after[n] < before[n] for n in after)
        changes = ", ".join(f"{before[n]:.2f} to {after[n]:.2f} ({n})" for n in after)
        return Result(holds, f"{quantity}: {changes}", runs[runs[by].isin(after)])

    return test


def _small_models(runs: pd.DataFrame) -> Result | None:
    found = runs.groupby("role")[SIZES].mean().max().dropna().to_dict()
    if not found:
        return None
    return Result(max(found.values()) < SMALL_PERCENT, _listed("the larger mean", found), runs)


def _twice_the_size(runs: pd.DataFrame) -> Result | None:
    runs = paired(runs)
    if runs["instance"].nunique() < FEWEST:
        return None
    sizes = runs.groupby("role")[SIZES].mean().T
    ratios, (low, high) = (sizes[PRICED] / sizes[BASELINE]).to_dict(), ABOUT_TWICE
    return Result(all(low <= r <= high for r in ratios.values()), _listed("ratio", ratios), runs)


SMALL_MODELS = Claim(
    "small models",
    f"DDD's last model is a small part of the full one: here, under {SMALL_PERCENT}% on average.",
    _small_models,
    "Small instances on a coarse clock need much of their full network.",
    ddd_only=True,
)
TWICE_THE_SIZE = Claim(
    "twice the size",
    "With holding costs the last model is about twice as large: here, 4/3 to 3 times.",
    _twice_the_size,
    "Both methods start from the same points, and these runs close, or are cut off, after few "
    "refinements. The thesis's HC runs made 10 to 16.",
    ddd_only=True,
)


def _listed(quantity: str, values: Mapping[Hashable, float]) -> str:
    return f"{quantity}: " + ", ".join(f"{v:.2f} ({name})" for name, v in values.items())
