"""A step of a periodic method: the timetable in hand and, in branch-and-price, the tree."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from snd_lib.core.numbers import show
from snd_lib.periodic.plan import Ride
from snd_lib.periodic.search import PeriodicStep, TreeNode
from snd_lib.viz.style import (
    BLUE,
    FAINT,
    GREEN,
    GREY,
    INK,
    PURPLE,
    RED,
    figure,
    key,
    legend,
    literal,
)
from snd_lib.viz.weekly import MOST_LABELS, Sheet, height_for

FATES = {"open": "white", "branched": FAINT, "whole": GREEN, "pruned": RED}
MOST_LABELLED_NODES = 21
MOST_LISTED = 6


def periodic_step(step: PeriodicStep) -> Figure:
    """Whole trucks and fractions of them, the rides of any new columns, and the tree so far."""
    tree, instance = step.tree, step.instance
    canvas, ax = figure("Trucks on each service", height=max(4.4, height_for(instance)))
    sheet = Sheet(ax, instance)
    sheet.labelled = len(step.trucks) <= MOST_LABELS / 2
    for ride in {ride for column in step.columns for ride in column.rides}:
        sheet.ride(ride, "#F0E442", 7)
    for service, count in step.trucks.items():
        whole = abs(count - round(count)) < 1e-6
        label = f"{count:.0f}" if whole else f"{count:.2f}"
        sheet.ride(Ride(*service), BLUE if whole else PURPLE, min(6, 0.8 + 1.2 * count), label)
    keys = [key("whole trucks", color=BLUE, lw=2.5), key("a fraction", color=PURPLE, lw=2.5)]
    if tree:
        halves = canvas.add_gridspec(1, 2)
        ax.set_subplotspec(halves[0])
        _draw_tree(canvas.add_subplot(halves[1]), tree, step.node)
        keys.append(key("new column", color="#F0E442", lw=6))
        keys += [
            key(fate, ls="", marker="o", ms=9, mfc=colour, color=INK)
            for fate, colour in FATES.items()
        ]
    legend(ax, keys, columns=7)
    return canvas


def describe(step: PeriodicStep) -> Sequence[str]:
    bounds = step.bounds
    lines = [f"{step.event} Best plan {show(bounds.upper)}, lower bound {show(bounds.lower)}."]
    if step.relaxed is not None:
        used = [(service, step.prices.get(service, 0)) for service in step.trucks]
        prices = [f"{i} → {j} on day {t}: {show(price)}" for (i, j, t), price in used]
        lines.append(f"The master costs {show(step.relaxed)}.")
        lines += ["Dual price of a unit of room: " + _some(prices, "; ") + "."] * bool(prices)
    lines += [
        f"New for {id}, at reduced cost {show(reduced)}: {', '.join(map(str, rides))}."
        for id, rides, reduced in step.columns[:MOST_LISTED]
    ]
    return lines + [f"And {len(step.columns) - MOST_LISTED} more."] * (
        len(step.columns) > MOST_LISTED
    )


def _some(items: Sequence[str], between: str) -> str:
    return between.join([*items[:MOST_LISTED], *["…"] * (len(items) > MOST_LISTED)])


def _draw_tree(ax: Axes, tree: Mapping[int, TreeNode], current: int | None) -> None:
    """The tree lies on its side, which leaves room for each branch's rule."""
    places, labelled = _layout(tree), len(tree) <= MOST_LABELLED_NODES
    for node in tree.values():
        x, y = places[node.id]
        if node.parent is not None:
            px, py = places[node.parent]
            ax.plot([px, px, x], [py, y, y], color=GREY, lw=1, zorder=1)
        ring = {"edgecolors": INK, "linewidths": 2.5 if node.id == current else 0.6}
        ax.scatter(x, y, s=190 if labelled else 14, color=FATES[node.fate], zorder=2, **ring)  # type: ignore[arg-type]
        if labelled:
            ink = "white" if node.fate in ("whole", "pruned") else INK
            ax.text(x, y, str(node.id), ha="center", va="center_baseline", fontsize=8, color=ink)
            ax.text(x + 0.45, y, literal(_rule(node)), va="center_baseline", fontsize=8)
    title = "Search tree" + ", with each node's bound" * labelled
    ax.set_title(title, loc="left", fontsize=11, fontweight="bold")
    ax.set_xlim(-0.5, max(10, max(x for x, _ in places.values()) + 6 * labelled + 1))
    ax.set_ylim(max(len(tree), 11) - 0.3, -0.7)
    ax.set_axis_off()


def _rule(node: TreeNode) -> str:
    what = "{}→{}, day {}".format(*node.service) if node.service else "fleet"
    rule = "root" if node.parent is None else f"{what} {node.sense} {node.limit}"
    return f"{rule}: {show(round(node.bound, 1)) if node.bound < float('inf') else 'no plan'}"


def _layout(tree: Mapping[int, TreeNode]) -> dict[int, tuple[int, int]]:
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
