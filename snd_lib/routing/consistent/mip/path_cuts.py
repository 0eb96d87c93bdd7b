"""Cuts on paths: inconsistent pairs by Lemma 4.1, and infeasible ones by Lemma 4.3."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

from snd_lib.core.arrays import Floats
from snd_lib.routing.arrivals.day import padded
from snd_lib.routing.consistent.mip.arcs import Arcs
from snd_lib.routing.cutting import Cut


class Path(NamedTuple):
    arcs: Arcs
    stops: Sequence[int]

    @property
    def duration(self) -> float:
        return sum(self.arcs.day.times.item(leg) for leg in pairwise(self.stops))

    @property
    def reverse(self) -> "Path":
        return Path(self.arcs, self.stops[::-1])


def grown(arcs: Arcs, values: Floats, shortfall: float = 0.5) -> dict[tuple[int, int], Path]:
    """By their ends, the paths whose flow falls short of their length by less than this."""
    flows, paths = arcs.flows(values), {}
    following = flows.argmax(axis=1).tolist()
    for first in arcs.day.places:
        arcs.run.check("finding cuts")
        stops, missing = [first], 0.0
        while (j := following[stops[-1]]) not in (arcs.depot, *stops):
            if (missing := missing + 1 - flows[stops[-1], j]) >= shortfall:
                break
            stops = [*stops, j]
            paths[first, j] = Path(arcs, stops)
    return paths


def inconsistent(one: Path, other: Path, spread: float) -> bool:
    """Lemma 4.1, for paths of two days between the same two places."""
    short, long = sorted((one.duration, other.duration))
    if one.stops[0] != other.stops[0]:
        return short + long > padded(2 * spread)
    return long > padded(short + spread * (1 if one.stops[0] == one.arcs.depot else 2))


def inconsistent_cuts(days: Collection[Arcs], values: Floats, spread: float) -> list[Cut]:
    """§4.3.3.3: the undominated pairs, as (4.20) or (4.19), and at most 2|V| of them."""
    paths = [grown(arcs, values) for arcs in days]
    cuts = [
        _cut(*pair, spread) for p, q in combinations(paths, 2) for pair in _minimal(p, q, spread)
    ]
    cuts.sort(
        key=lambda cut: -cut.row.violation(values) * max(1, cut.row.upper) / len(cut.row.terms)
    )
    return cuts[: 2 * len(next(iter(days)).index)]


def infeasible_cuts(arcs: Arcs, values: Floats) -> Iterator[Cut]:
    """(4.23e) in tournament form, for the shortest infeasible path from each place."""
    day, found = arcs.day, set()
    for (first, _), path in grown(arcs, values, 0.99).items():
        if first in found:
            continue
        arcs.run.check("finding cuts")
        early, late = (
            day.earliest[first],
            day.earliest[first] if first == day.depot else day.due[first],
        )
        for i, j in pairwise(path.stops):
            early = max(early + day.times[i, j], day.earliest[j])
            late = day.due[j] if day.waiting else min(padded(late + day.times[i, j]), day.due[j])
        if early > late:
            found.add(first)
            yield Cut("path", path.stops, arcs.tournament(path.stops) <= len(path.stops) - 2)


def _minimal(
    ours: Mapping[tuple[int, int], Path], theirs: Mapping[tuple[int, int], Path], spread: float
) -> list[tuple[Path, Path]]:
    pairs = []
    for (i, j), one in ours.items():
        one.arcs.run.check("finding cuts")
        others = (theirs[ends] for ends in ((i, j), (j, i)) if ends in theirs)
        pairs += [(one, other) for other in others if inconsistent(one, other, spread)]
    kept: list[tuple[Path, Path]] = []
    for one, other in sorted(pairs, key=lambda pair: len(pair[0].stops) + len(pair[1].stops)):
        one.arcs.run.check("finding cuts")
        here, there = set(one.stops), set(other.stops)
        if not any(here.issuperset(a.stops) and there.issuperset(b.stops) for a, b in kept):
            kept.append((one, other))
    return kept


def _cut(one: Path, other: Path, spread: float) -> Cut:
    turned = ((one, other.reverse), (one.reverse, other), (one.reverse, other.reverse))
    if one.stops[0] != one.arcs.depot and all(inconsistent(*pair, spread) for pair in turned):
        a, b = (p.arcs.along([*pairwise(p.stops), *pairwise(p.stops[::-1])]) for p in (one, other))
    else:
        a, b = (p.arcs.tournament(p.stops) for p in (one, other))
    return Cut("path", [*one.stops, *other.stops], a + b <= len(one.stops) + len(other.stops) - 3)
