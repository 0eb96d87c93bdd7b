"""The disjunctions to branch on, the most promising first."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise

from snd_lib.routing.arrivals.day import SLACK, Day, Forbidden, Limit, Routes
from snd_lib.routing.arrivals.promises import Promises

WORTHWHILE = 10 * SLACK  # a smaller miss is rounding, and the checkers accept it
PATH_MARGIN = 1e-7  # ε of step 6'c, relative to the durations

Split = tuple[Limit, Limit] | tuple[Forbidden, Forbidden]


def window_splits(spans: Mapping[int, tuple[float, float]], promises: Promises) -> list[Split]:
    """(4.21) and (5.5), for each customer whose first and last arrival share no window."""
    ranked: list[tuple[float, Split]] = []
    for i, (first, last) in spans.items():
        if (excess := promises.excess(i, first, last)) > WORTHWHILE * (1 + last):
            middle, half = (first + last) / 2, float(promises.widths[i]) / 2
            gaps = [(a[1], b[0]) for a, b in pairwise(promises.candidates(i))]
            gaps = [(end, start) for end, start in gaps if end < last and start > first]
            end, start = gaps[len(gaps) // 2] if gaps else (middle + half, middle - half)
            ranked.append((excess, (Limit(i, latest=end), Limit(i, earliest=start))))
    return [split for _, split in sorted(ranked, key=lambda pair: -pair[0])]


def path_splits(days: Sequence[Day], routes: Sequence[Routes], promises: Promises) -> list[Split]:
    """(5.8), ranked as in step 6'c: by the scenario pairs in conflict, then by their least time."""
    taken = defaultdict(list)
    for day, own in zip(days, routes, strict=True):
        for i, j, time in (path for route in own for path in day.paths(route)):
            taken[i, j].append(time)
    ranked: list[tuple[tuple[int, float], Split]] = []
    for (i, j), times in taken.items():
        if i < j and (j, i) in taken:
            room = float(promises.widths[i] + promises.widths[j])
            margin = PATH_MARGIN * (1 + room)
            pairs = [(a, b) for a in times for b in taken[j, i] if a + b > room + 3 * margin]
            if pairs:
                there, back = min(pairs, key=sum)
                short = Forbidden(i, j, there) if there <= back else Forbidden(j, i, back)
                other = Forbidden(short.destination, short.origin, room - short[2] + 2 * margin)
                split = short._replace(duration=short.duration - margin), other
                ranked.append(((-len(pairs), there + back), split))
    return [split for _, split in sorted(ranked, key=lambda pair: pair[0])]
