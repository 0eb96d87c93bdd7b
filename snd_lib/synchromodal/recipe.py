"""The changes to an instance that the flags of `snd synchromodal` ask for."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from snd_lib.core.errors import InputError
from snd_lib.synchromodal.generate import with_interval, with_releases
from snd_lib.synchromodal.instance import Hinterland

RECIPE = ("late_penalty", "interval", "budget", "releases")


def varied(instance: Hinterland, recipe: Mapping[str, Any]) -> Hinterland:
    """A late penalty of None makes due times hard."""
    if "interval" in recipe:
        instance = with_interval(instance, recipe["interval"])
    if "budget" in recipe:
        if not instance.widths:
            raise InputError("a budget needs uncertain releases. Give max_release, or an interval.")
        instance = replace(instance, budget=recipe["budget"])
    if "releases" in recipe:
        instance = with_releases(instance, recipe["releases"])
    return replace(instance, late_penalty=recipe.get("late_penalty", instance.late_penalty))
