"""Why an instance has no plan, in words that name the commodity where one is to blame."""

from collections.abc import Sequence

from snd_lib.core.numbers import plain
from snd_lib.network.distances import adjacency, distances
from snd_lib.vehicle_paths.day import Day
from snd_lib.vehicle_paths.problem import Draw, Problem

MOST_NAMED = 2


def hopeless_commodities(problem: Problem, static: bool, sample: Sequence[Draw] = ()) -> str:
    """The commodities that no fleet can deliver, even by themselves. Empty if there are none.

    With a `sample`, only its delays count.
    """
    ticks, instance = problem.ticks, problem.instance
    latest = tuple(map(max, zip(*(draw.delays for draw in sample), strict=True)))
    day = Day(problem, None if static else Draw(latest or problem.delays.most, problem.calm.extras))
    driven = {a for path in problem.paths for a in path}
    onward = adjacency((ticks.tail[a], ticks.head[a], ticks.travel[a]) for a in driven)
    reasons, remedy = [], "Add paths, or allow more legs."
    for k, commodity in enumerate(instance.commodities):
        ready, due = ticks.time(day.release[k]), ticks.time(day.due[k])
        trip = ticks.time_to(ticks.destination[k])[ticks.origin[k]]
        arrival = distances(onward, ticks.origin[k], day.release[k]).get(ticks.destination[k])
        if day.release[k] + trip > day.due[k]:
            slides = static and problem.sliding and day.due[k] < problem.end
            by = "as early as" if slides else "at"
            cause = (
                f"may be released as late as {ready} and be due {by} "
                f"{due}, and its fastest trip takes {plain(trip * ticks.unit)}"
            )
            opening = "The static window of commodity" if static else "The window of commodity"
            reasons.append(f"{opening} '{commodity.id}' is empty: it {cause}.")
            remedy = "Allow more time, or less delay."
            if slides:
                remedy = "No single timetable suits both. The exact method re-times the vehicles."
        elif arrival is None or arrival > day.due[k]:
            reasons.append(
                f"No vehicle paths that fit the horizon take commodity '{commodity.id}' from "
                f"'{commodity.origin}' to '{commodity.destination}' between {ready} and {due}."
            )
    more = [f"The same goes for {len(reasons) - MOST_NAMED} more."] * (len(reasons) > MOST_NAMED)
    return " ".join([*reasons[:MOST_NAMED], *more, remedy]) if reasons else ""


def why_no_fleet(problem: Problem, days: Sequence[Day]) -> str:
    fleet, draw = problem.instance.fleet, days[0].draw
    vehicles = f"No fleet of at most {fleet} on" if fleet else "No fleet on"
    what = "every scenario with one timetable"
    if draw is not None:
        others = f", along with {len(days) - 1} more" * (len(days) > 1)
        what = f"the scenario in which {problem.scenario(draw)}{others}"
    remedy = "Allow more vehicles, or add paths." if fleet else "Add paths, or allow more time."
    return f"{vehicles} these {len(problem.paths)} paths serves {what}. {remedy}"
