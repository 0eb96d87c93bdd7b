"""Two sliders on a periodic instance: the price of express, and the room at the hubs."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from snd_lib import periodic
from snd_lib.core.interrupts import stop_on_interrupt
from snd_lib.core.numbers import show
from snd_lib.periodic.hubs import HubTooSmallError
from snd_lib.periodic.instance import require_periodic
from snd_lib.viz.style import png
from snd_lib.viz.weekly import week
from snd_lib.viz.widgets import Picture, bundle, caption_html, picture_widgets, selection_slider

FACTORS = (0.2, 0.4, 0.6, 0.8, 1, 1.5, 2)
TRUCKLOADS = (0, 0.25, 0.5, 0.75, 1, 2)


class Levers:
    """Leave it on a cell's last line. Each new setting is solved once, within `time_limit`.

    factors: of the express prices. capacities: of every hub, beside the instance's own.
    With the variable SND_STATIC set, it is a still picture of the instance as it is.
    """

    def __init__(
        self,
        instance: periodic.PeriodicInstance,
        factors: Sequence[float] = FACTORS,
        capacities: Sequence[float] | None = None,
        *,
        time_limit: float = 10,
        solver: str = "auto",
    ) -> None:
        require_periodic(instance)
        self._instance, self._limit, self._solver = instance, time_limit, solver
        usual = [share * instance.truck_capacity for share in TRUCKLOADS]
        self._factors, self._capacities = sorted({*factors, 1}), sorted(capacities or usual)
        self._pictures: dict[tuple[float, float | None], Picture] = {}

    def view(self, factor: float = 1, capacity: float | None = None) -> Picture:
        if (factor, capacity) not in self._pictures:
            self._pictures[factor, capacity] = self._draw(factor, capacity)
        return self._pictures[factor, capacity]

    @cached_property
    def widget(self) -> Any:
        import ipywidgets as w

        prices = [(f"× {factor:g}", factor) for factor in self._factors]
        rooms = [*((show(each), each) for each in self._capacities), ("as given", None)]
        sliders = [
            selection_slider("express price", prices, self._factors.index(1), live=False),
            selection_slider("hub capacity", rooms, len(rooms) - 1, live=False),
        ]
        image, caption = picture_widgets()

        def redraw(_change: object = None) -> None:
            caption.value = caption_html(["Solving…"])
            image.value, caption.value = self.view(*(slider.value for slider in sliders))

        for slider in sliders:
            slider.observe(redraw, "value")
        redraw()
        return w.VBox([w.Box(sliders, layout={"flex_flow": "row wrap"}), image, caption])

    def _repr_mimebundle_(self, **_options: Any) -> dict[str, Any]:
        return bundle(self.view(), "Levers: the instance as given", lambda: self.widget)

    @stop_on_interrupt()
    def _draw(self, factor: float, capacity: float | None) -> Picture:
        instance = periodic.with_express(self._instance, factor)
        instance = instance if capacity is None else periodic.with_hub_capacity(instance, capacity)
        plan, text = periodic.PeriodicPlan({}, {}, [{}] * len(instance.weeks)), "No plan in time."
        try:
            result = periodic.solve(
                instance, time_limit=self._limit, solver=self._solver, progress=False
            )
        except HubTooSmallError as error:
            text = str(error)
        else:
            if result.plan:
                parts = " + ".join(f"{part} {show(cost)}" for part, cost in result.costs.items())
                proved = "" if result.status == "optimal" else f", within {result.gap:.1%}"
                plan, text = result.plan, f"Cost {show(result.objective)} = {parts}{proved}."
        return Picture(png(week(instance, plan)), caption_html([text]))
