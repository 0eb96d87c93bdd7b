"""Tables 2.4 and 2.5: the bounds of branch-and-cut, and the two metaheuristics."""

from collections.abc import Iterator
from itertools import product

import pandas as pd

from snd_lib.campaign.job import Job
from snd_lib.campaign.routing import demand_job
from snd_lib.campaign.table import Runs
from snd_lib.core.options import DEFAULT_GAP
from snd_lib.reproduce.claims import Claim, Evidence, Result, assess, basis_of, listed
from snd_lib.reproduce.entry import Comparison, Entry, Setup, more_runs
from snd_lib.reproduce.findings import OURS, Finding, Row, not_run
from snd_lib.reproduce.means import with_plans
from snd_lib.reproduce.sources import published
from snd_lib.reproduce.subramanyam import fleets
from snd_lib.reproduce.subramanyam.costs import LABELS, PAPER_RUNS, PAPER_SECONDS, SECONDS
from snd_lib.routing.demand.generate import SETS

EFFORT = "This depends on the time allowed and on the solver, so it gets no verdict."
NO_RECORDS = "best known costs, which the kit has for hvrp alone"
LAST_DIGIT = 0.011
SHORT = "Our runs are shorter, and on fewer instances, than the thesis's."


def _instances(quick: tuple[str, ...], setup: Setup) -> Iterator[tuple[str, str]]:
    for variant in ("FSMF", "FSMD") if setup.scale == "quick" else fleets.TABLES:
        if not fleets.missing(variant):
            yield from product(
                [variant], quick if setup.scale == "quick" else fleets.numbers(variant)
            )


def _shown(
    line: str, column: str, printed: str, value: float, own: pd.DataFrame, needs: str
) -> Row:
    finding = Finding(float(value), None, basis_of(own), EFFORT) if len(own) else not_run(needs)
    return Row(line, column, printed, {OURS: finding})


def _of(runs: pd.DataFrame, variant: str) -> pd.DataFrame:
    return runs if variant == "All" else runs[runs["variant"] == variant]


def _bound_jobs(setup: Setup) -> list[Job]:
    options = setup.options(DEFAULT_GAP, setup.pick(4, 60, 10_000))
    sets = ("nominal", "budget") if setup.scale == "quick" else SETS
    cases = (fleets.case(*each, name) for each in _instances(("3", "6"), setup) for name in sets)
    return [demand_job(case, "branch-and-cut", options) for case in cases]


def _robust_gaps_are_close(runs: pd.DataFrame) -> Result | None:
    gaps = runs.groupby("set")["gap %"].mean().dropna()
    if "nominal" not in gaps or len(gaps) < 2:
        return None
    return Result(gaps.max() <= gaps["nominal"] + 3.01, listed("mean gap", gaps.to_dict()), runs)


def _table_2_4(setup: Setup, runs: Runs) -> Comparison:
    done = with_plans(runs, LABELS).dropna(subset="gap %")
    needs, rows = fleets.missing("FSMF") or more_runs(setup, runs), []
    for line in published("subramanyam/table-2.4").to_dict("records"):
        for name in SETS:
            own = _of(done[done["set"] == name], variant := line["variant"])
            rows.append(_shown(variant, name, line[name], own["gap %"].mean(), own, needs))
    statement = "Uncertainty widens the mean gap little: by 3.01 points at most, in the thesis."
    claim = Claim("robust gaps", statement, _robust_gaps_are_close, SHORT)
    note = "Comb, framed capacity and multistar cuts are left out. The plan is one short run's."
    return Comparison([*rows, *assess([claim], Evidence({OURS: done}, needs))], [note])


def _search_jobs(setup: Setup) -> list[Job]:
    options = setup.options(DEFAULT_GAP, setup.pick(3, SECONDS, PAPER_SECONDS))
    known = [(v, n) for v, n in _instances(("14", "15"), setup) if fleets.dataset_of(v) == "hvrp"]
    return [
        demand_job(fleets.case(*each, "nominal", factor=1), method, options, seed)
        for each, method, seed in product(
            known, ("ils", "amp"), range(setup.pick(1, 3, PAPER_RUNS))
        )
    ]


def _competitive(runs: pd.DataFrame) -> Result | None:
    gaps = runs.groupby("method")["excess"].mean()
    return Result(gaps.max() <= 1, listed("mean gap", gaps.to_dict()), runs)


def _memory_wins(runs: pd.DataFrame) -> Result | None:
    best = runs.pivot_table("excess", "instance", "method", "min").dropna().mean()
    if len(best.dropna()) < 2:
        return None
    return Result(best["amp"] <= best["ils"] + 0.005, listed("best run", best.to_dict()), runs)


def _against_best_known(runs: Runs) -> pd.DataFrame:
    done = with_plans(runs, (*LABELS, "instance", "seconds to best"))
    known = published("subramanyam/best-known").set_index("instance")
    cells = zip(done["number"], done["variant"], strict=True)
    best, cost = [float(str(known.loc[cell])) for cell in cells], done["objective"]
    return done.assign(excess=100 * (cost / best - 1), found=cost - best < LAST_DIGIT)


def _table_2_5(setup: Setup, runs: Runs) -> Comparison:
    done = _against_best_known(runs)
    needs, rows = fleets.missing("FSMF") or more_runs(setup, runs), []
    for line in published("subramanyam/table-2.5").to_dict("records"):
        variant, method = line.pop("variant"), line.pop("method")
        own, name = _of(done[done["method"] == method], variant), f"{variant}, {method}"
        each, means = own.groupby("instance"), own[["excess", "seconds to best"]].mean()
        ours = (each["excess"].min().mean(), each["found"].any().sum(), *means)
        lacking = NO_RECORDS if variant in ("SDVRP", "MDVRP") else needs
        for (column, printed), value in zip(line.items(), ours, strict=True):
            rows.append(_shown(name, str(column), printed, value, own, lacking))
    claims = [
        Claim(
            "quality",
            "Both methods come near the best known costs: here, within 1%.",
            _competitive,
            SHORT,
        ),
        Claim(
            "memory",
            "Adaptive memory does at least as well as iterated search.",
            _memory_wins,
            SHORT,
        ),
    ]
    note = "The best known costs are those listed by Máximo (2022), not the thesis's own source."
    return Comparison([*rows, *assess(claims, Evidence({OURS: done}, needs))], [note])


ENTRIES = (
    Entry(
        "subramanyam/table-2.4",
        "Gaps that branch-and-cut guarantees",
        "As a trend, on the thesis's own instances.",
        _table_2_4,
        _bound_jobs,
        {"hvrp": "every row but the last two variants", "mdvrp": "MDVRP, beyond the quick scale"},
    ),
    Entry(
        "subramanyam/table-2.5",
        "The metaheuristics on the deterministic benchmarks",
        "As a trend, on the 52 Golden and Taillard instances.",
        _table_2_5,
        _search_jobs,
        {"hvrp": "the runs"},
    ),
)
