"""§2.4.1, on the benchmark: Tables 2.3-2.6 and Figure 2.6."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import lru_cache, partial

import pandas as pd
from matplotlib.figure import Figure

from snd_lib.campaign.job import Case, Job
from snd_lib.campaign.table import Runs
from snd_lib.reproduce.claims import FEWEST, Claim, Evidence, Result, assess
from snd_lib.reproduce.entry import Comparison, Entry, Setup, lacks, more_runs
from snd_lib.reproduce.findings import FAST, OURS, RECORDED, agrees
from snd_lib.reproduce.plots import bars_of
from snd_lib.reproduce.shu.holding import claims, columns, experiment, timed
from snd_lib.reproduce.shu.holding.claims import falls_with_holding, positive
from snd_lib.reproduce.shu.holding.experiment import BASELINE, FREE, PRICED
from snd_lib.reproduce.sources import published, recorded

GROUPS = ("HC/LF", "HC/HF", "LC/LF", "LC/HF")
HOUR = 3600
QUICK = ("c33_", "c35_")  # the smallest class of each LC group
SCALES = (
    "Quick runs classes c33 and c35 for 10 s each. Standard runs all LC instances and a third of "
    "the HC ones for 120 s, and the fast method on all of HC/LF too."
)


@lru_cache(maxsize=1)
def _cases(setup: Setup) -> tuple[list[Case], list[Case]]:
    """The instances for the published methods, and those for the fast one."""
    if lacks("ctsndp"):
        return [], []
    cases = timed.cases([n for n in timed.names() if setup.scale != "quick" or n.startswith(QUICK)])
    if setup.scale != "standard":
        return cases, cases
    slow, fast = (
        [c for c in cases if c.name.endswith("_1") or c.labels["group"] not in thinned]
        for thinned in (("HC/LF", "HC/HF"), ("HC/HF",))
    )
    return slow, fast


def _jobs(roles: Sequence[str], paper_limit: float, with_fast: bool, setup: Setup) -> list[Job]:
    options, (slow, fast) = (
        setup.options(experiment.GAP, setup.pick(10, 120, paper_limit)),
        _cases(setup),
    )
    jobs = experiment.jobs(slow, options, roles)
    return experiment.jobs(fast if with_fast else [], options, roles, fast=True) + jobs


def _compare(
    table: Callable[[], pd.DataFrame],
    tests: Sequence[Claim],
    plot: tuple[str, str],
    with_fast: bool,
    setup: Setup,
    runs: Runs,
) -> Comparison:
    sources = {OURS: experiment.by_role(runs.table, fast=False)}
    if with_fast:
        sources[FAST] = experiment.by_role(runs.table, fast=True)
        sources[RECORDED] = experiment.by_role(recorded("shu-2").table, fast=True)
    sizes = {group: int(size) for group, size in published("shu/section-2.4.1").to_numpy().tolist()}
    sizes |= Counter(name.partition("_")[0] for name in timed.names())
    evidence = Evidence(sources, lacks("ctsndp") or more_runs(setup, runs), sizes)
    printed = table()
    rows = columns.compare(printed, evidence)
    figures: list[Figure] = bars_of(rows, *plot)
    notes = [_on_large_savings(sources[RECORDED])] if "%UB1 max" in printed else []
    return Comparison(rows + assess(tests, evidence), notes, figures)


def _on_large_savings(runs: pd.DataFrame) -> str:
    """The largest published saving, beside the gap that its baseline left, and ours there."""
    table = published("shu/table-2.5").set_index(["method", "class"])
    savings = table.xs(PRICED)["%UB1 max"].astype(float)
    name = str(savings.idxmax())
    ours = runs.loc[runs["class"] == name, "%UB1"].dropna()
    return (
        f"%UB1 also contains whatever gap EXM-0 left open. The largest published saving, "
        f"{savings[name]}%, is in class {name}, where EXM-0 ended up to "
        f"{table.xs(BASELINE)['%UB max'][name]}% from its bound (Table 2.5). On the {len(ours)} "
        f"recorded instances of that class, the saving is at most {ours.max():.1f}%."
    )


def _entry(
    name: str,
    title: str,
    scope: str,
    roles: Sequence[str],
    tests: Sequence[Claim],
    plot: tuple[str, str],
    *,
    table: Callable[[], pd.DataFrame] | None = None,
    paper_limit: float = 2 * HOUR,
    with_fast: bool = True,
) -> Entry:
    id = f"shu/{name}"
    return Entry(
        id,
        title,
        scope,
        partial(_compare, table or partial(published, id), tests, plot, with_fast),
        partial(_jobs, roles, paper_limit, with_fast),
        {"ctsndp": "fresh runs of the published methods on the thesis's own instances"},
    )


def _closes_low_cost(role: str, runs: pd.DataFrame) -> Result | None:
    low = runs[(runs["role"] == role) & runs["group"].str.startswith("LC")]
    evidence = f"{low['closed'].sum()} of {len(low)} closed"
    return Result(bool(low["closed"].all()), evidence, low) if len(low) else None


def _high_cost_is_harder(runs: pd.DataFrame) -> Result | None:
    halves = runs.assign(half=runs["group"].str[:2])
    return claims.rises("seconds", "half", ("LC", "HC"), BASELINE)(halves)


def _fewer_iterations(runs: pd.DataFrame) -> Result | None:
    """A run that was cut off says little about the iterations it needs."""
    closed = claims.paired(runs[runs["closed"]], (BASELINE, FREE))
    steps = closed.groupby("role")["steps"].mean()
    if closed["instance"].nunique() < FEWEST:
        return None
    evidence = f"{steps[FREE]:.2f} against {steps[BASELINE]:.2f}, where both closed"
    return Result(bool(steps[FREE] < steps[BASELINE]), evidence, closed)


def _mostly_solving(runs: pd.DataFrame) -> Result | None:
    used = runs.dropna(subset="solver_seconds")
    if used.empty:
        return None
    share = used["solver_seconds"].sum() / used["seconds"].sum()
    return Result(bool(share > 0.5), f"{share:.0%} of all the time", used)


def _saving_in_classes(runs: pd.DataFrame) -> Result | None:
    found = claims.means(runs, "%UB1", "class")
    if not found:
        return None
    least = min(found, key=lambda name: found[name])
    evidence = f"least mean %UB1: {found[least]:.2f} ({least})"
    return Result(
        agrees("0.0", found[least]) or found[least] > 0, evidence, runs[runs["class"].isin(found)]
    )


ENTRIES = (
    _entry(
        "table-2.3",
        "The baseline EXM-0 against two earlier DDD codes",
        f"The EXM-0 lines. BHMS17 and MBSH21 need their authors' own codes. {SCALES}",
        [BASELINE],
        [
            Claim("LC closes", "Every LC instance closes.", partial(_closes_low_cost, BASELINE)),
            Claim("HC is harder", "HC instances take longer than LC ones.", _high_cost_is_harder),
        ],
        ("%opt", "instances closed (%)"),
        paper_limit=HOUR,
    ),
    _entry(
        "table-2.4",
        "EXM with and without holding costs, by group",
        f"Every value. {SCALES}",
        [BASELINE, FREE, PRICED],
        [
            Claim(
                "LC closes",
                "With holding costs too, every LC instance closes.",
                partial(_closes_low_cost, PRICED),
            ),
            Claim(
                "fewer iterations",
                "With free holding, EXM needs fewer iterations than EXM-0.",
                _fewer_iterations,
                columns.ITERATIONS,
                ours_only=True,
            ),
            Claim(
                "mostly solving",
                "Most of the time goes to the relaxations.",
                _mostly_solving,
                ours_only=True,
            ),
            Claim(
                "higher bounds",
                "In each group, counting holding raises the mean lower bound.",
                positive("%LB0", "group"),
            ),
            Claim(
                "cheaper plans",
                "In each group, counting holding beats pricing it afterwards.",
                positive("%UB1", "group"),
            ),
        ],
        ("%opt", "instances closed (%)"),
    ),
    _entry(
        "table-2.5",
        "EXM with and without holding costs, by class",
        f"Every value. {SCALES}",
        [BASELINE, FREE, PRICED],
        [
            Claim(
                "no class loses",
                "No class has a negative mean saving, to the printed precision.",
                _saving_in_classes,
            )
        ],
        ("%UB1 avg", "saving from counting holding (%)"),
    ),
    _entry(
        "figure-2.6",
        "The last relaxation against the full model",
        "The text's two claims. The plotted values are not in the text, so ours stand alone. The "
        "full model has the same shortest-path reductions as the relaxation.",
        [BASELINE, PRICED],
        [claims.SMALL_MODELS, claims.TWICE_THE_SIZE],
        ("%vars", "variables (% of the full model)"),
        table=partial(
            columns.blank,
            {"group": GROUPS, "method": (BASELINE, PRICED)},
            ("%vars", "%cons", "%nds"),
        ),
        with_fast=False,
    ),
    _entry(
        "table-2.6",
        "Holding costs, holding times and consolidations",
        "Every value. The EXM-0 lines are the thesis's UB1, here with every departure as early as "
        "possible. Waiting at the destination is not counted.",
        [BASELINE, PRICED],
        [
            Claim(
                "less holding cost",
                "In each group, counting holding lowers its share of the cost.",
                falls_with_holding("%hc", "group"),
            ),
            Claim(
                "less waiting",
                "In each group, counting holding shortens the waits.",
                falls_with_holding("%ht", "group"),
            ),
            Claim(
                "consolidations",
                "Counting holding raises the share of consolidations in HC/HF only.",
                falls_with_holding("%cs", "group", except_in=["HC/HF"]),
            ),
        ],
        ("%ht", "waiting (% of driving)"),
    ),
)
