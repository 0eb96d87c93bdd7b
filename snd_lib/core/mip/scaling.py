"""The factors by which a model is scaled before a solver sees it.

A solver's tolerances are absolute, so it takes a cost of 1e-07 for 0. Each factor is a power of
two, which loses no digit. It is 1 wherever the numbers are of an ordinary size already.
"""

import numpy as np

from snd_lib.core.arrays import Floats
from snd_lib.core.mip.backend import Ints
from snd_lib.core.mip.expression import Constraint

ORDINARY = 2.0**10  # rows and variables are brought to between 1 and this
CANCELLED = 1e-14  # a row of smaller numbers is what rounding left of 0
LEAST_COST, LEADING_COST, MOST_COST = 2.0**-4, 2.0**4, 2.0**20
NEGLIGIBLE_COST = 1e-10  # relative to the largest


def column_factors(units: Floats) -> Floats:
    """For each variable, the amount that the solver counts as 1."""
    return np.where(units < 1, 1 / _raising(units, 1), 1 / _lowering(units, ORDINARY))


def row_factors(row: Ints, value: Floats, lower: Floats, upper: Floats) -> Floats:
    """Raises a row of small numbers. Lowers a row of large ones, but no coefficient below 1."""
    size = abs(value)
    largest, smallest = np.zeros(len(lower)), np.full(len(lower), np.inf)
    np.maximum.at(largest, row, size)
    np.minimum.at(smallest, row, np.where(size > 0, size, np.inf))
    sides = abs(np.array([lower, upper]))
    side = np.where(np.isfinite(sides), sides, 0).max(axis=0)
    overall = np.maximum(largest, side)
    raised = _raising(np.where(overall < CANCELLED, 1, overall), 1)
    large, small = np.maximum(largest, 1), smallest.clip(1, np.maximum(largest, 1))
    lowered: Floats = np.maximum(_lowering(large, ORDINARY), np.exp2(-np.floor(np.log2(small))))
    return raised * lowered


def scaled_row(row: Constraint, columns: Floats) -> Constraint:
    """One further row, for variables that have these factors."""
    index = list(row.terms)
    value = np.array(list(row.terms.values()), dtype=float) * columns[index]
    factor = 1.0
    if not 1 <= abs(value).max(initial=0) <= ORDINARY:
        sides = np.array([[row.lower], [row.upper]], dtype=float)
        factor = float(row_factors(np.zeros(len(index), np.int32), value, *sides)[0])
    terms = dict(zip(index, (value * factor).tolist(), strict=True))
    return Constraint(terms, row.lower * factor, row.upper * factor)


def objective_factor(costs: Floats) -> float:
    """Keeps the small costs above the solver's tolerance, as far as the large ones allow."""
    sizes = abs(costs)
    if not 0 < (largest := float(sizes.max(initial=0))) < np.inf:
        return 1.0
    smallest = float(sizes[sizes > NEGLIGIBLE_COST * largest].min())
    at_least = np.ceil(np.log2(max(LEAST_COST / smallest, LEADING_COST / largest)))
    at_most = np.floor(np.log2(MOST_COST / largest))
    # Lowering stops where the small costs would suffer, and raising where the large ones would.
    return float(np.exp2(np.median([at_least, 0, at_most])))


def _raising(sizes: Floats, least: float) -> Floats:
    return np.exp2(np.ceil(np.log2(least / sizes)).clip(0, None))  # type: ignore[no-any-return]


def _lowering(sizes: Floats, most: float) -> Floats:
    return np.exp2(np.floor(np.log2(most / sizes)).clip(None, 0))  # type: ignore[no-any-return]
