"""A search tree on its side, which leaves room for each branch's rule."""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from snd_lib.core.numbers import show
from snd_lib.core.trees import Twig
from snd_lib.viz.style import FAINT, GREEN, GREY, INK, RED, key, literal

FATES = {"open": "white", "branched": FAINT, "solved": GREEN, "pruned": RED}
MOST_LABELLED = 21


def draw_tree(
    ax: Axes, tree: Mapping[int, Twig], current: int | None, endless: str, digits: int = 2
) -> None:
    """`endless` is the text for an infinite bound."""
    places, labelled = _layout(tree), len(tree) <= MOST_LABELLED
    xs, ys = list[float](), list[float]()
    for node in tree.values():
        x, y = places[node.id]
        if node.parent is not None:
            px, py = places[node.parent]
            xs += px, px, x, math.nan
            ys += py, y, y, math.nan
        if labelled:
            ink = "white" if node.fate in ("solved", "pruned") else INK
            bound = show(round(node.bound, digits)) if node.bound < math.inf else endless
            ax.text(x, y, str(node.id), ha="center", va="center_baseline", fontsize=8, color=ink)
            ax.text(x + 0.45, y, literal(f"{node.rule}: {bound}"), va="center_baseline", fontsize=8)
    ax.plot(xs, ys, color=GREY, lw=1, zorder=1)
    ax.scatter(
        [places[id][0] for id in tree],
        [places[id][1] for id in tree],
        s=190 if labelled else 14,
        color=[FATES[node.fate] for node in tree.values()],
        edgecolors=INK,
        linewidths=[2.5 if id == current else 0.6 for id in tree],
        zorder=2,
    )
    title = "Search tree" + ", with each node's bound" * labelled
    ax.set_title(title, loc="left", fontsize=11, fontweight="bold")
    ax.set_xlim(-0.5, max(10, max(x for x, _ in places.values()) + 6 * labelled + 1))
    ax.set_ylim(max(len(tree), 11) - 0.3, -0.7)
    ax.set_axis_off()


def describe_node(step: Any) -> list[str]:
    """For a step with an `event`."""
    upper, lower = step.bounds.upper, step.bounds.lower
    best = f"Best so far {show(upper)}" if upper < math.inf else "Nothing feasible yet"
    return [step.event, best + f", lower bound {show(lower)}" * (lower > -math.inf) + "."]


def fate_keys(solved: str = "solved") -> list[Line2D]:
    return [
        key(solved if fate == "solved" else fate, ls="", marker="o", ms=9, mfc=colour, color=INK)
        for fate, colour in FATES.items()
    ]


def _layout(tree: Mapping[int, Twig]) -> dict[int, tuple[int, int]]:
    """Depth across, and one line for each node."""
    children: dict[int | None, list[int]] = defaultdict(list)
    for node in tree.values():
        children[node.parent].append(node.id)
    places: dict[int, tuple[int, int]] = {}
    stack = [(0, 0)]
    while stack:
        id, depth = stack.pop()
        places[id] = depth, len(places)
        stack += [(child, depth + 1) for child in reversed(children[id])]
    return places
