"""Plots of many runs at once."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import TYPE_CHECKING

from matplotlib.figure import Figure

from snd_lib.viz.style import PALETTE, figure, key, legend, literal

if TYPE_CHECKING:
    import pandas as pd

LINES = ("-", "--", "-.", ":")
UPRIGHT_CHARACTERS = 85  # across the axis, beyond which labels turn sideways
FEWEST_PLACES = 4


def bars(values: "pd.DataFrame", colours: Mapping[str, str], title: str, ylabel: str) -> Figure:
    """A group of bars for each row, with the columns in the order and colours given."""
    canvas, ax = figure(title, "", ylabel)
    shown = [name for name in colours if name in values]
    width, keys = 0.8 / len(shown), []
    for n, name in enumerate(shown):
        places = [row - 0.4 + (n + 0.5) * width for row in range(len(values))]
        ax.bar(places, values[name], width, color=colours[name])
        keys.append(key(name, color=colours[name], lw=8, solid_capstyle="butt"))
    labels = [literal(str(label)).replace(" ", "\n", 1) for label in values.index]
    widest = max(len(line) for label in labels for line in label.splitlines())
    sideways = (widest + 1) * len(labels) > UPRIGHT_CHARACTERS
    labels = [label.replace("\n", " ") if sideways else label for label in labels]
    ax.set_xticks(range(len(labels)), labels, rotation=90 * sideways, fontsize=9)
    ax.set_xlim(-0.6, max(len(labels), FEWEST_PLACES) - 0.4)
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
