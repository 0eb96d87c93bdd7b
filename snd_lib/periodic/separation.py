"""Finding violated inequalities for small groups of shipments, exactly."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from heapq import nlargest
from itertools import combinations, islice

import numpy as np

from snd_lib.core.run import Run
from snd_lib.periodic.cuts import Cut, Point, cut_set, linking, truckloads
from snd_lib.periodic.fleet import fractional

LEAST_VIOLATION = 0.02  # in trucks
LARGEST_SUBSET = 3
SUBSETS_PER_POOL = 30

Room = dict[int, dict[int, float]]


def linking_cuts(point: Point) -> Iterator[Cut]:
    """On each service: the most violated group, and each shipment by itself."""
    grid, quantity, x, z = point
    for a in fractional(z).tolist():
        aboard = np.flatnonzero(x[:, a] > 1e-6)
        heavy = aboard[x[aboard, a] > quantity[aboard] * (z[a] % 1)]
        for group in sorted({tuple(heavy.tolist()), *((k,) for k in aboard.tolist())} - {()}):
            cut = linking(point, group, a)
            if cut.trucks[a] < grid.capacity and cut.violation(point) > LEAST_VIOLATION:
                yield cut


def minimum_cuts(point: Point, run: Run) -> Iterator[Cut]:
    """The most violated cut-set between the origins and the destinations of each likely group."""
    grid, quantity, x, z = point
    tail, head, trucks = grid.tail.tolist(), grid.head.tolist(), z.tolist()
    amounts = [{leg: float(own[leg]) for leg in np.flatnonzero(own > 1e-7).tolist()} for own in x]
    for group in _groups(point):
        run.check("looking for cuts")
        share = truckloads(quantity[group].sum(), grid.capacity)[1] / grid.capacity
        sources, sinks = set(grid.source[group].tolist()), set(grid.sink[group].tolist())
        if share > 0.999 or sources & sinks:
            continue
        flow: dict[int, float] = defaultdict(float)
        for k in group:
            for leg, amount in amounts[k].items():
                flow[leg] += amount
        # A cut-set less r / Q times the group's flow balance has no negative term.
        room: Room = defaultdict(lambda: defaultdict(float))
        for leg, amount in flow.items():
            spare = grid.capacity * trucks[leg] - amount if leg < len(trucks) else np.inf
            room[tail[leg]][head[leg]] += min((1 - share) * amount, share * spare)
            room[head[leg]][tail[leg]] += min(share * amount, (1 - share) * spare)
        enough = grid.capacity * share * (1 - share) * (1 - LEAST_VIOLATION)
        if sides := _smallest_cut(room, sources, sinks, enough):
            near, far = np.zeros((2, grid.hubs * grid.days), dtype=bool)
            near[list(sides[0])] = far[list(sides[1])] = True
            both = cut_set(point, group, near), cut_set(point, group, ~far)
            yield min(both, key=lambda cut: len(cut.flows) + len(cut.trucks))


def strongest(cuts: Iterable[Cut], point: Point, most: int, run: Run) -> list[Cut]:
    def violation(cut: Cut) -> float:
        run.check("looking for cuts")
        return cut.violation(point)

    return nlargest(most, cuts, key=violation)


def _groups(point: Point) -> list[list[int]]:
    """Shipments that share a fractional service, an origin or a destination."""
    grid, _, x, z = point
    pools = [np.flatnonzero(x[:, a] > 1e-6) for a in fractional(z)]
    for ends in (grid.source, grid.sink):
        pools += [np.flatnonzero(ends % grid.hubs == hub) for hub in range(grid.hubs)]
    groups: set[tuple[int, ...]] = {(k,) for k in range(len(x))}
    for pool in pools:
        groups.add(tuple(pool.tolist()))
        for size in range(2, LARGEST_SUBSET + 1):
            groups.update(islice(combinations(pool.tolist(), size), SUBSETS_PER_POOL))
    return [list(group) for group in sorted(groups) if group]


def _smallest_cut(
    room: Room, sources: set[int], sinks: set[int], enough: float
) -> tuple[set[int], set[int]] | None:
    """The nodes that must lie on either side of a minimum cut, if that is below `enough`.

    The graphs have a dozen edges and come by the thousand, where a library's set-up would dominate.
    """
    while enough > 0:
        before, queue = dict.fromkeys(sources, -1), deque(sources)
        while queue and queue[0] not in sinks:
            here = queue.popleft()
            for there, left in room[here].items():
                if left > 1e-9 and there not in before:
                    before[there] = here
                    queue.append(there)
        if not queue:
            return set(before), _reaching(room, sinks)
        path, there = [], queue[0]
        while (here := before[there]) >= 0:
            path.append((here, there))
            there = here
        amount = min(room[here][there] for here, there in path)
        for here, there in path:
            room[here][there] -= amount
            room[there][here] += amount
        enough -= amount
    return None


def _reaching(room: Room, sinks: set[int]) -> set[int]:
    found, queue = set(sinks), list(sinks)
    for there in queue:
        new = [here for here in room[there] if here not in found and room[here][there] > 1e-9]
        found.update(new)
        queue += new
    return found
