"""A step of a periodic method: the timetable in hand and, in branch-and-price, the tree."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from snd_lib.core.numbers import show
from snd_lib.core.trees import Twig
from snd_lib.periodic.plan import Ride
from snd_lib.periodic.search import PeriodicStep, TreeNode
from snd_lib.viz.style import (
    BLUE,
    PURPLE,
    YELLOW,
    figure,
    key,
    legend,
)
from snd_lib.viz.trees import draw_tree, fate_keys
from snd_lib.viz.weekly import MOST_LABELS, Sheet, height_for

MOST_LISTED = 6


def periodic_step(step: PeriodicStep) -> Figure:
    """Whole trucks and fractions of them, the rides of any new columns, and the tree so far."""
    tree, instance = step.tree, step.instance
    canvas, ax = figure("Trucks on each service", height=max(4.4, height_for(instance)))
    sheet = Sheet(ax, instance)
    sheet.labelled = len(step.trucks) <= MOST_LABELS / 2
    for ride in {ride for column in step.columns for ride in column.rides}:
        sheet.ride(ride, YELLOW, 7)
    for service, count in step.trucks.items():
        whole = abs(count - round(count)) < 1e-6
        label = f"{count:.0f}" if whole else f"{count:.2f}"
        sheet.ride(Ride(*service), BLUE if whole else PURPLE, min(6, 0.8 + 1.2 * count), label)
    keys = [key("whole trucks", color=BLUE, lw=2.5), key("a fraction", color=PURPLE, lw=2.5)]
    if tree:
        halves = canvas.add_gridspec(1, 2)
        ax.set_subplotspec(halves[0])
        twigs = {id: _twig(node) for id, node in tree.items()}
        draw_tree(canvas.add_subplot(halves[1]), twigs, step.node, "no plan", digits=1)
        keys.append(key("new column", color=YELLOW, lw=6))
        keys += fate_keys("whole")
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


def _twig(node: TreeNode) -> Twig:
    what = "{}→{}, day {}".format(*node.service) if node.service else "fleet"
    rule = "root" if node.parent is None else f"{what} {node.sense} {node.limit}"
    return Twig(
        node.id, node.parent, rule, node.bound, "solved" if node.fate == "whole" else node.fate
    )
