"""Tables 2.7 and 2.8: what the generator of §2.4.2 really produces."""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from statistics import fmean, stdev

import networkx as nx

from snd_lib.campaign.job import Case
from snd_lib.campaign.table import Runs
from snd_lib.network.generate import fastest_times
from snd_lib.network.instance import Instance
from snd_lib.reproduce.entry import Comparison, Entry, Setup, lacks
from snd_lib.reproduce.findings import OURS, Basis, Finding, Row, judge, not_run, tested
from snd_lib.reproduce.plots import bars_of
from snd_lib.reproduce.shu import thinned
from snd_lib.reproduce.sources import published

STANDARD_ERRORS = 4
REASON = "The generator does not produce this."


def _table_2_7(setup: Setup, _runs: Runs) -> Comparison:
    # The three distributions share their networks.
    cases = [case for case in thinned.cases(setup) if case.labels["distribution"] == "A"]
    rows, averages = [], {}
    for network, *printed in published("shu/table-2.7").to_numpy().tolist():
        some = [case for case in cases if case.labels["network"] == network]
        cuts = [_cuts(case.parse(case.text)) for case in some]
        values = [fmean(map(statistic, cuts)) if cuts else 0 for statistic in (min, fmean)]
        averages[network] = values[1]
        rows += _rows(network, ("min cut", "avg cut"), printed, values, some)
    evidence = "avg cut: " + ", ".join(f"{name} {cut:.1f}" for name, cut in averages.items())
    holds = all(a > b for a, b in pairwise(averages.values()))
    claim = _claim("Connectivity falls from D1 to D4.", holds, evidence, cases)
    note = "Both columns are means over the networks: of the least, and of the mean, minimum cut."
    figures = bars_of(rows, "avg cut", "arcs in a minimum cut")
    return Comparison([*rows, Row("connectivity", "", *claim)], [note], figures)


def _table_2_8(setup: Setup, _runs: Runs) -> Comparison:
    # The four networks share their draws, so one of them gives an independent sample.
    cases = [case for case in thinned.cases(setup) if case.labels["network"] == "D1"]
    rows, worst = [], 0.0
    for distribution, *printed in published("shu/table-2.8").to_numpy().tolist():
        some = [case for case in cases if case.labels["distribution"] == distribution]
        slacks = [slack for case in some for slack in _slacks(case.parse(case.text))]
        values = [fmean(slacks), stdev(slacks) / fmean(slacks)] if slacks else [0, 0]
        mean, deviation = (float(Fraction(text)) for text in printed)
        errors = (
            abs(values[0] - mean) / (mean * deviation) * math.sqrt(len(slacks)),
            abs(values[1] - deviation) / deviation * math.sqrt(2 * len(slacks)),
        )
        worst = max(worst, *errors)
        rows += _rows(distribution, ("mean", "deviation"), printed, values, some)
    statement = (
        f"The slacks follow these distributions: here, within {STANDARD_ERRORS} standard errors."
    )
    evidence = f"off by {worst:.1f} standard errors at most"
    claim = _claim(statement, worst <= STANDARD_ERRORS, evidence, cases)
    note = "The mean slack is in mean trip lengths, and its standard deviation in means."
    return Comparison([*rows, Row("slack", "", *claim)], [note])


def _cuts(instance: Instance) -> list[float]:
    """For each commodity, the fewest arcs whose loss parts its origin from its destination."""
    graph: nx.DiGraph[str] = nx.DiGraph()
    graph.add_edges_from((arc.ends for arc in instance.arcs), capacity=1)
    return [nx.maximum_flow_value(graph, k.origin, k.destination) for k in instance.commodities]


def _slacks(instance: Instance) -> list[float]:
    fastest = fastest_times(instance.arcs)
    trips = {k: fastest[k.origin, k.destination] for k in instance.commodities}
    length = fmean(trips.values())
    return [(k.due - k.release - trip) / length for k, trip in trips.items()]


def _rows(
    line: str,
    columns: Sequence[str],
    printed: Sequence[str],
    values: Sequence[float],
    cases: Sequence[Case],
) -> list[Row]:
    return [
        Row(line, column, text, _if_any(cases, judge(text, value, _basis(cases), REASON)))
        for column, text, value in zip(columns, printed, values, strict=True)
    ]


def _claim(
    statement: str, holds: bool, evidence: str, cases: Sequence[Case]
) -> tuple[str, dict[str, Finding]]:
    return statement, _if_any(cases, tested(holds, evidence, _basis(cases), REASON))


def _basis(cases: Sequence[Case]) -> Basis:
    return Basis(len(cases), kind=cases[0].labels["kind"] if cases else "")


def _if_any(cases: Sequence[Case], finding: Finding) -> dict[str, Finding]:
    return {OURS: finding if cases else not_run(lacks("canad"))}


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
