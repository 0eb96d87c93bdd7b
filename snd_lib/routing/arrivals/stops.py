"""A timed route, and the rules that both chapters' checkers hold it to."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from snd_lib.core.calendar import when
from snd_lib.core.numbers import plain
from snd_lib.core.tolerances import at_most


class Stop(NamedTuple):
    """`arrive` is when service starts, after any waiting."""

    customer: str
    arrive: float


def as_stops(route: Sequence[tuple[str, float]]) -> tuple[Stop, ...]:
    return tuple(Stop(str(customer), plain(time)) for customer, time in route)


def length(instance: Any, route: Sequence[Stop]) -> float:
    places = [-1, *(instance.index[stop.customer] for stop in route), -1]
    return math.fsum(instance.distances[leg] for leg in pairwise(places))


def reached(
    instance: Any,
    route: Sequence[Stop],
    leave: float,
    service: Mapping[str, float],
    slowdown: float = 1,
) -> list[float]:
    """When the vehicle gets to each stop, and lastly home, if it serves at the stated times."""
    here, times = -1, []
    for customer, arrive in route:
        times.append(leave + slowdown * instance.travel_times[here, instance.index[customer]])
        here, leave = instance.index[customer], arrive + service[customer]
    return [*map(float, times), float(leave + slowdown * instance.travel_times[here, -1])]


def timing_faults(
    instance: Any, route: Sequence[Stop], times: Sequence[float], waiting: bool = True
) -> Iterator[str]:
    """`times` are from `reached`."""
    for (customer, arrive), time in zip(route, times, strict=False):
        if not at_most(time, arrive) or not (waiting or at_most(arrive, time)):
            stated = f"'{customer}' is served at {when(instance, arrive)}"
            rule = " It may not wait." * (time < arrive)
            yield f"{stated}, but the vehicle gets there at {when(instance, plain(time))}.{rule}"


def cover_faults(served: Sequence[str], wanted: Sequence[str]) -> Iterator[str]:
    visits, due = Counter(served), set(wanted)
    yield from (f"'{id}' is not due a visit." for id in visits if id not in due)
    yield from (f"'{id}' is visited {visits[id]} times." for id in wanted if visits[id] != 1)
