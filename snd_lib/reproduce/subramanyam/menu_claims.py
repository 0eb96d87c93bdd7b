"""What §6.4 concludes about K plans."""

from functools import partial

import pandas as pd

from snd_lib.reproduce.claims import Claim, Result, listed

STAGE = "heuristic cost with "
STATIC = f"{STAGE}1"
FEW = "It rests on fewer and smaller instances, and on runs that are cut off far sooner."


def gains(runs: pd.DataFrame) -> pd.DataFrame:
    """The per cent gained, for each run and K above 1. A heuristic's stages all count."""
    parts = [runs[runs["method"] != "heuristic"]]
    for column in (str(c) for c in runs if str(c).startswith(STAGE) and c != STATIC):
        own = runs[runs["method"] == "heuristic"]
        parts.append(own.assign(plans=int(column.removeprefix(STAGE)), objective=own[column]))
    table = pd.concat(parts, ignore_index=True)
    gain = 100 * (table[STATIC] - table["objective"]) / table[STATIC].abs()
    return table.assign(gain=gain).dropna(subset="gain")


def _by_plans(runs: pd.DataFrame, method: str) -> pd.Series:
    own = gains(runs[runs["method"] == method])
    return own.groupby("plans")["gain"].mean().rename(lambda k: f"K = {k:g}")


def _harder(runs: pd.DataFrame) -> Result | None:
    gaps = (100 * runs["gap"].astype(float).fillna(1)).groupby(runs["plans"]).mean()
    if len(gaps) < 2:
        return None
    named = {f"K = {k:g}": gap for k, gap in gaps.items()}
    return Result(gaps.iloc[-1] > gaps.iloc[0], listed("mean gap", named), runs)


def _between(
    method: str, plans: int, least: float, most: float, runs: pd.DataFrame
) -> Result | None:
    if (gain := _by_plans(runs, method).get(f"K = {plans}")) is None:
        return None
    return Result(least <= gain <= most, f"a mean of {gain:.1f}%", runs)


def _grows(runs: pd.DataFrame) -> Result | None:
    if len(means := _by_plans(runs, "auto")) < 2:
        return None
    return Result(means.is_monotonic_increasing, listed("per cent", means.to_dict()), runs)


def _diminishes(runs: pd.DataFrame) -> Result | None:
    if len(means := _by_plans(runs, "heuristic")) < 2:
        return None
    holds = means.iloc[-1] - means.iloc[-2] < means.iloc[0]
    return Result(holds, listed("per cent", means.to_dict()), runs)


def _near_the_optimum(runs: pd.DataFrame) -> Result | None:
    own = gains(runs)
    own = own[(own["method"] == "heuristic") | (own["status"] == "optimal")]
    costs = own.pivot_table("objective", ["instance", "plans"], "method")
    if not len(both := costs.reindex(columns=["auto", "heuristic"]).dropna()):
        return None
    excess = 100 * (both["heuristic"] / both["auto"] - 1).mean()
    return Result(excess <= 0.5, f"{excess:.2f}% above {len(both)} optima", runs)


def _one_piece(runs: pd.DataFrame) -> Result:
    furthest = (runs[STATIC] - runs["size"].astype(int)).abs().max()
    return Result(furthest < 1e-3, f"at most {furthest:.4f} from m", runs)


def _two_pieces(kind: str, least: float, runs: pd.DataFrame) -> Result | None:
    own = gains(runs[(runs["application"] == kind) & (runs["plans"] == 2)])
    by_size = {f"m = {size}": gain for size, gain in zip(own["size"], own["gain"], strict=True)}
    return Result(own["gain"].min() > least, listed("per cent", by_size), own) if len(own) else None


HARDER = Claim("effort", "Four plans leave a wider gap than two.", _harder, FEW)
DIMINISHING = Claim("returns", "The last plan gains less than the second.", _diminishes, FEW)
LARGE = Claim(
    "gain",
    "Two plans gain a lot, about 100% with 30 projects: here, 30% at least.",
    partial(_between, "auto", 2, 30, float("inf")),
    FEW,
)
PATHS = (
    Claim("growth", "Each plan adds to the gain.", _grows, FEW),
    Claim(
        "gain",
        "Four paths gain up to 13%: here, 8 to 15%.",
        partial(_between, "auto", 4, 8, 15),
        FEW,
    ),
)
HEURISTIC = (
    Claim(
        "gain",
        "Two paths gain about 8.3%: here, 6 to 11%.",
        partial(_between, "heuristic", 2, 6, 11),
        FEW,
    ),
    Claim(
        "quality",
        "The heuristic is about 0.3% above the optimum: here, 0.5% at most.",
        _near_the_optimum,
        FEW,
    ),
    DIMINISHING,
)
PROJECT = (
    Claim("static", "One constant or affine piece gives m.", _one_piece, FEW),
    Claim(
        "constant",
        "Two constant pieces gain over 12%.",
        partial(_two_pieces, "constant", 12),
        "With three diamonds, the optimum gains only 11.1%.",
    ),
    Claim("affine", "Two affine pieces gain over 15%.", partial(_two_pieces, "affine", 15), FEW),
)
