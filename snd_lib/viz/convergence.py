"""How the bounds close, and how little of the full network that takes."""

import math
from collections.abc import Iterable
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from snd_lib.continuous.ddd.record import DddStep
from snd_lib.core.errors import InputError, require_choice
from snd_lib.core.result import Result
from snd_lib.core.steps import Step
from snd_lib.network.expanded import TimeExpandedNetwork
from snd_lib.viz.style import BLUE, FAINT, INK, ORANGE, figure, legend


def convergence(
    run: Result[Any, Any] | Iterable[Step[Any]],
    *,
    against: str = "iteration",
    title: str = "The bounds close in on the optimum",
) -> Figure:
    """Best plan and lower bound of a result or a list of steps, by "iteration" or "seconds"."""
    require_choice("axis", against, ("iteration", "seconds"))
    if isinstance(run, Result):
        marks = [(getattr(m, against), m.bound, m.objective) for m in run.history]
    else:
        marks = [(getattr(s, against), s.bounds.lower, s.bounds.upper) for s in run]
    x, lower, upper = ([_or_nan(mark[n]) for mark in marks] for n in range(3))
    canvas, ax = figure(title, against, "cost")
    ax.fill_between(x, lower, upper, step="post", color=FAINT, alpha=0.5, lw=0, label="gap")
    ax.plot(x, upper, "o-", drawstyle="steps-post", color=ORANGE, ms=7, label="best plan")
    ax.plot(x, lower, "^-", drawstyle="steps-post", color=BLUE, ms=5, label="lower bound")
    ax.ticklabel_format(axis="y", style="plain", useOffset=False)
    if against == "iteration":
        ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    legend(ax, ax.get_legend_handles_labels()[0])
    return canvas


def network_size(
    steps: Iterable[Step[Any]], *, title: str = "Partial against full network"
) -> Figure:
    """The time points of each DDD iteration, against those of the full network."""
    trace = [step for step in steps if isinstance(step, DddStep)]
    if not trace:
        raise InputError("network_size needs DDD's steps: pass list(steps(instance, 'ddd')).")
    full = TimeExpandedNetwork.full(trace[0].network.ticks).size
    sizes = [step.network.size for step in trace]
    canvas, ax = figure(title, "iteration", "time points")
    bars = ax.bar([s.iteration for s in trace], sizes, 0.6, color=BLUE, label="partial network")
    shares = [f"{size / full:.1%}" for size in sizes]
    ax.bar_label(bars, shares if len(sizes) <= 14 else [""] * (len(sizes) - 1) + shares[-1:])
    line = ax.axhline(full, color=INK, ls="--", label=f"full network, {full:,} points")
    if full > 50 * sizes[-1]:
        ax.set(yscale="log", ylabel="time points (log scale)", ylim=(1, 2 * full))
    else:
        ax.set_ylim(0, 1.12 * full)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    legend(ax, [bars, line])  # type: ignore[list-item]
    return canvas


def _or_nan(value: float | None) -> float:
    return value if value is not None and math.isfinite(value) else math.nan
