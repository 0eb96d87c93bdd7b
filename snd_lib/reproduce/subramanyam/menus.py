"""Tables 6.2 to 6.4 and Figures 6.4 to 6.10, on regenerated instances."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import product
from typing import NamedTuple

from matplotlib.figure import Figure
from pandas import DataFrame

from snd_lib import adaptability
from snd_lib.campaign.adaptability import job
from snd_lib.campaign.continuous import instance_case
from snd_lib.campaign.job import Case, Job
from snd_lib.campaign.table import Runs
from snd_lib.core.options import DEFAULT_GAP
from snd_lib.reproduce.claims import Claim, Evidence, assess
from snd_lib.reproduce.entry import Comparison, Entry, Setup, more_runs
from snd_lib.reproduce.findings import OURS
from snd_lib.reproduce.subramanyam import menu_claims as claims
from snd_lib.reproduce.summaries import by_label, outcomes, summary_rows, with_columns
from snd_lib.routing.demand import random_deliveries
from snd_lib.viz.style import figure, legend

GENERATORS: dict[str, Callable[[int, int], adaptability.TwoStage]] = {
    "paths": lambda n, seed: adaptability.random_paths(n, seed=seed),
    "budgeting": lambda n, seed: adaptability.capital_budgeting(n, seed=seed),
    "loans": lambda n, seed: adaptability.capital_budgeting(n, loans=True, seed=seed),
    "constant": lambda n, _: adaptability.project_network(n),
    "affine": lambda n, _: adaptability.project_network(n, affine=True),
    "routing": lambda n, seed: adaptability.route_plans(random_deliveries(n, seed=seed)),
}
# At the quick, the standard and the paper's scale
PATHS = ([20], [20, 25, 30], range(20, 51, 5))
FEW_PROJECTS, PROJECTS = ([5], [5, 10], range(5, 31, 5)), ([10], [10, 15], range(5, 31, 5))
REGENERATED = "The thesis's random draws are not published, so no value can match."
CUT_OFF = "A run that is cut off counts with its best plan, so the heuristic may lie above auto."
RIVAL = "The rival heuristic is not part of the kit, so that comparison is left out."


class Study(NamedTuple):
    """`runs` pairs a method with a K."""

    title: str
    kinds: Sequence[str]
    sizes: Sequence[Sequence[int]]
    runs: Sequence[tuple[str, int]]
    claims: Sequence[Claim]
    notes: Sequence[str] = ()


def cases(study: Study, setup: Setup) -> Iterator[Case]:
    seeds = 1 if "affine" in study.kinds else setup.pick(2, 5, 100)
    for kind, size, seed in product(study.kinds, setup.pick(*study.sizes), range(seeds)):
        labels = {"application": kind, "size": str(size), "kind": "regenerated"}
        yield instance_case(f"{kind}-{size}-{seed}", GENERATORS[kind](size, seed), labels, seed)


def _jobs(study: Study, setup: Setup) -> list[Job]:
    exact, guess = (
        setup.pick(15 if "affine" in study.kinds else 5, 60, 7200),
        setup.pick(10, 60, 7200 if "routing" in study.kinds else 60),
    )
    return [
        job(case, method, setup.options(DEFAULT_GAP, guess if method == "heuristic" else exact), k)
        for case in cases(study, setup)
        for method, k in study.runs
    ]


def _plot(title: str, gains: DataFrame) -> Figure:
    canvas, ax = figure(title, "plans", "mean gain over one plan, %")
    for (kind, method), own in gains.groupby(["application", "method"]):
        means = own.groupby("plans")["gain"].mean()
        ax.plot([1, *means.index], [0, *means], "o-", label=f"{kind}, {method}")
    ax.set_xticks(range(1, int(gains["plans"].max()) + 1))
    legend(ax, ax.get_legend_handles_labels()[0])
    return canvas


def _compare(name: str, study: Study, setup: Setup, runs: Runs) -> Comparison:
    done = with_columns(runs.table, "application", "size", "plans", claims.STATIC)
    needs, notes = more_runs(setup, runs), [REGENERATED, *study.notes]
    rows = assess(study.claims, Evidence({OURS: done}, needs))
    if name.startswith("table"):
        summary = by_label(outcomes, "plans")
        return Comparison(
            [*summary_rows(f"subramanyam/{name}", summary, done, needs), *rows], notes
        )
    notes += [CUT_OFF] * (len({method for method, _ in study.runs}) > 1)
    return Comparison(
        rows, notes, [_plot(study.title, own)] if len(own := claims.gains(done)) else []
    )


_PUBLISHED = [("branch-and-bound", k) for k in (2, 3, 4)]
_EXACT = [("auto", k) for k in (2, 3, 4)]
_STUDIES = {
    "table-6.2": Study("Solving shortest paths", ["paths"], PATHS, _PUBLISHED, [claims.HARDER]),
    "table-6.3": Study(
        "Solving capital budgeting", ["budgeting"], FEW_PROJECTS, _PUBLISHED, [claims.HARDER]
    ),
    "table-6.4": Study("The same with loans", ["loans"], FEW_PROJECTS, _PUBLISHED, [claims.HARDER]),
    "figure-6.4": Study("What more paths gain", ["paths"], PATHS, _EXACT, claims.PATHS),
    "figure-6.5": Study(
        "The heuristic on shortest paths",
        ["paths"],
        PATHS,
        [*_EXACT, ("heuristic", 10)],
        claims.HEURISTIC,
        [RIVAL],
    ),
    "figure-6.6": Study(
        "What more budgets gain",
        ["budgeting"],
        PROJECTS,
        [*_EXACT[:2], ("heuristic", 4)],
        [claims.LARGE],
    ),
    "figure-6.7": Study(
        "The same with loans", ["loans"], PROJECTS, [*_EXACT[:2], ("heuristic", 4)], [claims.LARGE]
    ),
    "figure-6.9": Study(
        "Constant and affine pieces",
        ["constant", "affine"],
        ([4], [3, 4, 5], range(3, 9)),
        _EXACT[:2],
        claims.PROJECT,
    ),
    "figure-6.10": Study(
        "The heuristic on vehicle routing",
        ["routing"],
        ([6], [8, 10], [10, 15, 20]),
        [("heuristic", 4)],
        [claims.DIMINISHING],
        [RIVAL, "The thesis names neither its 49 instances nor Γ. Ours are small, with Γ = 3."],
    ),
}
ENTRIES = tuple(
    Entry(
        f"subramanyam/{name}",
        study.title,
        "As a trend, on regenerated instances.",
        partial(_compare, name, study),
        partial(_jobs, study),
    )
    for name, study in _STUDIES.items()
)
