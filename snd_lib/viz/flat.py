"""The flat network, on its map if it has one."""

import math
from collections import Counter
from collections.abc import Collection, Mapping

import networkx as nx
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from snd_lib.core.errors import InputError
from snd_lib.core.numbers import show
from snd_lib.network.instance import Instance
from snd_lib.network.plan import Plan
from snd_lib.periodic.instance import PeriodicInstance
from snd_lib.synchromodal.instance import Hinterland
from snd_lib.viz.style import BLUE, GREY, INK, figure, key, legend, literal

MOST_LABELS = 40
Point = tuple[float, float]


def network(
    instance: Instance | PeriodicInstance | Hinterland,
    plan: Plan | None = None,
    *,
    title: str | None = None,
) -> Figure:
    """Terminals and arcs with their travel times; with a plan, the vehicles on each arc."""
    if plan and not isinstance(instance, Instance):
        raise InputError("The map takes no periodic or barge plan. Use viz.week or viz.barges.")
    canvas, ax = figure(instance.name if title is None else title, height=4.8)
    places = _positions(instance)
    if isinstance(instance, Hinterland):
        keys = _water_and_roads(ax, places, instance)
    else:
        keys = _arcs_and_vehicles(ax, places, instance, plan)
    box = {"boxstyle": "round,pad=0.35", "facecolor": "white", "edgecolor": INK}
    for id, (x, y) in places.items():
        ax.text(x, y, literal(id), ha="center", va="center", fontsize=9, bbox=box, zorder=4)
    ax.update_datalim(list(places.values()))
    ax.margins(0.1)
    ax.autoscale_view()
    ax.set_aspect("equal", adjustable="datalim")
    ax.set_axis_off()
    legend(ax, keys)
    return canvas


def _arcs_and_vehicles(
    ax: Axes, places: dict[str, Point], instance: Instance | PeriodicInstance, plan: Plan | None
) -> list[Line2D]:
    vehicles: Counter[tuple[str, str]] = Counter()
    for dispatch in plan.dispatches(instance) if plan and isinstance(instance, Instance) else ():
        vehicles[dispatch.origin, dispatch.destination] += dispatch.vehicles
    times = {arc.ends: arc.travel_time for arc in instance.arcs}
    labelled = len(vehicles or times) <= MOST_LABELS
    _links(ax, places, times, labelled and not plan, GREY, 1)
    for (i, j), count in vehicles.items():
        label = str(count) if labelled else ""
        _link(ax, places, (i, j), label, BLUE, min(1.2 + count, 5), "-|>", (j, i) in vehicles)
    road = "arc, both ways unless arrowed" + (", with its travel time" * (labelled and not plan))
    keys = [key(road, color=GREY, lw=1)]
    if plan:
        keys.append(key("used" + ", with the number of vehicles" * labelled, color=BLUE, lw=2.5))
    return keys


def _water_and_roads(ax: Axes, places: dict[str, Point], instance: Hinterland) -> list[Line2D]:
    water = {arc.ends: arc.barge_time for arc in instance.arcs if arc.barge_time}
    roads = {arc.ends: arc.truck_time for arc in instance.arcs if arc.truck_time}
    labelled = len(water) + len(roads) <= MOST_LABELS
    _links(ax, places, water, labelled, BLUE, 2)
    _links(ax, places, roads, labelled, GREY, 1, beside=water)
    timed = ", with its travel time" * labelled
    return [key("waterway" + timed, color=BLUE, lw=2), key("road" + timed, color=GREY, lw=1)]


def _links(
    ax: Axes,
    places: dict[str, Point],
    times: Mapping[tuple[str, str], float | None],
    labelled: bool,
    colour: str,
    width: float,
    beside: Collection[tuple[str, str]] = (),
) -> None:
    """Opposite links of equal time are one line. A link bends away from any `beside` it."""
    for (i, j), time in times.items():
        same_back = (j, i) in times and times[j, i] == time
        if not (same_back and i > j):
            label = show(time) if time and labelled else ""
            bent = ((j, i) in times and not same_back) or (i, j) in beside or (j, i) in beside
            _link(ax, places, (i, j), label, colour, width, "-" if same_back else "-|>", bent)


def _positions(instance: Instance | PeriodicInstance | Hinterland) -> dict[str, Point]:
    placed = {n.id: (n.x, n.y) for n in instance.nodes if n.x is not None and n.y is not None}
    if len(placed) == len(instance.nodes):
        return placed
    layout = nx.circular_layout(nx.path_graph([node.id for node in instance.nodes]))
    return {id: (float(x), float(y)) for id, (x, y) in layout.items()}


def _link(
    ax: Axes,
    places: dict[str, Point],
    ends: tuple[str, str],
    label: str,
    colour: str,
    width: float,
    tip: str,
    bent: bool,
) -> None:
    """A link that stops short of the terminals' boxes. Opposite links bend apart."""
    tail, head = places[ends[0]], places[ends[1]]
    dx, dy, bend = head[0] - tail[0], head[1] - tail[1], 0.2 * bent
    box_half_width, box_half_height = 3 * len(ends[1]) + 6, 9  # points
    to_edge = max(abs(dx) / box_half_width, abs(dy) / box_half_height)
    clearance = 0 if tip == "-" or not to_edge else math.hypot(dx, dy) / to_edge + 3
    arrow = {
        "arrowstyle": tip,
        "color": colour,
        "lw": width,
        "shrinkA": 0,
        "shrinkB": clearance,
        "mutation_scale": 14,
        "connectionstyle": f"arc3,rad={bend}",
    }
    ax.annotate("", head, tail, arrowprops=arrow, zorder=1 + (colour == BLUE))
    if label:
        x, y = tail[0] + (dx + bend * dy) / 2, tail[1] + (dy - bend * dx) / 2
        box = {"boxstyle": "round,pad=0.2", "facecolor": "white", "edgecolor": "none"}
        ink = INK if colour == GREY else colour
        ax.text(x, y, label, ha="center", va="center", fontsize=9, color=ink, bbox=box, zorder=3)
