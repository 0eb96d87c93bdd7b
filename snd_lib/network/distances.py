"""Shortest paths that keep their number type, so that exact times stay exact."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from heapq import heappop, heappush
from typing import TypeVar

Place = TypeVar("Place", int, str)
Length = TypeVar("Length", int, float, Decimal)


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
    settled: dict[Place, Length] = {}
    queue = [(start, source)]
    while queue:
        distance, place = heappop(queue)
        if place not in settled:
            settled[place] = distance
            for head, length in onward.get(place, ()):
                if head not in settled:
                    heappush(queue, (distance + length, head))
    return settled
