"""The time-indexed model SND-HC, (2.4)-(2.10), on the full network of any step Δ."""

import math
from collections.abc import Iterator

from snd_lib.continuous.design import Design, build_design, refuse_if_too_large, route_among
from snd_lib.core.drain import Infeasible
from snd_lib.core.numbers import fraction
from snd_lib.core.run import Run
from snd_lib.core.steps import Bounds, Step
from snd_lib.network.check import certify
from snd_lib.network.expanded import TimeExpandedNetwork
from snd_lib.network.plan import Plan
from snd_lib.network.ticks import Ticks


def steps(ticks: Ticks, run: Run) -> Iterator[Step[Plan]]:
    """One solve, one step. Its bound holds in continuous time only if nothing was rounded."""
    design = build(ticks, run)
    solution = design.model.solve(run)
    plan = None
    if solution.values is not None:
        routes = [route_among(ticks, k, design.chosen(solution, k)) for k in ticks.commodities]
        legs = [[(arc.arc, arc.depart) for arc in route] for route in routes]
        plan = certify(ticks.instance, ticks.plan(legs))
    lower = -math.inf if ticks.rounded else solution.bound
    yield Step(1, run.seconds, Bounds[Plan]().tightened(lower, plan))


def build(ticks: Ticks, run: Run) -> Design:
    for k, commodity in enumerate(ticks.instance.commodities):
        run.check("building the model")
        if not ticks.windows(k):
            raise Infeasible(
                f"With times rounded to steps of {float(ticks.unit):g}, commodity '{commodity.id}' "
                "cannot arrive in time. The instance itself has a plan: use a finer step, or DDD."
            )
    refuse_if_too_large("time-indexed", size(ticks), " A coarser --step gives a dearer plan.")
    design = build_design(TimeExpandedNetwork.full(ticks), run)
    if ticks.has_holding:
        for k in ticks.commodities:
            run.check("building the model")
            _charge_waiting(design, k)
    return design


def size(ticks: Ticks) -> int:
    """The number of flow and vehicle variables, counted without building anything."""
    count = 0
    by_arc: dict[int, list[tuple[int, int]]] = {}
    for k in ticks.commodities:
        present: dict[int, tuple[int, int]] = {}
        for a, (earliest, latest) in ticks.windows(k).items():
            count += latest - earliest + 1
            by_arc.setdefault(a, []).append((earliest, latest))
            _, until = present.get(ticks.tail[a], (earliest, latest))
            present[ticks.tail[a]] = earliest, max(until, latest)
        count += sum(until - since for since, until in present.values())
    for windows in by_arc.values():
        covered = -1
        for earliest, latest in sorted(windows):
            count += max(0, latest - max(covered, earliest - 1))
            covered = max(covered, latest)
    return count


def _charge_waiting(design: Design, k: int) -> None:
    """(2.7) with the unrounded data, so that the objective is the plan's true cost."""
    ticks = design.network.ticks
    commodity, arcs = ticks.instance.commodities[k], ticks.instance.arcs
    travel = {a: float(fraction(arcs[a].travel_time) / ticks.unit) for a in ticks.windows(k)}
    release, due = (
        (fraction(t) - ticks.zero) / ticks.unit for t in (commodity.release, commodity.due)
    )
    waits = design.waiting(
        k,
        leaves=lambda arc: arc.depart,
        arrives=lambda arc: arc.depart + travel[arc.arc],
        window=(float(release), float(due)),
    )
    for i, wait in waits.items():
        design.model.add_cost(ticks.holding[k][i] * wait)
