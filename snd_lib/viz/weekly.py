"""A week of scheduled trucks, express and storage: days run across and hubs run down."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from snd_lib.core.errors import InputError, require_plan
from snd_lib.core.numbers import whole_number
from snd_lib.periodic.instance import PeriodicInstance, require_periodic, with_quantities
from snd_lib.periodic.plan import PeriodicPlan, Ride
from snd_lib.viz.style import BLUE, FAINT, GREEN, GREY, INK, ORANGE, figure, key, legend, literal
from snd_lib.viz.time_axis import label_times

MOST_LABELS = 60
EXPRESS_BEND = 0.22
PASSING_BEND = -0.35  # for a truck that would seem to call at a hub on its way


def week(
    instance: PeriodicInstance,
    plan: PeriodicPlan,
    scenario: int | None = None,
    *,
    title: str | None = None,
) -> Figure:
    """Loads and room on the trucks, express and storage: in one scenario, or else the mean."""
    require_periodic(instance)
    require_plan(plan, PeriodicPlan)
    if scenario is not None:
        if whole_number("scenario", scenario, least=1) > len(instance.weeks):
            raise InputError(f"scenario is {scenario}. Choose 1 to {len(instance.weeks)}.")
        plan = replace(plan, routes=[plan.routes[scenario - 1]])
        instance = with_quantities(instance, instance.weeks[scenario - 1][1])
    canvas, ax = figure(instance.name if title is None else title, height=height_for(instance))
    sheet, volumes, stock = Sheet(ax, instance), plan.volumes(instance), plan.stock(instance)
    sheet.labelled = len(plan.trucks) + len(volumes) + len(stock) <= MOST_LABELS
    for (hub, day), amount in stock.items():
        sheet.store(hub, day, amount)
    for service, count in plan.trucks.items():
        load = volumes.get(Ride(*service), 0)
        label = f"{amount_text(load)}/{amount_text(count * instance.truck_capacity)}"
        sheet.ride(Ride(*service), BLUE if load else GREY, min(6, 0.8 + 1.2 * count), label)
    for ride, amount in volumes.items():
        if ride.mode == "express":
            sheet.ride(ride, ORANGE, 1.6, amount_text(amount))
    sheet.starts(plan.fleet)
    keys: list[Line2D] = [
        key("trucks" + ": load/room" * sheet.labelled, color=BLUE, lw=2.5),
        key("empty trucks", color=GREY, lw=2.5),
        key("express", color=ORANGE, lw=1.6, ls="--"),
        key("stored overnight", color=GREEN, lw=7, alpha=0.45, solid_capstyle="butt"),
        key("trucks at the start", color=INK, ls="", marker="s", mfc="none", ms=9),
    ]
    legend(ax, keys)
    return canvas


def height_for(instance: PeriodicInstance) -> float:
    return min(10.0, 1.7 + 0.8 * len(instance.nodes))


def amount_text(amount: float) -> str:
    return f"{amount:,.0f}" if amount >= 9.95 else "<0.1" if 0 < amount < 0.1 else f"{amount:.2g}"


class Sheet:
    """The grid of hubs and days, and the marks that go on it."""

    def __init__(self, ax: Axes, instance: PeriodicInstance) -> None:
        self.ax, self.instance, self.labelled = ax, instance, True
        self.row = {hub.id: n for n, hub in enumerate(instance.nodes)}
        self._taken: list[tuple[float, float]] = []
        days = range(1, instance.periods + 1)
        ax.set_yticks(list(self.row.values()), [literal(id) for id in self.row])
        ax.set_xticks(days[:: 1 + len(days) // 25])
        label_times(ax, instance)
        ax.set(xlabel="day", ylabel="hub", xlim=(0.55, len(days) + 0.25))
        ax.set_ylim(len(self.row) - 0.6, -0.4)
        ax.grid(axis="y", color=FAINT, lw=0.8)
        spots = [(day, row) for day in days for row in self.row.values()]
        ax.scatter(*zip(*spots, strict=True), s=12, color=GREY, zorder=2, linewidths=0)  # type: ignore[misc]

    def ride(self, ride: Ride, colour: str, width: float, label: str = "") -> None:
        """An arrow. Express is dashed and bent, so that it shows beside a truck."""
        (x, y), (dx, dy) = self._span(ride)
        express = ride.mode == "express"
        bend = EXPRESS_BEND if express else PASSING_BEND * (math.gcd(dx, dy) > 1)

        def along(share: float) -> tuple[float, float]:
            return x + share * dx + 4 * bend * share * (1 - share), y + share * dy

        points = [along(n / 25) for n in range(24)]
        dashes = "--" if express else "-"
        self.ax.plot(*zip(*points, strict=True), color=colour, lw=width, ls=dashes, zorder=3)
        tip = {"arrowstyle": "-|>", "color": colour, "lw": width, "mutation_scale": 9 + 1.5 * width}
        self.ax.annotate("", along(1), along(0.9), arrowprops=tip | {"shrinkA": 0}, zorder=3)
        shares = (0.7, 0.5, 0.3) if express else (0.3, 0.5, 0.7, 0.2)
        self._label([along(share) for share in shares], label, colour if colour == BLUE else INK)

    def store(self, hub: str, day: int, amount: float) -> None:
        width = min(16, 2 + 8 * amount / self.instance.truck_capacity)
        look: dict[str, Any] = {"color": GREEN, "alpha": 0.45, "solid_capstyle": "butt"}
        self.ax.plot([day, day + 1], [self.row[hub]] * 2, lw=width, zorder=1, **look)
        if self.labelled:
            self._taken.append(spot := (day + 0.5, self.row[hub]))
            self.ax.text(*spot, amount_text(amount), ha="center", va="center_baseline", fontsize=8)

    def starts(self, fleet: Mapping[str, int]) -> None:
        box = {"boxstyle": "square,pad=0.25", "facecolor": "white", "edgecolor": INK}
        for hub, count in fleet.items():
            self.ax.text(
                0.75, self.row[hub], str(count), ha="center", va="center", fontsize=8, bbox=box
            )

    def _span(self, ride: Ride) -> tuple[tuple[int, int], tuple[int, int]]:
        row = self.row[ride.origin]
        days = ride.arrive(self.instance) - ride.depart
        return (ride.depart, row), (days, self.row[ride.destination] - row)

    def _label(self, spots: Sequence[tuple[float, float]], text: str, colour: str) -> None:
        """At the first of the `spots` that is clear of other labels, or else the clearest."""
        if not (text and self.labelled):
            return
        wide = 0.075 * self.instance.periods

        def clearance(spot: tuple[float, float]) -> float:
            gaps = (max(abs(spot[0] - x) / wide, abs(spot[1] - y) / 0.24) for x, y in self._taken)
            return min([1, *gaps])

        self._taken.append(spot := max(spots, key=clearance))
        box = {"boxstyle": "round,pad=0.12", "facecolor": "white", "edgecolor": "none"}
        self.ax.text(
            *spot, text, ha="center", va="center", fontsize=8, color=colour, bbox=box, zorder=5
        )
