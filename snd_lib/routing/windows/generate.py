"""Instances in the manner of §5.6.1, whose own files are not at hand."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from snd_lib.core.errors import InputError, unknown
from snd_lib.core.numbers import number, whole_number
from snd_lib.routing.windows.instance import (
    Customer,
    Demand,
    Depot,
    Replenishment,
    Window,
    require_replenishment,
)

MEAN, VARIANCE, NOISE, FACTORS = 5, 1.5, 1.5, (0.625, 1.375)
WIDTH, SHARES, CANDIDATES = 2, (0.1, 0.6, 0.3), (3, 5, 7)
FRESH_SEED = 1_000_000  # and above, for scenarios that only test a plan
# The kit's choices. They give the text's mean opening time of 10.8, and its demands of about Q/6.
SIDE, CAPACITY, DEPOT_HOURS, HOURS = 5, 30, (6, 22), ((10, 16), (8, 18), (7, 21))


def random_replenishment(
    customers: int = 10, scenarios: int = 3, *, discrete: bool = False, seed: int = 0
) -> Replenishment:
    """Windows are two hours wide. `discrete` ones tile the opening hours."""
    count, seed = whole_number("customers", customers, least=1), whole_number("seed", seed)
    rng, own, windows = np.random.default_rng([seed, count]), [], []
    for n in range(1, count + 1):
        x, y = rng.uniform(0, SIDE, 2).round(2).tolist()
        opens, closes = HOURS[kind := rng.choice(len(SHARES), p=SHARES)]
        demand = round(max(rng.normal(MEAN, math.sqrt(VARIANCE)), 0.1), 2)
        own.append(Customer(f"C{n}", x, y, None if discrete else WIDTH, opens, closes, 0, demand))
        starts = [opens + WIDTH * k for k in range(CANDIDATES[kind] * discrete)]
        windows += [Window(f"C{n}", start, start + WIDTH) for start in starts]
    depot, usual = (
        Depot("Depot", SIDE / 2, SIDE / 2, *DEPOT_HOURS),
        Demand("1", "C1", own[0].demand),
    )
    base = Replenishment(own, [depot], [usual], CAPACITY, windows)
    return replace(with_scenarios(base, scenarios, seed=seed), name=f"shops-{count}-{seed}")


def with_scenarios(instance: Replenishment, count: int, *, seed: int = 0) -> Replenishment:
    """Equally likely demands by the recipe of §5.6.1. Fewer scenarios are the first of more.

    They stray around each customer's `demand`, or its expected demand if none has one. The noise is
    scaled so that the thesis's 1.5 goes with a capacity of 30. No demand exceeds the capacity.
    """
    require_replenishment(instance)
    rng, ids = np.random.default_rng(whole_number("seed", seed)), [c.id for c in instance.customers]
    usual = np.array([customer.demand for customer in instance.customers], float)
    for outcome in () if usual.any() else instance.outcomes.values():
        usual += [outcome.probability * outcome.demands.get(id, 0) for id in ids]
    unit, rows = instance.capacity / CAPACITY, []
    for n in range(1, whole_number("scenarios", count, least=1) + 1):
        drawn = rng.uniform(*FACTORS) * (usual / unit + rng.uniform(-NOISE, NOISE, len(ids)))
        demands = np.minimum(unit * np.ceil(np.maximum(drawn, 1e-6)), instance.capacity).tolist()
        rows += [Demand(str(n), id, demand) for id, demand in zip(ids, demands, strict=True)]
    return replace(instance, scenarios=rows, probabilities=())


def with_width(instance: Replenishment, width: float) -> Replenishment:
    """Every customer gets a sliding window of this width, in place of any candidates."""
    require_replenishment(instance)
    customers = [replace(each, width=number("width", width)) for each in instance.customers]
    return replace(instance, customers=customers, windows=())


def with_windows(
    instance: Replenishment, windows: Mapping[str, tuple[float, float]]
) -> Replenishment:
    """Each customer's window is settled."""
    require_replenishment(instance)
    ids = [customer.id for customer in instance.customers]
    for id in (id for id in windows if id not in ids):
        raise InputError(f"windows: {unknown('customer', id, ids)}")
    for id in (id for id in ids if id not in windows):
        raise InputError(f"windows: '{id}' has none. Give one for each customer.")
    return replace(instance, windows=[Window(id, *windows[id]) for id in ids])
