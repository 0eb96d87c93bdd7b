"""Table 2.2 and the sizes of the four groups, recomputed from the benchmark files."""

from collections import Counter
from collections.abc import Mapping, Sequence

from snd_lib.campaign.table import Runs
from snd_lib.reproduce.entry import Comparison, Entry, Setup, lacks
from snd_lib.reproduce.findings import OURS, Basis, Finding, Row, agrees, judge, not_run
from snd_lib.reproduce.shu.holding import timed
from snd_lib.reproduce.shu.holding.timed import Traits
from snd_lib.reproduce.sources import published
from snd_lib.viz.style import GREY, figure, legend

TRAITS = {
    "terminals": "terminals",
    "arcs": "arcs",
    "commodities": "commodities",
    "cost ratio": "ratio_of_sums",
    "capacity ratio": "capacity_ratio",
    "average length": "average_length",
}
DEFINITION = (
    "The text defines the cost ratio as the mean over the arcs of f / (c u). The printed column is "
    "another quantity, the sum of f divided by the sum of c u, and that is what ours shows. Our "
    "groups follow the text's definition."
)
REASON = "The files give another value."


def _compare(_setup: Setup, _runs: Runs) -> Comparison:
    table, groups = published("shu/table-2.2"), published("shu/section-2.4.1")
    needs = lacks("ctsndp")
    by_class: dict[str, list[Traits]] = {}
    for case in [] if needs else timed.cases(timed.names()):
        by_class.setdefault(case.labels["class"], []).append(timed.traits(case))
    everything = [traits for some in by_class.values() for traits in some]
    sizes = Counter(traits.group(traits.mean_of_ratios) for traits in everything)

    def finding(printed: str, values: Sequence[float], instances: int) -> Mapping[str, Finding]:
        """A class's files share these values. If one did not, it would be the one to show."""
        if needs:
            return {OURS: not_run(needs)}
        worst = max(values, key=lambda value: abs(value - float(printed)))
        return {OURS: judge(printed, worst, Basis(instances, instances, "benchmark"), REASON)}

    rows = []
    for line in table.to_dict("records"):
        members = by_class.get(line["class"], [])
        for column, trait in TRAITS.items():
            values = [getattr(traits, trait) for traits in members]
            found = finding(line[column], values, len(members))
            rows.append(Row(line["class"], column, line[column], found))
    for group, size in groups.to_numpy().tolist():
        rows.append(Row(group, "instances", size, finding(size, [sizes[group]], len(everything))))
    if needs:
        return Comparison(rows, [DEFINITION])

    printed, first = list(table["cost ratio"]), [by_class[name][0] for name in table["class"]]
    means, sums = [t.mean_of_ratios for t in first], [t.ratio_of_sums for t in first]
    other = Counter(traits.group(traits.ratio_of_sums) for traits in everything)
    evidence = (
        f"Of the {len(printed)} printed ratios, the text's definition gives "
        f"{sum(map(agrees, printed, means))} and the ratio of sums gives "
        f"{sum(map(agrees, printed, sums))}. Grouping by the ratio of sums would give "
        + ", ".join(f"{other[group]} {group}" for group in groups["group"])
        + "."
    )
    canvas, ax = figure("Which definition gives the printed cost ratio?", "printed", "recomputed")
    x = [float(value) for value in printed]
    keys = ax.plot([0, max(x)], [0, max(x)], color=GREY, lw=1, label="equal")
    keys += ax.plot(x, sums, "o", label="ratio of sums")
    legend(ax, keys + ax.plot(x, means, "x", label="mean of ratios, as the text defines it"))
    return Comparison(rows, [DEFINITION, evidence], [canvas])


ENTRIES = (
    Entry(
        "shu/table-2.2",
        "The 31 classes of the benchmark, and its four groups",
        "Every value, recomputed from the benchmark files at any scale.",
        _compare,
        downloads={"ctsndp": "every value"},
    ),
)
