"""Tables 2.7 and 2.8: what the generator of §2.4.2 really produces."""

from itertools import pairwise
from statistics import fmean

import networkx as nx

from snd_lib.campaign.table import Runs
from snd_lib.network.instance import Instance
from snd_lib.reproduce.entry import Comparison, Entry, Setup
from snd_lib.reproduce.plots import bars_of
from snd_lib.reproduce.shu import distributions
from snd_lib.reproduce.shu.holding import thinned
from snd_lib.reproduce.sources import published


def _table_2_7(setup: Setup, _runs: Runs) -> Comparison:
    # The three distributions share their networks.
    cases = [case for case in thinned.cases(setup) if case.labels["distribution"] == "A"]
    rows, averages = [], {}
    for network, *printed in published("shu/table-2.7").to_numpy().tolist():
        some = [case for case in cases if case.labels["network"] == network]
        cuts = [_cuts(case.parse(case.text)) for case in some]
        values = [fmean(map(statistic, cuts)) if cuts else 0 for statistic in (min, fmean)]
        averages[network] = values[1]
        rows += distributions.value_rows(network, ("min cut", "avg cut"), printed, values, some)
    evidence = "avg cut: " + ", ".join(f"{name} {cut:.1f}" for name, cut in averages.items())
    holds = all(a > b for a, b in pairwise(averages.values()))
    claim = distributions.claim_row(
        "connectivity", "Connectivity falls from D1 to D4.", holds, evidence, cases
    )
    note = "Both columns are means over the networks: of the least, and of the mean, minimum cut."
    figures = bars_of(rows, "avg cut", "arcs in a minimum cut")
    return Comparison([*rows, claim], [note], figures)


def _table_2_8(setup: Setup, _runs: Runs) -> Comparison:
    # The four networks share their draws, so one of them gives an independent sample.
    cases = [case for case in thinned.cases(setup) if case.labels["network"] == "D1"]
    sources = {
        name: distributions.Source([case for case in cases if case.labels["distribution"] == name])
        for name in thinned.DISTRIBUTIONS
    }
    return distributions.compare("shu/table-2.8", sources)


def _cuts(instance: Instance) -> list[float]:
    """For each commodity, the fewest arcs whose loss parts its origin from its destination."""
    graph: nx.DiGraph[str] = nx.DiGraph()
    graph.add_edges_from((arc.ends for arc in instance.arcs), capacity=1)
    return [nx.maximum_flow_value(graph, k.origin, k.destination) for k in instance.commodities]


ENTRIES = (
    Entry(
        "shu/table-2.7",
        "Connectivity of the thinned networks",
        "As a trend, because the thesis's random draws are not available.",
        _table_2_7,
        downloads=thinned.DOWNLOADS,
    ),
    Entry(
        "shu/table-2.8",
        "The three distributions of slack",
        "These are settings, not results. They are measured on the regenerated instances.",
        _table_2_8,
        downloads=thinned.DOWNLOADS,
    ),
)
