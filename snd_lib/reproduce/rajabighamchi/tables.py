"""Tables 6 and 7: branch-and-price on the R and the C networks, with the fast method beside it."""

from collections.abc import Sequence
from functools import partial

import pandas as pd

from snd_lib.campaign.job import Job
from snd_lib.campaign.periodic import job
from snd_lib.campaign.table import Runs
from snd_lib.core.options import DEFAULT_GAP
from snd_lib.periodic.solve import AUTO
from snd_lib.reproduce.claims import Claim, Evidence, Result, assess, basis_of
from snd_lib.reproduce.entry import Comparison, Entry, Setup, lacks
from snd_lib.reproduce.findings import FAST, OURS, TIMES, Basis, Finding, Row, judge, not_run
from snd_lib.reproduce.networks import canad
from snd_lib.reproduce.plots import bars_of
from snd_lib.reproduce.rajabighamchi.instances import (
    DOWNLOADS,
    PAPER_LIMIT,
    names,
    needs,
    regenerated,
    stand_ins,
)
from snd_lib.reproduce.sources import published

METHODS = {OURS: "branch-and-price", FAST: AUTO}
MEASURES = ("objective", "columns", "nodes", "gap %", "seconds")
SIZES = {"hubs": "nodes", "arcs": "arcs", "shipments": "commodities"}
PRINTED_ZERO = 0.5  # per cent: the tables print gaps below this as 0
NOTES = (
    "Releases, due days and travel times are our own draws, so no objective can match. The sizes "
    "are those of the same networks.",
    "Our gap is the paper's stated one, (cost - bound) / cost. Table 7 prints gaps above 100%, "
    "which that formula cannot give.",
)
WEAK_BOUND = (
    "Without cuts the bound rises slowly, since fractions of trucks are cheap. The paper had two "
    "hours a run, and other time windows."
)
ROUNDING = "Rounding the root's timetable already gives a plan within a few per cent of its bound."


def _jobs(table: int, setup: Setup) -> list[Job]:
    quick = names(6)[:2] if table == 6 else []
    cases = regenerated(setup.pick(quick, names(table), names(table)))
    if quick and setup.scale == "quick":
        cases = cases or stand_ins(2)
    options = setup.options(DEFAULT_GAP, setup.pick(4, 300, PAPER_LIMIT))
    return [job(case, method, options) for case in cases for method in METHODS.values()]


def _compare(table: int, claims: Sequence[Claim], setup: Setup, runs: Runs) -> Comparison:
    lines, rows = published(f"rajabighamchi/table-{table}"), []
    done = runs.table.reindex(columns=[*{*runs.table, *MEASURES, "instance", "method", "gap"}])
    shipments = dict(zip(lines["instance"], lines["shipments"].astype(int), strict=True))
    done = done.assign(**{"gap %": 100 * done["gap"]}, shipments=done["instance"].map(shipments))
    sources = {s: done[(done["method"] == m) & done["gap"].notna()] for s, m in METHODS.items()}
    lacking = lacks("canad")
    for line in lines.to_dict("records"):
        name = line["instance"]
        network = None if lacking else canad(name)
        for column, part in SIZES.items():
            finding = not_run(lacking)
            if network:
                size, reason = len(getattr(network, part)), "The benchmark file has this size."
                finding = judge(line[column], size, Basis(1, of=1, kind="benchmark"), reason)
            rows.append(Row(name, column, line[column], {OURS: finding}))
        for column in MEASURES:
            findings = {OURS: not_run(lacking or needs(setup, runs))}
            for source, some in sources.items():
                if len(run := some[(some["instance"] == name) & some[column].notna()]):
                    value, basis = float(run[column].iloc[0]), basis_of(run)
                    timed = Finding(value, None, basis, TIMES)
                    compared = judge(line[column], value, basis, "")
                    findings[source] = timed if column == "seconds" else compared
            rows.append(Row(name, column, line[column], findings))
    rows += assess(claims, Evidence(sources, needs(setup, runs)))
    return Comparison(rows, NOTES, bars_of(rows, "gap %", "the gap when the run ends"))


def _small_ones_close(runs: pd.DataFrame) -> Result | None:
    if not len(small := runs[~(runs["shipments"] > 50)]):
        return None
    closed = int((small["gap %"] < PRINTED_ZERO).sum())
    evidence = (
        f"{closed} of {len(small)} within {PRINTED_ZERO}%, at most {small['gap %'].max():.1f}%"
    )
    return Result(closed == len(small), evidence, small)


def _mean_gap(least: int, most: int, low: float, high: float, runs: pd.DataFrame) -> Result | None:
    if not len(some := runs[runs["shipments"].between(least, most)]):
        return None
    return Result(low <= some["gap %"].mean() <= high, f"{some['gap %'].mean():.1f}%", some)


_CLAIMS = {
    6: [
        Claim(
            "small",
            "With up to 50 shipments, every instance closes.",
            _small_ones_close,
            WEAK_BOUND,
        ),
        Claim(
            "large",
            "With 100 or 200, the mean gap is below 5%.",
            partial(_mean_gap, 100, 200, 0, 5),
            WEAK_BOUND,
        ),
    ],
    7: [
        Claim(
            "medium",
            "With 100 or 200 shipments, gaps are around 10% or less.",
            partial(_mean_gap, 100, 200, 0, 10),
            WEAK_BOUND,
        ),
        Claim(
            "largest",
            "With 400 shipments it is intractable: here, the mean gap exceeds 50%.",
            partial(_mean_gap, 400, 400, 50, 100),
            ROUNDING,
            ours_only=True,
        ),
    ],
}
ENTRIES = tuple(
    Entry(
        f"rajabighamchi/table-{table}",
        f"Branch-and-price on the {group} networks",
        "The sizes exactly. The rest as a trend, on regenerated instances.",
        partial(_compare, table, _CLAIMS[table]),
        partial(_jobs, table),
        DOWNLOADS,
    )
    for table, group in ((6, "R"), (7, "C"))
)
