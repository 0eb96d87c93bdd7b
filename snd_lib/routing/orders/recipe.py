"""The changes to an instance that the flags of `snd route orders` ask for."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from snd_lib.routing.demand.instance import Deliveries
from snd_lib.routing.orders.generate import with_days
from snd_lib.routing.orders.instance import OrderBook
from snd_lib.routing.orders.sizing import with_budgets

RECIPE = ("alpha", "beta", "confidence", "vehicles", "window_seed")


def varied(instance: OrderBook | Deliveries, recipe: Mapping[str, Any]) -> OrderBook:
    sizes = {name: recipe[name] for name in ("alpha", "beta", "confidence") if name in recipe}
    if isinstance(instance, Deliveries):
        instance = with_budgets(with_days(instance, seed=recipe.get("window_seed", 0)))
    instance = replace(instance, vehicles=recipe.get("vehicles", instance.vehicles))
    return with_budgets(instance, **sizes) if sizes else instance
