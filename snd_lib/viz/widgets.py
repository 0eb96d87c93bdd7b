"""What every widget has: a picture with a caption, and a still version of both."""

import base64
import os
from collections.abc import Callable, Iterable
from html import escape
from typing import Any, NamedTuple


class Picture(NamedTuple):
    png: bytes
    caption: str


def caption_html(lines: Iterable[str]) -> str:
    text = "<br>".join(escape(line) for line in lines)
    return f"<div class='tex2jax_ignore mathjax_ignore' style='line-height:1.5'>{text}</div>"


def picture_widgets() -> tuple[Any, Any]:
    import ipywidgets as w

    return w.Image(format="png", layout={"max_width": "100%", "align_self": "flex-start"}), w.HTML()


def bundle(still: Picture, label: str, widget: Callable[[], Any]) -> dict[str, Any]:
    """A still picture for previews and batch runs; a live front end prefers the widget."""
    data = base64.b64encode(still.png).decode()
    image = f"<img alt='{escape(label)}' src='data:image/png;base64,{data}'>"
    static = {"text/html": image + still.caption, "text/plain": label}
    return static if os.environ.get("SND_STATIC") else widget()._repr_mimebundle_() | static
