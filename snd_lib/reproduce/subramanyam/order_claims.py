"""What §3.6.2 to §3.6.4 conclude from Tables 3.1 to 3.7."""

from functools import partial
from itertools import pairwise

import pandas as pd

from snd_lib.campaign.routing import INTENSITIES
from snd_lib.reproduce.claims import Claim, Result, listed
from snd_lib.reproduce.subramanyam.books import FEW


def prices(runs: pd.DataFrame) -> pd.DataFrame:
    """The conservative runs, against the bounds of the deterministic and the anticipative ones."""
    safe = runs[(runs["method"] == "conservative") & runs["objective"].notna()]
    nominal = safe[safe["beta"] == "0"].set_index("book")["bound"]
    foreseeing = runs[runs["method"] == "anticipative"].set_index("instance")["bound"]
    settings = runs.groupby("book")["instance"].nunique().max()
    always_feasible = safe.groupby("book")["instance"].transform("count") == settings
    safe = safe[always_feasible & (safe["beta"] != "0")]

    def above(bound: pd.Series) -> pd.Series:
        return 100 * (safe["objective"] / bound.where(bound > 0) - 1)

    price, gap = above(safe["book"].map(nominal)), above(safe["instance"].map(foreseeing))
    return safe.assign(**{"price %": price, "approximation gap %": gap})


def _feasibility_falls(runs: pd.DataFrame) -> Result | None:
    chain = runs[runs["beta"] != "0.5"]
    ruled_out = (chain["status"] == "infeasible").groupby(chain["alpha"].astype(float)).sum()
    if len(ruled_out) < 2:
        return None
    holds = ruled_out.is_monotonic_increasing and ruled_out.iloc[-1] > 0
    shown = ", ".join(f"{count} (α = {alpha:g})" for alpha, count in ruled_out.items())
    return Result(bool(holds), f"infeasible: {shown}", chain)


def _similar_effort(runs: pd.DataFrame) -> Result | None:
    solved = runs[runs["status"] == "optimal"]
    seconds = solved.groupby(solved["beta"].eq("0").map({True: "nominal", False: "robust"}))[
        "seconds"
    ].mean()
    if len(seconds) < 2:
        return None
    return Result(
        seconds["robust"] <= 2 * seconds["nominal"], listed("seconds", seconds.to_dict()), solved
    )


def _small_ones_close(runs: pd.DataFrame) -> Result | None:
    if not len(small := runs[runs["pending"].astype(int) <= 50]):
        return None
    closed = int(small["status"].isin(["optimal", "infeasible"]).sum())
    return Result(closed == len(small), f"{closed} of {len(small)} runs", small)


def _cuts_close_the_root(runs: pd.DataFrame) -> Result | None:
    gaps = runs.reindex(columns=["G0", "G1", "G5"]).dropna().mean().dropna()
    falling = all(before > after for before, after in pairwise(gaps))
    return Result(falling, listed("mean gap", gaps.to_dict()), runs) if len(gaps) else None


def _robust_cuts_are_needed(runs: pd.DataFrame) -> Result | None:
    cuts = runs[["cover cuts", "cumulative cuts"]].sum(axis="columns")
    nominal, robust = (cuts[(runs["beta"] == "0") == known].sum() for known in (True, False))
    return Result(robust > nominal == 0, f"{robust:g} with uncertainty, {nominal:g} without", runs)


def _separation_pays(runs: pd.DataFrame) -> Result | None:
    solved = (runs["status"] == "optimal").groupby(runs["cuts"]).sum().reindex(list(INTENSITIES))
    if solved.isna().any():
        return None
    shown = ", ".join(f"{count:g}" for count in solved)
    return Result(solved.is_monotonic_increasing, f"solved: {shown}", runs)


def _below(column: str, most: float, runs: pd.DataFrame) -> Result | None:
    if not len(own := prices(runs).dropna(subset=column)):
        return None
    return Result(own[column].mean() <= most, f"a mean of {own[column].mean():.2f}%", own)


CLAIMS = {
    "3.1": [
        Claim(
            "feasibility",
            "Fewer instances stay feasible as α grows.",
            _feasibility_falls,
            "Our fleets have a spare vehicle every day, which on small instances is a lot.",
        ),
        Claim(
            "effort",
            "The robust model is about as hard as the nominal one: here, twice at most.",
            _similar_effort,
            FEW,
        ),
    ],
    "3.2": [
        Claim(
            "fifty orders",
            "Instances with up to 50 orders all close.",
            _small_ones_close,
            "The thesis allows two hours on CPLEX.",
        ),
    ],
    "3.4": [
        Claim(
            "root",
            "Capacity cuts narrow the root gap, and the other cuts narrow it further.",
            _cuts_close_the_root,
            FEW,
        ),
    ],
    "3.5": [
        Claim(
            "covers",
            "Cover and cumulative cuts are found under uncertainty alone.",
            _robust_cuts_are_needed,
            FEW,
        ),
    ],
    "3.6": [
        Claim("separation", "More separation solves no fewer instances.", _separation_pays, FEW)
    ],
    "3.7": [
        Claim(
            "price",
            "Robustness costs 1.3% at most, on average.",
            partial(_below, "price %", 1.31),
            FEW,
        ),
        Claim(
            "gap",
            "The conservative model is within 1% of the multi-stage one, on average.",
            partial(_below, "approximation gap %", 1.01),
            FEW,
        ),
    ],
}
