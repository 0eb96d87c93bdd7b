"""The lower bound of DDD: SND-HC-R, (2.23)-(2.26), on a partial network."""

from collections.abc import Mapping
from dataclasses import dataclass

from snd_lib.continuous.design import Design, build_design, route_among
from snd_lib.continuous.flat import FlatSolution
from snd_lib.core.errors import SolverError
from snd_lib.core.mip import Var, total
from snd_lib.core.run import Run
from snd_lib.network.expanded import TimedArc, TimeExpandedNetwork


@dataclass(frozen=True)
class Relaxed:
    """The relaxation's answer, in ticks. It has no routes if the solver was cut off without any.

    seconds: spent in the solver.
    waits: w, by commodity and terminal. Empty when holding is free.
    loops: chosen arcs off every route. Arcs that go back in time can close such a loop.
    """

    bound: float
    variables: int
    rows: int
    seconds: float
    routes: tuple[tuple[TimedArc, ...], ...] = ()
    waits: tuple[Mapping[int, float], ...] = ()
    loops: tuple[TimedArc, ...] = ()

    @property
    def flat(self) -> FlatSolution:
        return FlatSolution.grouped([[(a, t) for a, t, _ in route] for route in self.routes])


def solve_relaxation(network: TimeExpandedNetwork, run: Run, gap: float) -> Relaxed:
    ticks, design = network.ticks, build_design(network, run)
    model, scale = design.model, ticks.scale
    last_departure = _last_departures(network)
    w: list[dict[int, Var]] = []
    for k in ticks.commodities:
        run.check("building the relaxation")
        moving = total(scale * ticks.travel[arc.arc] * x for arc, x in design.x[k].items())
        allowed = scale * (ticks.due[k] - ticks.release[k])
        if ticks.has_holding:
            w.append(_bounded_waits(design, k, last_departure))
            model.add(total(w[k].values()) + moving == allowed)  # (2.26)
        else:
            model.add(moving <= allowed)  # (2.30)

    started = run.seconds
    solution = model.solve(run, gap=gap)
    effort = model.variables, model.rows, run.seconds - started
    if solution.outcome == "infeasible":
        raise SolverError(
            "The solver found a relaxation infeasible, though the instance has a plan."
        )
    if solution.values is None:
        return Relaxed(solution.bound, *effort)
    routes, loops = [], []
    for k in ticks.commodities:
        chosen = design.chosen(solution, k)
        routes.append(route_among(ticks, k, chosen))
        loops += [arc for arc in chosen if arc not in routes[k]]
    waits = tuple({i: solution[wait] / scale for i, wait in at.items()} for at in w)
    return Relaxed(solution.bound, *effort, tuple(routes), waits, tuple(loops))


def _bounded_waits(design: Design, k: int, last_departure: list[int]) -> dict[int, Var]:
    """(2.25): a wait is at most the latest departure, ξ, minus the earliest arrival."""
    network, ticks = design.network, design.network.ticks

    def latest(arc: TimedArc) -> int:  # (2.21), (2.22)
        i, t = ticks.tail[arc.arc], arc.depart
        following = network.after(i, t)
        if following is None:
            # (2.22) would give t when the last departure is t + 1, and cut that departure off.
            return last_departure[i]
        return following if following - t > 1 else t

    longest = design.waiting(k, latest, lambda arc: arc.arrive, (ticks.release[k], ticks.due[k]))
    w = {i: design.model.var(cost=ticks.holding[k][i] / ticks.scale) for i in longest}
    for i, most in longest.items():
        design.model.add(w[i] <= ticks.scale * most)
    return w


def _last_departures(network: TimeExpandedNetwork) -> list[int]:
    ticks = network.ticks
    last = [0] * len(ticks.terminals)
    for k in ticks.commodities:
        for a, (_, latest) in ticks.windows(k).items():
            last[ticks.tail[a]] = max(last[ticks.tail[a]], latest)
    return last
