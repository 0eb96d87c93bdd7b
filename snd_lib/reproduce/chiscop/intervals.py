"""Tables 6.3 to 6.5: what longer release intervals do to the cost, the plan and its rule."""

from collections.abc import Sequence
from functools import partial
from itertools import product

import pandas as pd
from matplotlib.figure import Figure

from snd_lib.campaign.continuous import instance_case
from snd_lib.campaign.job import Job
from snd_lib.campaign.synchromodal import job
from snd_lib.campaign.table import Runs
from snd_lib.core.options import DEFAULT_GAP
from snd_lib.reproduce.chiscop.caveats import FEW, REGENERATED, SCOPE
from snd_lib.reproduce.claims import Claim, Evidence, Result, assess
from snd_lib.reproduce.entry import Comparison, Entry, Setup, more_runs
from snd_lib.reproduce.findings import OURS
from snd_lib.reproduce.means import mean_rows, with_plans
from snd_lib.reproduce.plots import bars_of
from snd_lib.reproduce.sources import published
from snd_lib.synchromodal import thesis_instance, with_interval
from snd_lib.synchromodal.generate import TIGHT_SLACK
from snd_lib.synchromodal.solve import usual_trucks
from snd_lib.viz.style import BLUE, INK, figure, key, legend

LENGTHS, LATE_PENALTY = range(2, 13, 2), 1000
TRANSSHIPPED = "adjusting after a transshipment"
COUNTS = ("fully trucked", "barges", "trips", "adjusting", TRANSSHIPPED)
NOTES = {
    "6.3": (
        "On a box, the robust optimum is that of the day on which every order is late. So the fast "
        "method solves that day, and the thesis's affine model runs only at the larger scales.",
        "The gaps of the three printed rows that stayed open all imply a bound of 1300, and their "
        "last column is the increase over 1300. The caption says that it is over the midpoints, "
        "which cost 100 in every row. §6.4 says that half of the orders are late instead.",
    ),
    "6.4": ("Many plans are optimal, so both counts depend on which one is found.",),
    "6.5": (
        "Of the rules with the least worst case, ours is the earliest at the centre of the set. "
        "The thesis counts whichever its solver returned. A trip that adjusts moves two times.",
    ),
}


def _jobs(table: str, setup: Setup) -> list[Job]:
    options, jobs = setup.options(DEFAULT_GAP, setup.pick(10, 300, 36000)), []
    for seed, length in product(range(setup.pick(3, 10, 30)), LENGTHS):
        certain = thesis_instance(5, 12, slack=TIGHT_SLACK, late_penalty=LATE_PENALTY, seed=seed)
        labels = {"interval": str(length), "draw": str(seed), "kind": "regenerated"}
        name = f"{certain.name}-{length}h-{seed}"
        case = instance_case(name, with_interval(certain, length), labels, seed)
        jobs.append(job(case, "cells", options))
        if table == "6.3" and seed < setup.pick(0, 2, 2):
            jobs.append(job(case, "affine", options, trucks=usual_trucks(certain)))
    return jobs


def _compare(table: str, claims: Sequence[Claim], setup: Setup, runs: Runs) -> Comparison:
    done = with_plans(runs, ("interval", "draw", "early", "middle", *COUNTS))
    for moment in ("early", "middle"):
        known = done[moment].where(done[moment] > 0)
        done[f"over {moment} %"] = 100 * (done["objective"] / known - 1)
    done["adjusted arrivals"] = done["adjusted departures"] = done["adjusting"]
    done["adjusted times"] = 2 * done["adjusting"]
    fast, needs, rows = done[done["method"] == "cells"], more_runs(setup, runs), []
    for line in published(f"chiscop/table-{table}").to_dict("records"):
        printed = {str(column): cell for column, cell in line.items()}
        length = printed.pop("interval")
        rows += mean_rows(f"{length}h", printed, {OURS: fast[fast["interval"] == length]}, needs)
    rows += assess(claims, Evidence({OURS: fast}, needs))
    if table == "6.3":
        rows += assess([_SLOW], Evidence({OURS: done[done["method"] == "affine"]}, needs))
    figures = {
        "6.3": lambda: [_prices(fast)] if len(fast) else [],
        "6.4": lambda: bars_of(rows, "fully trucked", "orders that go by truck alone"),
        "6.5": lambda: bars_of(rows, "adjusted times", "arrivals and departures that adjust"),
    }
    return Comparison(rows, [REGENERATED, *NOTES[table]], figures[table]())


def _by_length(runs: pd.DataFrame, column: str) -> pd.DataFrame:
    """A row for each interval, and a column for each seed whose runs have all closed."""
    closed = runs[runs["status"] == "optimal"]
    table = closed.pivot_table(column, "interval", "draw").reindex([str(n) for n in LENGTHS])
    return table.dropna(axis="columns")


def _prices(runs: pd.DataFrame) -> Figure:
    canvas, ax = figure("The price of longer intervals", "interval, in hours", "worst-case cost")
    ax.plot(LENGTHS, _by_length(runs, "objective").to_numpy(), "o-", color=BLUE, lw=1.2, ms=4)
    ax.plot(LENGTHS, published("chiscop/table-6.3")["objective"].astype(float), "s--", color=INK)
    ax.set_yscale("log")
    keys = [key("ours, a line per seed", color=BLUE, marker="o")]
    legend(ax, [*keys, key("published", color=INK, marker="s", ls="--")])
    return canvas


def _moves(column: str, sign: int, runs: pd.DataFrame) -> Result | None:
    if (table := _by_length(runs, column)).empty:
        return None
    first, *_, last = table.mean(axis="columns")
    evidence = f"{first:.1f} at {LENGTHS[0]} h, and {last:.1f} at {LENGTHS[-1]} h"
    return Result(sign * (last - first) > 0, evidence, runs)


def _some_delay_is_free(runs: pd.DataFrame) -> Result | None:
    if not len(short := runs[(runs["interval"] == str(LENGTHS[0])) & runs["middle"].notna()]):
        return None
    free = int((short["objective"] <= short["middle"] * (1 + DEFAULT_GAP)).sum())
    return Result(2 * free > len(short), f"on {free} of {len(short)} instances", short)


def _near_the_middle(runs: pd.DataFrame) -> Result | None:
    longest = runs[runs["interval"] == str(LENGTHS[-1])].dropna(subset="over middle %")
    if not len(longest):
        return None
    increase = longest["over middle %"].median()
    return Result(increase <= 25, f"a median of {increase:.0f}%", longest)


def _stays_open(runs: pd.DataFrame) -> Result | None:
    if not len(long := runs[runs["interval"].astype(int) >= 8]):
        return None
    closed = int((long["status"] == "optimal").sum())
    return Result(2 * closed < len(long), f"{closed} of {len(long)} close", long)


def _some_adjust(runs: pd.DataFrame) -> Result:
    adjusting, trips = int(runs["adjusting"].sum()), int(runs["trips"].sum())
    return Result(0 < adjusting < trips, f"{adjusting} of {trips} trips", runs)


def _only_direct(runs: pd.DataFrame) -> Result:
    count = int(runs[TRANSSHIPPED].sum())
    return Result(not count, f"{count} trips adjust after a transshipment", runs)


_SLOW = Claim(
    "effort",
    "From 8 h on, the affine model does not close in the time allowed.",
    _stays_open,
    "The solver and the instances differ.",
)
_CLAIMS = {
    "6.3": [
        Claim("price", "A longer interval costs more.", partial(_moves, "objective", 1), FEW),
        Claim("slack", "A short interval costs nothing: here, mostly.", _some_delay_is_free, FEW),
        Claim(
            "midpoint",
            "At 12 h the cost is 22.73% above that of known midpoints: here, at most 25%.",
            _near_the_middle,
            "The printed increase is over 1300. Over the midpoints' 100, it would be 1495.5%.",
        ),
    ],
    "6.4": [
        Claim(
            "trucks",
            "With longer intervals, more orders go by truck alone.",
            partial(_moves, "fully trucked", 1),
            FEW,
        ),
        Claim(
            "barges",
            "Fewer barges are then used.",
            partial(_moves, "barges", -1),
            "Barges are free, so nothing in the model keeps their number low. With less time, "
            "orders can share fewer of them.",
        ),
    ],
    "6.5": [
        Claim("some", "Some times adjust, but not all.", _some_adjust, FEW),
        Claim(
            "direct routes",
            "Only routes without a transshipment adjust (§6.4).",
            _only_direct,
            "Nothing in the thesis's objective rewards adjusting, so its solver had no reason to.",
        ),
    ],
}
ENTRIES = tuple(
    Entry(
        f"chiscop/table-{table}",
        title,
        SCOPE,
        partial(_compare, table, _CLAIMS[table]),
        partial(_jobs, table),
    )
    for table, title in (
        ("6.3", "The price of robustness"),
        ("6.4", "Trucks and barges in robust plans"),
        ("6.5", "The times that adjust"),
    )
)
