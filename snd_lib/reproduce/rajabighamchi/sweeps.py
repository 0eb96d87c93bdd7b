"""The five experiments behind Figures 1-10, and a figure as the mean over their instances."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import pandas as pd
from matplotlib.figure import Figure

from snd_lib.campaign.job import Job
from snd_lib.campaign.periodic import sweep_job
from snd_lib.campaign.table import Runs
from snd_lib.reproduce.claims import Claim, Evidence, assess, basis_of
from snd_lib.reproduce.entry import Comparison, Setup
from snd_lib.reproduce.findings import OURS, TIMES, Finding, Row, judge, not_run
from snd_lib.reproduce.rajabighamchi import instances
from snd_lib.reproduce.sources import published
from snd_lib.viz.style import FAINT, PALETTE, figure, key, legend

QUICK_INSTANCES = 3
LABELS = ("instance", "kind", "status", "time_limit")
NOTES = (
    "The figures themselves are not in the text we have, so the published values are those that "
    "the text states. Ours are means over the instances that have a plan at every level.",
)


class Sweep(NamedTuple):
    """`levels` and each of `sizes` are given for the quick, standard and paper scales."""

    name: str
    axis: str
    levels: Sequence[Sequence[float]]
    sizes: Mapping[str, Sequence[int]] = {}

    def jobs(self, setup: Setup) -> list[Job]:
        cases = instances.stand_ins(QUICK_INSTANCES)
        if setup.scale != "quick":
            every = instances.names(6) + instances.names(7)
            cases = instances.regenerated(
                every if setup.scale == "paper" else every[: instances.TEN_HUBS]
            )
        levels = setup.pick(*self.levels)
        sizes = {name: setup.pick(*values) for name, values in self.sizes.items()}
        limit = setup.pick(8, 180, instances.PAPER_LIMIT) * len(levels)
        options = setup.options(setup.pick(0.002, 0.005, 0.005), limit)
        return [sweep_job(case, self.name, levels, options, **sizes) for case in cases]


_SCENARIOS = {"scenarios": (6, 30, 30)}
EXPRESS = Sweep(
    "express-sweep",
    "express price factor",
    ((0.2, 0.5, 1, 2), *[(0.2, 0.4, 0.6, 0.8, 1, 1.5, 2)] * 2),
)
HUBS = Sweep(
    "hub-sweep", "hub capacity, % of what is wanted", ((100, 60, 20), *[(100, 80, 60, 40, 20)] * 2)
)
VARIATION = Sweep(
    "variation-sweep", "α", ((0, 0.25, 0.5), *[(0, 0.1, 0.2, 0.3, 0.4, 0.5)] * 2), _SCENARIOS
)
INFORMATION = Sweep("information", "α", [(0.25,)] * 3, _SCENARIOS)
SAMPLING = Sweep(
    "sampling",
    "scenarios n",
    ((1, 4), (5, 10, 30), (5, 10, 20, 30, 40, 50, 60)),
    {"replications": (4, 5, 30), "candidate": (6, 30, 60), "fresh": (100, 1000, 1000)},
)


class Plotted(NamedTuple):
    """A figure of the paper: the `measures` that it draws against a sweep's levels."""

    number: int
    title: str
    sweep: Sweep
    measures: Sequence[str]
    claims: Sequence[Claim]
    together: str = ""  # the axis of measures that share one picture

    def compare(self, setup: Setup, runs: Runs) -> Comparison:
        points, needs, rows = _points(runs.table), instances.needs(setup, runs), []
        stated = published("rajabighamchi/section-6").query(f"figure == '{self.number}'")
        printed = {(float(line), measure): value for _, line, measure, value in stated.to_numpy()}
        levels = sorted({*setup.pick(*self.sweep.levels), *(level for level, _ in printed)})
        for level in levels:
            for measure in self.measures:
                some = points[points["level"] == level].reindex(columns=[*LABELS, measure]).dropna()
                value, finding = printed.get((level, measure)), not_run(needs)
                if len(some):
                    mean, basis = float(some[measure].mean()), basis_of(some)
                    timed = Finding(mean, None, basis, TIMES)
                    finding = timed if "seconds" in measure else judge(value, mean, basis, "")
                if len(some) or value:
                    rows.append(
                        Row(f"{self.sweep.axis} {level:g}", measure, value, {OURS: finding})
                    )
        rows += assess(self.claims, Evidence({OURS: points}, needs))
        groups = [self.measures] if self.together else [[measure] for measure in self.measures]
        notes = list(NOTES)
        if len(cut := points[points["status"] != "optimal"]):
            notes.append(
                f"Time ran out on {cut['instance'].nunique()} of the instances, with gaps of up to "
                f"{cut['solver gap'].max():.1%}. That can hide or inflate an effect."
            )
        return Comparison(rows, notes, [self._draw(points, g) for g in groups if len(points)])

    def _draw(self, points: pd.DataFrame, measures: Sequence[str]) -> Figure:
        canvas, ax = figure(self.title, self.sweep.axis, self.together or measures[0])
        if points["level"].nunique() == 1:
            bars = points.set_index("instance")[list(measures)]
            bars.plot.bar(
                ax=ax, rot=90 * (len(bars) > 8), legend=False, xlabel="", color=list(PALETTE)
            )
            legend(ax, ax.get_legend_handles_labels()[0])
            return canvas
        alone = len(measures) == 1
        for _, own in points.groupby("instance") if alone else ():
            ax.plot(own["level"], own[measures[0]], color=FAINT)
        means = points.groupby("level")[list(measures)].mean()
        for measure, marker in zip(measures, "os^D", strict=False):
            ax.plot(means[measure], marker=marker, label="mean" if alone else measure.rstrip(" %"))
        legend(
            ax, [*ax.get_legend_handles_labels()[0], *[key("one instance", color=FAINT)] * alone]
        )
        return canvas


def _points(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each instance and level."""
    rows = [
        {label: run[label] for label in LABELS} | point
        for run in runs.to_dict("records")
        if isinstance(run["trace"], list) and len(run["trace"]) == len(run["levels"].split())
        for point in run["trace"]
    ]
    table = pd.DataFrame(rows, columns=None if rows else [*LABELS, "level"])
    return table.astype({column: float for column in table if column not in LABELS})
