"""Table 7.1: what adapting saves, as the chapter estimates it and as it truly is."""

import pandas as pd

from snd_lib.campaign.continuous import instance_case
from snd_lib.campaign.job import Job
from snd_lib.campaign.table import Runs
from snd_lib.campaign.vehicle_paths import job
from snd_lib.core.options import DEFAULT_GAP
from snd_lib.reproduce.claims import Claim, Evidence, Result, assess, basis_of
from snd_lib.reproduce.entry import Comparison, Entry, Setup, more_runs
from snd_lib.reproduce.findings import OURS, Row, judge, not_run
from snd_lib.reproduce.sources import published
from snd_lib.vehicle_paths import city
from snd_lib.viz.style import BLUE, INK, ORANGE, figure, key, legend

ID = "schrotenboer/table-7.1"
SAMPLES, REPEATS = (2, 3, 4), 5
LITTLE_PERCENT = 5
UNSTATED = (
    "The chapter gives no latest releases, budgets or paths. Ours are those of `snd generate "
    "city`, and a gain comes in steps of one vehicle, so a few instances decide the mean."
)
NOTES = (
    f"As in the chapter, a sampled value is the worst of {REPEATS} samples. Each is a lower bound, "
    "so the improvement is at least the true gain. The chapter averages over sets of paths for one "
    "network per size, and we over whole instances.",
    "'Static' and 'exact' are the best plans found. The true gain lies between its two columns, "
    "which are equal once both runs have closed.",
)


def _jobs(setup: Setup) -> list[Job]:
    options, jobs = setup.options(DEFAULT_GAP, setup.pick(10, 300, 3600)), []
    for line in published(ID).drop_duplicates("instance").to_dict("records"):
        sizes = (int(line[size]) for size in ("terminals", "arcs", "commodities"))
        terminals, arcs, commodities = sizes
        for seed in range(setup.pick(1, 5, 5)):
            instance = city(terminals, arcs, commodities, seed=seed)
            labels = {"class": line["instance"], "kind": "regenerated"}
            case = instance_case(instance.name, instance, labels, seed)
            jobs += [job(case, method, options) for method in ("static", "exact")]
            jobs += [job(case, "sampled", options, scenarios=n, repeats=REPEATS) for n in SAMPLES]
    return jobs


def _compare(setup: Setup, runs: Runs) -> Comparison:
    table, needs, rows = _by_instance(runs.table), more_runs(setup, runs), []
    for line in published(ID).to_dict("records"):
        some, n = table[table["class"] == line["instance"]], line["scenarios"]
        ours = {"static": "static", "sampled": f"sampled {n}", "improvement %": f"improvement {n}"}
        if int(n) == SAMPLES[-1]:
            ours |= {name: name for name in ("exact", "true gain %, least", "true gain %, most")}
        for column, measure in ours.items():
            printed, finding = line.get(column), not_run(needs)
            if len(some):
                finding = judge(printed, float(some[measure].mean()), basis_of(some), "")
            rows.append(Row(f"{line['instance']}, {n} scenarios", column, printed, {OURS: finding}))
    claims = [
        Claim(
            "gain",
            "With 4 scenarios, the cost is below the static one, by 12.52%.",
            _gain,
            UNSTATED,
        ),
        Claim(
            "few scenarios",
            f"More scenarios add little: here, under {LITTLE_PERCENT}% from 2 to 4.",
            _growth,
            UNSTATED,
        ),
    ]
    rows += assess(claims, Evidence({OURS: table}, needs))
    if table.empty:
        return Comparison(rows, NOTES)
    canvas, ax = figure("Sampling overstates what adapting saves", ylabel="% of the static cost")
    names = [name.removeprefix("city-") for name in table["instance"]]
    ax.bar(names, table[f"improvement {SAMPLES[-1]}"], 0.7, color=ORANGE)
    least, most = table["true gain %, least"], table["true gain %, most"]
    ax.bar(names, least, 0.4, color=BLUE)
    ax.vlines(names, least, most, color=INK)
    ax.tick_params(axis="x", labelrotation=60 * (len(names) > 6), labelsize=8)
    ax.set_xlabel("terminals-arcs-commodities-seed")
    keys = [key("estimate from 4 scenarios", color=ORANGE, lw=8), key("proved", color=BLUE, lw=8)]
    legend(ax, [*keys, key("not ruled out", color=INK)])
    return Comparison(rows, NOTES, [canvas])


def _by_instance(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each instance whose runs have all given a value."""
    labels = ["instance", "class", "kind", "status", "time_limit"]
    runs = runs.reindex(columns=[*labels, "method", "scenarios", "objective", "bound"])
    exact, static = (runs[runs["method"] == m].set_index("instance") for m in ("exact", "static"))
    table = exact[labels[1:]].assign(exact=exact["objective"], static=static["objective"])
    table["true gain %, least"] = 100 * (1 - table["exact"] / static["bound"]).clip(lower=0)
    table["true gain %, most"] = 100 * (1 - exact["bound"] / table["static"])
    for n in SAMPLES:
        table[f"sampled {n}"] = runs[runs["scenarios"] == n].set_index("instance")["bound"]
        table[f"improvement {n}"] = 100 * (1 - table[f"sampled {n}"] / table["static"])
    return table.dropna().rename_axis("instance").reset_index()


def _gain(table: pd.DataFrame) -> Result:
    estimate, least, most = table[
        ["improvement 4", "true gain %, least", "true gain %, most"]
    ].mean()
    evidence = f"{estimate:z.2f}%, and truly between {least:z.2f}% and {most:z.2f}%"
    return Result(estimate > 100 * DEFAULT_GAP, evidence, table)


def _growth(table: pd.DataFrame) -> Result:
    growth = 100 * (table["sampled 4"] / table["sampled 2"] - 1).mean()
    return Result(growth < LITTLE_PERCENT, f"{growth:+z.2f}%", table)


ENTRIES = (
    Entry(
        ID,
        "Static against two-stage plans",
        "As a trend, on regenerated instances, with the exact optimum beside the sampled bound.",
        _compare,
        _jobs,
    ),
)
