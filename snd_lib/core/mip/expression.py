"""Variables, linear expressions and the constraints that comparing them gives."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Number
from typing import Any


class Expr:
    """A linear expression: a coefficient per variable index, and a constant."""

    __slots__ = ("constant", "terms")
    __array_ufunc__ = None  # so that numpy scalars defer to the operators below

    def __init__(self, terms: dict[int, float], constant: float = 0.0) -> None:
        self.terms, self.constant = terms, constant

    def __add__(self, other: Expr | float) -> Expr:
        return total((self, other)) if isinstance(other, _SUMMABLE) else NotImplemented

    __radd__ = __add__

    def __sub__(self, other: Expr | float) -> Expr:
        return self + -other

    def __rsub__(self, other: float) -> Expr:
        return total((-self, other))

    def __neg__(self) -> Expr:
        return self * -1.0

    def __mul__(self, factor: float) -> Expr:
        if isinstance(factor, Expr):
            raise TypeError("A product of two variables is not linear.")
        return Expr({i: c * factor for i, c in self.terms.items()}, self.constant * factor)

    __rmul__ = __mul__

    def __truediv__(self, divisor: float) -> Expr:
        return self * (1 / divisor)

    def __le__(self, other: Expr | float) -> Constraint:
        difference = self - other
        return Constraint(difference.terms, -math.inf, -difference.constant)

    def __ge__(self, other: Expr | float) -> Constraint:
        difference = self - other
        return Constraint(difference.terms, -difference.constant, math.inf)

    def __eq__(self, other: Expr | float) -> Constraint:  # type: ignore[override]
        difference = self - other
        return Constraint(difference.terms, -difference.constant, -difference.constant)

    __hash__ = object.__hash__

    def __repr__(self) -> str:
        terms = [f"{c:g} v{i}" for i, c in self.terms.items()]
        return " + ".join([*terms, f"{self.constant:g}"] if self.constant or not terms else terms)


_SUMMABLE = (Expr, float, int, Number)  # any other kind may know how to add an expression


class Var(Expr):
    """A decision variable. Make one with `Model.var`, `Model.integer` or `Model.binary`."""

    __slots__ = ("index",)

    def __init__(self, index: int) -> None:
        self.terms, self.constant, self.index = {index: 1.0}, 0.0, index


@dataclass(frozen=True, slots=True)
class Constraint:
    """lower <= sum of terms <= upper. It binds nothing until passed to `Model.add`."""

    terms: dict[int, float]
    lower: float
    upper: float

    def violation(self, values: Any) -> float:
        """By how much a point misses the row, relative to its side. Negative if there is slack."""
        activity = float(sum(c * values[i] for i, c in self.terms.items()))
        side = self.lower if activity < self.lower or self.upper == math.inf else self.upper
        return max(self.lower - activity, activity - self.upper) / max(1.0, abs(side))

    def __bool__(self) -> bool:
        raise TypeError("A constraint is neither true nor false. Write a <= x <= b as two rows.")


def total(items: Iterable[Expr | float]) -> Expr:
    """The sum of expressions and numbers, in time linear in their size."""
    terms: dict[int, float] = {}
    constant = 0.0
    for item in items:
        if isinstance(item, Expr):
            constant += item.constant
            for index, coefficient in item.terms.items():
                terms[index] = terms.get(index, 0.0) + coefficient
        else:
            constant += item
    return Expr(terms, constant)
