"""Space-time diagrams: time runs across and terminals run down."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.transforms import ScaledTranslation

from snd_lib.core.errors import TooLargeError, require_choice
from snd_lib.network.expanded import TimedArc, TimeExpandedNetwork
from snd_lib.network.instance import Commodity, Instance
from snd_lib.network.plan import Dispatch, Plan
from snd_lib.network.ticks import Ticks
from snd_lib.viz.style import BLUE, FAINT, GREY, INK, PALETTE, figure, key, legend, literal
from snd_lib.viz.time_axis import label_times

MOST_DRAWN_ARCS = 20_000
LANE_POINTS = 2.6  # how far apart commodities that travel together are drawn

Trip = Sequence[tuple[str, str, float, float]]  # each leg's ends, departure and arrival


class Stay(NamedTuple):
    """A commodity's time in the network, with its trip if it has one."""

    commodity: Commodity
    trip: Trip | None


def space_time(
    instance: Instance,
    plan: Plan | None = None,
    *,
    step: float | None = None,
    commodity: str | None = None,
    title: str | None = None,
) -> Figure:
    """Each commodity's release, due time and, given a plan, its route.

    With `step`, the time-expanded network of that step lies underneath. With `commodity`, only
    that one is shown, and the timed arcs it has time to use stand out.
    """
    ids = [k.id for k in instance.commodities]
    if commodity is not None:
        require_choice("commodity", commodity, ids)
    canvas, ax, row = space_time_axes(instance, instance.name if title is None else title)
    keys, trips = [], None
    if step is not None:
        only = None if commodity is None else ids.index(commodity)
        keys += _draw_grid(ax, Ticks(instance, step), only, faint=plan is not None)
    if plan is not None:
        dispatch = {d.leg: d for d in plan.dispatches(instance)}
        trips = {id: [dispatch[leg] for leg in legs] for id, legs in plan.routes.items()}
    legend(ax, keys + draw_commodities(ax, instance, row, trips, commodity))
    return canvas


def draw_commodities(
    ax: Axes,
    instance: Instance,
    row: Mapping[str, int],
    trips: Mapping[str, Sequence[Dispatch]] | None,
    only: str | None = None,
) -> list[Line2D]:
    """Releases, due times and any trips. Returns the legend's entries."""
    stays = [Stay(k, [d[:4] for d in trips[k.id]] if trips else None) for k in instance.commodities]
    return draw_stays(ax, stays, row, only)


def draw_stays(
    ax: Axes, stays: Sequence[Stay], row: Mapping[str, int], only: str | None = None
) -> list[Line2D]:
    shown = [(n, stay) for n, stay in enumerate(stays) if only in (None, stay.commodity.id)]
    named, keys = len(shown) <= len(PALETTE), []
    for lane, (n, (k, trip)) in enumerate(shown):
        colour = PALETTE[n % len(PALETTE)] if named else BLUE
        lift = (lane - (len(shown) - 1) / 2) * LANE_POINTS / 72 if named else 0
        look: dict[str, Any] = {
            "color": colour,
            "alpha": 1 if named else 0.35,
            "transform": ax.transData + ScaledTranslation(0, -lift, ax.figure.dpi_scale_trans),
        }
        ax.plot(k.release, row[k.origin], ">", ms=8, zorder=5, **look)
        ax.plot(k.due, row[k.destination], "s", ms=7, mfc="white", mew=2, zorder=5, **look)
        if trip is not None:
            _draw_trip(ax, k, trip, row, look)
        if named:
            keys.append(key(k.id, color=colour, lw=3))
    keys.append(key("release", color=INK, marker=">", ls=""))
    keys.append(key("due", color=INK, marker="s", mfc="white", ls=""))
    if any(stay.trip for stay in stays):
        keys += [
            key("travelling", color=INK, lw=2, marker="o", ms=4),
            key("waiting", color=INK, lw=2, ls=(0, (1, 1))),
        ]
    return keys


def space_time_axes(instance: Instance, title: str) -> tuple[Figure, Axes, dict[str, int]]:
    """Empty axes that span the instance, and the row of each terminal."""
    first = min(k.release for k in instance.commodities)
    last = max(k.due for k in instance.commodities)
    margin = 0.04 * (last - first)
    return terminal_axes(instance, title, (first - margin, last + margin))


def terminal_axes(
    instance: Any, title: str, limits: tuple[float, float]
) -> tuple[Figure, Axes, dict[str, int]]:
    row = {node.id: n for n, node in enumerate(instance.nodes)}
    canvas, ax = figure(title, "time", "terminal", height=min(9.0, 2.0 + 0.48 * len(row)))
    ax.set_yticks(list(row.values()), [literal(id) for id in row])
    ax.set(xlim=limits, ylim=(len(row) - 0.5, -0.5))
    ax.grid(axis="y", color=FAINT, lw=0.8)
    label_times(ax, instance)
    return canvas, ax, row


def draw_points(ax: Axes, network: TimeExpandedNetwork, colour: str, size: float) -> None:
    spots = [(network.ticks.time(t), i) for i, points in enumerate(network.points) for t in points]
    times, rows = zip(*spots, strict=True)
    ax.scatter(times, rows, s=size, color=colour, zorder=3, linewidths=0)


def _draw_grid(ax: Axes, ticks: Ticks, k: int | None, faint: bool) -> list[Line2D]:
    horizon, network = max(ticks.due), TimeExpandedNetwork.full(ticks)
    if horizon * len(ticks.travel) > MOST_DRAWN_ARCS:
        raise TooLargeError("That network has too many arcs to draw. Choose a coarser step.")

    def draw(arcs: list[TimedArc], colour: str, width: float) -> None:
        lines = [
            [(ticks.time(t), ticks.tail[a]), (ticks.time(arrive), ticks.head[a])]
            for a, t, arrive in arcs
        ]
        ax.add_collection(LineCollection(lines, colors=colour, linewidths=width, zorder=1))

    draw_points(ax, network, GREY, 14)
    ax.set_xlim(left=min(ax.get_xlim()[0], ticks.time(0) - 0.2 * float(ticks.unit)))
    keys = [key("time point", color=GREY, marker="o", ms=4, ls="")]
    if not faint:
        every = [
            (a, t) for a, travel in enumerate(ticks.travel) for t in range(horizon - travel + 1)
        ]
        draw([network.copy(a, t) for a, t in every], FAINT if k is not None else "#B5B5B5", 0.7)
        keys.append(key("service arc", color="#B5B5B5", lw=1))
    if k is not None:
        colour = PALETTE[k % len(PALETTE)]
        draw(list(network.usable(k)), colour, 1.5)
        keys.append(key("arc it has time for", color=colour, lw=1.5))
    return keys


def _draw_trip(ax: Axes, k: Commodity, trip: Trip, row: Mapping[str, int], look: Any) -> None:
    ready = k.release
    for i, j, depart, arrive in trip:
        ax.plot([ready, depart], [row[i]] * 2, lw=2, ls=(0, (1, 1)), zorder=4, **look)
        ax.plot([depart, arrive], [row[i], row[j]], "o-", ms=4, lw=2, zorder=4, **look)
        ready = arrive
    waiting = [ready, max(ready, k.due)]
    ax.plot(waiting, [row[k.destination]] * 2, lw=2, ls=(0, (1, 1)), zorder=4, **look)
