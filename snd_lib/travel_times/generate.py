"""The recipe of Shu (2022), §3.7.1. It is a pure function of its arguments and its seed."""

from collections.abc import Sequence
from dataclasses import replace
from random import Random

from snd_lib.core.numbers import exact, number, plain, whole_number
from snd_lib.core.tolerances import vehicles_for
from snd_lib.network.generate import regenerated, with_holding, with_time_windows
from snd_lib.network.instance import Instance

DEVIATION = (0.1, 0.5)  # the range of μ̂
LEVELS = {"high": 1.0, "medium": 0.5, "low": 0.25}  # Table 3.2
NETWORKS = (1, 3, 5, 7, 9)
HOLDING = 0.3


def with_uncertainty(instance: Instance, *, penalty: float = 2, seed: int = 0) -> Instance:
    """Draw deviations, and set the penalties for lateness.

    A deviation is 10% to 50% of the travel time, rounded to the same decimals. A commodity's
    penalty is `penalty` times its dearest cost per unit of time on any arc, travelling alone.
    """
    # A stream of its own, so that the draws do not echo those of time windows with this seed.
    random = Random(f"deviations {whole_number('seed', seed)}")
    penalty = number("penalty", penalty)
    places = max(-min(0, int(exact(a.travel_time).as_tuple().exponent)) for a in instance.arcs)
    arcs = [
        replace(a, deviation=plain(round(random.uniform(*DEVIATION) * a.travel_time, places)))
        for a in instance.arcs
    ]
    commodities = []
    for k in instance.commodities:
        rates = (
            (
                instance.unit_cost(k, a) * k.quantity
                + a.fixed_cost * vehicles_for(k.quantity, a.capacity)
            )
            / a.travel_time
            for a in arcs
        )
        commodities.append(replace(k, late_penalty=penalty * max(rates)))
    return replace(instance, arcs=arcs, commodities=commodities, name=regenerated(instance.name))


def thesis_instance(network: Instance, flexibility: float, seed: int) -> Instance:
    """The whole recipe: time windows, holding costs, deviations and penalties."""
    timed = with_time_windows(network, flexibility=flexibility, seed=seed)
    return with_uncertainty(with_holding(timed, HOLDING), seed=seed)


def spread(classes: Sequence[str], each: int) -> list[tuple[str, str, int]]:
    """A file, a level and a seed for `each` instances of every class, such as "r04".

    Networks and levels take turns, so any 15 in a row hold every pair of them.
    """
    levels = list(LEVELS)
    return [
        (f"{classes[n // each]}.{NETWORKS[n % len(NETWORKS)]}", levels[n % len(levels)], n)
        for n in range(len(classes) * each)
    ]


def thesis_budget(instance: Instance) -> int:
    return len(instance.commodities) // 10


def draws(scenarios: int, *stream: object) -> list[float]:
    """One consolidation's δ in each scenario: uniform, as in §3.7.3. Streams are independent."""
    random = Random(repr(stream))
    return [round(random.uniform(-1, 1), 6) for _ in range(scenarios)]
