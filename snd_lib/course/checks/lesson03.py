"""Lesson 03: the partial network, and a refinement rule of the student's own."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

from snd_lib.continuous.ddd.record import DddStep
from snd_lib.continuous.ddd.relaxation import solve_relaxation
from snd_lib.continuous.repair import repair
from snd_lib.core.options import Options
from snd_lib.core.run import Run
from snd_lib.core.steps import Bounds
from snd_lib.course.checks import Exercise, expect, returned
from snd_lib.files.frames import to_graph
from snd_lib.files.read import example
from snd_lib.network.expanded import TimeExpandedNetwork
from snd_lib.network.instance import Instance
from snd_lib.network.plan import Plan
from snd_lib.network.ticks import Ticks


def _landing_point(answer: Callable[..., Any]) -> str:
    for points, depart, travel in (
        ([0, 4, 9], 3, 5),
        ([0, 4, 9], 4, 5),
        ([0, 12], 6, 2),
        ([0, 2], 7, 3),
    ):
        given, arrival = returned(answer(list(points), depart, travel)), depart + travel
        case = f"With points {points} and a true arrival at {arrival}, you land at {given}"
        expect(given in points, f"{case}, which is not a time point.")
        expect(given <= arrival, f"{case}. An arc that is too long can cut off the optimum.")
        expect(
            not any(given < t <= arrival for t in points),
            f"{case}. That is valid, but a later point would give a stronger bound (Property 4).",
        )
    return "Never too long, and otherwise as long as the points allow."


def _departure_window(answer: Callable[..., Any]) -> str:
    import networkx as nx

    instance = example("one-day")
    graph = to_graph(instance)
    for k in instance.commodities:
        path = nx.shortest_path(graph, k.origin, k.destination, weight="travel_time")
        for n, ends in enumerate(pairwise(path)):
            earliest, latest = returned(answer(instance, k, instance.arc(*ends)))
            before = nx.path_weight(graph, path[: n + 1], "travel_time")
            after = nx.path_weight(graph, path[n:], "travel_time")
            case = f"the {k.id} on {ends[0]} → {ends[1]}"
            expect(earliest >= k.release + before, f"For {case}, {earliest} is impossibly early.")
            expect(earliest <= k.release + before, f"For {case}, it can leave before {earliest}.")
            expect(latest + after <= k.due, f"For {case}, leaving at {latest} makes it late.")
            expect(latest + after >= k.due, f"For {case}, it can leave after {latest}.")
    return "Two commodities can share an arc only where their windows overlap."


def _refinement_rule(answer: Callable[..., Any]) -> str:
    runs = [_run_with(answer, example(name)) for name in ("four-shipments", "one-day-minutes")]
    return "DDD reached the optimum with your rule: " + "; ".join(runs) + "."


def _run_with(rule: Callable[..., Any], instance: Instance) -> str:
    ticks, run = Ticks(instance), Run(Options(solver="highs"))
    network, bounds = TimeExpandedNetwork.initial(ticks), Bounds[Plan]()
    tick_at = {ticks.time(t): t for t in range(2 * max(ticks.due))}
    iteration = 0
    while True:
        iteration += 1
        relaxed = solve_relaxation(network, run, 0)
        plan, broken = repair(ticks, relaxed.flat, run)
        bounds = bounds.tightened(relaxed.bound, plan)
        if bounds.within(0):
            return f"{iteration} iterations and {network.size} points on '{instance.name}'"
        step = DddStep(iteration, run.seconds, bounds, 0, network, relaxed, broken, ())
        points = set(returned(rule(step)))
        for terminal, time in points:
            expect(
                terminal in ticks.terminals and time in tick_at,
                f"({terminal}, {time}) is not a terminal and a time of '{instance.name}'.",
            )
        refined = network.with_points((ticks.terminals.index(i), tick_at[t]) for i, t in points)
        used = [arc for route in relaxed.routes for arc in route]
        expect(
            any(refined.copy(arc.arc, arc.depart) != arc for arc in used),
            f"In iteration {iteration} on '{instance.name}' your points {sorted(points)} lengthen "
            "no arc of the relaxed solution, so it would come straight back.",
        )
        expect(len(points) <= len(used), "Add at most one point per arc used. Stay sparse.")
        network = refined


EXERCISES = (
    Exercise(
        "Among the points that are not after `depart + travel_time`, which is best?", _landing_point
    ),
    Exercise(
        "`nx.shortest_path_length(graph, a, b, weight='travel_time')` on `snd.to_graph(instance)` "
        "gives the time before the arc and the time after it. Do not forget the arc itself.",
        _departure_window,
    ),
    Exercise(
        "Each of `step.short_arcs` has a `destination` and a `true_arrive`. Where would it land "
        "if that pair were a time point?",
        _refinement_rule,
    ),
)
