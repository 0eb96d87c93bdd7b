"""Tables 6.1 and 6.2: the deterministic model by size, with soft and with hard due times."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import product

import pandas as pd

from snd_lib.campaign.continuous import instance_case
from snd_lib.campaign.job import Job
from snd_lib.campaign.synchromodal import job
from snd_lib.campaign.table import Runs
from snd_lib.core.options import DEFAULT_GAP
from snd_lib.reproduce.chiscop.caveats import FEW, REGENERATED, SCOPE
from snd_lib.reproduce.claims import Claim, Evidence, Result, assess
from snd_lib.reproduce.entry import Comparison, Entry, Setup, more_runs
from snd_lib.reproduce.findings import FAST, OURS
from snd_lib.reproduce.means import mean_rows, with_plans
from snd_lib.reproduce.plots import bars_of
from snd_lib.reproduce.sources import published
from snd_lib.synchromodal import thesis_instance
from snd_lib.synchromodal.solve import usual_trucks

METHODS = {OURS: "mip", FAST: "cells"}
COMMODITIES, BARGES = (5, 10, 20, 30), (6, 12)
HARD, STEEPEST = "none", "1000"
PENALTIES = {"6.1": ("1", "0.1", STEEPEST), "6.2": (HARD, STEEPEST)}
NOTES = (
    REGENERATED,
    "'na' is a run that found no plan. Ours falls back on trucking everything, so look at its gap.",
)
ONE_TRUCK = "At this scale, the thesis's model has one truck at each location."


def _jobs(table: str, setup: Setup) -> list[Job]:
    options, jobs = setup.options(DEFAULT_GAP, setup.pick(10, 300, 3600)), []
    sizes = product(setup.pick(COMMODITIES[:2], COMMODITIES, COMMODITIES), BARGES)
    for (k, m), penalty, seed in product(sizes, PENALTIES[table], range(setup.pick(1, 1, 5))):
        weight = None if penalty == HARD else float(penalty)
        instance = thesis_instance(k, m, late_penalty=weight, seed=seed)
        labels = {"class": instance.name, "late penalty": penalty, "kind": "regenerated"}
        labels |= {"orders": str(k), "fleet": str(m), "draw": str(seed)}
        case = instance_case(f"{instance.name}-{penalty}-{seed}", instance, labels, seed)
        jobs.append(job(case, METHODS[FAST], options))
        if setup.scale != "quick":
            jobs.append(job(case, METHODS[OURS], options, trucks=usual_trucks(instance)))
        elif (k, m) == (COMMODITIES[0], BARGES[0]):
            jobs.append(job(case, METHODS[OURS], options, trucks=1))
    return jobs


def _compare(table: str, claims: Sequence[Claim], setup: Setup, runs: Runs) -> Comparison:
    done, needs = with_plans(runs, ("class", "late penalty")), more_runs(setup, runs)
    sources, rows = {s: done[done["method"] == m] for s, m in METHODS.items()}, []
    for line in published(f"chiscop/table-{table}").to_dict("records"):
        printed = {str(column): cell for column, cell in line.items()}
        name, penalty = printed.pop("instance"), printed.pop("late penalty", HARD)
        own = {
            s: t[(t["class"] == name) & (t["late penalty"] == penalty)] for s, t in sources.items()
        }
        rows += mean_rows(name + f", weight {penalty}" * (penalty != HARD), printed, own, needs)
    rows += assess(claims, Evidence(sources, needs))
    drawn = [
        replace(row, line=row.line.removesuffix(f", weight {STEEPEST}"))
        for row in rows
        if row.line.endswith(STEEPEST) or "weight" not in row.line
    ]
    figures = bars_of(drawn, "seconds", "the time to solve" + ", at weight 1000" * (table == "6.1"))
    for canvas in figures:
        canvas.axes[0].set_yscale("log")
    return Comparison(rows, [*NOTES, *[ONE_TRUCK] * (setup.scale == "quick")], figures)


def _same_optimum(across: str, runs: pd.DataFrame) -> Result | None:
    """Among the closed runs that differ only in the column `across`."""
    closed = runs[runs["status"] == "optimal"]
    alike = [label for label in ("orders", "fleet", "late penalty", "draw") if label != across]
    groups = closed.groupby(alike)["objective"].agg(["count", "min", "max"]).query("count > 1")
    if groups.empty:
        return None
    equal = int((groups["max"] <= groups["min"] * (1 + DEFAULT_GAP)).sum())
    return Result(equal == len(groups), f"in {equal} of {len(groups)} comparisons", closed)


def _largest_stay_open(runs: pd.DataFrame) -> Result | None:
    if not len(largest := runs[runs["orders"] == str(COMMODITIES[-1])]):
        return None
    closed = int((largest["status"] == "optimal").sum())
    return Result(not closed, f"{closed} of {len(largest)} close", largest)


def _soft_is_faster(runs: pd.DataFrame) -> Result | None:
    times = runs.pivot_table("seconds", ["class", "draw"], "late penalty")
    times = times.reindex(columns=[HARD, STEEPEST]).dropna()
    if times.empty or not (runs["status"] == "optimal").any():
        return None
    hard, soft = times.sum()
    return Result(soft < hard, f"{soft:.1f} s against {hard:.1f} s in all", runs)


_OPEN = Claim(
    "thirty orders",
    "With 30 commodities, the model is not solved in the time allowed.",
    _largest_stay_open,
    "The solver and the instances differ.",
    ours_only=True,
)
_CLAIMS = {
    "6.1": [
        Claim(
            "weights",
            "The three lateness weights give the same optimum.",
            partial(_same_optimum, "late penalty"),
            "Where the barges are all busy, a small weight makes lateness cheaper than trucks.",
        ),
        Claim(
            "fleet",
            "Twelve barges give the same optimum as six.",
            partial(_same_optimum, "fleet"),
            "On some of our instances, six barges cannot carry everything in time.",
        ),
        _OPEN,
    ],
    "6.2": [
        Claim(
            "hard",
            "Hard due times give the same optimum as a weight of 1000.",
            partial(_same_optimum, "late penalty"),
            FEW,
        ),
        Claim(
            "speed",
            "The model is faster with a weight of 1000 than with hard due times.",
            _soft_is_faster,
            "Hard due times give our model a smaller big-M, and the solver differs.",
            ours_only=True,
        ),
        _OPEN,
    ],
}
ENTRIES = tuple(
    Entry(
        f"chiscop/table-{table}",
        f"Known releases, with {kind} due times",
        SCOPE,
        partial(_compare, table, _CLAIMS[table]),
        partial(_jobs, table),
    )
    for table, kind in (("6.1", "soft"), ("6.2", "hard"))
)
