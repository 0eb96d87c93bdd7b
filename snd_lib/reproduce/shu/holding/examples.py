"""The worked examples of Chapter 2: Figures 2.1-2.3 and Table 2.1."""

from itertools import pairwise

from snd_lib.campaign.table import Runs
from snd_lib.continuous.schedule import schedule
from snd_lib.continuous.solve import solve
from snd_lib.core.numbers import show
from snd_lib.files.read import example
from snd_lib.network.check import check
from snd_lib.network.generate import with_holding
from snd_lib.network.instance import Arc, Commodity, Instance, Node
from snd_lib.network.plan import Plan
from snd_lib.reproduce.entry import Comparison, Entry, Setup
from snd_lib.reproduce.findings import OURS, Basis, Row, tested
from snd_lib.reproduce.sources import published
from snd_lib.reproduce.worked import REASON, printed_rows
from snd_lib.viz.spacetime import space_time
from snd_lib.viz.style import figure, legend

FROM_TEXT = (
    "The instance is reconstructed from the text. Its unit costs were inferred from the printed "
    "totals, so a match shows that the text is consistent and that these plans are optimal."
)
RATE, QUANTITY, TRUCK = 0.01, 25, 30  # our own numbers for Figure 2.2


def _figure_2_1(setup: Setup, _runs: Runs) -> Comparison:
    instance = example("shu-figure-2.1")
    plans = _optimum(instance, setup, holding=0), _optimum(instance, setup)
    verdicts = [check(instance, plan) for plan in plans]
    rows = printed_rows("shu/figure-2.1", [{**v.costs, "total": v.total} for v in verdicts])
    titles = "(c) Ignoring holding", "(d) Counting holding"
    figures = [space_time(instance, p, title=t) for p, t in zip(plans, titles, strict=True)]
    return Comparison(rows, [FROM_TEXT], figures)


def _table_2_1(setup: Setup, _runs: Runs) -> Comparison:
    instance = example("shu-figure-2.1")
    plan = _optimum(instance, setup, holding=0)
    ours = {f"path of {id}": " ".join(_path(plan, id)) for id in plan.routes}
    for d in plan.dispatches(instance):
        legs = (f"({id}, {plan.routes[id].index(d.leg) + 1})" for id in d.commodities)
        ours[f"legs on {d.origin} {d.destination}"] = " ".join(legs)
    table = published("shu/table-2.1")
    rows = printed_rows("shu/table-2.1", [{"value": ours.get(item)} for item in table["item"]])
    return Comparison(rows, ["A pair (k, n) is the n-th leg of commodity k.", FROM_TEXT])


def _figure_2_2(setup: Setup, _runs: Runs) -> Comparison:
    lags = range(0, 481, 60)
    solved = []
    for instance in map(_two_shipments, lags):
        ignoring, counting = _optimum(instance, setup, holding=0), _optimum(instance, setup)
        solved.append(check(instance, ignoring).total - check(instance, counting).total)
    formula = [max(0, RATE * QUANTITY * lag - TRUCK) for lag in lags]
    error = max(abs(ours - theirs) for ours, theirs in zip(solved, formula, strict=True))
    evidence = f"savings from {show(solved[0])} to {show(solved[-1])}, off by {show(error)} at most"
    finding = tested(error < 1e-6, evidence, Basis(len(lags), kind="reconstructed"), REASON)
    claim = "Counting holding saves h q t - f whenever that is positive, so without limit."
    canvas, ax = figure("The saving grows without limit", "wait t", "saving")
    keys = ax.plot(lags, formula, label="published formula")
    legend(ax, keys + ax.plot(lags, solved, "o", label="solved"))
    return Comparison([Row("saving", "", claim, {OURS: finding})], figures=[canvas])


def _figure_2_3(setup: Setup, _runs: Runs) -> Comparison:
    instance = example("shu-figure-2.3")
    flat = _optimum(instance, setup, holding=0)
    paths = {id: _path(flat, id) for id in flat.routes}
    together = [(d.origin, d.destination, d.commodities) for d in flat.dispatches(instance)]
    plans = [
        schedule(case, paths, together, solver=setup.chosen.solver)
        for case in (with_holding(instance, 0), instance)
    ]
    third, values = instance.commodity("3"), []
    for plan in plans:
        legs = [leg for leg in plan.tables(instance)["routes"] if leg["commodity"] == third.id]
        waiting = sum(leg["wait"] * instance.holding_cost(third, leg["from"]) for leg in legs)
        values.append(
            {"departure of 3": legs[0]["depart"], "holding of 3": waiting * third.quantity}
        )
    titles = "(c) Earliest departures", "(d) Cheapest departures"
    figures = [space_time(instance, p, title=t) for p, t in zip(plans, titles, strict=True)]
    return Comparison(printed_rows("shu/figure-2.3", [*values]), [FROM_TEXT], figures)


def _optimum(instance: Instance, setup: Setup, holding: float | None = None) -> Plan:
    solver = setup.chosen.solver
    plan = solve(instance, "ddd", holding=holding, gap=0, solver=solver, progress=False).plan
    assert plan is not None
    return plan


def _path(plan: Plan, id: str) -> list[str]:
    return [plan.routes[id][0].origin, *(leg.destination for leg in plan.routes[id])]


def _two_shipments(lag: int) -> Instance:
    arcs = [Arc(i, j, 10, 1, TRUCK, 4 * QUANTITY) for i, j in ("cb", *pairwise("abd"))]
    commodities = [
        Commodity("1", "a", "d", QUANTITY, release=0, due=lag + 20),
        Commodity("2", "c", "d", QUANTITY, release=lag, due=lag + 20),
    ]
    return Instance(arcs, commodities, [Node(id, RATE) for id in "acbd"])


ENTRIES = (
    Entry(
        "shu/figure-2.1",
        "Three shipments, with and without holding costs",
        "Both optima and their costs, on a reconstructed instance.",
        _figure_2_1,
    ),
    Entry(
        "shu/figure-2.2",
        "The saving from counting holding has no limit",
        "The formula, against solved instances. The text gives no numbers, so these are our own.",
        _figure_2_2,
    ),
    Entry(
        "shu/table-2.1",
        "The consolidation plan of Figure 2.1(c)",
        "Every path and consolidation, on a reconstructed instance.",
        _table_2_1,
    ),
    Entry(
        "shu/figure-2.3",
        "Leaving as early as possible can cost more",
        "Both timings and their holding costs, on a reconstructed instance.",
        _figure_2_3,
    ),
)
