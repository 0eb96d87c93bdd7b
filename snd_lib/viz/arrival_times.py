"""The days' routes side by side, above the times at which each customer is reached."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from itertools import cycle
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from snd_lib.core.errors import InputError
from snd_lib.core.numbers import show
from snd_lib.core.tolerances import at_most
from snd_lib.routing.arrivals.record import NodeStep
from snd_lib.routing.arrivals.stops import Stop, length
from snd_lib.routing.consistent import Rounds, TourPlan
from snd_lib.routing.windows import Replenishment, WindowPlan
from snd_lib.viz.route_maps import COLOURS, draw_places, draw_route, positions
from snd_lib.viz.style import FAINT, GREY, INK, RED, figure, key, legend, literal
from snd_lib.viz.time_axis import label_times
from snd_lib.viz.trees import draw_tree, fate_keys

MOST_MAPS, MOST_NAMED, MAP_INCHES = 5, 45, 2.7
MARKERS = "osD^v"

Timed = Mapping[str, Sequence[Sequence[Stop]]]
Spans = Mapping[str, tuple[float, float]]


def arrivals(
    instance: Rounds | Replenishment, plan: TourPlan | WindowPlan | None = None, *, title: str = ""
) -> Figure:
    """A map for each day or scenario, and each customer's arrivals. Those too far apart are red.

    The plan need not be feasible, so one made for a wider spread shows what this one forbids.
    """
    if not isinstance(instance, Rounds | Replenishment):
        raise InputError(f"Expected Rounds or a Replenishment, not {type(instance).__name__}.")
    routes = _routes(plan)
    canvas, chart, _ = _canvas(instance, routes, title or instance.name, False)
    windows = plan.windows if isinstance(plan, WindowPlan) else {}
    legend(chart, _chart(chart, instance, routes, windows), columns=8)
    return canvas


def node_step(step: NodeStep[Any]) -> Figure:
    """The node's routes and arrivals, beside the tree. The last step shows the best plan."""
    instance, routes, best = step.instance, step.routes, step.bounds.best
    kept = _routes(best.plan if best else None)
    routes = kept if step.node < 0 else routes
    title = f"Node {step.node}" if step.node >= 0 else "The best plan"
    canvas, chart, side = _canvas(instance, routes, title, True)
    assert side is not None
    draw_tree(side, step.tree.nodes(), step.node, "too dear")
    handles = _chart(chart, instance, routes, {}, step.limits, step.culprits)
    span = [stop.arrive for own in kept.values() for route in own for stop in route]
    chart.plot(span, [0] * len(span), linestyle="")  # so that a pruned node keeps the scale
    legend(chart, [*handles, *fate_keys()], columns=6)
    return canvas


def _routes(plan: TourPlan | WindowPlan | None) -> Timed:
    if isinstance(plan, TourPlan):
        return {day: [tour] for day, tour in plan.tours.items()}
    return plan.routes if plan else {}


def _canvas(
    instance: Rounds | Replenishment, routes: Timed, title: str, tree: bool
) -> tuple[Figure, Axes, Axes | None]:
    names, points = [*_visited(instance)][:MOST_MAPS], positions(instance)
    rows = max(min(0.9 + 0.19 * len(instance.customers), 7), 3.6 if tree else 0)
    canvas, chart = figure(height=MAP_INCHES + rows + 0.8)
    canvas.suptitle(literal(title), x=0.01, ha="left", fontsize=11, fontweight="bold")
    halves = canvas.add_gridspec(2, 1, height_ratios=(MAP_INCHES, rows))
    maps, cells = halves[0].subgridspec(1, len(names)), halves[1].subgridspec(1, 1 + tree)
    chart.set_subplotspec(cells[0])
    word, depot = "Day" if isinstance(instance, Rounds) else "Scenario", instance.depots[0].id
    for n, (name, colour) in enumerate(zip(names, COLOURS, strict=False)):
        ax, own = canvas.add_subplot(maps[n]), routes.get(name, ())
        draw_places(ax, instance, points, _visited(instance)[name], crowded=0.04 * len(names))
        for route in own:
            draw_route(ax, points, (depot, *(id for id, _ in route), depot), colour, arrow=True)
        driven = f": {show(round(sum(length(instance, r) for r in own), 1))}" * bool(own)
        ax.set_title(
            literal(f"{word} " * name.isdecimal() + name[:20] + driven), fontsize=9, pad=12
        )
    return canvas, chart, canvas.add_subplot(cells[1]) if tree else None


def _chart(
    ax: Axes,
    instance: Rounds | Replenishment,
    routes: Timed,
    windows: Spans,
    limits: Spans | None = None,
    culprits: Collection[str] = (),
) -> list[Any]:
    """A plan's customers come in order of arrival. In a search they keep their rows."""
    times, handles = defaultdict[str, list[float]](list), dict[str, Any]()
    for id, time in (stop for own in routes.values() for route in own for stop in route):
        times[id].append(time)
    ids = [customer.id for customer in instance.customers]
    ids = ids if limits is not None or not times else sorted(times, key=lambda id: min(times[id]))
    rows = {id: row for row, id in enumerate(ids)}
    looks = zip(routes.items(), cycle(COLOURS), cycle(MARKERS), strict=False)
    for n, ((name, own), colour, marker) in enumerate(looks):
        look: dict[str, Any] = {
            "color": colour if n < MOST_MAPS else GREY,
            "marker": marker,
            "ms": 4.5,
            "ls": "",
        }
        shift = 0.5 * ((n + 0.5) / len(routes) - 0.5)
        stops = [stop for route in own for stop in route]
        ax.plot(
            [s.arrive for s in stops], [rows[s.customer] + shift for s in stops], zorder=3, **look
        )
        handles[name if n < MOST_MAPS else "others"] = key(
            name[:20] if n < MOST_MAPS else "others", **look
        )
    for id in (id for id in ids if id in times):
        first, last = min(times[id]), max(times[id])
        label, colour = ("promised window" if windows else "spread"), FAINT
        if not _fits(instance, id, first, last):
            label, colour = (
                "fits no window" if isinstance(instance, Replenishment) else "too wide",
                RED,
            )
        first, last = windows.get(id, (first, last))
        ax.barh(
            rows[id], last - first, 0.75, first, color=colour, alpha=0.35 if colour == RED else 1
        )
        handles[f" {label}"] = Patch(color=colour, alpha=0.35 if colour == RED else 1, label=label)
    ax.use_sticky_edges = False
    _mark_limits(ax, rows, limits or {}, handles)
    named = len(ids) <= MOST_NAMED
    ax.set_yticks(range(len(ids) * named), [literal(id[:24]) for id in ids] * named, fontsize=8)
    for id, tick in zip(ids, ax.get_yticklabels(), strict=False):
        tick.set(
            color=RED if id in culprits else INK, weight="bold" if id in culprits else "normal"
        )
    ax.set(xlabel="arrival time", ylim=(len(ids) - 0.4, -0.6))
    ax.grid(axis="y", color=FAINT, linewidth=0.4)
    label_times(ax, instance)
    return [*handles.values()] or [key("depot", color=INK, marker="s", linestyle="")]


def _mark_limits(ax: Axes, rows: Mapping[str, int], limits: Spans, handles: dict[str, Any]) -> None:
    for id, ends in limits.items():
        for time, marker in zip(ends, (9, 8), strict=True):  # carets that point inwards
            if math.isfinite(time):
                ax.plot(time, rows[id], marker=marker, color=INK, markersize=8, zorder=4)
                handles[" limit"] = key("limit from branching", color=INK, marker=8, linestyle="")


def _visited(instance: Rounds | Replenishment) -> Mapping[str, Collection[str]]:
    if isinstance(instance, Rounds):
        return instance.days
    return {name: outcome.demands for name, outcome in instance.outcomes.items()}


def _fits(instance: Rounds | Replenishment, id: str, first: float, last: float) -> bool:
    if isinstance(instance, Rounds):
        return instance.spread is None or at_most(last, first + instance.spread)
    if id in instance.candidates:
        return any(at_most(a, first) and at_most(last, b) for a, b in instance.candidates[id])
    return at_most(last, first + (instance.customers[instance.index[id]].width or 0))
