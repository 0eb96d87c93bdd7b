"""The worked examples: Figures 3.2, 3.4, 3.5 and 6.1."""

from dataclasses import replace

from snd_lib import synchromodal
from snd_lib.campaign.synchromodal import traits
from snd_lib.campaign.table import Runs
from snd_lib.core.numbers import show
from snd_lib.files.read import example
from snd_lib.reproduce.entry import Comparison, Entry, Setup
from snd_lib.reproduce.worked import printed_rows
from snd_lib.synchromodal import Hinterland, HinterlandPlan
from snd_lib.viz.hinterland import barges, common_span, voyages

ROADS = (
    "The text gives the orders, the releases and the loads. The timetable is our own, chosen to "
    "fit its story, and roads lead only to customers. Other loadings can cost the same."
)


def _figure_3_2(setup: Setup, _runs: Runs) -> Comparison:
    instance = example("chiscop-figure-3.2")
    cost, plan = _solved(instance, "flow", setup)
    rows = printed_rows("chiscop/figure-3.2", [{"cost": cost}])
    return Comparison(rows, [ROADS], [barges(instance, plan, title="Order A is released at 7:30")])


def _figure_3_4(setup: Setup, _runs: Runs) -> Comparison:
    instance = example("chiscop-figure-3.4")
    cost, plan = _solved(instance, "flow", setup)
    _, hopeful = _solved(synchromodal.with_releases(instance, "early"), "flow", setup)
    wrong = synchromodal.replay(instance, hopeful, "late").total
    note = f"The plan of Figure 3.2 costs {show(wrong)} if the release comes at 10:30 after all."
    picture = barges(instance, plan, title="Order A is planned for 10:30")
    rows = printed_rows("chiscop/figure-3.4", [{"cost": cost}])
    return Comparison(rows, [ROADS, note], [picture])


def _figure_3_5(setup: Setup, _runs: Runs) -> Comparison:
    instance = example("chiscop-figure-3.5")
    cost, plan = _solved(instance, "mip", setup)
    fewer, _ = _solved(replace(instance, barges=instance.barges[:-1]), "mip", setup)
    rows = printed_rows("chiscop/figure-3.5", [{"cost": cost, "barges": traits(plan)["barges"]}])
    note = (
        "The text gives the costs, loads and service time. The travel times and windows are our "
        f"own, chosen to fit its arrivals. With one barge fewer, the cost is {show(fewer)}."
    )
    return Comparison(rows, [note], [barges(instance, plan, title="The model routes the barges")])


def _figure_6_1(setup: Setup, _runs: Runs) -> Comparison:
    instance = example("chiscop-figure-6.1")
    _, plan = _solved(instance, "affine", setup)
    days = [synchromodal.replay(instance, plan, moment) for moment in ("late", "early")]
    ours = [{"cost": day.total, "lateness": sum(day.late.values())} for day in days]
    note = (
        "The lateness weight is 0.1. That is Objective 2, although the text says Objective 1. The "
        "travel times are our own, chosen to fit the text. No row (6.1) is needed."
    )
    figures = [
        voyages(day, title=f"Released at {day.instance.earliest['A']}", limits=common_span(days))
        for day in days
    ]
    return Comparison(printed_rows("chiscop/figure-6.1", ours), [note], figures)


def _solved(instance: Hinterland, method: str, setup: Setup) -> tuple[float, HinterlandPlan]:
    result = synchromodal.solve(instance, method, gap=0, solver=setup.chosen.solver, progress=False)
    assert result.objective is not None
    assert result.plan is not None
    return result.objective, result.plan


ENTRIES = tuple(
    Entry(f"chiscop/figure-{number}", title, f"{what}, on a reconstructed instance.", compare)
    for number, title, what, compare in (
        ("3.2", "Containers on fixed sailings", "The cost", _figure_3_2),
        ("3.4", "Planning for the most likely release", "The cost", _figure_3_4),
        ("3.5", "Barges that the model routes", "The cost and the barges", _figure_3_5),
        ("6.1", "An affine rule saves lateness", "The costs of both days", _figure_6_1),
    )
)
