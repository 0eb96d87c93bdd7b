"""Sliders with which the reader plays the adversary: one per truck, or one per release."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from snd_lib import synchromodal, vehicle_paths
from snd_lib.core.errors import InputError
from snd_lib.core.numbers import exact, plain, show
from snd_lib.network.instance import Instance
from snd_lib.network.plan import Plan
from snd_lib.travel_times.evaluate import replay, worst_case
from snd_lib.vehicle_paths.evaluate import Fleet
from snd_lib.viz.delays import describe_replay, ripple
from snd_lib.viz.fleets import response
from snd_lib.viz.hinterland import common_span, voyages
from snd_lib.viz.style import png
from snd_lib.viz.widgets import Dial, Picture, bundle, caption_html, dial_panel


class Adversary:
    """Leave it on a cell's last line. Each move solves the recourse LP again.

    With the variable SND_STATIC set, it is a still picture of the worst case.
    """

    def __init__(self, instance: Instance, plan: Plan, budget: float) -> None:
        self._instance, self._plan, self._budget = instance, plan, budget
        self._worst = worst_case(instance, plan, budget)

    def view(self, scenario: Sequence[float]) -> Picture:
        outcome, spent = replay(self._instance, self._plan, scenario), sum(map(abs, scenario))
        if spent > self._budget + 1e-9:
            score = "That is over your budget."
        elif outcome.total >= self._worst.total * (1 - 1e-9):
            score = "You have found a worst case."
        else:
            score = "You can do more harm."
        lines = [
            f"Spent: {show(spent)} of {show(self._budget)}. {score}",
            *describe_replay(outcome),
        ]
        return Picture(png(ripple(outcome)), caption_html(lines))

    @cached_property
    def widget(self) -> Any:
        dials = [
            Dial(f"{d.origin} → {d.destination}: {', '.join(d.commodities)}", -1, 1, 0.25)
            for d in self._worst.dispatches
        ]
        return dial_panel(dials, self.view, self._worst.scenario)

    def _repr_mimebundle_(self, **_options: Any) -> dict[str, Any]:
        return bundle(
            self.view(self._worst.scenario), "Adversary: the worst case", lambda: self.widget
        )


class Releases:
    """A slider for each commodity's delay. The vehicles keep their paths, and are timed anew.

    Quantities stay at their least. With the variable SND_STATIC set, it is a still picture of the
    worst delays.
    """

    def __init__(self, instance: Instance, vehicles: Fleet) -> None:
        self._instance = vehicle_paths.with_fleet(instance, quantity_budget=0)
        self._vehicles, self._ids = vehicles, [k.id for k in instance.commodities]
        worst = vehicle_paths.worst_case(self._instance, vehicles).scenario
        self._worst = [worst.delays.get(id, 0) for id in self._ids]

    def view(self, delays: Sequence[float]) -> Picture:
        step, _, budget = self._instance.delays
        steps = [round(delay / step) for delay in delays]  # a slider's value is not exact
        chosen = {id: plain(n * step) for id, n in zip(self._ids, steps, strict=True)}
        outcome = vehicle_paths.respond(self._instance, self._vehicles, chosen)
        spent = f"Delay in all: {plain(sum(steps) * step)} of {plain(budget * step)}."
        over = " That is over the budget, so the plan promises nothing." * (sum(steps) > budget)
        return Picture(png(response(outcome)), caption_html([spent + over, str(outcome)]))

    @cached_property
    def widget(self) -> Any:
        step, most, _ = self._instance.delays
        dials = [
            Dial(f"delay of {k.id} ({k.origin} → {k.destination})", 0, float(n * step), float(step))
            for k, n in zip(self._instance.commodities, most, strict=True)
        ]
        return dial_panel(dials, self.view, self._worst)

    def _repr_mimebundle_(self, **_options: Any) -> dict[str, Any]:
        return bundle(self.view(self._worst), "Releases: the worst delays", lambda: self.widget)


class Delays:
    """A slider for each order's delay, which moves the barges and trucks by the plan's own rule.

    With the variable SND_STATIC set, it is a still picture of the worst day.
    """

    NOTCHES = 8

    def __init__(
        self, instance: synchromodal.Hinterland, plan: synchromodal.HinterlandPlan
    ) -> None:
        extremes = [synchromodal.replay(instance, plan, moment) for moment in ("early", "late")]
        if not instance.widths:
            raise InputError("No release is uncertain. Give a max_release, or use with_interval.")
        self._instance, self._plan, self._limits = instance, plan, common_span(extremes)
        worst = synchromodal.worst_day(instance, plan)
        self._worst = [worst[id] - instance.earliest[id] for id in instance.widths]

    def view(self, delays: Sequence[float]) -> Picture:
        instance = self._instance
        chosen = dict(zip(instance.widths, delays, strict=True))
        releases = {id: float(exact(instance.earliest[id] + delay)) for id, delay in chosen.items()}
        day, lines = synchromodal.replay(instance, self._plan, releases), []
        if instance.budget is not None:
            spent = sum(delay / instance.widths[id] for id, delay in chosen.items())
            over = " That is over the budget, so the plan promises nothing."
            lines = [
                f"Spent: {show(spent)} of {show(instance.budget)}."
                + over * (spent > instance.budget + 1e-9)
            ]
        return Picture(png(voyages(day, limits=self._limits)), caption_html(lines + day.lines()))

    @cached_property
    def widget(self) -> Any:
        dials = [
            Dial(f"delay of {id}", 0, width, width / self.NOTCHES)
            for id, width in self._instance.widths.items()
        ]
        return dial_panel(dials, self.view, self._worst)

    def _repr_mimebundle_(self, **_options: Any) -> dict[str, Any]:
        return bundle(self.view(self._worst), "Delays: the worst day", lambda: self.widget)
