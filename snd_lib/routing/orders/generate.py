"""Order books in the manner of §3.6.1. The thesis's own cannot be rebuilt from its text."""

import math
from dataclasses import replace

import numpy as np

from snd_lib.core.errors import IncompleteError
from snd_lib.core.numbers import whole_number
from snd_lib.routing.demand.generate import random_deliveries
from snd_lib.routing.demand.instance import Deliveries, require_deliveries
from snd_lib.routing.orders.instance import Customer, OrderBook, Pending

WIDEST, PROBABILITY = 3, 0.3


def with_days(deliveries: Deliveries, days: int = 5, *, seed: int = 0) -> OrderBook:
    """One pending order for each customer, with a random window of up to three days.

    The windows and the fleet are the kit's choice: one vehicle more than an even spread needs, of
    the largest type. The lead times follow the thesis. There are no budgets yet.
    """
    require_deliveries(deliveries)
    if len(deliveries.depots) > 1:
        raise IncompleteError("The model of uncertain orders has one depot. Remove the others.")
    days, rng = (
        whole_number("days", days, least=1),
        np.random.default_rng(whole_number("seed", seed)),
    )
    customers, pending = [], []
    for each in deliveries.customers:
        width = int(rng.integers(1, min(WIDEST, days) + 1))
        first = int(rng.integers(1, days - width + 2))
        pending.append(Pending(each.id, each.id, first, first + width - 1))
        lead = int(rng.integers(first, days + 1))
        width = width if first > 1 else int(rng.integers(width, WIDEST + 1))
        leads = (lead, lead + width - 1, PROBABILITY)
        customers.append(Customer(each.id, each.demand, each.x, each.y, *leads))
    capacity = max(vehicle.capacity for vehicle in deliveries.vehicles)
    vehicles = math.ceil(sum(each.demand for each in customers) / capacity / days) + 1
    return OrderBook(
        *(customers, deliveries.depots, pending, vehicles, capacity, days),
        roads=deliveries.roads,
        rounding=deliveries.rounding,
        name=f"{deliveries.name or 'orders'} (regenerated)",
    )


def random_order_book(customers: int = 12, days: int = 5, *, seed: int = 0) -> OrderBook:
    """`random_deliveries` with days. Its small vehicles make room scarce."""
    deliveries = random_deliveries(customers, seed=seed)
    vans = replace(deliveries, vehicles=deliveries.vehicles[:1], rounding="nearest")
    return replace(with_days(vans, days, seed=seed), name=f"orders-{customers}-{seed}")
