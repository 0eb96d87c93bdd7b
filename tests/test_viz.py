"""Figures show the data they are given, and the stepper really moves."""

from dataclasses import replace

import pytest

import snd_lib as snd
from snd_lib import viz
from snd_lib.viz.style import png


@pytest.fixture(scope="module")
def trace():
    return list(snd.steps(snd.example("four-shipments"), "ddd", gap=0))


def test_the_timeline_has_a_bar_per_dispatch():
    result = snd.solve(snd.example("shu-figure-2.1"))
    bars = viz.timeline(result.instance, result.plan).axes[0].patches
    assert [(bar.get_x(), bar.get_width()) for bar in bars] == [(0, 45), (20, 70), (90, 60)]


def test_convergence_and_size_plot_the_trace(trace):
    upper, lower = viz.convergence(trace).axes[0].lines
    assert list(upper.get_ydata()) == [step.bounds.upper for step in trace]
    assert list(lower.get_ydata()) == [step.bounds.lower for step in trace]
    heights = [bar.get_height() for bar in viz.network_size(trace).axes[0].patches]
    assert heights == [sum(map(len, step.time_points.values())) for step in trace]


def test_every_figure_has_a_legend_and_takes_names_literally():
    odd = r"$\broken{$"
    arcs = [snd.Arc(odd, "<b>", 2, 1, 5, 9), snd.Arc("<b>", odd, 3, 1, 5, 9)]
    instance = snd.Instance(arcs, [snd.Commodity("_" + odd, odd, "<b>", 1, 0, 5)], name=odd)
    result, steps = snd.solve(instance), list(snd.steps(instance, "ddd"))
    for figure in (
        viz.network(instance),
        viz.network(instance, result.plan),
        viz.space_time(instance, result.plan, step=1),
        viz.space_time(instance, step=1, commodity="_" + odd),
        viz.timeline(instance, result.plan),
        viz.convergence(result, against="seconds"),
        viz.network_size(steps),
        viz.ddd_step(steps[0]),
        viz.cell_step(next(snd.steps(instance))),
    ):
        assert figure.legends
        assert png(figure).startswith(b"\x89PNG")
    assert "<b>" not in viz.Stepper([1], print, describe=lambda _: ["<b>"]).caption(0)


def test_the_slider_and_buttons_change_picture_and_caption(trace):
    frames = list(trace)
    controls, image, caption = viz.Stepper(frames).widget.children
    frames.clear()  # a later cell reusing the name must not affect the widget
    back, forward, slider = controls.children
    seen = [(image.value, caption.value)]
    assert back.disabled
    assert "Faked" in caption.value
    while not forward.disabled:
        forward.click()
        seen.append((image.value, caption.value))
    assert len({bytes(picture) for picture, _ in seen}) == len(trace)
    back.click()
    assert (image.value, caption.value) == seen[-2]
    slider.value = 0
    assert (image.value, caption.value) == seen[0]


def test_batch_runs_get_a_still_picture_and_no_widget(trace, monkeypatch):
    view = "application/vnd.jupyter.widget-view+json"
    monkeypatch.delenv("SND_STATIC", raising=False)
    assert view in viz.Stepper(trace)._repr_mimebundle_()
    monkeypatch.setenv("SND_STATIC", "1")
    bundle = viz.Stepper(trace)._repr_mimebundle_()
    assert view not in bundle
    assert "data:image/png" in bundle["text/html"]


def test_any_algorithm_can_be_stepped():
    steps = list(snd.steps(snd.example("four-shipments"), "consolidation"))
    stepper = viz.Stepper([steps[0], replace(steps[0], iteration=2)])
    assert stepper.picture(0) != stepper.picture(1)


def test_a_cell_step_shows_the_windows_and_the_cut_between_them():
    steps = list(snd.steps(snd.example("four-shipments"), gap=0))
    lines = viz.cell_step(steps[1], ("Hannover", "Magdeburg")).axes[0].lines
    assert [list(line.get_xdata()) for line in lines] == [[9, 13], [12, 13], [14, 17], [13.5] * 2]
    assert "linear relaxation" in viz.Stepper(steps).caption(1)
