"""The uncertainty set, coloured by the plan that serves each point."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from snd_lib.adaptability import Menu, TwoStage
from snd_lib.adaptability.instance import require_two_stage
from snd_lib.adaptability.problem import Problem
from snd_lib.adaptability.search import MenuStep
from snd_lib.core.errors import InputError, require_choice
from snd_lib.core.tolerances import NOISE
from snd_lib.viz.style import (
    BLUE,
    FAINT,
    GREEN,
    INK,
    ORANGE,
    PURPLE,
    RED,
    SKY,
    YELLOW,
    beside,
    figure,
    key,
    legend,
    literal,
)
from snd_lib.viz.trees import draw_tree, fate_keys

COLOURS = (BLUE, ORANGE, GREEN, PURPLE, SKY, YELLOW, INK)
PIXELS, SHADE = 240, 0.55

Point = Mapping[str, float]


def regions(
    instance: TwoStage,
    plan: Menu,
    *,
    pair: Sequence[str] = (),
    at: Point | None = None,
    title: str = "",
) -> Figure:
    """Each point has the colour of its cheapest feasible plan.

    pair: the two parameters to show, by default the first two.
    at: the values of the others. By default, they are as near to 0 as their limits allow.
    """
    require_two_stage(instance)
    canvas, ax = figure(title or instance.name, height=4.6)
    legend(ax, _paint(ax, instance, plan, _pair(instance, pair), at or {}, math.inf), columns=7)
    return canvas


def menu_step(step: MenuStep) -> Figure:
    """A node's plans count only where they cost at most θ. Dots are the scenarios that they got."""
    title = f"Node {step.node}" if step.node >= 0 else "The best plans"
    (canvas, ax), pair = figure(title, height=4.8), _pair(step.instance, ())
    handles = _paint(ax, step.instance, step.menu, pair, step.missed or {}, step.θ)
    for k, scenarios in enumerate(step.scenarios):
        points = [[ξ.get(id, 0) for ξ in scenarios] for id in pair]
        ax.plot(*points, "o", color=COLOURS[k % len(COLOURS)], mec=INK, ms=8, clip_on=False)
    if step.missed:
        look: dict[str, Any] = {"marker": "X", "color": RED, "mec": INK, "ms": 12, "ls": ""}
        ax.plot(*(step.missed.get(id, 0) for id in pair), clip_on=False, **look)
        handles.append(key("missed by the most", **look))
    draw_tree(beside(ax, (1, 1)), step.tree.nodes(), step.node, "too dear")
    legend(ax, [*handles, *fate_keys()], columns=6)
    return canvas


def _pair(problem: TwoStage, given: Sequence[str]) -> Sequence[str]:
    """A lone parameter is shown as a strip."""
    for id in given:
        require_choice("parameter", id, problem.names("uncertain"))
    if given and len(set(given)) != 2:
        raise InputError(f"pair is {given!r}. Name two parameters.")
    return given or [*problem.names("uncertain"), "", ""][:2]


def _paint(
    ax: Axes, instance: TwoStage, menu: Menu | None, pair: Sequence[str], at: Point, θ: float
) -> list[Any]:
    problem, ticks = Problem(instance), []
    base = np.append(np.clip([at.get(id, 0) for id in problem.parameters], *problem.ranges.T), 1)
    for id in pair:
        _, kind, lower, upper = instance.variables.get(id, ("", "", 0, 1))
        pad = 0.499 if kind == "integer" or lower == upper else 0
        ticks.append(np.linspace(lower - pad, upper + pad, PIXELS))

    def grid(forms: Any) -> Any:
        """Each form's value at each pixel."""
        values = (forms @ base)[:, None, None] + np.zeros((PIXELS, PIXELS))
        for id, own, shape in zip(pair, ticks, ((1, -1), (-1, 1)), strict=True):
            if id:
                n, whole = problem.parameters.index(id), instance.variables[id].kind == "integer"
                shown = (own.round() if whole else own).clip(*problem.ranges[n])
                values += forms[:, n, None, None] * (shown - base[n]).reshape(shape)
        return values

    inside, costs = np.ones((PIXELS, PIXELS), bool), [np.full((PIXELS, PIXELS), np.inf)]
    for row in problem.limits:
        (value,) = grid(np.array([[row.terms.get(n, 0) for n in range(len(base))]]))
        inside &= (row.lower - NOISE <= value) & (value <= row.upper + NOISE)
    for plan in problem.plans(menu) if menu else ():
        cost, *misses = grid(problem.forms(plan))
        serves = np.max([*misses, (cost - θ) / problem.cost_scale(θ)], axis=0) < instance.tolerance
        costs.append(np.where(serves, (cost / problem.scales.cost / NOISE).round(), np.inf))
    chosen = np.argmin(costs, axis=0)
    shades = [
        to_rgba(FAINT),
        *(to_rgba(COLOURS[k % len(COLOURS)], SHADE) for k in range(len(costs))),
    ]
    picture = np.array(shades)[chosen] * inside[:, :, None]
    extent = (ticks[0][0], ticks[0][-1], ticks[1][0], ticks[1][-1])
    ax.imshow(picture, origin="lower", extent=extent, aspect="auto", interpolation="nearest")
    ax.set(xlabel=literal(pair[0]), ylabel=literal(pair[1]), box_aspect=1 if pair[1] else 0.2)
    ax.locator_params(nbins=5)
    ax.yaxis.set_visible(bool(pair[1]))
    used = np.unique(chosen[inside]).tolist()
    labels = {k: Patch(color=shades[k], label=f"plan {k}" if k else "not served") for k in used}
    return [*labels.values()] or [Patch(color="white", label="outside the set")]
