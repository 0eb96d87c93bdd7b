"""Vehicles that keep their paths: a day's timetable, a path's timed copies, and the duel."""

import math
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke
from matplotlib.transforms import ScaledTranslation

from snd_lib.core.errors import InputError
from snd_lib.core.numbers import counted, show
from snd_lib.network.instance import Commodity, Instance
from snd_lib.network.plan import Leg
from snd_lib.vehicle_paths.duel import PathStep
from snd_lib.vehicle_paths.evaluate import Response, realised, respond
from snd_lib.vehicle_paths.instance import FleetInstance, with_fleet
from snd_lib.vehicle_paths.paths import timed_copies
from snd_lib.vehicle_paths.plan import Scenario, Timetable
from snd_lib.viz.spacetime import Stay, Trip, draw_stays, space_time_axes
from snd_lib.viz.style import BLUE, GREY, INK, RED, figure, key, legend, literal

BAND: dict[str, Any] = {
    "color": "#ECECEC",
    "lw": 13,
    "solid_capstyle": "round",
    "solid_joinstyle": "round",
}


def fleet(
    instance: Instance,
    timetable: Timetable | None,
    scenario: Scenario | None = None,
    *,
    title: str | None = None,
) -> Figure:
    """Numbered vehicles as bands, with what they carry. Without a scenario, the static windows."""
    instance = with_fleet(instance)
    canvas, ax, row = space_time_axes(instance, instance.name if title is None else title)
    routes, trips = (timetable.routes, timetable.trips) if timetable else ({}, ())

    def timed(legs: Sequence[Leg]) -> Trip:
        return [(i, j, t, t + instance.arc(i, j).travel_time) for i, j, t, _ in legs]

    commodities = _static(instance) if scenario is None else realised(instance, scenario)
    stays = [Stay(k, timed(routes[k.id]) if k.id in routes else None) for k in commodities]
    keys = draw_stays(ax, stays, row)
    if trips:
        keys.append(_draw_vehicles(ax, [*map(timed, trips)], row))
    if left := [k for k in commodities if k.id not in routes and (scenario or timetable)]:
        look = {"ls": "", "marker": "o", "mfc": "none", "mew": 2, "color": RED}
        ax.plot([k.release for k in left], [row[k.origin] for k in left], ms=20, **look)  # type: ignore[arg-type]
        keys.append(key("left behind", ms=11, **look))
    times = [t for trip in trips for leg in timed(trip) for t in leg[2:]]
    times += [t for k in (*commodities, *instance.commodities) for t in (k.release, k.due)]
    if instance.due_times == "sliding":  # so that the axis stands still while releases move
        times += [k.due + (k.max_release or k.release) - k.release for k in instance.commodities]
    margin = 0.05 * (max(times) - min(times))
    ax.set_xlim(min(times) - 1.6 * margin, max(times) + margin)
    legend(ax, keys, columns=6)
    return canvas


def response(outcome: Response, *, title: str | None = None) -> Figure:
    """What `vehicle_paths.respond` or `worst_case` returned."""
    if title is None:
        title = (
            "Not everything can be delivered" if outcome.stranded else f"Cost {show(outcome.total)}"
        )
    return fleet(outcome.instance, outcome.timetable, outcome.scenario, title=title)


def copies(instance: Instance, path: Sequence[str], horizon: float, step: float = 1) -> Figure:
    """Every timed arc that a vehicle on this path may use."""
    legs = timed_copies(instance, path, horizon, step)
    if not legs[0]:
        raise InputError(f"The path does not fit in a horizon of {horizon}. Allow more time.")
    row = {id: n for n, id in enumerate(dict.fromkeys(path))}
    canvas, ax = figure("The timed copies of one path", "time", "terminal", height=2 + len(row) / 2)
    ax.set_yticks(list(row.values()), [literal(str(id)) for id in row])
    ax.set_ylim(len(row) - 0.6, -0.4)
    times = [n * step for n in range(math.floor(horizon / step + 1e-9) + 1)]
    ax.scatter(times * len(row), [r for r in row.values() for _ in times], s=14, color=GREY)
    looks = {"earliest": (RED, "-"), "in between": (INK, "--"), "latest": (BLUE, "-")}
    for each in legs:
        for leg in each:
            name = "earliest" if leg is each[0] else "latest" if leg is each[-1] else "in between"
            arrive = leg.depart + instance.arc(*leg[:2]).travel_time
            rows = row[leg.origin], row[leg.destination]
            ax.plot([leg.depart, arrive], rows, color=looks[name][0], ls=looks[name][1], lw=1.8)
    legend(ax, [key(name, color=colour, ls=line) for name, (colour, line) in looks.items()])
    return canvas


def path_step(step: PathStep) -> Figure:
    bounds = step.bounds
    title = f"Step {step.iteration}: bound {show(bounds.lower)}, best plan {show(bounds.upper)}"
    if step.vehicles and step.scenario and not step.timetable:
        delays, extras = step.scenario.delays, step.scenario.extras
        return response(respond(step.instance, step.vehicles, delays, extras), title=title)
    if not step.vehicles and bounds.best:
        plan = bounds.best.plan
        if plan.promise != "static":
            worst = plan.scenarios[0] if plan.scenarios else Scenario()
            return response(respond(step.instance, plan, worst.delays, worst.extras), title=title)
        return fleet(step.instance, plan.timetables[0], title=title)
    return fleet(step.instance, step.timetable, step.scenario, title=title)


def describe(step: PathStep) -> list[str]:
    gap = f"The gap is {step.bounds.gap:.2%}." if step.bounds.gap < math.inf else "No plan yet."
    if not step.vehicles:
        return ["The master has no further fleet to propose. This is the best plan.", gap]
    paths = "; ".join(" → ".join(path) for path in step.vehicles)
    known = f"Knowing {counted(step.known, 'scenario')}, the master proposes {paths}."
    when = f"If {step.scenario}" if step.scenario else "With one timetable for all scenarios"
    cost = "they fail" if math.isinf(step.cost) else f"they cost {show(step.cost)}"
    return [known, f"{when}, {cost}.", gap]


def _static(instance: FleetInstance) -> list[Commodity]:
    """Each commodity with its latest release and its earliest due time."""
    step, ids = instance.delays.step, (k.id for k in instance.commodities)
    latest = {id: float(n * step) for id, n in zip(ids, instance.delays.most, strict=True)}
    return realised(with_fleet(instance, due_times="fixed"), Scenario(latest))


def _draw_vehicles(ax: Axes, trips: Sequence[Trip], row: dict[str, int]) -> Line2D:
    starts: dict[tuple[float, int, int], list[str]] = {}
    for number, trip in enumerate(trips, start=1):
        times = [t for *_, depart, arrive in trip for t in (depart, arrive)]
        rows = [row[stop] for i, j, *_ in trip for stop in (i, j)]
        ax.plot(
            times,
            rows,
            zorder=1,
            path_effects=[withStroke(linewidth=14.5, foreground=GREY)],
            **BAND,
        )
        up = 1 if rows[1] < rows[0] else -1  # the name goes on the side it drives off to
        starts.setdefault((times[0], rows[0], up), []).append(f"V{number}")
    for (time, r, up), names in starts.items():
        beside = ax.transData + ScaledTranslation(-0.1, 0.18 * up, ax.figure.dpi_scale_trans)
        ax.text(time, r, ", ".join(names), transform=beside, ha="right", va="center", fontsize=9)
    ax.set_ylim(len(row) - 0.25, -0.75)
    return key(
        "vehicle",
        color=BAND["color"],
        lw=8,
        path_effects=[withStroke(linewidth=9.5, foreground=GREY)],
    )
