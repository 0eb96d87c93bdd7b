"""§3.7.3, on the price of robustness: Figures 3.4 and 3.5. Any exact method will do for these."""

from collections.abc import Callable, Sequence

import pandas as pd

from snd_lib.campaign.job import Job
from snd_lib.campaign.table import Runs
from snd_lib.campaign.travel_times import BUDGETS, NOMINAL, STOCHASTIC, job
from snd_lib.reproduce.claims import FEWEST, Claim, Evidence, Result, Test, assess, basis_of
from snd_lib.reproduce.entry import Comparison, Entry, Setup
from snd_lib.reproduce.findings import OURS, Row, judge
from snd_lib.reproduce.plots import bars_of
from snd_lib.reproduce.shu.robust import instances
from snd_lib.reproduce.shu.robust.instances import SMALL, STAND_IN
from snd_lib.travel_times.solve import AUTO
from snd_lib.viz.style import BLUE, GREEN, ORANGE, figure, legend

QUICK_BUDGETS = (1, 2, 5)
CLOSE_PERCENT = 5
SCOPE = (
    "As a trend: the thesis's random draws are not available, and the plotted values are not in "
    "the text. Robust plans come from the fast method."
)
FEW = "With ten commodities the plans often coincide, so a few instances decide the mean."
COSTS = {"mean": ("test_mean", BLUE), "most": ("test_max", ORANGE), "worst case": ("worst", GREEN)}


def _jobs_3_4(setup: Setup) -> list[Job]:
    options = setup.options(instances.GAP, instances.limit(setup, SMALL))
    cases = instances.cases(setup, SMALL)
    return [job(case, method, options, budget=g) for case, g in cases for method in (AUTO, NOMINAL)]


def _figure_3_4(setup: Setup, runs: Runs) -> Comparison:
    table = _with_rival(runs.table, NOMINAL, ("nominal", "worst"))
    base = table["rival nominal"]
    table["UBD %"] = 100 * (table["objective"] - table["rival worst"]) / base
    table["ND %"] = 100 * (table["nominal"] - base) / base
    rows = _means(table, "class", ("UBD %", "ND %"))
    claims = [
        Claim("safer", "The robust plan is cheaper in the worst case.", _holds(_saves), FEW),
        Claim("cheap", "Its nominal cost rises, but by less than that.", _holds(_worth_it), FEW),
    ]
    figures = bars_of(rows, "UBD %", "change in the worst case (%)")
    figures += bars_of(rows, "ND %", "change in the nominal case (%)")
    evidence = Evidence({OURS: table}, instances.needs(setup, runs))
    return Comparison(rows + assess(claims, evidence), figures=figures)


def _saves(table: pd.DataFrame) -> tuple[bool, str]:
    return table["UBD %"].mean() < 0, f"UBD: {table['UBD %'].mean():z.2f}%"


def _worth_it(table: pd.DataFrame) -> tuple[bool, str]:
    price, saving = table["ND %"].mean(), -table["UBD %"].mean()
    return 0 < price < saving, f"ND: {price:z.2f}%, against {saving:z.2f}%"


def _jobs_3_5(setup: Setup) -> list[Job]:
    options = setup.options(instances.GAP, setup.pick(30, 600, instances.PAPER_LIMIT))
    scenarios, tests = setup.pick((20, 200), (200, 1000), (200, 1000))
    budgets: Sequence[int] = QUICK_BUDGETS if setup.scale == "quick" else BUDGETS
    jobs = []
    for case, _ in instances.cases(setup, SMALL):
        if case.labels["class"] in ("R4", STAND_IN):
            jobs.append(job(case, STOCHASTIC, options, scenarios=scenarios, tests=tests))
            jobs += [job(case, AUTO, options, budget=g, tests=tests) for g in budgets]
    return jobs


def _figure_3_5(setup: Setup, runs: Runs) -> Comparison:
    worsts = [f"worst_{g}" for g in BUDGETS]
    table = _with_rival(runs.table, STOCHASTIC, ("test_mean", "test_max", *worsts))
    table["worst"], table["budget"] = table["objective"], table["budget"].astype(int)
    table["rival worst"] = [run[f"rival worst_{run['budget']}"] for run in table.to_dict("records")]
    for name, (measure, _) in COSTS.items():
        table[f"robust {name}"], table[f"stochastic {name}"] = (
            table[measure],
            table[f"rival {measure}"],
        )
    columns = [f"{plan} {name}" for name in COSTS for plan in ("robust", "stochastic")]
    rows = _means(table.assign(line="Γ = " + table["budget"].astype(str)), "line", columns)
    claims = [
        Claim(
            "safer",
            "At every budget, the stochastic plan is dearer in the worst case.",
            _ratio("stochastic worst case", "robust worst case", lambda _, change: change > 0),
            FEW,
        ),
        Claim(
            "close",
            f"The robust plan's mean is higher, but close: here, within {CLOSE_PERCENT}%.",
            _ratio("robust mean", "stochastic mean", lambda _, change: 0 < change < CLOSE_PERCENT),
            FEW,
        ),
        Claim(
            "bad days",
            "At every budget, the stochastic plan's dearest test scenario is dearer.",
            _ratio("stochastic most", "robust most", lambda _, change: change > 0),
            "A small budget covers few of the test scenarios, in which every truck deviates.",
        ),
        Claim(
            "coverage",
            "The worst case lies below the dearest test scenario up to Γ = 2, and above it from 5.",
            _ratio(
                "robust worst case", "robust most", lambda g, c: g in (3, 4) or (c > 0) == (g > 2)
            ),
            "The budget at which they cross depends on the number of test scenarios and of trucks.",
        ),
    ]
    figures = []
    if len(table):
        means = table.groupby("budget")[columns].mean()
        canvas, ax = figure("Robust (solid) against stochastic (dashed)", "budget Γ", "mean cost")
        for name, (_, colour) in COSTS.items():
            ax.plot(means[f"robust {name}"], "o-", color=colour, label=f"robust, {name}")
            ax.plot(means[f"stochastic {name}"], "x--", color=colour, label=f"stochastic, {name}")
        legend(ax, ax.get_legend_handles_labels()[0], columns=3)
        figures.append(canvas)
    evidence = Evidence({OURS: table}, instances.needs(setup, runs))
    note = "'Mean' and 'most' are over the test scenarios, and 'worst case' is within the budget."
    return Comparison(rows + assess(claims, evidence), [note], figures)


def _with_rival(runs: pd.DataFrame, rival: str, measures: Sequence[str]) -> pd.DataFrame:
    """The robust runs, each with the measures of another plan for its instance."""
    labels = ["instance", "class", "kind", "method", "status", "time_limit", "budget", "objective"]
    table = runs.reindex(columns=[*labels, *measures]).astype({"instance": str})
    other = table.loc[table["method"] == rival, ["instance", *measures]].set_index("instance")
    joined = table[table["method"] == AUTO].join(other.add_prefix("rival "), on="instance")
    return joined.dropna(subset=["objective", f"rival {measures[0]}"])


def _means(table: pd.DataFrame, by: str, columns: Sequence[str]) -> list[Row]:
    return [
        Row(str(line), c, None, {OURS: judge(None, float(some[c].mean()), basis_of(some), "")})
        for line, some in table.groupby(by, sort=False)
        for c in columns
    ]


def _holds(rule: Callable[[pd.DataFrame], tuple[bool, str]]) -> Test:
    def test(table: pd.DataFrame) -> Result | None:
        holds, evidence = rule(table)
        return (
            Result(bool(holds), evidence, table) if table["instance"].nunique() >= FEWEST else None
        )

    return test


def _ratio(column: str, base: str, rule: Callable[[int, float], bool]) -> Test:
    """At each budget, `rule` gets the percentage by which one column's mean exceeds another's."""

    def at_each_budget(table: pd.DataFrame) -> tuple[bool, str]:
        means = table.groupby("budget")[[column, base]].mean()
        changes = dict(zip(means.index, 100 * (means[column] / means[base] - 1), strict=True))
        evidence = ", ".join(f"{change:+z.2f}% (Γ = {g})" for g, change in changes.items())
        return all(rule(g, change) for g, change in changes.items()), evidence

    return _holds(at_each_budget)


ENTRIES = (
    Entry(
        "shu/figure-3.4",
        "Robust against nominal plans",
        SCOPE,
        _figure_3_4,
        _jobs_3_4,
        instances.DOWNLOADS,
    ),
    Entry(
        "shu/figure-3.5",
        "Robust against stochastic plans",
        f"{SCOPE} Quick uses three budgets, a sample of 20 and 200 test scenarios.",
        _figure_3_5,
        _jobs_3_5,
        instances.DOWNLOADS,
    ),
)
