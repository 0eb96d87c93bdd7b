"""The numbers of a model, without names or a solver."""

from array import array
from typing import NamedTuple

import numpy as np

from snd_lib.core.arrays import Floats
from snd_lib.core.mip.backend import Ints
from snd_lib.core.tolerances import NOISE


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
