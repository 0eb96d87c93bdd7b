"""What widgets share: a picture with a caption, a still version of both, and sliders."""

import os
import re
from collections.abc import Callable, Iterable, Sequence
from html import escape
from typing import Any, NamedTuple

from snd_lib.viz.style import img_html

_MATH = re.compile(r"[$\\]")


class Picture(NamedTuple):
    png: bytes
    caption: str


class Dial(NamedTuple):
    """A slider that starts at 0."""

    label: str
    least: float
    most: float
    step: float


def caption_html(lines: Iterable[str]) -> str:
    text = "<br>".join(escape(line) for line in lines)
    return f"<div class='tex2jax_ignore mathjax_ignore' style='line-height:1.5'>{text}</div>"


def picture_widgets() -> tuple[Any, Any]:
    import ipywidgets as w

    return w.Image(format="png", layout={"max_width": "100%", "align_self": "flex-start"}), w.HTML()


def selection_slider(
    name: str, options: Sequence[tuple[str, Any]], index: int, live: bool = True
) -> Any:
    """Over labelled values. Unless `live`, it reports a value only when it is let go."""
    import ipywidgets as w

    slider = w.SelectionSlider(
        options=options,
        index=index,
        description=name,
        continuous_update=live,
        style={"description_width": "initial"},
        layout={"width": "28em"},
    )
    return _untypeset(slider)


def dial_panel(
    dials: Sequence[Dial], view: Callable[[Sequence[float]], Picture], worst: Sequence[float]
) -> Any:
    """Sliders above their `view`, with buttons that move them all to `worst` and back to 0."""
    import ipywidgets as w

    room = min(23, 2 + 0.55 * max(len(dial.label) for dial in dials))
    sliders = [
        w.FloatSlider(
            0,
            min=least,
            max=most,
            step=step,
            description=label,
            readout_format=".2f" if step % 1 else ".0f",
            continuous_update=False,
            style={"description_width": f"{room}em"},
            layout={"width": f"{room + 18}em"},
        )
        for label, least, most, step in dials
    ]
    sliders = [*map(_untypeset, sliders)]
    reveal, reset = w.Button(description="Show the worst"), w.Button(description="Reset")
    image, caption = picture_widgets()

    def redraw(_change: object = None) -> None:
        image.value, caption.value = view([slider.value for slider in sliders])

    def move_all(values: Sequence[float]) -> None:
        for slider, value in zip(sliders, values, strict=True):
            slider.unobserve(redraw, "value")
            slider.value = value
            slider.observe(redraw, "value")
        redraw()

    for slider in sliders:
        slider.observe(redraw, "value")
    reveal.on_click(lambda _button: move_all(worst))
    reset.on_click(lambda _button: move_all([0] * len(sliders)))
    redraw()
    panel = w.Box(sliders, layout={"flex_flow": "row wrap"})
    return w.VBox([panel, w.HBox([reveal, reset]), image, caption])


def _untypeset(widget: Any) -> Any:
    """Jupyter typesets $x$ in a description, unless each sign is an entity in its own element."""
    if _MATH.search(widget.description):
        widget.description_allow_html = True
        text = escape(widget.description)
        widget.description = _MATH.sub(lambda sign: f"<span>&#{ord(sign[0])};</span>", text)
    return widget


def bundle(still: Picture, label: str, widget: Callable[[], Any]) -> dict[str, Any]:
    """A still picture for previews and batch runs; a live front end prefers the widget."""
    static = {"text/html": img_html(still.png, label) + still.caption, "text/plain": label}
    return static if os.environ.get("SND_STATIC") else widget()._repr_mimebundle_() | static
