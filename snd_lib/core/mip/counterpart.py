"""The robust counterpart of a row that is affine in ζ (Chiscop 2018, §5.1).

Every ζ_k lies in [-1, 1]. A budget also limits the sum of (1 + ζ_k) / 2.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from snd_lib.core.mip.expression import Expr, total
from snd_lib.core.mip.model import Model
from snd_lib.core.numbers import number


@dataclass(frozen=True, eq=False)
class Affine:
    """constant + Σ_k slopes[k] ζ_k. Each part is a number or a linear expression."""

    constant: Expr | float = 0.0
    slopes: Mapping[str, Expr | float] = field(default_factory=dict)

    @classmethod
    def rule(cls, model: Model, names: Iterable[str]) -> Affine:
        """A decision that adjusts to the named ζ_k, as in (5.6). Its parts are new variables."""
        return cls(model.var(lower=-math.inf), {k: model.var(lower=-math.inf) for k in names})

    def __add__(self, other: Affine | Expr | float) -> Affine:
        other = other if isinstance(other, Affine) else Affine(other)
        names = {**self.slopes, **other.slopes}
        slopes = {k: self.slopes.get(k, 0) + other.slopes.get(k, 0) for k in names}
        return Affine(self.constant + other.constant, slopes)

    def __mul__(self, factor: float) -> Affine:
        return Affine(self.constant * factor, {k: s * factor for k, s in self.slopes.items()})

    def __neg__(self) -> Affine:
        return self * -1

    def __sub__(self, other: Affine | Expr | float) -> Affine:
        return self + -other

    def __rsub__(self, other: Expr | float) -> Affine:
        return -self + other

    __radd__, __rmul__ = __add__, __mul__

    def at(self, zeta: Mapping[str, float]) -> Expr:
        return total([self.constant, *(slope * zeta[k] for k, slope in self.slopes.items())])


def worst_case(model: Model, row: Affine, budget: float | None = None) -> Expr:
    """A linear expression that is at least `row` for every ζ, and can be made equal to its maximum.

    So `model.add(worst_case(model, row) <= 0)` is the robust counterpart of row <= 0, and
    `model.add_cost(worst_case(model, row))` minimises the worst case.
    """
    if budget is None or not row.slopes:  # on a box, each ζ_k takes the sign of its slope: (5.10)
        sizes = [model.var() for _ in row.slopes]
        for size, slope in zip(sizes, row.slopes.values(), strict=True):
            model.add(size >= slope)
            model.add(size >= -slope)
        return total([row.constant, *sizes])
    # From ζ = -1, each unit of budget spent on k adds twice its slope. The dual of that is (5.4).
    price, extras = model.var(), [model.var() for _ in row.slopes]
    for extra, slope in zip(extras, row.slopes.values(), strict=True):
        model.add(price + extra >= 2 * slope)
    return row.at(dict.fromkeys(row.slopes, -1)) + number("budget", budget) * price + total(extras)
