"""A slider for each truck, so that the reader can play the adversary."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from snd_lib.core.numbers import show
from snd_lib.network.instance import Instance
from snd_lib.network.plan import Plan
from snd_lib.travel_times.evaluate import replay, worst_case
from snd_lib.viz.delays import describe_replay, ripple
from snd_lib.viz.style import png
from snd_lib.viz.widgets import Picture, bundle, caption_html, picture_widgets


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
        import ipywidgets as w

        sliders = [
            w.FloatSlider(
                0,
                min=-1,
                max=1,
                step=0.25,
                description=f"{d.origin} → {d.destination}: {', '.join(d.commodities)}",
                continuous_update=False,
                style={"description_width": "23em"},
                layout={"width": "37em"},
            )
            for d in self._worst.dispatches
        ]
        reveal, reset = w.Button(description="Show the worst"), w.Button(description="Reset")
        image, caption = picture_widgets()

        def redraw(_change: object = None) -> None:
            image.value, caption.value = self.view([slider.value for slider in sliders])

        def move_all(scenario: Sequence[float]) -> None:
            for slider, delta in zip(sliders, scenario, strict=True):
                slider.unobserve(redraw, "value")
                slider.value = delta
                slider.observe(redraw, "value")
            redraw()

        for slider in sliders:
            slider.observe(redraw, "value")
        reveal.on_click(lambda _button: move_all(self._worst.scenario))
        reset.on_click(lambda _button: move_all([0] * len(sliders)))
        redraw()
        panel = w.Box(sliders, layout={"flex_flow": "row wrap"})
        return w.VBox([panel, w.HBox([reveal, reset]), image, caption])

    def _repr_mimebundle_(self, **_options: Any) -> dict[str, Any]:
        return bundle(
            self.view(self._worst.scenario), "Adversary: the worst case", lambda: self.widget
        )
