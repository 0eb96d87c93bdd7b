"""Figures 1-10: what each one shows, and the claims that the text draws from it."""

from functools import partial

import pandas as pd

from snd_lib.reproduce.claims import Claim, Result, listed
from snd_lib.reproduce.entry import Entry
from snd_lib.reproduce.rajabighamchi.instances import DOWNLOADS
from snd_lib.reproduce.rajabighamchi.sweeps import (
    EXPRESS,
    HUBS,
    INFORMATION,
    SAMPLING,
    VARIATION,
    Plotted,
)

OUR_WEEKS = (
    "The size of the effect depends on the time windows and the express rule, which the paper "
    "leaves open. On a small network, one truck moves it by several per cent."
)
EMPTY_TRIPS = (
    "We count the trips that only bring trucks back, and the paper does not say whether it does. "
    "The other column leaves them out."
)
NOISY = "Both bounds are means of few samples, whose noise is larger than the gap."


def moves(name: str, statement: str, measure: str, sign: int, reason: str = OUR_WEEKS) -> Claim:
    """That the mean is higher (`sign` 1) or lower (-1) at the last level than at the first."""

    def test(points: pd.DataFrame) -> Result | None:
        means = points.groupby("level")[measure].mean().dropna()
        if len(means) < 2:
            return None
        shown = listed(measure, {f"{level:g}": value for level, value in means.items()})
        return Result(sign * (means.iloc[-1] - means.iloc[0]) > 1e-6, shown, points)

    return Claim(name, statement, test, reason)


def lies(
    name: str,
    statement: str,
    measure: str,
    level: float,
    low: float,
    high: float,
    reason: str = OUR_WEEKS,
) -> Claim:
    """That the mean at one level is between `low` and `high`."""
    test = partial(_between, measure, level, low, high)
    return Claim(name, f"{statement} Here: {low:g} to {high:g}%.", test, reason)


def _between(
    measure: str, level: float, low: float, high: float, points: pd.DataFrame
) -> Result | None:
    if not len(some := points[(points["level"] == level) & points[measure].notna()]):
        return None
    return Result(low <= some[measure].mean() <= high, f"{some[measure].mean():z.2f}%", some)


FIGURES = (
    Plotted(
        1,
        "The sampling gap against the number of scenarios",
        SAMPLING,
        ["gap %", "most gap %"],
        [
            moves("closing", "More scenarios give a smaller gap.", "most gap %", -1, NOISY),
            lies("thirty", "At 30 scenarios the gap is 1.5%.", "gap %", 30, -3, 3),
        ],
        together="% of the upper bound",
    ),
    Plotted(
        2,
        "Solving time against the number of scenarios",
        SAMPLING,
        ["seconds a sample"],
        [moves("growth", "More scenarios take longer.", "seconds a sample", 1)],
    ),
    Plotted(
        3,
        "The fleet against the express price",
        EXPRESS,
        ["trucks"],
        [moves("fleet", "Dearer express brings more trucks.", "trucks", 1)],
    ),
    Plotted(
        4,
        "Unused room on the trucks against the express price",
        EXPRESS,
        ["unused room %", "unused without empty services %"],
        [
            moves("emptier", "Dearer express leaves more room unused.", "unused room %", 1),
            lies(
                "dear",
                "With dear express, about 20% is unused.",
                "unused room %",
                2,
                10,
                30,
                EMPTY_TRIPS,
            ),
        ],
        together="% of the room",
    ),
    Plotted(
        5,
        "Cost against hub capacity",
        HUBS,
        ["rise in cost %"],
        [lies("a fifth", "A fifth of the room costs about 10% more.", "rise in cost %", 20, 5, 20)],
    ),
    Plotted(
        6,
        "The parts of the cost against hub capacity",
        HUBS,
        ["fleet %", "driving %", "express %", "storage %"],
        [
            moves("fleet", "Smaller hubs need a larger fleet.", "fleet %", -1),
            moves("express", "Smaller hubs need more express.", "express %", -1),
        ],
        together="% of the cost without limits",
    ),
    Plotted(
        7,
        "Truck utilisation against hub capacity",
        HUBS,
        ["utilisation %", "utilisation without empty services %"],
        [
            moves(
                "fuller",
                "With smaller hubs, the trucks are fuller.",
                "utilisation %",
                -1,
                EMPTY_TRIPS,
            )
        ],
        together="% of the room",
    ),
    Plotted(
        8,
        "Cost against the variation of demand",
        VARIATION,
        ["rise in cost %"],
        [lies("half", "At α = 0.5 the cost is up to 10% higher.", "rise in cost %", 0.5, 0, 15)],
    ),
    Plotted(
        9,
        "Fleet and express against the variation of demand",
        VARIATION,
        ["trucks", "express quantity"],
        [moves("express", "More variation sends more by express.", "express quantity", 1)],
    ),
    Plotted(
        10,
        "The value of information, and of the stochastic solution",
        INFORMATION,
        ["EVPI %", "VSS %"],
        [
            lies("EVPI", "Perfect information saves 1.8%.", "EVPI %", 0.25, 0.5, 5),
            lies("VSS", "Planning for the mean costs 3.2% more.", "VSS %", 0.25, 1, 10),
        ],
        together="% of the stochastic cost",
    ),
)
ENTRIES = tuple(
    Entry(
        f"rajabighamchi/figure-{each.number}",
        each.title,
        "As a trend: on small stand-ins at the quick scale, and else on regenerated instances.",
        each.compare,
        each.sweep.jobs,
        {"canad": f"{DOWNLOADS['canad']}, at the standard scale"},
    )
    for each in FIGURES
)
