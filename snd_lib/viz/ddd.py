"""One DDD iteration as a picture and in words."""

from collections import defaultdict

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from snd_lib.continuous.ddd.record import Conflict, DddStep, UsedArc
from snd_lib.core.numbers import show
from snd_lib.viz.spacetime import draw_points, space_time_axes
from snd_lib.viz.style import BLUE, GREEN, GREY, INK, PURPLE, RED, key, legend, literal

MOST_LABELS = 14
MOST_LISTED = 5


def ddd_step(step: DddStep) -> Figure:
    """The partial network, the relaxed solution on it, what that fakes, and the points added."""
    bounds = step.bounds
    title = (
        f"Iteration {step.iteration}: bound {show(bounds.lower)}, best plan {show(bounds.upper)}"
    )
    canvas, ax, row = space_time_axes(step.network.ticks.instance, title)
    draw_points(ax, step.network, INK, 30)
    used = step.used_arcs
    for arc in used:
        tail, short = (arc.depart, row[arc.origin]), arc.arrive < arc.true_arrive
        tip = {"arrowstyle": "-|>", "color": RED if short else BLUE, "lw": 2, "shrinkB": 4}
        ax.annotate("", (arc.arrive, row[arc.destination]), tail, arrowprops=tip, zorder=2)
        if short:
            rows = [tail[1], row[arc.destination]]
            ax.plot([arc.depart, arc.true_arrive], rows, color=GREY, lw=1.2, ls="--", zorder=1)
    if len(used) <= MOST_LABELS:
        _name_riders(ax, used, row)
    for conflict in step.conflicts:
        ax.plot(conflict.depart, row[conflict.origin], "o", ms=19, mfc="none", mec=PURPLE, mew=2.5)
    for point in step.new_points:
        ax.plot(point.time, row[point.terminal], "*", ms=16, color=GREEN, mec="white", zorder=6)
    legend(
        ax,
        [
            key("time point", color=INK, marker="o", ms=5, ls=""),
            key("new time point", color=GREEN, marker="*", ms=11, ls=""),
            key("arc used, true length", color=BLUE, lw=2),
            key("faked consolidation", mec=PURPLE, marker="o", ms=10, mfc="none", mew=2, ls=""),
            key("arc used, too short", color=RED, lw=2),
            key("its true length", color=GREY, ls="--", lw=1.2),
        ],
    )
    return canvas


def describe(step: DddStep) -> list[str]:
    """The iteration in a few sentences."""
    short = [
        f"Too short: {arc.origin} → {arc.destination} leaves at {arc.depart} and lands at "
        f"{arc.arrive}, but really arrives at {arc.true_arrive}."
        for arc in step.short_arcs
    ]
    faked = [_conflict(conflict) for conflict in step.conflicts]
    added = [
        f"New point ({p.terminal}, {p.time}), strategy {p.strategy}: it {p.reason}."
        for p in step.new_points
    ]
    gap = step.bounds.gap
    ending = f"The gap is {gap:.2%}." if gap <= 1 else "There is no plan with a bound yet."
    ending += "" if added else " No point is added."
    faked = faked or ["Every consolidation of the relaxed solution can really be timed."]
    return [*_first_few(short), *_first_few(faked), *_first_few(added), ending]


def _conflict(conflict: Conflict) -> str:
    harm = f"{conflict.late} would be late" if conflict.late else "groups would wait in a circle"
    return (
        f"Faked: {' + '.join(conflict.commodities)} share {conflict.origin} → "
        f"{conflict.destination}, but with true travel times {harm}."
    )


def _first_few(lines: list[str]) -> list[str]:
    hidden = len(lines) - MOST_LISTED
    return lines if hidden <= 1 else [*lines[:MOST_LISTED], f"… and {hidden} more like these."]


def _name_riders(ax: Axes, used: list[UsedArc], row: dict[str, int]) -> None:
    """Label each arc with its riders. Labels between the same two rows take turns in height."""
    bands: dict[int, list[UsedArc]] = defaultdict(list)
    for arc in used:
        i, j = row[arc.origin], row[arc.destination]
        bands[i if j > i else i - 1].append(arc)
    box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": "none", "alpha": 0.9}
    for top, arcs in bands.items():
        for n, arc in enumerate(sorted(arcs, key=lambda arc: arc.depart)):
            y = top + (0.5 if len(arcs) <= 2 else (0.33, 0.67)[n % 2])
            along = (y - row[arc.origin]) / (row[arc.destination] - row[arc.origin])
            x = arc.depart + along * (arc.arrive - arc.depart)
            offset, align = (-12, "right") if len(arcs) > 1 and n == 0 else (6, "left")
            if arc.arrive < arc.depart:  # keep clear of the dashed true length, on its right
                offset, align = 0, "center"
            ax.annotate(
                literal(" + ".join(arc.commodities)),
                (x, y),
                (offset, 0),
                textcoords="offset points",
                ha=align,
                va="center",
                size=8,
                bbox=box,
            ).set_in_layout(False)
