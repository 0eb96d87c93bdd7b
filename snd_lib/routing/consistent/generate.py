"""Instances by the recipe of §4.5.1. The thesis's random draws are not published."""

import math
from dataclasses import replace

import numpy as np

from snd_lib.core.errors import InputError
from snd_lib.core.interrupts import stop_on_interrupt
from snd_lib.core.numbers import number, whole_number
from snd_lib.core.tolerances import NOISE
from snd_lib.routing.arrivals.stops import reached
from snd_lib.routing.consistent.instance import Customer, Rounds, Visit, require_rounds
from snd_lib.routing.consistent.solve import solve
from snd_lib.routing.places import Depot

DURATION, SIDE = 1.1, 100


def with_visits(
    instance: Rounds, days: int = 3, frequency: float = 0.7, *, seed: int = 0
) -> Rounds:
    """Each customer needs a visit on each day with the probability `frequency`.

    Fewer days are the first of more, as in the published files. No day is empty.
    """
    require_rounds(instance)
    if not 0 < number("frequency", frequency) <= 1:
        raise InputError(f"frequency is {frequency}. Give a share above 0 and at most 1.")
    rng, visits = np.random.default_rng(whole_number("seed", seed)), []
    for day in range(1, whole_number("days", days, least=1) + 1):
        draws = rng.random(len(instance.customers))
        wanted = np.flatnonzero((draws < frequency) | (draws == draws.min())).tolist()
        visits += [Visit(instance.customers[n].id, str(day)) for n in wanted]
    name = f"{instance.name.removesuffix(' (regenerated)') or 'rounds'} (regenerated)"
    return replace(instance, visits=visits, spread=None, duration=None, name=name)


@stop_on_interrupt()
def with_level(instance: Rounds, level: float = 0.1) -> Rounds:
    """The spread is `level` times the longest of the days' own tours, and the duration 1.1 times.

    Where times are whole numbers, so are both. This solves each day, so an interrupt raises
    `KeyboardInterrupt`: tours that are not yet the shortest would give other limits.
    """
    require_rounds(instance)
    level = number("level", level)
    free = replace(instance, spread=None, duration=None, waiting=False)
    plan = solve(free, gap=0).plan
    assert plan is not None
    service = {customer.id: customer.service_time for customer in instance.customers}
    longest = max(reached(instance, tour, 0, service)[-1] for tour in plan.tours.values())
    limits = [level * longest, DURATION * longest]
    if not np.any(np.append(instance.travel_times, [*service.values()]) % 1):
        limits = [math.floor(limit * (1 + NOISE)) for limit in limits]
    return replace(instance, spread=limits[0], duration=limits[1])


def random_rounds(
    customers: int = 12, days: int = 3, frequency: float = 0.7, level: float = 0.1, *, seed: int = 0
) -> Rounds:
    """Places are uniform on a square of side 100, with rounded distances."""
    count, rng = (
        whole_number("customers", customers, least=1),
        np.random.default_rng(whole_number("seed", seed)),
    )
    home, *points = rng.integers(0, SIDE + 1, (count + 1, 2)).tolist()
    own = [Customer(f"C{n}", x, y) for n, (x, y) in enumerate(points, start=1)]
    base = Rounds(own, [Depot("Depot", *home)], [Visit("C1", "1")], rounding="nearest")
    rounds = with_level(with_visits(base, days, frequency, seed=seed), level)
    return replace(rounds, name=f"rounds-{customers}-{seed}")
