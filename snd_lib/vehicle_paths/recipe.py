"""The changes to an instance that the flags of `snd vehicle-paths` ask for."""

from collections.abc import Mapping
from typing import Any

from snd_lib.network.instance import Instance
from snd_lib.vehicle_paths.instance import TERMS, FleetInstance, with_fleet
from snd_lib.vehicle_paths.paths import MAX_LEGS, enumerate_paths, sample_paths

PATHS = ("max_legs", "sample_paths")
RECIPE = (*TERMS, *PATHS, "seed")


def varied(instance: Instance, recipe: Mapping[str, Any]) -> FleetInstance:
    changes = {term: recipe[term] for term in TERMS if term in recipe}
    legs, seed = recipe.get("max_legs", MAX_LEGS), recipe.get("seed", 0)
    if "sample_paths" in recipe:
        changes["paths"] = sample_paths(instance, recipe["sample_paths"], legs, seed=seed)
    elif "max_legs" in recipe:
        changes["paths"] = enumerate_paths(instance, legs)
    return with_fleet(instance, **changes)
