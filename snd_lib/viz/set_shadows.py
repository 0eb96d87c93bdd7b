"""Uncertainty sets, seen through two customers' demands."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure

from snd_lib.core.errors import InputError
from snd_lib.core.numbers import show
from snd_lib.routing.demand.sets import DemandSet, DiscreteSet
from snd_lib.viz.style import BLUE, DPI, INK, RED, WIDTH, NotebookFigure, key, legend, literal

DIRECTIONS, COLUMNS = 240, 3


def demand_sets(
    sets: Mapping[str, DemandSet], pair: Sequence[int] = (0, 1), names: Sequence[str] = ()
) -> Figure:
    """Each set's shadow on the demands of two customers, and the worst case of a route with both.

    pair: their positions in the instance. names: theirs, for the axes.
    """
    if (
        not sets
        or len({*pair}) != 2
        or not all(0 <= i < len(s) for i in pair for s in sets.values())
    ):
        raise InputError("Give at least one set, and the positions of two of its customers.")
    columns = min(COLUMNS, len(sets))
    rows = -(-len(sets) // columns)
    canvas = NotebookFigure(figsize=(WIDTH, 2.7 * rows + 0.5), dpi=DPI, layout="constrained")
    axes = canvas.subplots(rows, columns, sharex=True, sharey=True, squeeze=False).ravel()
    angles = np.linspace(0, 2 * np.pi, DIRECTIONS, endpoint=False) + 1e-3
    labels = [literal(f"demand of {n}") for n in names or (f"customer {i}" for i in pair)]
    for ax, (title, demands) in zip(axes, sets.items(), strict=False):
        units, own = np.eye(len(demands))[list(pair)], list(pair)
        outline = [demands.extreme((np.cos(a), np.sin(a)) @ units)[own] for a in angles]
        ax.fill(*np.transpose(outline), facecolor=(BLUE, 0.25), edgecolor=BLUE, linewidth=1.5)
        if isinstance(demands, DiscreteSet):
            ax.plot(*np.array(demands.points)[:, own].T, ".", color=INK, markersize=4)
        worst = demands.extreme(units.sum(axis=0))[own]
        ax.axline(worst, slope=-1, color=RED, linewidth=1, linestyle="--")
        ax.plot(*worst, "o", color=RED)
        ax.set_title(literal(f"{title}: at most {show(worst.sum())}"), loc="left", fontsize=10)
        ax.spines[["top", "right"]].set_visible(False)
        ax.set(xlabel=labels[0], ylabel=labels[1])
        ax.margins(0.15)
        ax.label_outer()
    for ax in axes[len(sets) :]:
        ax.set_axis_off()
    handles = [key("possible demands", color=BLUE, linewidth=8, alpha=0.4)]
    handles += [key("worst case for both", color=RED, marker="o", linestyle="--", linewidth=1)]
    legend(axes[0], handles)
    return canvas
