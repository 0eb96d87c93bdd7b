"""The search in words."""

import math
from collections.abc import Sequence
from typing import Any

from snd_lib.core.numbers import show
from snd_lib.core.trees import Fate
from snd_lib.routing.arrivals.day import Forbidden, Limit
from snd_lib.routing.arrivals.problem import Problem
from snd_lib.routing.arrivals.splits import Split


def rule(problem: Problem[Any], rule: Limit | Forbidden | None) -> str:
    names, calendar = problem.names, problem.instance.calendar
    if rule is None:
        return "root"
    if isinstance(rule, Forbidden):
        path = f"{names[rule.origin]}→{names[rule.destination]}"
        return f"{path} under {show(rule.duration)}" if rule.duration > 0 else f"no {path}"
    word, time = ("by", rule.latest) if rule.latest < math.inf else ("from", rule.earliest)
    return f"{names[rule.customer]} {word} {calendar.text(time) if calendar else show(time)}"


def event(problem: Problem[Any], bound: float, fate: Fate, splits: Sequence[Split]) -> str:
    if fate == "pruned":
        return "Within these limits, no routes beat the best plan."
    if fate == "solved":
        return f"These routes cost {show(bound)}, and keep every promise."
    if not splits:
        return f"Routes within these limits cost at least {show(bound)}. They are sought later."
    sides = ", or ".join(rule(problem, side) for side in splits[0])
    return f"These routes cost {show(bound)}, but break a promise. Either {sides}."
