"""Barges and trucks, drawn by location and by vehicle."""

from collections import defaultdict
from collections.abc import Sequence

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from snd_lib.synchromodal.days import Day
from snd_lib.synchromodal.instance import Hinterland, require_hinterland
from snd_lib.synchromodal.plan import HinterlandPlan, Rule, Trip
from snd_lib.viz.spacetime import terminal_axes
from snd_lib.viz.style import (
    BLUE,
    FAINT,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PALETTE,
    PURPLE,
    RED,
    SKY,
    figure,
    key,
    legend,
    literal,
)
from snd_lib.viz.time_axis import label_times

MOST_LABELS, MOST_ROWS = 25, 45
ORDER_COLOURS = (BLUE, ORANGE, GREEN, PURPLE, SKY)
BARGES_APART = 0.3  # of a row, so that barges on the same course stay visible
CHARACTERS_ACROSS = 120  # of a bar's label, over the width of the axes
_LABEL_BOX = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": "none"}

Span = tuple[float, float]


def barges(
    instance: Hinterland, plan: HinterlandPlan | None = None, *, title: str | None = None
) -> Figure:
    """A space-time diagram of a plan on a day without delays, or else of the fixed sailings."""
    require_hinterland(instance)
    sailings = [Trip(s.barge, s.origin, s.destination, Rule(s.depart)) for s in instance.sailings]
    shown = plan or HinterlandPlan(sailings, ())
    heading = instance.name if title is None else title
    canvas, ax, row = terminal_axes(instance, heading, span(instance, shown, empty=True))
    used = [b.id for b in instance.barges if any(trip.barge == b.id for trip in shown.trips)]
    named = len(used) < len(PALETTE) - 2
    colours = {id: PALETTE[n] if named else BLUE for n, id in enumerate(used)}
    apart = {id: BARGES_APART * (n + 0.5 - len(used) / 2) / len(used) for n, id in enumerate(used)}
    moored: dict[str, float] = {}
    labelled: list[Span] = []
    for trip, cargo in zip(shown.trips, shown.cargo(), strict=True):
        depart, arrive = trip.depart.base, trip.depart.base + trip.duration(instance)
        colour, shift = colours.get(trip.barge or "", INK), apart.get(trip.barge or "", 0)
        here, there = row[trip.origin] + shift, row[trip.destination] + shift
        width = 1.3 if trip.barge is None or (plan and not cargo) else 3
        ax.plot(
            [depart, arrive], [here, there], "-" if trip.barge else "--", color=colour, lw=width
        )
        if trip.barge:
            ax.plot([moored.get(trip.barge, depart), depart], [here] * 2, ":", color=colour, lw=2)
            moored[trip.barge] = arrive
        if cargo and len(shown.trips) <= MOST_LABELS:
            text = literal(" + ".join(f"{count} {id}" for id, count in cargo.items()))
            labelled.append(_free_spot(ax, (depart, here), (arrive, there), labelled))
            box = _LABEL_BOX | {"edgecolor": colour if trip.barge else "none"}
            ax.text(*labelled[-1], text, ha="center", va="center", size=8, bbox=box)
    for n, k in enumerate(instance.commodities):
        ends = (
            (instance.earliest[k.id], k.origin, ">", INK, -9),
            (k.due, k.destination, "s", "white", 9),
        )
        for time, place, marker, face, shift in ends:
            ax.plot(time, row[place], marker, color=INK, mfc=face, ms=7, zorder=5)
            if len(instance.commodities) <= len(PALETTE):
                ax.annotate(
                    literal(k.id),
                    (time, row[place]),
                    (shift, -14 if n % 2 else 6),
                    textcoords="offset points",
                    ha="center",
                    fontsize=9,
                )
    keys = [key(f"barge {id}", color=colours[id], lw=3) for id in used if named]
    keys += [] if named else [key("barge", color=BLUE, lw=3)]
    keys += [key("truck", color=INK, ls="--")] if plan else []
    legend(ax, [*keys, *_ends_keys()], columns=7)
    return canvas


def voyages(day: Day, *, title: str | None = None, limits: Span | None = None) -> Figure:
    """A timeline of one day: each order from release to delivery, then each vehicle's trips."""
    instance, plan = day.instance, day.plan
    limits = limits or span(instance, plan)
    lanes = _lanes(day)
    rows = [f"order {k.id}" for k in instance.commodities] + list(lanes)
    height = 1.7 + 0.3 * min(len(rows), MOST_ROWS)
    canvas, ax = figure(instance.name if title is None else title, "time", height=height)
    labels = [literal(label) for label in rows if len(rows) <= MOST_ROWS]
    ax.set_yticks(range(len(labels)), labels)
    ax.set(xlim=limits, ylim=(len(rows) - 0.4, -0.6))
    ax.grid(axis="x", color=FAINT, lw=0.8)
    label_times(ax, instance)
    ax.axhline(len(instance.commodities) - 0.5, color=GREY, lw=0.8)
    named = len(instance.commodities) <= len(ORDER_COLOURS)
    colours = {
        k.id: ORDER_COLOURS[n] if named else BLUE for n, k in enumerate(instance.commodities)
    }
    _draw_orders(ax, day, colours)
    cargo = plan.cargo()
    for y, positions in enumerate(lanes.values(), start=len(instance.commodities)):
        for n in positions:
            trip = plan.trips[n]
            left, length, top = trip.depart.base, trip.duration(instance), y - 0.33
            for id, count in cargo[n].items():
                share = 0.66 * count / sum(cargo[n].values())
                ax.barh(top, length, share, left, align="edge", color=colours[id])
                top += share
            ax.barh(y, length, 0.66, left, fill=False, edgecolor=INK if cargo[n] else GREY, lw=0.8)
            text = f"{trip.origin} → {trip.destination}"
            fits = len(text) + 2 < CHARACTERS_ACROSS * length / (limits[1] - limits[0])
            if trip.barge and fits and left >= limits[0]:
                ax.text(
                    left + length / 2,
                    y,
                    literal(text),
                    ha="center",
                    va="center",
                    fontsize=8,
                    bbox=_LABEL_BOX,
                )
    keys: list[Artist] = [
        *_ends_keys(),
        key("delivered", color=INK, marker="o", ls=""),
        key("late", color=RED, lw=4),
    ]
    keys += [Patch(color=BLUE, label="loaded, in its orders' colours" if named else "loaded")]
    legend(ax, [*keys, Patch(fill=False, edgecolor=GREY, label="empty")], columns=6)
    return canvas


def span(instance: Hinterland, plan: HinterlandPlan, empty: bool = False) -> Span:
    """From the first release to the last due time or arrival. With `empty`, from the first trip."""
    times = [time for k in instance.commodities for time in (instance.earliest[k.id], k.due)]
    times += [
        trip.depart.base + trip.duration(instance)
        for trip in plan.trips
        if empty or trip.depart.base >= min(times)
    ]
    times += [trip.depart.base for trip in plan.trips if empty]
    margin = 0.04 * (max(times) - min(times)) or 1
    return min(times) - margin, max(times) + margin


def common_span(days: Sequence[Day]) -> Span:
    spans = [span(day.instance, day.plan) for day in days]
    return min(first for first, _ in spans), max(last for _, last in spans)


def _free_spot(ax: Axes, start: Span, end: Span, taken: Sequence[Span]) -> Span:
    """A point of the line for its label: the first that is clear of the others, or the clearest."""
    left, right = ax.get_xlim()

    def room(spot: Span) -> float:
        gaps = (max(12 * abs(spot[0] - x) / (right - left), 3 * abs(spot[1] - y)) for x, y in taken)
        return min([1, *gaps])

    shares = (0.45, 0.7, 0.25, 0.85)
    return max(
        ((start[0] + s * (end[0] - start[0]), start[1] + s * (end[1] - start[1])) for s in shares),
        key=room,
    )


def _lanes(day: Day) -> dict[str, list[int]]:
    """A lane for each barge, and one for the trucks of each road, in the same order on any day."""
    lanes: dict[tuple[int, str], list[int]] = defaultdict(list)
    rank = {barge.id: n for n, barge in enumerate(day.instance.barges)}
    for n, trip in enumerate(day.plan.trips):
        label = trip.vehicle if trip.barge else f"trucks {trip.origin} → {trip.destination}"
        lanes[rank.get(trip.barge or "", len(rank)), label].append(n)
    return {label: lanes[n, label] for n, label in sorted(lanes)}


def _draw_orders(ax: Axes, day: Day, colours: dict[str, str]) -> None:
    for y, k in enumerate(day.instance.commodities):
        lasts = (day.plan.trips[lot.trips[-1]] for lot in day.plan.lots if lot.order == k.id)
        arrivals = [
            t.depart.base + t.duration(day.instance)
            for t in lasts
            if t.destination == k.destination
        ]
        last, colour = max(arrivals, default=k.release), colours[k.id]
        ax.plot([k.release, last], [y, y], color=colour, lw=2)
        if k.id in day.late and last > k.due:
            ax.plot([k.due, last], [y, y], color=RED, lw=5, solid_capstyle="butt")
        ax.plot(k.release, y, ">", color=colour, ms=8)
        ax.plot(k.due, y, "s", color=colour, mfc="white", mew=2, ms=9)
        ax.plot(arrivals, [y] * len(arrivals), "o", color=colour, ms=5)


def _ends_keys() -> list[Artist]:
    return [
        key("release", color=INK, marker=">", ls=""),
        key("due", color=INK, marker="s", mfc="white", ls=""),
    ]
