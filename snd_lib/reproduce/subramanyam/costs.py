"""Tables 2.6 to 2.12, the best cost for each instance and set, and Figure 2.12."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import product

import pandas as pd

from snd_lib.campaign.job import Job
from snd_lib.campaign.routing import demand_job
from snd_lib.campaign.table import Runs
from snd_lib.core.options import DEFAULT_GAP, Options
from snd_lib.reproduce.claims import Claim, Evidence, Result, assess
from snd_lib.reproduce.entry import Comparison, Entry, Setup, more_runs
from snd_lib.reproduce.findings import OURS, RECORDED, Basis, Finding, Row, judge, not_run
from snd_lib.reproduce.means import with_plans
from snd_lib.reproduce.sources import published, recorded
from snd_lib.reproduce.subramanyam import fleets
from snd_lib.routing.demand.generate import SETS

LIKE_FOR_LIKE = tuple(name for name in SETS if name != "discrete")
SECONDS, PAPER_SECONDS, PAPER_RUNS = 20, 1000, 10
ABOVE = "Our heuristic run ended above the best of the thesis's twenty runs of 1000 s."
OWN_POINTS = "The thesis does not give its discrete sets. Ours are drawn afresh, without a verdict."
EXACT = "Instances with 20 customers are solved exactly."
LABELS = ("variant", "number", "set")


def cost_jobs(
    variant: str,
    numbers: Sequence[str],
    sets: Sequence[str],
    options: Options,
    method: str = "auto",
) -> list[Job]:
    cases = (fleets.case(variant, number, name) for number, name in product(numbers, sets))
    return [demand_job(case, method, options) for case in cases]


def cost_rows(variant: str, sources: dict[str, pd.DataFrame], needs: str) -> Iterator[Row]:
    table = published(f"subramanyam/table-{fleets.TABLES[variant]}").set_index("instance")
    for number, name in product(table.index, SETS):
        printed, findings = str(table.loc[number, name]), {OURS: not_run(needs)}
        for source, runs in sources.items():
            own = runs[(runs["instance"] == f"{variant}-{number}-{name}")]
            if len(own):
                value, limit = float(own["objective"].min()), float(own["time_limit"].max())
                basis = Basis(1, 1, "benchmark", limit)
                findings[source] = judge(printed, value, basis, ABOVE, prefer="lower")
                if name == "discrete":
                    findings[source] = Finding(value, None, basis, OWN_POINTS)
        yield Row(f"instance {number}", name, printed, findings)


def excess(rows: Sequence[Row], source: str) -> list[float]:
    """In per cent of the published cost, for each value with a verdict."""
    found = ((row.published, row.findings.get(source)) for row in rows)
    return [
        100 * (finding.value / float(printed or "nan") - 1)
        for printed, finding in found
        if finding and finding.verdict and isinstance(finding.value, float)
    ]


def _jobs(variant: str, setup: Setup) -> list[Job]:
    if fleets.missing(variant):
        return []
    numbers = [
        n for n in fleets.numbers(variant) if setup.scale != "quick" or fleets.is_small(variant, n)
    ]
    sets = LIKE_FOR_LIKE if setup.scale == "quick" else tuple(SETS)
    options = setup.options(DEFAULT_GAP, setup.pick(SECONDS, SECONDS, PAPER_SECONDS))
    jobs = cost_jobs(variant, numbers, sets, options)
    repeats = product(jobs, ("ils", "amp"), range(PAPER_RUNS if setup.scale == "paper" else 0))
    return jobs + [demand_job(job.case, method, options, seed) for job, method, seed in repeats]


def _compare(variant: str, setup: Setup, runs: Runs) -> Comparison:
    earlier = recorded("subramanyam-2").table
    sources = {OURS: with_plans(runs, ["instance"]), RECORDED: earlier[earlier["method"] == "auto"]}
    rows = list(cost_rows(variant, sources, fleets.missing(variant) or more_runs(setup, runs)))
    notes = [
        f"The {len(gaps)} values of '{source}' differ from the thesis's by a mean of "
        f"{sum(gaps) / len(gaps):+z.2f}%, and from {min(gaps):+z.2f}% to {max(gaps):+z.2f}%."
        for source in sources
        if (gaps := excess(rows, source))
    ]
    return Comparison(rows, notes + [EXACT] * variant.startswith("FSM"))


_SHAPES = {"nominal": None, "cardinality": 1.0, "ellipsoid-axis": None}  # with β = 1, the box


def _price_jobs(setup: Setup) -> list[Job]:
    options = setup.options(DEFAULT_GAP, setup.pick(SECONDS, SECONDS, PAPER_SECONDS))
    return [
        demand_job(fleets.case(variant, number, name, beta=beta), "auto", options)
        for variant in fleets.TABLES
        if not fleets.missing(variant)
        for number in fleets.numbers(variant)
        if setup.scale != "quick" or fleets.is_small(variant, number)
        for name, beta in _SHAPES.items()
    ]


def _price(name: str, least: float, most: float, runs: pd.DataFrame) -> Result | None:
    costs = runs.pivot_table("objective", ["variant", "number"], "set")
    if not len(costs := costs.reindex(columns=["nominal", name]).dropna()):
        return None
    price = 100 * (costs[name] / costs["nominal"] - 1).mean()
    return Result(least <= price <= most, f"{price:.1f}%", runs[runs["set"] == name])


def _compare_prices(setup: Setup, runs: Runs) -> Comparison:
    claims = [
        Claim(
            line,
            f"{what} costs about {about}% more, here taken as {about - 2} to {about + 2}%.",
            partial(_price, name, about - 2, about + 2),
            "Small instances pay more, since one more vehicle is a large share of their cost.",
        )
        for line, what, name, about in (
            ("box", "Guarding against the whole box", "cardinality", 6),
            ("ellipsoid", "A smaller set, here the ellipsoid inside it,", "ellipsoid-axis", 2),
        )
    ]
    needs = fleets.missing("FSMF") or more_runs(setup, runs)
    return Comparison(assess(claims, Evidence({OURS: with_plans(runs, LABELS)}, needs)))


_VALUE_BY_VALUE = "Every value but the discrete column, on the thesis's own instances."
_NOT_FOUND = (
    "Only with the files, of which no public copy was found. The reader knows their format."
)
ENTRIES = (
    *(
        Entry(
            f"subramanyam/table-{table}",
            f"Best costs for the {variant} instances",
            _NOT_FOUND if variant == "SDVRP" else _VALUE_BY_VALUE,
            partial(_compare, variant),
            partial(_jobs, variant),
            {} if variant == "SDVRP" else {fleets.dataset_of(variant): "fresh runs"},
        )
        for variant, table in fleets.TABLES.items()
    ),
    Entry(
        "subramanyam/figure-2.12",
        "The price of robustness",
        "The two figures of the text. The curves' own values are not printed.",
        _compare_prices,
        _price_jobs,
        {"hvrp": "both claims"},
    ),
)
