"""Sets of time-invariant vehicle paths, and the timed copies of one (Example 7.1)."""

from collections.abc import Iterator, Sequence
from itertools import islice, pairwise
from random import Random

from snd_lib.core.errors import TooLargeError
from snd_lib.core.numbers import fraction, number, plain, whole_number
from snd_lib.network.instance import Instance
from snd_lib.network.plan import Leg
from snd_lib.network.ticks import Ticks
from snd_lib.vehicle_paths.instance import checked_path

MAX_LEGS = 3
MOST_PATHS = 5000
Stops = tuple[str, ...]


def enumerate_paths(instance: Instance, max_legs: int = MAX_LEGS) -> list[Stops]:
    """Every path of up to `max_legs` arcs that repeats none, and each commodity's fastest path."""
    ticks, most = Ticks(instance), whole_number("max_legs", max_legs, least=1)

    def extensions(path: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
        yield path
        for a in _onward(ticks, path) if len(path) < most else ():
            yield from extensions((*path, a))

    every = (path for a in range(len(ticks.tail)) for path in extensions((a,)))
    found = list(islice(every, MOST_PATHS + 1))
    if len(found) > MOST_PATHS:
        raise TooLargeError(
            f"There are over {MOST_PATHS:,} vehicle paths of up to {most} legs. List the paths in "
            "paths.csv, allow fewer legs (--max-legs), or draw some (--sample-paths)."
        )
    return _with_direct(ticks, found)


def sample_paths(
    instance: Instance, count: int, max_legs: int = MAX_LEGS, *, seed: int = 0
) -> list[Stops]:
    """Each commodity's fastest path, and up to `count` others drawn by random walks (§7.5.2)."""
    ticks, random = Ticks(instance), Random(whole_number("seed", seed))
    most = whole_number("max_legs", max_legs, least=1)
    found = dict.fromkeys(tuple(ticks.fastest_path(k)) for k in ticks.commodities)
    wanted = len(found) + min(whole_number("count", count), MOST_PATHS)
    for _ in range(100 * wanted):  # a small network may not have that many
        if len(found) == wanted:
            break
        path: tuple[int, ...] = (random.randrange(len(ticks.tail)),)
        legs = random.randint(min(2, most), most)
        while len(path) < legs and (onward := _onward(ticks, path)):
            path = (*path, random.choice(onward))
        found[path] = None
    return _with_direct(ticks, list(found))


def timed_copies(
    instance: Instance, path: Sequence[str], horizon: float, step: float = 1
) -> list[list[Leg]]:
    """For each leg of the path, its departures on multiples of `step` that fit in the horizon."""
    legs = list(pairwise(checked_path(instance, path)))
    unit = fraction(number("step", step, positive=True))
    travel = [-(-fraction(instance.arc(*ends).travel_time) // unit) for ends in legs]
    slack = fraction(number("horizon", horizon)) // unit - sum(travel)
    return [
        [Leg(*ends, plain((sum(travel[:n]) + wait) * unit)) for wait in range(slack + 1)]
        for n, ends in enumerate(legs)
    ]


def stops_of(ticks: Ticks, path: Sequence[int]) -> Stops:
    return tuple(ticks.terminals[i] for i in (ticks.tail[path[0]], *(ticks.head[a] for a in path)))


def _onward(ticks: Ticks, path: Sequence[int]) -> list[int]:
    return [a for a in ticks.leaving[ticks.head[path[-1]]] if a not in path]


def _with_direct(ticks: Ticks, paths: Sequence[Sequence[int]]) -> list[Stops]:
    direct = [ticks.fastest_path(k) for k in ticks.commodities]
    return list(dict.fromkeys(stops_of(ticks, path) for path in (*paths, *direct)))
