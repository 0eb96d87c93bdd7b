"""Maps of vehicle routes, with their loads, and of a linear program's edges."""

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from snd_lib.core.errors import InputError
from snd_lib.core.numbers import show
from snd_lib.core.tolerances import NOISE
from snd_lib.routing.cutting import CutStep
from snd_lib.routing.demand import Deliveries, RoutePlan
from snd_lib.routing.demand.check import worst_demands
from snd_lib.routing.demand.plan import RouteStep
from snd_lib.viz.style import (
    BLUE,
    FAINT,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    RED,
    SKY,
    beside,
    figure,
    key,
    legend,
    literal,
)

COLOURS = (BLUE, GREEN, PURPLE, SKY, ORANGE, GREY)
MOST_LABELS, MOST_BARS = 30, 24
CROWDED = 0.05  # of the map: a customer this near to a named one goes unnamed

Points = Mapping[str, tuple[float, float]]


def routes(
    instance: Deliveries,
    plan: RoutePlan | None = None,
    *,
    demands: Sequence[float] | None = None,
    title: str = "",
) -> Figure:
    """The map, and each route's load beside its capacity. Routes that overflow are red.

    demands: one day's, for each customer. By default, each route has its own worst in the set.
    """
    if demands is not None and len(demands) != len(instance.customers):
        raise InputError(f"Give a demand for each of the {len(instance.customers)} customers.")
    canvas, ax = figure(title or instance.name, height=4.8)
    points, handles = positions(instance), place_keys()
    draw_places(ax, instance, points)
    types = {vehicle.id: (k, vehicle) for k, vehicle in enumerate(instance.vehicles)}
    bars = []
    for n, route in enumerate(plan.routes if plan else (), start=1):
        k, vehicle = types[route.vehicle]
        own = [instance.index[id] for id in route.stops]
        load = sum(worst_demands(instance, route) if demands is None else [demands[i] for i in own])
        over = load > vehicle.capacity * (1 + NOISE)
        colour, home = RED if over else COLOURS[k % len(COLOURS)], instance.home(vehicle)
        draw_route(ax, points, (home, *route.stops, home), colour, heavy=over)
        nominal = sum(instance.customers[i].demand for i in own)
        via = f"{vehicle.id} via {route.stops[0]}" if len(own) else vehicle.id
        bars.append((f"{n}: {via}"[:28], colour, nominal, load, vehicle.capacity))
    used = dict.fromkeys(route.vehicle for route in (plan.routes if plan else ()))
    handles += [key(id, color=COLOURS[types[id][0] % len(COLOURS)]) for id in used]
    handles += [key("overflows", color=RED, linewidth=3)] * any(bar[1] == RED for bar in bars)
    if 0 < len(bars) <= MOST_BARS:
        worst = demands is None and instance.uncertainty is not None
        _load_bars(beside(ax), bars, "worst-case load" if worst else "load")
        handles += [
            key("capacity", color=INK, marker="|", markersize=12, markeredgewidth=2, linestyle=""),
            key("nominal load", color=INK, marker="o", markerfacecolor="white", linestyle=""),
        ]
    legend(ax, handles, columns=7)
    return canvas


def route_step(step: RouteStep) -> Figure:
    shown = step.current or step.bounds.best
    return routes(
        step.instance,
        shown.plan if shown else None,
        title=f"Step {step.iteration}: {step.activity}",
    )


def describe_route_step(step: RouteStep) -> list[str]:
    now = f"This plan costs {show(step.current.total)}." if step.current else "No plan was found."
    return [f"{now} The best so far costs {show(step.bounds.upper)}."]


def cut_step(step: CutStep[Any]) -> Figure:
    """The edges of the linear program, with the customers of the most violated cut ringed."""
    canvas, ax = figure(f"Step {step.iteration}: {step.activity}", height=4.8)
    points = positions(step.instance)
    draw_places(ax, step.instance, points)
    colours = {name: COLOURS[n % len(COLOURS)] for n, name in enumerate(step.layers)}
    for layer, i, j, value in step.edges:
        whole = abs(value - round(value)) < 1e-6
        look: dict[str, Any] = {"lw": 0.6 + 1.6 * value, "ls": "-" if whole else (0, (2, 1.5))}
        ax.plot(*zip(points[i], points[j], strict=True), color=colours[layer], alpha=0.85, **look)
    handles = [*place_keys(), *(key(name, color=colour) for name, colour in colours.items())]
    handles.append(key("x is fractional", color=INK, linestyle=(0, (2, 1.5))))
    if step.cuts:
        ring: dict[str, Any] = {
            "marker": "o",
            "markersize": 14,
            "markerfacecolor": "none",
            "linestyle": "",
        }
        ax.plot(*zip(*(points[id] for id in step.cuts[0][1]), strict=True), color=RED, **ring)
        handles.append(key("S of the most violated cut", color=RED, **ring))
    legend(ax, handles, columns=7)
    return canvas


def describe_cut_step(step: CutStep[Any]) -> list[str]:
    lower = "no bound yet" if step.bounds.lower <= 0 else f"bound {show(step.bounds.lower)}"
    counts = ", ".join(f"{count} {family}" for family, count in step.counts.items())
    ringed = f" The rings mark a cut of the family '{step.cuts[0][0]}'." if step.cuts else ""
    return [
        f"Best plan {show(step.bounds.upper)}, {lower}.{ringed}",
        f"Cuts so far: {counts or 'none'}.",
    ]


def positions(instance: Any) -> Points:
    """Places without coordinates are laid out to fit their distances."""
    places = (*instance.customers, *instance.depots)
    if all(place.x is not None for place in places):
        return {place.id: (place.x, place.y) for place in places}
    centring = np.eye(len(places)) - 1 / len(places)
    apart = (instance.distances + instance.distances.T) / 2
    sizes, axes = np.linalg.eigh(-centring @ apart**2 @ centring / 2)
    layout = axes[:, :-3:-1] * np.sqrt(abs(sizes[:-3:-1]))
    return {place.id: (x, y) for place, (x, y) in zip(places, layout.tolist(), strict=True)}


def draw_places(
    ax: Axes,
    instance: Any,
    points: Points,
    named: Iterable[str] | None = None,
    crowded: float = CROWDED,
) -> None:
    """named: the customers to show in full. The others are faint."""
    shown = [c.id for c in instance.customers] if named is None else list(named)
    for customer in instance.customers:
        ax.plot(
            *points[customer.id],
            "o",
            color=INK if customer.id in shown else FAINT,
            markersize=4,
            zorder=3,
        )
    for depot in instance.depots:
        ax.plot(*points[depot.id], "s", color=INK, markersize=9, zorder=4)
    labelled, room = list[str](), crowded * np.ptp(list(points.values()), axis=0).max()
    for id in shown if len(shown) <= MOST_LABELS else ():
        if any(math.dist(points[id], points[other]) <= room for other in labelled):
            continue
        labelled.append(id)
        above = points[id][1] >= points[instance.depots[0].id][1]  # on the side without routes
        place: dict[str, Any] = {"ha": "center", "va": "bottom" if above else "top", "zorder": 5}
        label = ax.annotate(
            literal(id),
            points[id],
            (0, 7 if above else -7),
            textcoords="offset points",
            fontsize=8,
            **place,
        )
        label.set_path_effects([withStroke(linewidth=3, foreground="white")])
    ax.set_aspect("equal", adjustable="datalim")
    ax.margins(0.1)
    ax.set_axis_off()


def draw_route(
    ax: Axes,
    points: Points,
    stops: Sequence[str],
    colour: str,
    heavy: bool = False,
    arrow: bool = False,
) -> None:
    """The `arrow` is on the longest leg."""
    for i, j in pairwise(stops):
        ax.plot(
            *zip(points[i], points[j], strict=True), color=colour, linewidth=3 if heavy else 1.4
        )
    if arrow:
        tail, head = np.array(
            max(pairwise(map(points.__getitem__, stops)), key=lambda leg: math.dist(*leg))
        )
        look = {"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0}
        ax.annotate("", 0.4 * tail + 0.6 * head, 0.41 * tail + 0.59 * head, arrowprops=look)


def place_keys() -> list[Any]:
    return [key("depot", color=INK, marker="s", linestyle="")]


def _load_bars(ax: Axes, bars: Sequence[tuple[str, str, float, float, float]], label: str) -> None:
    names, colours, nominal, loads, capacities = zip(*bars, strict=True)
    rows = range(len(bars))
    ax.barh(rows, loads, 0.55, color=colours)
    ax.plot(capacities, rows, "|", color=INK, markersize=14, markeredgewidth=2)
    ax.plot(nominal, rows, "o", color=INK, markerfacecolor="white", markersize=5)
    ax.set_yticks(rows, [*map(literal, names)], fontsize=8)
    ax.set(xlabel=label, ylim=(max(len(bars), 4) - 0.5, -0.5))
