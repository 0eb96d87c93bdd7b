"""The changes to an instance that the flags of `snd periodic` ask for."""

from collections.abc import Mapping
from typing import Any

from snd_lib.core.numbers import number
from snd_lib.network.instance import Instance
from snd_lib.periodic.generate import (
    VARIATION,
    paper_instance,
    with_express,
    with_hub_capacity,
    with_scenarios,
)
from snd_lib.periodic.instance import PeriodicInstance

RECIPE = ("seed", "express_factor", "hub_capacity", "scenarios", "variation", "sample_seed")


def varied(base: Instance | PeriodicInstance, recipe: Mapping[str, Any]) -> PeriodicInstance:
    """Scenarios are drawn with `sample_seed`, or else `seed`."""
    seed = recipe.get("seed", 0)
    instance = base if isinstance(base, PeriodicInstance) else paper_instance(base, seed)
    if "express_factor" in recipe:
        instance = with_express(instance, recipe["express_factor"])
    if "hub_capacity" in recipe:
        instance = with_hub_capacity(instance, number("hub_capacity", recipe["hub_capacity"]))
    if "scenarios" not in recipe:
        return instance
    variation, seed = recipe.get("variation", VARIATION), recipe.get("sample_seed", seed)
    return with_scenarios(instance, recipe["scenarios"], variation, seed)
