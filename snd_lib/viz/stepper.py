"""A slider that replays stored frames: an algorithm's steps, or the cases of a what-if."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, partial
from typing import Any, Generic, TypeVar

from matplotlib.figure import Figure

from snd_lib.adaptability.search import MenuStep
from snd_lib.continuous.cells.record import CellStep
from snd_lib.continuous.ddd.record import DddStep
from snd_lib.core.errors import InputError
from snd_lib.core.steps import Step
from snd_lib.periodic.search import PeriodicStep
from snd_lib.routing.arrivals.record import NodeStep
from snd_lib.routing.cutting import CutStep
from snd_lib.routing.demand.plan import RouteStep
from snd_lib.routing.orders.simulate import Day as OrderDay
from snd_lib.synchromodal.days import Day
from snd_lib.travel_times.evaluate import Replay
from snd_lib.travel_times.referee import DuelStep
from snd_lib.vehicle_paths.duel import PathStep
from snd_lib.vehicle_paths.evaluate import Response
from snd_lib.viz import (
    arrival_times,
    branching,
    cells,
    ddd,
    delays,
    fleets,
    hinterland,
    menus,
    order_days,
    route_maps,
)
from snd_lib.viz.convergence import convergence
from snd_lib.viz.style import png
from snd_lib.viz.trees import describe_node
from snd_lib.viz.widgets import Picture, bundle, caption_html, picture_widgets, selection_slider

Frame = TypeVar("Frame")
Views = tuple[Callable[[Any], Figure], Callable[[Any], Sequence[str]]]
# How to draw and to describe a frame that needs nothing from the others
_VIEWS: dict[type, Views] = {
    DddStep: (ddd.ddd_step, ddd.describe),
    DuelStep: (delays.duel_step, delays.describe),
    Replay: (delays.ripple, delays.describe_replay),
    PathStep: (fleets.path_step, fleets.describe),
    Response: (fleets.response, lambda outcome: [str(outcome)]),
    PeriodicStep: (branching.periodic_step, branching.describe),
    RouteStep: (route_maps.route_step, route_maps.describe_route_step),
    CutStep: (route_maps.cut_step, route_maps.describe_cut_step),
    NodeStep: (arrival_times.node_step, describe_node),
    MenuStep: (menus.menu_step, describe_node),
}


class Stepper(Generic[Frame]):
    """Leave it on a cell's last line to show it. It keeps its own copy of the frames.

    draw: a frame's figure. An algorithm's steps need none.
    describe: a frame's caption, as lines of plain text.
    labels: the slider's text for each frame; by default 1, 2, 3, ...
    start: the frame shown first, and the only one when the variable SND_STATIC is set.
    """

    def __init__(
        self,
        frames: Iterable[Frame],
        draw: Callable[[Frame], Figure] | None = None,
        *,
        describe: Callable[[Frame], Sequence[str]] | None = None,
        labels: Iterable[object] | None = None,
        name: str = "step",
        start: int = 0,
    ) -> None:
        self.frames = tuple(frames)
        self.labels = [str(label) for label in labels or range(1, len(self.frames) + 1)]
        if not self.frames or len(self.labels) != len(self.frames):
            raise InputError("A stepper needs at least one frame, and one label per frame.")
        own_draw, own_describe = (draw, None) if draw else _views(self.frames)
        self._draw, self._describe = own_draw, describe or own_describe
        self._name, self._start = name, start % len(self.frames)
        self._pictures: dict[int, bytes] = {}

    def picture(self, index: int) -> bytes:
        """Frame `index` as a PNG, drawn once."""
        if index not in self._pictures:
            self._pictures[index] = png(self._draw(self.frames[index]))
        return self._pictures[index]

    def caption(self, index: int) -> str:
        return caption_html(self._describe(self.frames[index]) if self._describe else ())

    @cached_property
    def widget(self) -> Any:
        import ipywidgets as w

        options = [(label, index) for index, label in enumerate(self.labels)]
        slider = selection_slider(self._name, options, self._start)
        back, forward = (w.Button(description=text) for text in ("◀ Back", "Next ▶"))
        image, caption = picture_widgets()

        def show(_change: object = None) -> None:
            image.value, caption.value = self.picture(slider.value), self.caption(slider.value)
            back.disabled = slider.value == 0
            forward.disabled = slider.value == len(self.frames) - 1

        def move(by: int) -> None:
            slider.value = min(max(slider.value + by, 0), len(self.frames) - 1)

        slider.observe(show, "value")
        back.on_click(lambda _button: move(-1))
        forward.on_click(lambda _button: move(1))
        show()
        return w.VBox([w.HBox([back, forward, slider]), image, caption])

    def _repr_mimebundle_(self, **_options: Any) -> dict[str, Any]:
        label = f"{self._name} {self.labels[self._start]}, one of {len(self.frames)} frames"
        still = Picture(self.picture(self._start), self.caption(self._start))
        return bundle(still, f"Stepper: {label}", lambda: self.widget)


def _views(frames: Sequence[Any]) -> Views:
    """One run may mix kinds of step. One without a picture of its own shows the bounds so far."""
    if isinstance(frames[0], Day):
        return partial(hinterland.voyages, limits=hinterland.common_span(frames)), Day.lines
    if isinstance(frames[0], OrderDay):
        return partial(order_days.order_day, days=frames), order_days.describe_day
    views = dict(_VIEWS)
    if refined := [frame for frame in frames if isinstance(frame, CellStep)]:
        views[CellStep] = partial(cells.cell_step, arc=cells.most_refined(refined)), cells.describe
    views[Step] = (
        lambda step: convergence(s for s in frames if s.iteration <= step.iteration),
        lambda _step: (),
    )
    if not all(isinstance(frame, tuple(views)) for frame in frames):
        raise InputError(
            "These frames are not an algorithm's steps. Give a function that draws one."
        )

    def own(frame: Any) -> Views:
        return next(pair for kind, pair in views.items() if isinstance(frame, kind))

    return lambda frame: own(frame)[0](frame), lambda frame: own(frame)[1](frame)
