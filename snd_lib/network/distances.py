"""Shortest paths that keep their number type, so that exact times stay exact."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from heapq import heappop, heappush
from typing import TypeVar

Place = TypeVar("Place", int, str)
Length = TypeVar("Length", int, float, Fraction)


def adjacency(
    links: Iterable[tuple[Place, Place, Length]],
) -> dict[Place, list[tuple[Place, Length]]]:
    onward: dict[Place, list[tuple[Place, Length]]] = defaultdict(list)
    for tail, head, length in links:
        onward[tail].append((head, length))
    return onward


def distances(
    onward: Mapping[Place, Sequence[tuple[Place, Length]]], source: Place, start: Length
) -> dict[Place, Length]:
    """`start` plus the shortest distance from `source`, for each place it can reach."""
    return dict(_nearest_first(onward, source, start))


def first_too_slow(
    links: Sequence[tuple[str, str, int]], trips: Sequence[tuple[str, str, float]]
) -> tuple[int, int | None] | None:
    """The first trip that no path makes in the time it allows, and its fastest time if any.

    A trip that is in time directly, or through the busiest place, needs no search of its own. That
    keeps the work linear on most networks.
    """
    direct = {(tail, head): length for tail, head, length in sorted(links, reverse=True)}
    onward = adjacency(links)
    hub = max(onward, key=lambda place: len(onward[place]), default="")
    from_hub = distances(onward, hub, 0)
    to_hub = distances(adjacency((head, tail, length) for tail, head, length in links), hub, 0)
    doubtful: dict[str, list[int]] = defaultdict(list)
    for n, (i, j, allowed) in enumerate(trips):
        known = min(
            direct.get((i, j), math.inf), to_hub.get(i, math.inf) + from_hub.get(j, math.inf)
        )
        if known > allowed or known == math.inf:
            doubtful[i].append(n)
    faults: list[tuple[int, int | None]] = []
    for origin, own in doubtful.items():
        if faults and own[0] > faults[0][0]:
            break
        wanted, found = {trips[n][1] for n in own}, {}
        for place, distance in _nearest_first(onward, origin, 0):
            if place in wanted:
                found[place] = distance
                if len(found) == len(wanted):
                    break
        times = [(n, found.get(trips[n][1])) for n in own]
        faults = sorted(faults + [(n, t) for n, t in times if t is None or t > trips[n][2]])
    return faults[0] if faults else None


def _nearest_first(
    onward: Mapping[Place, Sequence[tuple[Place, Length]]], source: Place, start: Length
) -> Iterator[tuple[Place, Length]]:
    settled: set[Place] = set()
    queue = [(start, source)]
    while queue:
        distance, place = heappop(queue)
        if place not in settled:
            settled.add(place)
            yield place, distance
            for head, length in onward.get(place, ()):
                if head not in settled:
                    heappush(queue, (distance + length, head))
