"""The three runs that §2.4 makes on an instance, and the quantities it derives from them."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

from snd_lib.campaign.continuous import EXM_0, job
from snd_lib.campaign.job import Case, Job
from snd_lib.campaign.record import FAILURES
from snd_lib.continuous.solve import AUTO
from snd_lib.core.options import Options

GAP = 0.01
BETA = 0.3
BASELINE, FREE, PRICED = "EXM-0", "EXM free", "EXM"

LABELS = ("instance", "class", "group", "distribution", "network", "kind")
_MEASURES = (
    *("holding", "time_limit", "objective", "bound", "gap", "seconds", "steps", "transport"),
    *("recipe_holding", "waiting", "driving", "dispatches", "shared", "solver_seconds"),
    *("variables_share", "rows_share", "points_share"),
)


def jobs(
    cases: Iterable[Case],
    options: Options,
    roles: Sequence[str],
    *,
    fast: bool = False,
    rates: Sequence[float] = (BETA,),
) -> list[Job]:
    """Each role by the published method, or with `fast` by the kit's own."""
    runs = {
        BASELINE: [(EXM_0, 0.0)],
        FREE: [("ddd", 0.0)],
        PRICED: [("ddd", rate) for rate in rates],
    }
    return [
        job(case, AUTO if fast else method, options, rate)
        for case in cases
        for role in roles
        for method, rate in runs[role]
    ]


def by_role(runs: pd.DataFrame, *, fast: bool) -> pd.DataFrame:
    """A row per instance and role, with the thesis's quantities under its own names.

    The fast method's run with free holding plays both roles that have free holding.
    """
    table = runs.reindex(columns=[*LABELS, "method", "status", "plan", *_MEASURES])
    table = table.astype(dict.fromkeys(_MEASURES, float))
    method, free = table["method"], table["holding"] == 0
    parts = {
        BASELINE: table[free & (method == (AUTO if fast else EXM_0))],
        FREE: table[free & (method == (AUTO if fast else "ddd"))],
        PRICED: table[~free & (method == (AUTO if fast else "ddd"))],
    }
    t = pd.concat([part.assign(role=role) for role, part in parts.items()], ignore_index=True)
    base = parts[BASELINE].set_index("instance").reindex(t["instance"]).reset_index()
    priced = t["role"] == PRICED
    rate = t["holding"].where(priced, BETA)
    holding, ub1 = rate * t["recipe_holding"], base["transport"] + rate * base["recipe_holding"]
    derived = {
        "failed": t["status"].isin(FAILURES),
        "closed": t["status"] == "optimal",
        "%UB": 100 * t["gap"],
        "%tLB": 100 * t["solver_seconds"] / t["seconds"],
        "%LB0": (100 * (t["bound"] - base["bound"]) / base["bound"]).where(priced),
        "%UB1": (100 * (ub1 - t["objective"]) / ub1).where(priced),
        "%hc": 100 * holding / (t["transport"] + holding),
        "%ht": 100 * t["waiting"] / t["driving"],
        "%cs": 100 * t["shared"] / t["dispatches"],
        "%vars": 100 * t["variables_share"],
        "%cons": 100 * t["rows_share"],
        "%nds": 100 * t["points_share"],
        "%da": pd.Series(map(different_arcs, t["plan"], base["plan"]), dtype=float).where(priced),
    }
    return t.assign(**derived)


def all_closed(table: pd.DataFrame, within: str) -> pd.DataFrame:
    """Only the classes, or instances, in which every run closed its gap."""
    return table[~table[within].isin(table.loc[~table["closed"], within])]


def different_arcs(plan: Any, other: Any) -> float:
    """%da of §2.4.2: per commodity, the share of timed arcs that only one of two plans uses."""
    if not (isinstance(plan, Mapping) and isinstance(other, Mapping)):
        return math.nan
    shares = []
    for id, legs in plan["routes"].items():
        one, two = (
            {(leg["from"], leg["to"], leg["depart"]) for leg in route}
            for route in (legs, other["routes"][id])
        )
        shares.append(len(one ^ two) / len(one | two))
    return 100 * sum(shares) / len(shares)
