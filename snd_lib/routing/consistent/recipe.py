"""The changes to an instance that the flags of `snd route consistent` ask for."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from snd_lib.routing.consistent.generate import with_level, with_visits
from snd_lib.routing.consistent.instance import Rounds

RECIPE = ("waiting", "spread", "duration", "level", "days", "frequency", "visit_seed")
_DRAWS = {"days": "days", "frequency": "frequency", "visit_seed": "seed"}


def varied(instance: Rounds, recipe: Mapping[str, Any]) -> Rounds:
    if draws := {name: recipe[flag] for flag, name in _DRAWS.items() if flag in recipe}:
        instance = with_visits(instance, **draws)
    if "level" in recipe or (draws and not {"spread", "duration"} <= recipe.keys()):
        instance = with_level(instance, **{name: recipe[name] for name in {"level"} & {*recipe}})
    return replace(instance, **{name: recipe[name] for name in RECIPE[:3] if name in recipe})
