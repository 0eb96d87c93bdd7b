"""The forms that the claims of §2.4 take."""

from collections.abc import Hashable, Mapping, Sequence
from itertools import pairwise

import pandas as pd

from snd_lib.reproduce.claims import FEWEST, Claim, Result, Test, listed
from snd_lib.reproduce.shu.holding.experiment import BASELINE, PRICED

SMALL_PERCENT = 10
ABOUT_TWICE = (4 / 3, 3)
SIZES = ["%vars", "%cons", "%nds"]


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
        return Result(holds, listed(quantity, values), runs[runs[by].isin(levels)])

    return test


def positive(quantity: str, by: str) -> Test:
    """The mean is above zero at every level that has enough runs."""

    def test(runs: pd.DataFrame) -> Result | None:
        if not (found := means(runs, quantity, by)):
            return None
        return Result(min(found.values()) > 0, listed(quantity, found), runs[runs[by].isin(found)])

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
    return Result(max(found.values()) < SMALL_PERCENT, listed("the larger mean", found), runs)


def _twice_the_size(runs: pd.DataFrame) -> Result | None:
    runs = paired(runs)
    if runs["instance"].nunique() < FEWEST:
        return None
    sizes = runs.groupby("role")[SIZES].mean().T
    ratios, (low, high) = (sizes[PRICED] / sizes[BASELINE]).to_dict(), ABOUT_TWICE
    return Result(all(low <= r <= high for r in ratios.values()), listed("ratio", ratios), runs)


SMALL_MODELS = Claim(
    "small models",
    f"DDD's last model is a small part of the full one: here, under {SMALL_PERCENT}% on average.",
    _small_models,
    "Small instances on a coarse clock need much of their full network.",
    ours_only=True,
)
TWICE_THE_SIZE = Claim(
    "twice the size",
    "With holding costs the last model is about twice as large: here, 4/3 to 3 times.",
    _twice_the_size,
    "Both methods start from the same points, and these runs close, or are cut off, after few "
    "refinements. The thesis's HC runs made 10 to 16.",
    ours_only=True,
)
