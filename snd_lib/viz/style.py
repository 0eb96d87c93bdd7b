"""The look that every figure shares."""

import base64
import io
from collections.abc import Sequence
from html import escape
from typing import Any, cast

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
BLUE, ORANGE, GREEN, PURPLE, SKY, RED = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#CC79A7",
    "#56B4E9",
    "#D55E00",
)
YELLOW = "#F0E442"  # too pale for a line by itself
INK, GREY, FAINT = "#222222", "#8A8A8A", "#D9D9D9"
PALETTE = (BLUE, ORANGE, GREEN, PURPLE, SKY, RED, INK, GREY)
WIDTH = 9.0
DPI = 100


class NotebookFigure(Figure):
    """Shows itself in Jupyter without pyplot, so no figure lingers in global state."""

    def _repr_png_(self) -> bytes:
        return png(self)


def figure(
    title: str = "", xlabel: str = "", ylabel: str = "", *, height: float = 3.6
) -> tuple[Figure, Axes]:
    """An empty figure in the kit's style, for plots of your own."""
    canvas = NotebookFigure(figsize=(WIDTH, height), dpi=DPI, layout="constrained")
    ax = canvas.add_subplot()
    ax.spines[["top", "right"]].set_visible(False)
    ax.set_prop_cycle(color=PALETTE)
    ax.set_axisbelow(True)
    ax.set_title(literal(title), loc="left", fontsize=11, fontweight="bold")
    ax.set(xlabel=literal(xlabel), ylabel=literal(ylabel))
    return canvas, ax


def beside(ax: Axes, ratios: tuple[float, float] = (3, 2)) -> Axes:
    """New axes on the right of the first."""
    grid = ax.figure.add_gridspec(1, 2, width_ratios=ratios)
    ax.set_subplotspec(grid[0])
    other = ax.figure.add_subplot(grid[1])
    other.spines[["top", "right"]].set_visible(False)
    return other


def key(label: str, **look: Any) -> Line2D:
    """A legend entry."""
    return Line2D([], [], label=literal(label), **look)


def legend(ax: Axes, handles: Sequence[Artist], columns: int = 5) -> None:
    """Below the axes, where it can cover nothing."""
    rows = -(-len(handles) // columns)
    cast(Figure, ax.figure).legend(
        handles,
        [str(handle.get_label()) for handle in handles],
        loc="outside lower center",
        ncols=-(-len(handles) // rows),
        frameon=False,
        fontsize=9,
    )


def literal(text: str) -> str:
    """Keep a name such as $x$ from being typeset as mathematics."""
    return text.replace("$", r"\$")


def png(canvas: Figure) -> bytes:
    buffer = io.BytesIO()
    canvas.savefig(buffer, format="png", dpi=DPI)
    return buffer.getvalue()


def img_html(picture: bytes, label: str) -> str:
    """A PNG inside its own tag, so that a page needs no other file."""
    data = base64.b64encode(picture).decode()
    return f"<img alt='{escape(label)}' src='data:image/png;base64,{data}'>"


def figure_html(canvas: Figure) -> str:
    title = canvas.get_suptitle() or canvas.axes[0].get_title("left")
    return f"<p>{img_html(png(canvas), title)}</p>"
