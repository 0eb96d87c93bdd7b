"""The five uncertainty sets of §2.3.1. Vectors list the customers in the instance's order.

`extreme(weights)` is the demand vector of the set with the largest weighted sum. It is found
directly, without the closed forms of Table 2.2, and so defines what those must equal.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from snd_lib.core.arrays import Floats
from snd_lib.core.errors import InputError
from snd_lib.core.numbers import LARGEST, number, share, whole_number
from snd_lib.core.tolerances import NOISE, at_most

Vector = Sequence[float]


@dataclass(frozen=True)
class BudgetSet:
    """(2.2): a box, and a limit on the total of each of some disjoint groups of customers."""

    lower: Vector
    upper: Vector
    groups: Sequence[Sequence[int]] = ()
    limits: Vector = ()

    def __post_init__(self) -> None:
        lower, upper = _vectors(self, "lower", "upper")
        (limits,) = _vectors(self, "limits")
        groups = tuple(
            tuple(sorted(whole_number("a group's member", i) for i in g)) for g in self.groups
        )
        object.__setattr__(self, "groups", groups)
        members = [i for group in groups for i in group]
        if (lower > upper * (1 + NOISE)).any():
            raise InputError("a lower demand is above its upper one. Swap them.")
        if len(groups) != len(limits) or len(members) > len({*members} & {*range(len(lower))}):
            raise InputError("give one limit for each group, and a customer to one group at most.")
        for group, limit in zip(groups, limits, strict=True):
            if not at_most(least := lower[list(group)].sum(), limit):
                raise InputError(
                    f"a group's limit is {limit:g}, below its least demand of {least:g}. Raise it."
                )

    def __len__(self) -> int:
        return len(self.lower)

    def extreme(self, weights: ArrayLike) -> Floats:
        w, lower = np.asarray(weights, dtype=float), np.array(self.lower)
        rise = np.where(w > 0, self.upper - lower, 0)
        for group, limit in zip(self.groups, self.limits, strict=True):
            own = list(group)
            rise[own] = _filled(w[own], rise[own], limit - lower[own].sum())
        return np.asarray(lower + rise)


@dataclass(frozen=True)
class FactorSet:
    """(2.3): nominal + loadings · ξ, with each of the F factors in [-1, 1] and |Σξ| ≤ beta · F."""

    nominal: Vector
    loadings: Sequence[Vector]
    beta: float

    def __post_init__(self) -> None:
        (nominal,) = _vectors(self, "nominal")
        _matrix(self, "loadings", rows=len(nominal))
        object.__setattr__(self, "beta", share("beta", self.beta))

    def __len__(self) -> int:
        return len(self.nominal)

    def extreme(self, weights: ArrayLike) -> Floats:
        loadings = np.array(self.loadings)
        gains, count = np.asarray(weights, dtype=float) @ loadings, loadings.shape[1]
        net = np.clip(np.sign(gains).sum(), -self.beta * count, self.beta * count)
        factors = _filled(gains, np.full(count, 2.0), count + net) - 1
        return np.asarray(self.nominal + loadings @ factors)


@dataclass(frozen=True)
class Ellipsoid:
    """(2.4), with Σ = diag(axes)² + loadings · loadingsᵀ. Without loadings it is axis-parallel.

    For any other Σ, give its Cholesky factor as the loadings and zeros as the axes.
    """

    nominal: Vector
    axes: Vector
    loadings: Sequence[Vector] = ()

    def __post_init__(self) -> None:
        nominal, _ = _vectors(self, "nominal", "axes")
        if np.size(self.loadings):
            _matrix(self, "loadings", rows=len(nominal))
        else:
            object.__setattr__(self, "loadings", ())

    def __len__(self) -> int:
        return len(self.nominal)

    def extreme(self, weights: ArrayLike) -> Floats:
        w, loadings = np.asarray(weights, dtype=float), np.reshape(self.loadings, (len(self), -1))
        pull = np.square(self.axes) * w + loadings @ (w @ loadings)  # Σw
        return np.asarray(self.nominal + pull / (np.sqrt(max(w @ pull, 0)) or np.inf))


@dataclass(frozen=True)
class CardinalitySet:
    """(2.5): each demand rises by a share of its deviation, and the shares sum to at most gamma."""

    nominal: Vector
    deviations: Vector
    gamma: float

    def __post_init__(self) -> None:
        _vectors(self, "nominal", "deviations")
        object.__setattr__(self, "gamma", number("gamma", self.gamma))

    def __len__(self) -> int:
        return len(self.nominal)

    def extreme(self, weights: ArrayLike) -> Floats:
        gains = np.asarray(weights, dtype=float) * self.deviations
        shares = _filled(gains, (gains > 0) * 1.0, self.gamma)
        return np.asarray(self.nominal + shares * self.deviations)


@dataclass(frozen=True)
class DiscreteSet:
    """(2.6): the convex hull of some demand vectors."""

    points: Sequence[Vector]

    def __post_init__(self) -> None:
        if (_matrix(self, "points") < 0).any():
            raise InputError("points holds a negative demand. Correct it.")

    def __len__(self) -> int:
        return len(self.points[0])

    def extreme(self, weights: ArrayLike) -> Floats:
        points = np.array(self.points)
        return np.asarray(points[np.argmax(points @ np.asarray(weights, dtype=float))])


DemandSet = BudgetSet | FactorSet | Ellipsoid | CardinalitySet | DiscreteSet
KINDS: dict[type, str] = {
    BudgetSet: "budget",
    FactorSet: "factor",
    Ellipsoid: "ellipsoid",
    CardinalitySet: "cardinality",
    DiscreteSet: "discrete",
}


def least_demands(demands: DemandSet) -> Floats:
    """The smallest that each customer's demand gets."""
    if isinstance(demands, BudgetSet | CardinalitySet):
        return demands.extreme(-np.ones(len(demands)))
    if isinstance(demands, DiscreteSet):
        return np.asarray(np.min(demands.points, axis=0))
    if isinstance(demands, Ellipsoid):
        loadings = np.reshape(demands.loadings, (len(demands), -1))
        return np.asarray(demands.nominal - np.hypot(demands.axes, np.hypot.reduce(loadings, 1)))
    return np.array([demands.extreme(-unit)[i] for i, unit in enumerate(np.eye(len(demands)))])


def _filled(gains: Floats, room: Floats, amount: float) -> Floats:
    """`amount` poured into `room`, the largest gain first."""
    order, taken = np.argsort(-gains, kind="stable"), np.zeros(len(room))
    before = np.cumsum(room[order]) - room[order]
    taken[order] = np.clip(amount - before, 0, room[order])
    return taken


def _array(row: Any, field: str, dimensions: int) -> Floats:
    try:
        values = np.array(getattr(row, field), dtype=float)
    except (TypeError, ValueError):
        values = np.array(np.nan)
    if values.ndim != dimensions or not (abs(values) < LARGEST).all():
        shape = "a list" if dimensions == 1 else "equally long lists"
        raise InputError(f"{field} must be {shape} of finite numbers.")
    return values


def _vectors(row: Any, *fields: str) -> list[Floats]:
    vectors = [_array(row, field, 1) for field in fields]
    for field, vector in zip(fields, vectors, strict=True):
        if (vector < 0).any():
            raise InputError(f"{field} holds a negative number. Correct it.")
        if len(vector) != len(vectors[0]):
            raise InputError(f"{field} and {fields[0]} need one number for each customer.")
        object.__setattr__(row, field, tuple(vector.tolist()))
    return vectors


def _matrix(row: Any, field: str, rows: int | None = None) -> Floats:
    matrix = _array(row, field, 2)
    if not matrix.size or rows not in (None, len(matrix)):
        raise InputError(f"{field} needs numbers for every customer.")
    object.__setattr__(row, field, tuple(map(tuple, matrix.tolist())))
    return matrix
