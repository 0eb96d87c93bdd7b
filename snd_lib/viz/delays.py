"""A plan under deviating travel times, and one round of the master against the adversary."""

from dataclasses import replace

from matplotlib.figure import Figure

from snd_lib.core.numbers import counted, show
from snd_lib.travel_times.evaluate import Replay, replay
from snd_lib.travel_times.referee import DuelStep
from snd_lib.viz.spacetime import draw_commodities, space_time_axes
from snd_lib.viz.style import FAINT, INK, RED, key, legend

MOST_LISTED = 6


def ripple(outcome: Replay, *, title: str | None = None) -> Figure:
    """The real departures over the planned ones, with each deviating truck and late arrival."""
    instance = outcome.instance
    title = f"Cost {show(outcome.total)}" if title is None else title
    canvas, ax, row = space_time_axes(instance, title)
    planned = outcome.plan.dispatches(instance)
    real = {d.leg: actual for d, actual in zip(planned, outcome.dispatches, strict=True)}
    for d, actual, delta in zip(planned, outcome.dispatches, outcome.scenario, strict=True):
        rows = row[d.origin], row[d.destination]
        ax.plot([d.depart, d.arrive], rows, color=FAINT, lw=7, solid_capstyle="round", zorder=1)
        if delta:
            middle = (actual.depart + actual.arrive) / 2, sum(rows) / 2
            ax.plot(*middle, "P" if delta > 0 else "D", ms=12, color=INK, mec="white", zorder=7)
    trips = {id: [real[leg] for leg in legs] for id, legs in outcome.plan.routes.items()}
    keys = draw_commodities(ax, instance, row, trips)
    for id in outcome.late:
        last = trips[id][-1]
        ax.plot(last.arrive, row[last.destination], "X", ms=12, color=RED, mec="white", zorder=7)
    left, right = ax.get_xlim()
    latest = max(d.arrive for d in outcome.dispatches)
    ax.set_xlim(left, max(right, latest + 0.04 * (latest - left)))
    marks = {"ls": "", "ms": 9}
    keys += [
        key("as planned", color=FAINT, lw=7),
        key("slow truck", color=INK, marker="P", **marks),
        key("fast truck", color=INK, marker="D", **marks),
        key("late", color=RED, marker="X", **marks),
    ]
    legend(ax, keys, columns=7)
    return canvas


def duel_step(step: DuelStep) -> Figure:
    bounds = step.bounds
    title = f"Step {step.iteration}: bound {show(bounds.lower)}, best plan {show(bounds.upper)}"
    return ripple(_outcome(step), title=title)


def describe_replay(outcome: Replay) -> list[str]:
    moved = [
        f"{d.origin} → {d.destination} with {' + '.join(d.commodities)} takes "
        f"{show(d.arrive - d.depart)} in place of {outcome.instance.arc(*d[:2]).travel_time}."
        for d, delta in zip(outcome.dispatches, outcome.scenario, strict=True)
        if delta
    ]
    more = [f"… and {len(moved) - MOST_LISTED} more."] * (len(moved) > MOST_LISTED)
    return [*moved[:MOST_LISTED], *more, str(outcome)]


def describe(step: DuelStep) -> list[str]:
    if step.promised is None:
        opening = "This plan did not come from the master."
    else:
        known = counted(step.scenarios, "scenario")
        opening = f"The master knows {known}, and expects this plan to cost {show(step.promised)}."
    answer = describe_replay(_outcome(step))
    return [f"{opening} The adversary answers:", *answer, f"The gap is {step.bounds.gap:.2%}."]


def _outcome(step: DuelStep) -> Replay:
    plan = step.plan
    ticks = step.problem.ticks
    commodities = [  # a strict plan's instance need have no penalties of its own
        replace(k, late_penalty=penalty / float(ticks.unit))
        for k, penalty in zip(ticks.instance.commodities, step.problem.penalty, strict=True)
    ]
    return replay(replace(ticks.instance, commodities=commodities), plan, plan.scenarios[0])
