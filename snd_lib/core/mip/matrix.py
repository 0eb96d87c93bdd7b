"""The numbers of a model, without names or a solver."""

from array import array
from typing import NamedTuple

import numpy as np

from snd_lib.core.arrays import Floats
from snd_lib.core.mip.backend import Ints
from snd_lib.core.tolerances import FEASIBILITY, NOISE


class Triplets(NamedTuple):
    row: Ints
    column: Ints
    value: Floats


class Matrix:
    """Columns, rows and entries. Each list only grows, and only costs and bounds change."""

    def __init__(self) -> None:
        self.cost, self.lower, self.upper, self.integer, self.unit = (array("d") for _ in range(5))
        self.row_lower, self.row_upper = array("d"), array("d")
        self.entry_row, self.entry_column, self.entry_value = array("i"), array("i"), array("d")

    def entries(self, since: int = 0) -> Triplets:
        lists = (self.entry_row, self.entry_column, self.entry_value)
        return Triplets(*(np.array(each[since:]) for each in lists))

    def rounded(self, values: Floats) -> Floats:
        """The point with whole numbers for its integer variables, and within its bounds."""
        whole = np.where(np.array(self.integer) > 0, values.round(), values)
        return whole.clip(np.array(self.lower), np.array(self.upper))

    def holds_at(self, values: Floats) -> bool:
        """Whether the point meets every row, but for noise."""
        row, column, value = self.entries()
        rows = len(self.row_lower)
        activity = np.bincount(row, value * values[column], rows)
        sizes = np.maximum(abs(values), np.array(self.unit))
        largest_term = np.zeros(rows)
        np.maximum.at(largest_term, row, abs(value) * sizes[column] * (values[column] != 0))
        miss = np.maximum(np.array(self.row_lower) - activity, activity - np.array(self.row_upper))
        return bool((miss <= NOISE * largest_term).all())

    def may_have_slivers(self) -> bool:
        """Whether a solution might miss a row by a sliver, as three loads of 6.666667 miss 20.

        That takes numbers with many digits: a bound, or the ratio of two numbers in a row.
        """
        row, _, value = self.entries()
        rows = np.concatenate([row, *[np.arange(len(self.row_lower))] * 2])
        numbers = abs(np.concatenate([value, self.row_lower, self.row_upper]))
        kept = (numbers > 0) & np.isfinite(numbers)
        rows, numbers, largest = rows[kept], numbers[kept], np.zeros(len(self.row_lower))
        np.maximum.at(largest, rows, numbers)
        bounds = abs(np.concatenate([self.lower, self.upper]))
        bounds = bounds[(bounds > 0) & np.isfinite(bounds)]
        ratios = np.concatenate([numbers / largest[rows], np.minimum(bounds, 1 / bounds)])
        return not _are_simple(np.unique(ratios))


def _are_simple(ratios: Floats) -> bool:
    """Whether each ratio has a small denominator, by Euclid's algorithm."""
    divisor, rest = np.ones(len(ratios)), ratios
    while (left := rest > NOISE / 100).any():
        if (rest[left] < 10 * FEASIBILITY).any():
            return False
        divisor, rest = rest[left], divisor[left] % rest[left]
        rest = np.minimum(rest, divisor - rest)
    return True
