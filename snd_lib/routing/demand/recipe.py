"""The changes to an instance that the flags of `snd route demand` ask for."""

from collections.abc import Mapping
from typing import Any

from snd_lib.core.errors import InputError
from snd_lib.routing.demand.generate import with_set, with_variant
from snd_lib.routing.demand.instance import Deliveries
from snd_lib.routing.demand.sizing import with_history

RECIPE = ("variant", "capacity_factor", "set", "alpha", "beta", "confidence", "set_seed")


def varied(instance: Deliveries, recipe: Mapping[str, Any]) -> Deliveries:
    instance = with_variant(
        instance, recipe.get("variant", "HVRPFD"), capacity_factor=recipe.get("capacity_factor", 1)
    )
    sizes = {name: recipe[name] for name in ("alpha", "beta", "confidence") if name in recipe}
    if sizes and "set" not in recipe:
        raise InputError(f"--{next(iter(sizes))} sizes a set. Name one with --set.")
    if "confidence" in sizes and len(sizes) > 1:
        raise InputError("--confidence sizes the set from past demands. Drop --alpha and --beta.")
    make = with_history if "confidence" in sizes else with_set
    seed = recipe.get("set_seed", 0)
    return make(instance, recipe["set"], seed=seed, **sizes) if "set" in recipe else instance
