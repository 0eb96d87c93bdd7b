"""The disjunctions to branch on, the most promising first."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from snd_lib.core.arrays import Floats
from snd_lib.core.tolerances import NOISE
from snd_lib.routing.arrivals.day import SLACK, Day, Forbidden, Limit, Routes
from snd_lib.routing.arrivals.promises import Promises

WORTHWHILE = 10 * SLACK  # a smaller miss is rounding, and the checkers accept it
PATH_MARGIN = NOISE  # ε of step 6'c, relative to the durations
SMALL_SHIFT = 1e-4  # relative to the time by which a customer's arrivals can still be put off
FAR_OFF = 30  # that time, as a multiple of the last arrival, if it is hardly a limit

Split = tuple[Limit, Limit] | tuple[Forbidden, ...]
Spans = Mapping[int, tuple[float, float]]


def window_splits(spans: Spans, promises: Promises) -> list[Split]:
    """(4.21) and (5.5), for each customer whose first and last arrival share no window."""
    ranked: list[tuple[float, Split]] = []
    for i, (first, last) in spans.items():
        if (excess := promises.excess(i, first, last)) > (room := WORTHWHILE * last):
            middle, half = (first + last) / 2, float(promises.widths[i]) / 2
            gaps = [(a[1], b[0]) for a, b in pairwise(promises.candidates(i))]
            # Each side must rule out an arrival, or its node would be the same as this one.
            gaps = [(end, start) for end, start in gaps if min(last - end, start - first) > room]
            end, start = gaps[len(gaps) // 2] if gaps else (middle + half, middle - half)
            ranked.append((excess, (Limit(i, latest=end), Limit(i, earliest=start))))
    return [split for _, split in sorted(ranked, key=lambda pair: -pair[0])]


def path_splits(days: Sequence[Day], routes: Sequence[Routes], promises: Promises) -> list[Split]:
    """(5.8), ranked as in step 6'c: by the scenario pairs in conflict, then by their least time."""
    taken = _durations(days, routes)
    ranked: list[tuple[tuple[int, float], Split]] = []
    for (i, j), times in taken.items():
        if i < j and (j, i) in taken:
            room = float(promises.widths[i] + promises.widths[j])
            pairs = [
                (a, b) for a in times for b in taken[j, i] if (a + b) * (1 - 3 * PATH_MARGIN) > room
            ]
            if pairs:
                there, back = min(pairs, key=sum)
                margin = PATH_MARGIN * (there + back)
                short = Forbidden(i, j, there) if there <= back else Forbidden(j, i, back)
                other = Forbidden(short.destination, short.origin, room - short[2] + 2 * margin)
                split = short._replace(duration=short.duration - margin), other
                ranked.append(((-len(pairs), there + back), split))
    return [split for _, split in sorted(ranked, key=lambda pair: pair[0])]


def cycle_splits(
    days: Sequence[Day], routes: Sequence[Routes], promises: Promises, spans: Spans, exact: bool
) -> list[Split]:
    """(5.8) for a cycle of any number of paths, where branching on windows would hardly end.

    If the paths take longer than their customers' windows are wide, no plan has them all. A split
    of a window then only puts the same routes off, by half the excess at each level of the tree.
    An `exact` search must go to the last level, so it also avoids hours that end very late.
    """
    latest = days[0].latest
    shift = max(promises.excess(i, *span) for i, span in spans.items())
    room = max(latest[i] - last for i, (_, last) in spans.items())
    far_off = exact and room > FAR_OFF * max(last for _, last in spans.values())
    if shift >= SMALL_SHIFT * room and not far_off:
        return []
    longest, margins = np.full((len(latest), len(latest)), -np.inf), np.zeros(len(latest))
    for pair, times in _durations(days, routes).items():
        longest[pair] = max(times)
    margins[list(spans)] = [SLACK * last for _, last in spans.values()]
    cycle = _positive_cycle(longest - 2 * margins - promises.widths)
    paths = tuple(Forbidden(i, j, longest.item(i, j) - margins.item(j)) for i, j in pairwise(cycle))
    return [paths] if paths else []


def _durations(days: Sequence[Day], routes: Sequence[Routes]) -> dict[tuple[int, int], list[float]]:
    taken = defaultdict(list)
    for day, own in zip(days, routes, strict=True):
        for i, j, time in (path for route in own for path in day.paths(route)):
            taken[i, j].append(time)
    return taken


def _positive_cycle(gains: Floats) -> list[int]:
    """By Bellman and Ford. Its first node is its last too. It is empty if there is none."""
    labels, before = np.zeros(len(gains)), np.zeros(len(gains), int)
    for _ in range(len(gains) + 1):
        offers = labels[:, None] + gains
        if not (lifted := offers.max(axis=0) > labels).any():
            return []
        before[lifted], labels[lifted] = offers.argmax(axis=0)[lifted], offers.max(axis=0)[lifted]
    way = [int(lifted.argmax())]
    while way[0] not in way[1:]:
        way.insert(0, int(before[way[0]]))
    return way[: way.index(way[0], 1) + 1]
