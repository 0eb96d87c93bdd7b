"""Random instances after §6.1, and changes to an instance's releases."""

import math
from collections.abc import Mapping
from dataclasses import replace
from itertools import permutations
from random import Random

from snd_lib.core.errors import InputError, did_you_mean, require_choice
from snd_lib.core.numbers import fraction, number, plain, whole_number
from snd_lib.network.fields import name
from snd_lib.synchromodal.instance import (
    Barge,
    Connection,
    Hinterland,
    Location,
    Order,
    require_hinterland,
)

CAPACITY, MOST_CONTAINERS = 100, 125
# The thesis gives none of the following. Distances are in kilometres, and times in hours.
BARGE_SPEED, TRUCK_SPEED, SERVICE, WAITING = 15, 60, 1, 2
FIRST_RELEASE, LAST_RELEASE, SLACK = 6, 54, 168  # so that all is due within nine days (§1.2.1)
TIGHT_SLACK = 12  # in Table 6.4, a delay of six hours puts most orders on the road
HUB, DEEP_SEA, INLAND, ON_THE_WATER = "T", ("T1", "T2"), ("D1", "D2"), "C1"
BY_ROAD_FROM = {"C2": "D1", "C3": "D2"}

MOMENTS = {"early": 0, "middle": 0.5, "late": 1}


def thesis_instance(
    commodities: int = 5,
    barges: int = 6,
    *,
    slack: int = SLACK,
    late_penalty: float | None = None,
    seed: int = 0,
) -> Hinterland:
    """Five terminals and three customers. With one seed, a larger instance extends a smaller one.

    slack: an order is due between 1 and this many hours later than a direct barge would arrive.
    """
    count, fleet = (
        whole_number("commodities", commodities, least=1),
        whole_number("barges", barges, least=1),
    )
    random, most = Random(whole_number("seed", seed)), whole_number("slack", slack, least=1)
    places = {HUB: (random.randint(20, 40), random.randint(-10, 10))}
    places |= {id: (random.randint(0, 15), random.randint(-20, 20)) for id in DEEP_SEA}
    for id in (*INLAND, ON_THE_WATER):
        places[id] = random.randint(120, 240), random.randint(-80, 80)
    for id, terminal in BY_ROAD_FROM.items():
        x, y = places[terminal]
        places[id] = x + random.randint(10, 30), y + random.randint(-30, 30)

    def hours(i: str, j: str, speed: float) -> float:
        return max(1, math.ceil(2 * math.dist(places[i], places[j]) / speed)) / 2

    arcs = [
        Connection(
            i,
            j,
            None if {i, j} & BY_ROAD_FROM.keys() else hours(i, j, BARGE_SPEED),
            hours(i, j, TRUCK_SPEED),
        )
        for i, j in permutations(places, 2)
    ]
    orders = []
    for n in range(1, count + 1):
        i, j = (
            random.choice((HUB, *DEEP_SEA, *INLAND)),
            random.choice((ON_THE_WATER, *BY_ROAD_FROM)),
        )
        release, quantity = (
            random.randint(FIRST_RELEASE, LAST_RELEASE),
            random.randint(0, MOST_CONTAINERS),
        )
        due = release + hours(i, j, BARGE_SPEED) + random.randint(1, most)
        orders.append(Order(str(n), i, j, quantity, release, due))
    return Hinterland(
        arcs,
        orders,
        [Location(id, SERVICE, WAITING * (id in DEEP_SEA), *xy) for id, xy in places.items()],
        f"k{count}m{fleet}",
        barges=[Barge(str(n), HUB, CAPACITY) for n in range(1, fleet + 1)],
        late_penalty=late_penalty,
    )


def with_interval(instance: Hinterland, length: float) -> Hinterland:
    """Each release may be half of `length` early or late (§6.3.1), but never before 0."""
    half, middle = fraction(number("interval", length)) / 2, _releases(instance, "middle")
    orders = [
        replace(
            k,
            release=plain(max(fraction(middle[k.id]) - half, fraction(0))),
            max_release=plain(fraction(middle[k.id]) + half),
        )
        for k in instance.commodities
    ]
    return replace(instance, commodities=orders, chances=())


def with_releases(instance: Hinterland, releases: Mapping[str, float] | str) -> Hinterland:
    """The instance without uncertainty.

    releases: times by order, with the earliest for those left out, or "early", "middle" or "late".
    """
    times = _releases(instance, releases)
    orders = [replace(k, release=times[k.id], max_release=None) for k in instance.commodities]
    return replace(instance, commodities=orders, chances=(), budget=None)


def _releases(instance: Hinterland, releases: Mapping[str, float] | str) -> dict[str, float]:
    require_hinterland(instance)
    if isinstance(releases, str):
        require_choice("releases", releases, MOMENTS)
        spans = {k.id: [k.release, k.max_release or k.release] for k in instance.commodities}
        for id in {chance.commodity for chance in instance.chances}:
            spans[id] = sorted(c.release for c in instance.chances if c.commodity == id)
        share = fraction(MOMENTS[releases])
        return {
            id: plain((1 - share) * fraction(t[0]) + share * fraction(t[-1]))
            for id, t in spans.items()
        }
    if not isinstance(releases, Mapping):
        raise InputError(f"releases is {releases!r}. Give a dictionary of times by order.")
    times = dict(instance.earliest)
    for id, time in ((name("order", id), time) for id, time in releases.items()):
        if id not in times:
            raise InputError(
                f"Unknown order '{id}'.{did_you_mean(id, times)} Use one of: {', '.join(times)}."
            )
        times[id] = number(f"The release of order '{id}'", time)
    return times
