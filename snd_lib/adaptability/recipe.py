"""The changes to a problem that the flags of `snd adapt` ask for."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from snd_lib.adaptability.applications.routing import route_plans
from snd_lib.adaptability.instance import TwoStage
from snd_lib.core.errors import InputError
from snd_lib.core.numbers import number
from snd_lib.routing.demand.instance import Deliveries

RECIPE = ("budget",)


def varied(base: TwoStage | Deliveries, recipe: Mapping[str, Any]) -> TwoStage:
    """The budget is the right-hand side of the row of that name."""
    problem = route_plans(base) if isinstance(base, Deliveries) else base.copy()
    if "budget" in recipe:
        if (row := problem.rows.get("budget")) is None:
            raise InputError("this problem has no row 'budget'. Leave out --budget.")
        budget = number("budget", recipe["budget"])
        terms = {key: c for key, c in {**row.terms, ("", ""): -float(budget)}.items() if c}
        problem.rows["budget"] = replace(row, terms=terms)
    return problem
