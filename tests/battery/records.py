"""What a family tells the battery, and helpers for writing its changes."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from random import Random
from typing import Any

Case = Any  # an instance, with whatever else states the problem, such as a budget


@dataclass(frozen=True)
class Method:
    """One way to solve a case.

    solve: `solve(case, **options)` gives a Result. The options are those of every `solve`.
    exact: it must prove the optimum, or that there is no plan. Any other method may end without
        a proof, but what it does claim must be true.
    every: it is slow, so it runs on one seed in so many.
    """

    name: str
    solve: Callable[..., Any]
    exact: bool = True
    every: int = 1


@dataclass(frozen=True)
class Family:
    """A family's random cases, its methods, and the changes whose effect is known.

    enumerated: the optimum without the library's models. It is infinite if there is no plan, and
        None if the case is too large to list.
    check: `check(case, result)` gives the checker's verdict.
    costs: multiplies every cost by a factor, and so the optimum.
    quantities, times: changes that unit by a factor, and with it the costs per unit, so that the
        optimum stays. None if the family has no such data.
    renamed: gives everything other names, and puts every table in another order.
    noisy: moves numbers in their last binary digits, as arithmetic in a spreadsheet does.
    loosened: a case in which every plan is still allowed, and costs no more.
    quick: the seeds that every test run tries. They include each seed that has found a fault.
    """

    generate: Callable[[Random], Case]
    methods: Callable[[Case], Sequence[Method]]
    enumerated: Callable[[Case], float | None]
    check: Callable[[Case, Any], Any]
    costs: Callable[[Case, float], Case]
    quantities: Callable[[Case, float], Case] | None
    times: Callable[[Case, float], Case] | None
    renamed: Callable[[Case, Random], Case]
    noisy: Callable[[Case, Random], Case]
    loosened: Callable[[Case, Random], Case]
    quick: Sequence[int] = range(40)


def changed(rows, change, *fields):
    """Rows of a table, with `change` applied to each of these fields that has a value."""
    return [
        replace(row, **{f: change(getattr(row, f)) for f in fields if getattr(row, f) is not None})
        for row in rows
    ]


def times(factor):
    return lambda value: value * factor


def noise(random):
    """A change by up to two units in the last place. Zero stays zero."""
    return lambda value: value and value + random.randint(-2, 2) * math.ulp(value)


def new_names(random, names):
    """A mapping to names that sort in another order."""
    names = list(dict.fromkeys(names))
    numbers = random.sample(range(1, 30 + len(names)), len(names))
    return {old: f"{random.choice('aZé')} {n}" for old, n in zip(names, numbers, strict=True)}


def shuffled(random, rows):
    return random.sample(list(rows), len(rows))
