"""The worked examples of Chapter 7: Example 7.1 and Figures 7.1 and 7.2."""

from collections.abc import Sequence
from itertools import pairwise

from matplotlib.figure import Figure

from snd_lib import vehicle_paths
from snd_lib.campaign.table import Runs
from snd_lib.core.result import Result
from snd_lib.files.read import example
from snd_lib.network.instance import Instance
from snd_lib.reproduce.entry import Comparison, Entry, Setup
from snd_lib.reproduce.findings import OURS, Row, judge, tested
from snd_lib.reproduce.sources import published
from snd_lib.reproduce.worked import REASON, RECONSTRUCTED, printed_rows
from snd_lib.vehicle_paths import FleetPlan
from snd_lib.viz.fleets import copies, fleet, response

Solved = Result[Instance, FleetPlan]
HORIZON, STEP = 35, 5  # of Example 7.1


def _example_7_1(_setup: Setup, _runs: Runs) -> Comparison:
    instance = example("schrotenboer-example-7.1")
    path = [node.id for node in instance.nodes]
    choices = [
        len(vehicle_paths.timed_copies(instance, path[:stops], HORIZON, STEP)[0])
        for stops in range(2, len(path) + 1)
    ]
    evidence = f"departures per leg, with 1, 2 and 3 legs: {', '.join(map(str, choices))}"
    finding = tested(all(a > b for a, b in pairwise(choices)), evidence, RECONSTRUCTED, REASON)
    rows = [Row("flexibility", "", "A longer path has less freedom to wait.", {OURS: finding})]
    return Comparison(rows, figures=[copies(instance, path, HORIZON, STEP)])


def _figure_7_1(setup: Setup, _runs: Runs) -> Comparison:
    results = _both(example("schrotenboer-figure-7.1"), setup)
    fleets = [result.plan.vehicles if result.plan else () for result in results]
    ours = [{"vehicles": len(f), "links": sum(len(path) - 1 for path in f)} for f in fleets]
    note = (
        "The text gives the commodities, the window, the step and the budget. The travel times and "
        "the latest releases are our own, chosen to fit its story."
    )
    return Comparison(printed_rows("schrotenboer/figure-7.1", ours), [note], _figures(results))


def _figure_7_2(setup: Setup, _runs: Runs) -> Comparison:
    fives = example("schrotenboer-figure-7.2")
    minutes = vehicle_paths.with_fleet(fives, delay_step=1)
    supported = _both(fives, setup)
    assert supported[1].plan is not None
    broken = vehicle_paths.worst_case(minutes, supported[1].plan, solver=setup.chosen.solver)
    sliding = _both(example("schrotenboer-figure-7.2-sliding"), setup)
    readings = {
        "fixed due times, delays in fives": (supported, [REASON] * 2),
        "fixed due times, whole minutes": (_both(minutes, setup), [REASON, str(broken)]),
        "a sliding window of 15": (
            sliding,
            [sliding[0].note, "Even without delays, no two commodities can share a vehicle."],
        ),
    }
    rows, printed = [], published("schrotenboer/figure-7.2").to_numpy().tolist()
    for reading, (results, reasons) in readings.items():
        for (solution, count), result, reason in zip(printed, results, reasons, strict=True):
            ours = len(result.plan.vehicles) if result.plan else "no plan"
            rows.append(
                Row(reading, solution, count, {OURS: judge(count, ours, RECONSTRUCTED, reason)})
            )
    note = "The values count vehicles. The text allows three readings, and one supports its claim."
    picture = response(broken, title="Whole-minute delays that the two vehicles cannot serve")
    return Comparison(rows, [note], [*_figures(supported), picture])


def _both(instance: Instance, setup: Setup) -> list[Solved]:
    solver = setup.chosen.solver
    return [
        vehicle_paths.solve(instance, method, compare=False, gap=0, solver=solver, progress=False)
        for method in ("static", "exact")
    ]


def _figures(results: Sequence[Solved]) -> list[Figure]:
    (instance, static), (_, adaptive) = ((result.instance, result.plan) for result in results)
    assert static is not None
    assert adaptive is not None
    second = instance.commodities[1]
    delays = {second.id: (second.max_release or second.release) - second.release}
    day = vehicle_paths.respond(instance, adaptive, delays)
    return [
        fleet(instance, static.timetables[0], title="Static: one timetable for every scenario"),
        response(day, title=f"Two-stage: the day on which {day.scenario}"),
    ]


ENTRIES = (
    Entry(
        "schrotenboer/example-7.1",
        "The timed copies of a vehicle path",
        "Its picture, and its claim. It has no printed result.",
        _example_7_1,
    ),
    Entry(
        "schrotenboer/figure-7.1",
        "Choosing the loads late saves a vehicle",
        "The vehicles and links of both solutions, on a reconstructed instance.",
        _figure_7_1,
    ),
    Entry(
        "schrotenboer/figure-7.2",
        "Choosing the times late saves a vehicle",
        "The vehicles of both solutions, under three readings of the text.",
        _figure_7_2,
    ),
)
