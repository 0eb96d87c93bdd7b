"""The cell method's view of time: each arc's own cuts, and its steps in words."""

from collections import defaultdict
from collections.abc import Sequence

from matplotlib.figure import Figure

from snd_lib.continuous.cells.record import CellStep
from snd_lib.core.errors import require_choice
from snd_lib.core.numbers import counted, show
from snd_lib.viz.style import BLUE, INK, figure, key, legend, literal

MOST_LABELS = 30
_DOING = {
    "greedy": "Inserted the commodities one by one, largest first.",
    "linear": "Solved the linear relaxation and rounded it to a plan.",
    "search": "Removed and reinserted small groups of commodities.",
    "integer": "Solved the integer relaxation on the columns that could still matter.",
    "consolidation": "Solved the consolidation model, because the clock is very fine.",
    "ddd": "Ran an iteration of DDD, because paths or columns outgrew their limit.",
}


def cell_step(step: CellStep, arc: tuple[str, str] | None = None) -> Figure:
    """Who could leave on an arc and when, with the cuts between its cells.

    By default it shows the arc that most commodities have time for.
    """
    ticks, instance = step.ticks, step.ticks.instance
    users: dict[tuple[str, str], list[tuple[float, float, str]]] = defaultdict(list)
    for k, commodity in enumerate(instance.commodities):
        for a, (opens, closes) in ticks.windows(k).items():
            users[instance.arcs[a].ends].append(
                (ticks.time(opens), ticks.time(closes), commodity.id)
            )
    arc = arc or max(users, key=lambda ends: len(users[ends]))
    require_choice("arc", " -> ".join(arc), map(" -> ".join, users))
    windows, cuts = sorted(users[arc]), step.cuts[arc]
    title = f"Step {step.iteration} ({step.phase}), gap {step.bounds.gap:.2%}: "
    title += f"{arc[0]} → {arc[1]} has {counted(len(cuts) + 1, 'cell')}"
    height = 2 + 0.17 * min(len(windows), MOST_LABELS)
    canvas, ax = figure(title, "departure time", "commodity", height=height)
    for row, (first, last, _) in enumerate(windows):
        ax.plot([first, last], [row, row], "|-", color=BLUE, lw=3, ms=6)
    for cut in cuts:
        ax.axvline(cut - float(ticks.unit) / 2, color=INK, lw=1, ls="--")
    labelled = windows if len(windows) <= MOST_LABELS else []
    ax.set_yticks(range(len(labelled)), [literal(id) for *_, id in labelled], fontsize=8)
    ax.set_ylim(len(windows) - 0.5, -0.5)
    legend(ax, [key("when it could leave", color=BLUE, lw=3), key("cut", color=INK, ls="--")])
    return canvas


def most_refined(steps: Sequence[CellStep]) -> tuple[str, str] | None:
    """The arc that gains most cuts after the first relaxation, if any does."""
    first, last = steps[min(1, len(steps) - 1)].cuts, steps[-1].cuts
    arc = max(last, key=lambda ends: len(last[ends]) - len(first[ends]))
    return arc if len(last[arc]) > len(first[arc]) else None


def describe(step: CellStep) -> list[str]:
    bounds = step.bounds
    return [
        _DOING[step.phase],
        f"{step.paths:,} paths and {step.cells:,} cells give {step.columns:,} columns.",
        f"Bound {show(bounds.lower)}, best plan {show(bounds.upper)}, gap {bounds.gap:.2%}.",
    ]
