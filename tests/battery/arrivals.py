"""What the cases of consistent tours and of time windows share."""

from contextlib import ExitStack
from itertools import combinations, permutations
from unittest import mock

from snd_lib.routing.consistent import Road

SLIVERS = (4e-6, 2e-5, 1e-4)  # in steps of time. A route takes up to about 60 steps.


def decimal(value):
    """As it would be typed: 0.3, and not 3 × 0.1."""
    return round(value, 9)


def roads(random, ids, longest, step):
    """They may be asymmetric, of length 0, missing, or blocked by a huge distance or time.

    Few are metric. A time is a whole number of steps, or a sliver more.
    """
    pairs = [*(permutations if random.random() < 0.6 else combinations)(ids, 2)]
    least = int(random.random() < 0.7)
    own_times, sliver = random.random() < 0.6, random.choice([0, 0, 0, 0, *SLIVERS])
    quirk = random.choice(["far", "slow", "missing", "free", "instant", *[None] * 12])
    rows = []
    for i, j in pairs:
        distance = random.randint(least, 9)
        time = random.randint(least, longest) if own_times else distance * longest // 9
        time += sliver * (random.random() < 0.5)
        if random.random() < (0.8 if quirk in ("free", "instant") else 0.25):
            distance = {"far": 10**6 + distance, "free": 0}.get(quirk, distance)
            time = {"slow": time if sliver else 1000, "instant": 0}.get(quirk, time)
            if quirk == "missing" and ids[0] not in (i, j):
                continue
        rows.append(Road(i, j, distance, decimal(time * step)))
    return rows


def ring(random, ids, width, step):
    """Roads on which it pays to drive from each customer to the next, round a ring.

    The drives take as long as the customers' windows are wide, or a sliver more. So days that
    have one drive each can just share windows, or just cannot.
    """
    depot, *stops = ids
    rows = [
        Road(depot, i, random.randint(4, 6), decimal(random.randint(1, 3) * step)) for i in stops
    ]
    sliver = random.choice([0, *SLIVERS])
    for i, j in zip(stops, [*stops[1:], stops[0]], strict=True):
        rows.append(Road(i, j, 1, decimal((width + sliver) * step)))
        rows.append(Road(j, i, random.randint(2, 9), decimal(random.randint(0, 4) * step)))
    return rows


def renamed_roads(rows, names):
    return [Road(names[r.origin], names[r.destination], r.distance, r.travel_time) for r in rows]


def patched(solve, *changes):
    """`solve`, with names of the library replaced, so that a small case takes a large one's way."""

    def changed_solve(case, **options):
        with ExitStack() as stack:
            for name, value in changes:
                stack.enter_context(mock.patch(f"snd_lib.routing.{name}", value))
            return solve(case, **options)

    return changed_solve


def limited(solve, time_limit):
    return lambda case, **options: solve(case, **options | {"time_limit": time_limit})
