"""§3.7.2, on the methods: Tables 3.3-3.6 and Figures 3.2 and 3.3."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import pandas as pd
from matplotlib.figure import Figure

from snd_lib.campaign.job import Job
from snd_lib.campaign.table import Runs
from snd_lib.campaign.travel_times import job
from snd_lib.reproduce.claims import FEWEST, Claim, Evidence, Result, Test, assess, basis_of
from snd_lib.reproduce.entry import Comparison, Entry, Setup
from snd_lib.reproduce.findings import FAST, NOTHING, OURS, TIMES, Finding, Row, judge, not_run
from snd_lib.reproduce.plots import bars_of
from snd_lib.reproduce.shu.robust import instances
from snd_lib.reproduce.shu.robust.instances import LARGE, MEDIUM, SMALL, Size
from snd_lib.reproduce.sources import published
from snd_lib.travel_times.solve import AUTO
from snd_lib.viz.style import BLUE, ORANGE, figure, key, legend

METHODS = {"EC&CG": "eccg", "C&CG": "ccg", "EC&CG_BOUND": "eccg-bound"}
TREND = (
    "As a trend, because the thesis's random draws are not available. The fast method stands "
    "beside EC&CG."
)
SLOWER = "The thesis had four hours on Gurobi for each run. Closing takes longer than our limit."
ALIKE = (
    "Where few commodities share an arc, Π starts at or near Π*, so the two methods build nearly "
    "the same masters, and a run cut off early says little about either."
)
# A quantity, a statistic, and the runs it covers: all, or by whether the rival method closed.
COLUMNS = {
    "Opt %": ("closed %", "mean", None),
    "Iter": ("steps", "mean", None),
    "Time": ("seconds", "mean", None),
    "Gap %": ("gap %", "mean", None),
    "AVG Time": ("seconds", "mean", True),
    "Failure %": ("failure %", "mean", None),
    "UB gain avg %": ("gain %", "mean", False),
    "UB gain max %": ("gain %", "max", False),
    "MP Time %": ("master %", "mean", None),
    "RP Time %": ("adversary %", "mean", None),
}
_MEASURES = ("objective", "bound", "seconds", "steps", "master_seconds", "adversary_seconds")


class Study(NamedTuple):
    """EC&CG against a `rival`."""

    table: Callable[[], pd.DataFrame]
    sizes: Sequence[Size]
    rival: str
    claims: Sequence[Claim]
    plot: tuple[str, str] | None

    def jobs(self, setup: Setup) -> list[Job]:
        return [
            job(case, method, setup.options(instances.GAP, instances.limit(setup, size)), budget=g)
            for method in (AUTO, "eccg", self.rival)
            for size in ([SMALL] if setup.scale == "quick" and len(self.sizes) > 1 else self.sizes)
            for case, g in instances.cases(setup, size)
        ]

    def compare(self, setup: Setup, runs: Runs) -> Comparison:
        table, needs = _derived(runs.table, self.rival), instances.needs(setup, runs)
        rows = _rows(self.table(), table, needs)
        ours = table[table["method"] != AUTO]
        figures = bars_of(rows, *self.plot) if self.plot else _curves(ours)
        return Comparison(
            rows + assess(self.claims, Evidence({OURS: ours}, needs)), figures=figures
        )


def _derived(runs: pd.DataFrame, rival: str) -> pd.DataFrame:
    """As in Table 3.4, a published method's gap is taken to the rival's bound."""
    labels = ["instance", "class", "kind", "method", "status", "trace"]
    t = runs.reindex(columns=[*labels, "time_limit", *_MEASURES])
    t = t.astype(dict.fromkeys(_MEASURES, float)).reset_index(drop=True)
    other = t[t["method"] == rival].set_index("instance").reindex(t["instance"]).reset_index()
    bound = t["bound"].where(t["method"] == AUTO, other["bound"])
    derived: dict[str, Any] = {
        "rival closed": other["status"] == "optimal",
        "closed %": 100.0 * (t["status"] == "optimal"),
        "gap %": 100 * (t["objective"] - bound) / t["objective"],
        "gain %": 100 * (other["objective"] - t["objective"]) / other["objective"],
        "failure %": 100.0 * ((t["steps"] == 0) & (t["method"] != AUTO)),
        "master %": 100 * t["master_seconds"] / t["seconds"],
        "adversary %": 100 * t["adversary_seconds"] / t["seconds"],
        "seconds per iteration": (t["seconds"] / t["steps"]).replace(math.inf, math.nan),
    }
    return t.assign(**derived)


def _rows(printed: pd.DataFrame, runs: pd.DataFrame, needs: str) -> list[Row]:
    """A class of ours that the table lacks gets lines of its own."""
    lines = printed.to_dict("records")
    first = [line for line in lines if line["class"] == lines[0]["class"]]
    for name in sorted(set(runs["class"]) - set(printed["class"])):
        for line in first:
            blank = {column: "" if text == "" else None for column, text in line.items()}
            lines.append(blank | {"class": name, "method": line["method"]})
    rows = []
    for line in lines:
        here = runs[runs["class"] == line["class"]]
        methods = {OURS: METHODS[line["method"]], FAST: AUTO}
        for column in (str(c) for c in printed.columns[2:] if line[c] != ""):
            findings = {OURS: not_run(needs)}
            for source, method in methods.items():
                some = here[here["method"] == method]
                if len(some) and (source == OURS or line["method"] == "EC&CG"):
                    findings[source] = _finding(column, line[column], some)
            rows.append(Row(f"{line['class']} {line['method']}", column, line[column], findings))
    return rows


def _finding(column: str, printed: str | None, runs: pd.DataFrame) -> Finding:
    quantity, statistic, rival_closed = COLUMNS[column]
    some = runs if rival_closed is None else runs[runs["rival closed"] == rival_closed]
    values = some[quantity].dropna()
    value = float(values.agg(statistic)) if len(values) else NOTHING
    basis = basis_of(some if len(some) else runs)
    if "Time" in column:
        return Finding(value, None, basis, TIMES)
    return judge(printed, value, basis, "")


def _less(quantity: str, rival: str, rival_closed: bool | None = None, sign: int = 1) -> Test:
    """EC&CG's mean is below the rival's, or with a sign of -1 above it."""

    def test(runs: pd.DataFrame) -> Result | None:
        if rival_closed is not None:
            runs = runs[runs["rival closed"] == rival_closed]
        pairs = runs.pivot(index="instance", columns="method", values=quantity)
        pairs = pairs.reindex(columns=["eccg", rival]).dropna()
        if len(pairs) < FEWEST:
            return None
        ours, theirs = pairs.mean()
        evidence = f"{quantity}: {ours:z.2f} against {theirs:z.2f}"
        return Result(
            sign * ours < sign * theirs, evidence, runs[runs["instance"].isin(pairs.index)]
        )

    return test


def _all_close(runs: pd.DataFrame) -> Result:
    closed = runs["status"] == "optimal"
    return Result(bool(closed.all()), f"{closed.sum()} of {len(closed)} runs closed", runs)


def _mostly_master(runs: pd.DataFrame) -> Result:
    shares = runs.groupby("method")["master %"].mean()
    evidence = ", ".join(f"{share:.0f}% ({method})" for method, share in shares.items())
    return Result(bool(shares.min() > 50), evidence, runs)


def _restricted_bound_overshoots(runs: pd.DataFrame) -> Result | None:
    """One example proves it, and none disproves nothing."""
    ours = runs[(runs["method"] == "eccg") & runs["trace"].notna()]
    over = sum(
        any(step["phase"] == "restricted" and step["bound"] > best * (1 + 1e-6) for step in trace)
        for trace, best in zip(ours["trace"], ours["objective"], strict=True)
    )
    return Result(True, f"it did on {over} of {len(ours)}", ours) if over else None


def _curves(runs: pd.DataFrame) -> list[Figure]:
    """The instance on which EC&CG spent most iterations with Π below Π*."""
    traced = runs.dropna(subset="trace")
    ours = traced[traced["method"] == "eccg"]
    if ours.empty:
        return []
    restricted = [(sum(s["phase"] == "restricted" for s in t), len(t)) for t in ours["trace"]]
    name = ours["instance"].iloc[restricted.index(max(restricted))]
    canvas, ax = figure(f"Convergence on {name}", "seconds", "cost")
    keys = []
    for run, colour in zip(
        traced[traced["instance"] == name].itertuples(), (BLUE, ORANGE), strict=False
    ):
        trace = pd.DataFrame(run.trace, columns=["seconds", "phase", "bound", "best"])
        ax.plot(trace["seconds"], trace["best"], "o-", color=colour)
        ax.plot(trace["seconds"], trace["bound"], "^:", color=colour, mfc="white")
        valid = trace[trace["phase"] != "restricted"]
        ax.plot(valid["seconds"], valid["bound"], "^-", color=colour)
        keys.append(key(str(run.method), color=colour, lw=3))
    marks = {"best plan": ("o", None), "bound": ("^", None), "bound under Π only": ("^", "white")}
    keys += [key(text, color="k", marker=m, mfc=face, ls="") for text, (m, face) in marks.items()]
    legend(ax, keys)
    return [canvas]


def _unprinted(*columns: str) -> pd.DataFrame:
    classes = (*SMALL.classes, *MEDIUM.classes)
    lines = [{"class": c, "method": m} for c in classes for m in ("EC&CG", "EC&CG_BOUND")]
    table = pd.DataFrame(lines).assign(**dict.fromkeys(columns))
    table.loc[table["method"] != "EC&CG", [c for c in columns if "gain" in c]] = ""
    return table


def _entry(name: str, title: str, study: Study, scope: str = TREND) -> Entry:
    return Entry(f"shu/{name}", title, scope, study.compare, study.jobs, instances.DOWNLOADS)


BETTER_PLANS = Claim(
    "better plans",
    "Where C&CG does not close, EC&CG finds better plans on average.",
    _less("gain %", "ccg", rival_closed=False, sign=-1),
    ALIKE,
)
UNPRINTED = f"{TREND} The plotted values are not in the text, so ours stand alone."
ENTRIES = (
    _entry(
        "table-3.3",
        "C&CG and EC&CG on small instances",
        Study(
            partial(published, "shu/table-3.3"),
            [SMALL],
            "ccg",
            [
                Claim("all close", "Both methods close every small instance.", _all_close, SLOWER),
                Claim("faster", "EC&CG is faster than C&CG.", _less("seconds", "ccg"), ALIKE),
            ],
            ("Opt %", "instances closed (%)"),
        ),
    ),
    _entry(
        "table-3.4",
        "C&CG and EC&CG on medium instances",
        Study(
            partial(published, "shu/table-3.4"),
            [MEDIUM],
            "ccg",
            [
                BETTER_PLANS,
                Claim(
                    "more iterations",
                    "EC&CG gets through more iterations than C&CG.",
                    _less("steps", "ccg", sign=-1),
                    ALIKE,
                ),
            ],
            ("Gap %", "gap (%)"),
        ),
    ),
    _entry(
        "table-3.5",
        "C&CG and EC&CG on large instances",
        Study(
            partial(published, "shu/table-3.5"),
            [LARGE],
            "ccg",
            [BETTER_PLANS],
            ("UB gain avg %", "saving against C&CG (%)"),
        ),
    ),
    _entry(
        "table-3.6",
        "Time in the master and in the subproblem",
        Study(
            partial(published, "shu/table-3.6"),
            [MEDIUM, LARGE],
            "ccg",
            [
                Claim(
                    "mostly the master",
                    "Most of the time goes to the master problems.",
                    _mostly_master,
                    "In a short run, building the masters and the initial solution weighs more.",
                )
            ],
            ("MP Time %", "time in the master (%)"),
        ),
    ),
    _entry(
        "figure-3.2",
        "The gain from adjusting Π",
        Study(
            partial(_unprinted, "AVG Time", "UB gain avg %", "UB gain max %"),
            [SMALL, MEDIUM],
            "eccg-bound",
            [
                Claim(
                    "faster",
                    "Where Π* alone closes, adjusting Π is faster.",
                    _less("seconds", "eccg-bound", rival_closed=True),
                    ALIKE,
                ),
                Claim(
                    "better plans",
                    "Where Π* alone does not close, adjusting Π finds better plans on average.",
                    _less("gain %", "eccg-bound", rival_closed=False, sign=-1),
                    ALIKE,
                ),
            ],
            ("AVG Time", "seconds"),
        ),
        UNPRINTED,
    ),
    _entry(
        "figure-3.3",
        "Convergence over time",
        Study(
            partial(_unprinted, "Iter"),
            [SMALL, MEDIUM],
            "eccg-bound",
            [
                Claim(
                    "shorter iterations",
                    "Adjusting Π shortens the iterations.",
                    _less("seconds per iteration", "eccg-bound"),
                    ALIKE,
                ),
                Claim(
                    "false bound",
                    "While Π is restricted, the master's bound can exceed the optimum.",
                    _restricted_bound_overshoots,
                ),
            ],
            None,
        ),
        UNPRINTED,
    ),
)
