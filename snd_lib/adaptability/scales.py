"""The sizes of a problem's variables, rows and cost, to which its tolerance is relative.

They follow from the data alone, so a change of unit changes them in proportion.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from snd_lib.adaptability.expression import Key
from snd_lib.adaptability.extents import narrowed_parameters
from snd_lib.adaptability.instance import TwoStage, Variable

Terms = Mapping[Key, float]

# The least scale of a row, as a share of its largest varying term and of its largest term.
OF_VARYING, OF_ANY = 1e-2, 1e-6
LEAST_COST = 1e-8  # as a share of the largest term of the cost


@dataclass(frozen=True)
class Scales:
    """sizes: a usual value of each variable. It is 1 for an integer decision, and for "".

    whole: the names of the integer variables, and "".
    """

    sizes: Mapping[str, float]
    whole: frozenset[str]
    cost: float

    def row(self, terms: Terms) -> float:
        """The largest term with a parameter or a continuous decision, such as 8 for 2ξ up to 4.

        It is less where one step of an integer is less, so that such a step always counts. A
        constant or a big M would make the tolerance far too large, and count only at a discount.
        """
        every = {key: _size(key, c, self.sizes) for key, c in terms.items() if c}
        varying = [size for (id, p), size in every.items() if p or id not in self.whole]
        steps = [abs(terms[key]) for key in every if any(key) and self.whole.issuperset(key)]
        scale = min(max(varying, default=math.inf), *steps, math.inf) if varying or steps else 0
        least = OF_VARYING * max(varying, default=0), OF_ANY * max(every.values(), default=0)
        return max(scale, *least) or 1.0


def scales_of(instance: TwoStage) -> Scales:
    whole = frozenset(["", *(id for id, v in instance.variables.items() if v.kind == "integer")])
    sizes = dict.fromkeys(whole, 1.0)
    for id, narrowed in narrowed_parameters(instance).items():
        ranges = (_range(narrowed), _range(instance.variables[id]), 1.0)
        sizes[id] = next(size for size in ranges if size < math.inf)
    while found := _further_sizes(instance, sizes, whole):
        sizes |= found
    sizes = dict.fromkeys(instance.variables, 1.0) | sizes
    costs = [_size(key, c, sizes) for key, c in instance.cost.items() if c] or [1.0]
    return Scales(sizes, whole, max(min(costs), LEAST_COST * max(costs)))


def _further_sizes(
    instance: TwoStage, sizes: Mapping[str, float], whole: frozenset[str]
) -> dict[str, float]:
    """A continuous decision is as large as the terms that it must match, or else as its limits."""
    limits = {id: _range(v) for id, v in instance.variables.items() if id not in sizes}
    rows = [row.terms for row in instance.rows.values()] if limits else []
    found = (
        _matching(rows, sizes, ignored=whole)
        or _matching(rows, sizes)
        or {id: size for id, size in limits.items() if size < math.inf}
        or _matching([instance.cost], sizes)
    )
    return {id: min(size, limits[id]) for id, size in found.items()}


def _matching(
    rows: Iterable[Terms], sizes: Mapping[str, float], ignored: frozenset[str] = frozenset()
) -> dict[str, float]:
    """The least value at which a decision without a size matches the largest known term of a row.

    The terms of `ignored` decisions count only if they have a parameter.
    """
    found: dict[str, float] = {}
    for terms in rows:
        known = (key for key in terms if key[0] in sizes and (key[1] or key[0] not in ignored))
        if largest := max((_size(key, terms[key], sizes) for key in known), default=0):
            for (id, parameter), c in terms.items():
                if c and id not in sizes:
                    found[id] = min(largest / abs(c) / sizes[parameter], found.get(id, math.inf))
    return found


def _range(variable: Variable) -> float:
    """The width of its limits, or the larger limit if less. Infinite if it tells nothing."""
    largest = max(abs(variable.lower), abs(variable.upper))
    return min(variable.width or largest, largest) or math.inf


def _size(key: Key, coefficient: float, sizes: Mapping[str, float]) -> float:
    return abs(coefficient) * sizes[key[0]] * sizes[key[1]]
