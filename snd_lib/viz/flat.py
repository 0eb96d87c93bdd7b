"""The flat network, on its map if it has one."""

import math
from collections import Counter

import networkx as nx
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from snd_lib.core.errors import InputError
from snd_lib.core.numbers import show
from snd_lib.network.instance import Instance
from snd_lib.network.plan import Plan
from snd_lib.periodic.instance import PeriodicInstance
from snd_lib.viz.style import BLUE, GREY, INK, figure, key, legend, literal

MOST_LABELS = 40
Point = tuple[float, float]


def network(
    instance: Instance | PeriodicInstance, plan: Plan | None = None, *, title: str | None = None
) -> Figure:
    """Terminals and arcs with their travel times; with a plan, the vehicles on each arc."""
    canvas, ax = figure(instance.name if title is None else title, height=4.8)
    places = _positions(instance)
    vehicles: Counter[tuple[str, str]] = Counter()
    if plan and not isinstance(instance, Instance):
        raise InputError("The map takes no periodic plan. Draw that with viz.week.")
    for dispatch in plan.dispatches(instance) if plan and isinstance(instance, Instance) else ():
        vehicles[dispatch.origin, dispatch.destination] += dispatch.vehicles
    times = {arc.ends: arc.travel_time for arc in instance.arcs}
    labelled = len(vehicles or times) <= MOST_LABELS
    for (i, j), time in times.items():
        same_back = (j, i) in times and times[j, i] == time
        if not (same_back and i > j):
            label = show(time) if time and labelled and not plan else ""
            bent = (j, i) in times and not same_back
            _link(ax, places, (i, j), label, GREY, 1, "-" if same_back else "-|>", bent)
    for (i, j), count in vehicles.items():
        label = str(count) if labelled else ""
        _link(ax, places, (i, j), label, BLUE, min(1.2 + count, 5), "-|>", (j, i) in vehicles)
    box = {"boxstyle": "round,pad=0.35", "facecolor": "white", "edgecolor": INK}
    for id, (x, y) in places.items():
        ax.text(x, y, literal(id), ha="center", va="center", fontsize=9, bbox=box, zorder=4)
    ax.update_datalim(list(places.values()))
    ax.margins(0.1)
    ax.autoscale_view()
    ax.set_aspect("equal", adjustable="datalim")
    ax.set_axis_off()
    road = "arc, both ways unless arrowed" + (", with its travel time" * (labelled and not plan))
    keys = [key(road, color=GREY, lw=1)]
    if plan:
        keys.append(key("used" + ", with the number of vehicles" * labelled, color=BLUE, lw=2.5))
    legend(ax, keys)
    return canvas


def _positions(instance: Instance | PeriodicInstance) -> dict[str, Point]:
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
