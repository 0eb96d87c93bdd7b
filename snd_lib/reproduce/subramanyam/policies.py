"""Policies at work: the example of §3.3, and the simulations of Table 3.8."""

from functools import partial
from itertools import product

import pandas as pd

from snd_lib.campaign.continuous import instance_case
from snd_lib.campaign.job import Job
from snd_lib.campaign.routing import POLICIES, orders_job
from snd_lib.campaign.table import Runs
from snd_lib.core.options import DEFAULT_GAP
from snd_lib.files.read import example
from snd_lib.reproduce.claims import Claim, Evidence, Result, assess, listed
from snd_lib.reproduce.entry import Comparison, Entry, Setup, more_runs
from snd_lib.reproduce.findings import OURS, Basis, Row, judge, tested
from snd_lib.reproduce.means import mean_rows
from snd_lib.reproduce.sources import published
from snd_lib.reproduce.subramanyam import books
from snd_lib.routing import orders
from snd_lib.viz.order_days import order_plan

ALPHAS = ("0.25", "0.3", "0.35")
ROBUST = POLICIES[3]
STAND_IN = (
    "The text lacks the demands, four windows and most costs, and no whole numbers fit all that it "
    "says. The stand-in keeps its orders, budgets and stated costs, and invents the rest."
)
HEURISTIC = (
    "Each day is planned by the heuristic, which hires no more vehicles than it must. The thesis "
    "sets β = 0 here, which would be the deterministic model. We take β = 1."
)


def _example(setup: Setup, _runs: Runs) -> Comparison:
    book, basis = example("subramanyam-section-3.3"), Basis(1, kind="stand-in")
    table, solver = published("subramanyam/section-3.3").to_numpy().tolist(), setup.chosen.solver
    results = {m: orders.solve(book, m, gap=0, solver=solver, progress=False) for m, _ in table}
    rows = [Row(m, "cost", c, {OURS: judge(c, results[m].objective, basis, "")}) for m, c in table]
    for policy, fails in (("deterministic", True), ("conservative", False)):
        hired = orders.fold(book, policy, ["6@1", "5@2"], solver=solver).hired
        claim = (
            f"After orders (6, 1) and (5, 2), the {policy} model {'fails' if fails else 'copes'}."
        )
        finding = tested(bool(hired) == fails, f"vehicles hired: {hired}", basis, STAND_IN)
        rows.append(Row(policy, "", claim, {OURS: finding}))
    picture = order_plan(book, results["conservative"].plan, title="The conservative plan")
    return Comparison(rows, [STAND_IN], [picture])


def _jobs(setup: Setup) -> list[Job]:
    options, every = setup.options(DEFAULT_GAP, setup.pick(2, 10, 7200)), books.books(setup, 50)
    chosen = every[:: -(-len(every) // setup.pick(2, 10, 10))]
    alphas, jobs = ALPHAS[-1:] if setup.scale == "quick" else ALPHAS, []
    for book, alpha, seed in product(chosen, alphas, range(setup.pick(2, 10, 100))):
        labels = books.labels(book, alpha=alpha)
        case = instance_case(labels["book"], orders.with_budgets(book, alpha=float(alpha)), labels)
        jobs.append(orders_job(case, "simulation", options, days=setup.pick(15, 30, 30), seed=seed))
    return jobs


def _normalised(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each instance, α and policy, with its deterministic mean total as 100."""
    rows = []
    for _, own in runs.groupby(["instance", "alpha"]) if len(runs) else ():
        unit, first = own["deterministic total"].mean() / 100, own.iloc[0]
        for policy in POLICIES:
            total, distance = (own[f"{policy} {part}"] / unit for part in ("total", "distance"))
            rows.append(
                {
                    name: first[name]
                    for name in ("instance", "alpha", "kind", "status", "time_limit")
                }
                | {"policy": policy, "total": total.mean(), "worst total": total.max()}
                | {"distance": distance.mean(), "penalty": (total - distance).mean()}
                | {"hiring %": 100 * (total > distance).mean()}
            )
    columns = published("subramanyam/table-3.8").columns
    return pd.DataFrame(rows) if rows else pd.DataFrame(columns=columns)


def _dearer(policies: tuple[str, ...], than: str, runs: pd.DataFrame) -> Result:
    totals = runs.groupby("policy")["total"].mean()[[*policies, than]]
    return Result(totals.min() >= totals[than] - 0.05, listed("total", totals.to_dict()), runs)


def _table_3_8(setup: Setup, runs: Runs) -> Comparison:
    table = runs.table.reindex(columns=sorted({*runs.table, "deterministic total"}))
    done, needs, rows = (
        _normalised(table.dropna(subset="deterministic total")),
        more_runs(setup, runs),
        [],
    )
    for line in published("subramanyam/table-3.8").to_dict("records"):
        alpha, policy = line.pop("alpha"), line.pop("policy")
        own = done[(done["alpha"] == alpha) & (done["policy"] == policy)]
        printed = {str(column): cell for column, cell in line.items()}
        rows += mean_rows(f"alpha {alpha}, {policy}", printed, {OURS: own}, needs)
    claims = [
        Claim(
            "myopia",
            "Serving early or late costs more than planning ahead.",
            partial(_dearer, POLICIES[:2], "deterministic"),
            books.FEW,
        ),
        Claim(
            "robust",
            "The conservative policy at 50% costs no more than the deterministic one.",
            partial(_dearer, ("deterministic",), ROBUST),
            "It gains only in the rare months that need a hired vehicle, and we simulate few.",
        ),
    ]
    return Comparison(
        [*rows, *assess(claims, Evidence({OURS: done}, needs))], [books.REGENERATED, HEURISTIC]
    )


EXAMPLE = (
    Entry(
        "subramanyam/section-3.3",
        "Three models on a folding horizon",
        "Its story, on a stand-in. The figure's data cannot be recovered.",
        _example,
    ),
)
ENTRIES = (
    Entry(
        "subramanyam/table-3.8",
        "Four policies on a rolling horizon",
        books.SCOPE,
        _table_3_8,
        _jobs,
    ),
)
