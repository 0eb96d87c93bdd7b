"""The dispatch timeline: one bar per departure."""

from matplotlib.figure import Figure
from matplotlib.patches import Patch

from snd_lib.core.numbers import show
from snd_lib.network.instance import Instance
from snd_lib.network.plan import Dispatch, Plan
from snd_lib.viz.style import BLUE, FAINT, ORANGE, figure, legend, literal
from snd_lib.viz.time_axis import label_times

MOST_LABELS = 40
MOST_NAMED_RIDERS = 4


def timeline(instance: Instance, plan: Plan, *, title: str | None = None) -> Figure:
    """Each dispatch from departure to arrival, with who is on board and how full it is."""
    dispatches = plan.dispatches(instance)
    height = 1.6 + 0.3 * min(len(dispatches), MOST_LABELS)
    canvas, ax = figure(
        instance.name if title is None else title, "time", "dispatch", height=height
    )
    rows = range(len(dispatches))
    ax.barh(
        rows,
        [d.arrive - d.depart for d in dispatches],
        left=[d.depart for d in dispatches],
        height=0.6,
        color=[BLUE if len(d.commodities) > 1 else ORANGE for d in dispatches],
    )
    ax.set_ylim(len(dispatches) - 0.5, -0.5)
    ax.set_xlim(
        min(k.release for k in instance.commodities), max(k.due for k in instance.commodities)
    )
    ax.grid(axis="x", color=FAINT, lw=0.8)
    label_times(ax, instance)
    if len(dispatches) <= MOST_LABELS:
        ax.set_yticks(rows, [literal(f"{d.origin} → {d.destination}") for d in dispatches])
        cargo = ax.secondary_yaxis("right")
        cargo.set_ticks(list(rows), [literal(_cargo(instance, d)) for d in dispatches], fontsize=9)
        cargo.tick_params(length=0)
        cargo.spines["right"].set_visible(False)
        cargo.set_ylabel("on board (load / capacity)")
    legend(
        ax, [Patch(color=BLUE, label="consolidated"), Patch(color=ORANGE, label="one commodity")]
    )
    return canvas


def _cargo(instance: Instance, dispatch: Dispatch) -> str:
    riders = dispatch.commodities
    who = ", ".join(riders) if len(riders) <= MOST_NAMED_RIDERS else f"{len(riders)} commodities"
    capacity = dispatch.vehicles * instance.arc(dispatch.origin, dispatch.destination).capacity
    return f"{who} ({show(dispatch.load)}/{show(capacity)})"
