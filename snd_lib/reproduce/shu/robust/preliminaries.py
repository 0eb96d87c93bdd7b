"""Figure 3.1 and Tables 3.1 and 3.2: the network of a plan, and the instances."""

from itertools import pairwise

import networkx as nx
from matplotlib.figure import Figure

from snd_lib import travel_times
from snd_lib.campaign.table import Runs
from snd_lib.files.read import example
from snd_lib.network.instance import Instance
from snd_lib.network.plan import Leg, Plan
from snd_lib.reproduce.entry import Comparison, Entry, Setup, lacks
from snd_lib.reproduce.findings import OURS, Basis, Row, judge, not_run, tested
from snd_lib.reproduce.networks import canad
from snd_lib.reproduce.shu import distributions
from snd_lib.reproduce.shu.distributions import Source
from snd_lib.reproduce.shu.robust import instances
from snd_lib.reproduce.sources import published
from snd_lib.travel_times.generate import LEVELS, NETWORKS
from snd_lib.viz.style import BLUE, GREY, figure, key, legend, literal

BUDGETS = (0, 1, 2)
CURVED = {"connectionstyle": "arc3,rad=0.15"}  # so that an arrow passes by other nodes


def _figure_3_1(setup: Setup, _runs: Runs) -> Comparison:
    instance, solver = example("one-day-uncertain"), setup.chosen.solver
    results = (travel_times.solve(instance, g, solver=solver, progress=False) for g in BUDGETS)
    plans = [result.plan for result in results if result.plan is not None]
    graphs = [_consolidations(plan) for plan in plans]
    sizes = ", ".join(f"{len(g)} nodes and {g.number_of_edges()} arcs" for g in graphs)
    holds = all(map(nx.is_directed_acyclic_graph, graphs))
    basis = Basis(1, kind="invented")
    finding = tested(holds, f"no cycle among {sizes}", basis, "A plan's network has a cycle.")
    claim = "The consolidations of a plan that is on time form a network without cycles."
    return Comparison(
        [Row("acyclic", "", claim, {OURS: finding})], figures=[_draw(instance, plans[0])]
    )


def _consolidations(plan: Plan) -> "nx.DiGraph[Leg]":
    graph: nx.DiGraph[Leg] = nx.DiGraph()
    for legs in plan.routes.values():
        graph.add_nodes_from(legs)
        graph.add_edges_from(pairwise(legs))
    return graph


def _draw(instance: Instance, plan: Plan) -> Figure:
    dispatches = plan.dispatches(instance)
    place = {d.leg: (d.depart, row) for row, d in enumerate(dispatches)}
    canvas, ax = figure("The consolidations of a nominal plan", "departure", "consolidation")
    for one, next_one in _consolidations(plan).edges:
        tip = {"arrowstyle": "-|>", "color": GREY, "shrinkA": 6, "shrinkB": 6}
        ax.annotate("", place[next_one], place[one], arrowprops=tip | CURVED)
    keys = ax.plot(*zip(*place.values(), strict=True), "o", color=BLUE, ms=9, label="consolidation")
    names = (f"{d.origin} → {d.destination}: {', '.join(d.commodities)}" for d in dispatches)
    ax.set_yticks(range(len(dispatches)), list(map(literal, names)), fontsize=8)
    ax.invert_yaxis()
    legend(ax, [*keys, key("a commodity takes both, in this order", color=GREY)])
    return canvas


def _table_3_1(_setup: Setup, _runs: Runs) -> Comparison:
    table, needs, rows = published("shu/table-3.1"), lacks("canad"), []
    for name, *printed in table.to_numpy().tolist():
        files = [] if needs else [canad(f"{name}.{n}") for n in NETWORKS]
        sizes = [(len(f.nodes), len(f.arcs), len(f.commodities)) for f in files]
        for n, (column, text) in enumerate(zip(table.columns[1:], printed, strict=True)):
            finding = not_run(needs)
            if sizes:
                furthest = max((size[n] for size in sizes), key=lambda v: abs(v - int(text)))
                basis = Basis(len(files), len(files), "benchmark")
                each = ", ".join(
                    f"{s[n]} in {name}.{i}" for s, i in zip(sizes, NETWORKS, strict=True)
                )
                finding = judge(text, furthest, basis, f"The files have {each}.")
            rows.append(Row(name, column, text, {OURS: finding}))
    return Comparison(rows)


def _table_3_2(setup: Setup, _runs: Runs) -> Comparison:
    cases = [case for case, _ in instances.cases(setup, instances.SMALL)]
    sources = {
        f"slack, {level}": Source([case for case in cases if case.labels["flexibility"] == level])
        for level in LEVELS
    }
    return distributions.compare("shu/table-3.2", {"release": Source(cases, True), **sources})


ENTRIES = (
    Entry(
        "shu/figure-3.1",
        "The network of a plan's consolidations",
        "The construction and Lemma 1's claim about it. The figure's own example is not in the "
        "text, so this uses one of ours.",
        _figure_3_1,
    ),
    Entry(
        "shu/table-3.1",
        "The Canad R classes",
        "Every value, recomputed from the five files of each class.",
        _table_3_1,
        downloads={"canad": "every value"},
    ),
    Entry(
        "shu/table-3.2",
        "The distributions of releases and slack",
        "These are settings, not results. They are measured on the regenerated instances.",
        _table_3_2,
        downloads=instances.DOWNLOADS,
    ),
)
