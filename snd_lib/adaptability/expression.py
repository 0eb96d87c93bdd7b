"""Expressions that are linear in the decisions, with coefficients that are affine in ξ."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real

from snd_lib.core.errors import InputError

Key = tuple[str, str]  # a decision and a parameter, of which either may be ""
Form = Mapping[str, float]  # affine in ξ, with the constant under ""
SIGNS = {"<=": (1,), ">=": (-1,), "=": (1, -1)}  # the factors that make a row "at most 0"


class Bilinear:
    """Build one from a problem's variables, with +, -, * and `sum`."""

    __array_ufunc__ = None  # so that numpy scalars defer to the operators below

    def __init__(self, terms: Mapping[Key, float]) -> None:
        self.terms = terms

    @classmethod
    def of(cls, value: object) -> Bilinear:
        if isinstance(value, Bilinear):
            return value
        if not isinstance(value, Real):
            raise InputError(f"{value!r} is neither a number nor a variable of the problem.")
        return cls({("", ""): float(value)} if value else {})

    def __add__(self, other: Bilinear | float) -> Bilinear:
        terms = dict(self.terms)
        for key, coefficient in self.of(other).terms.items():
            terms[key] = terms.get(key, 0) + coefficient
        return Bilinear(terms)

    def __mul__(self, other: Bilinear | float) -> Bilinear:
        terms: dict[Key, float] = {}
        for (decision, parameter), factor in self.of(other).terms.items():
            for (own, uncertain), coefficient in self.terms.items():
                for a, b in ((own, decision), (uncertain, parameter)):
                    if a and b:
                        raise InputError(
                            f"'{a}' times '{b}' is not allowed. Multiply a decision by a "
                            "parameter or a number."
                        )
                key = own or decision, uncertain or parameter
                terms[key] = terms.get(key, 0) + factor * coefficient
        return Bilinear(terms)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Bilinear:
        return self * -1

    def __sub__(self, other: Bilinear | float) -> Bilinear:
        return self + -self.of(other)

    def __rsub__(self, other: float) -> Bilinear:
        return -self + other

    def __truediv__(self, divisor: float) -> Bilinear:
        return self * (1 / divisor)

    def __le__(self, other: Bilinear | float) -> Comparison:
        return Comparison("<=", (self - other).terms)

    def __ge__(self, other: Bilinear | float) -> Comparison:
        return Comparison(">=", (self - other).terms)

    def __eq__(self, other: Bilinear | float) -> Comparison:  # type: ignore[override]
        return Comparison("=", (self - other).terms)

    __hash__ = object.__hash__

    def __repr__(self) -> str:
        parts = (" ".join(filter(None, (f"{c:g}", *key[::-1]))) for key, c in self.terms.items())
        return " + ".join(parts) or "0"


@dataclass(frozen=True)
class Comparison:
    """The terms add up to at most 0, at least 0, or 0."""

    sense: str
    terms: Mapping[Key, float]

    def __bool__(self) -> bool:
        raise InputError("A constraint is neither true nor false. Write a <= x <= b as two rows.")
