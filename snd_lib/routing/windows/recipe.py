"""The changes to an instance that the flags of `snd route windows` ask for."""

from collections.abc import Mapping
from typing import Any

from snd_lib.routing.windows.generate import with_scenarios, with_width
from snd_lib.routing.windows.instance import Replenishment

RECIPE = ("width", "scenarios", "scenario_seed")


def varied(instance: Replenishment, recipe: Mapping[str, Any]) -> Replenishment:
    if "scenarios" in recipe or "scenario_seed" in recipe:
        count = recipe.get("scenarios", len(instance.outcomes))
        instance = with_scenarios(instance, count, seed=recipe.get("scenario_seed", 0))
    return with_width(instance, recipe["width"]) if "width" in recipe else instance
