"""Plots of many runs at once."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import TYPE_CHECKING

from matplotlib.figure import Figure

from snd_lib.viz.style import PALETTE, figure, key, legend, literal

if TYPE_CHECKING:
    import pandas as pd

LINES = ("-", "--", "-.", ":")
MOST_UPRIGHT_LABELS = 14


def bars(values: "pd.DataFrame", title: str, xlabel: str, ylabel: str) -> Figure:
    """A group of bars for each row, with a colour for each column."""
    canvas, ax = figure(title, xlabel, ylabel)
    width, keys = 0.8 / len(values.columns), []
    for n, (name, colour) in enumerate(zip(values.columns, cycle(PALETTE))):
        places = [row - 0.4 + (n + 0.5) * width for row in range(len(values))]
        ax.bar(places, values[name], width, color=colour)
        keys.append(key(str(name), color=colour, lw=8, solid_capstyle="butt"))
    labels = [literal(str(label)) for label in values.index]
    ax.set_xticks(range(len(values)), labels, rotation=90 * (len(labels) > MOST_UPRIGHT_LABELS))
    ax.grid(axis="y", alpha=0.3)
    legend(ax, keys)
    return canvas


def closed_over_time(seconds: Mapping[str, Sequence[float]], title: str) -> Figure:
    """The share of each set of runs that had closed by each time. An open run takes infinity."""
    canvas, ax = figure(title, "seconds (log scale)", "instances closed (%)")
    finite = [t for times in seconds.values() for t in times if t < float("inf")]
    start, end = 0.8 * max(min(finite, default=1), 1e-3), 1.25 * max([1e-2, *finite])
    keys = []
    for (name, times), colour, line in zip(seconds.items(), cycle(PALETTE), cycle(LINES)):
        closed = sorted(t for t in times if t < float("inf"))
        shares = [100 * n / len(times) for n in range(len(closed) + 1)]
        ax.step([start, *closed, end], [*shares, shares[-1]], line, where="post", color=colour)
        keys.append(key(f"{name} ({len(times)})", color=colour, ls=line))
    ax.set(xscale="log", ylim=(-2, 102))
    ax.grid(alpha=0.3)
    legend(ax, keys, columns=3)
    return canvas
