"""What ties the days together: each customer's arrivals must share one window."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from snd_lib.core.arrays import Floats, Indices


class Promises(NamedTuple):
    """widths: of each customer's window, or of its widest candidate. The depot's is infinite.

    slots: a discrete customer's candidates, in order of both ends. `counts` is 0 for the others.
    """

    widths: Floats
    slots: Floats
    counts: Indices

    @classmethod
    def of(cls, choices: Sequence[float | Sequence[tuple[float, float]]]) -> "Promises":
        """From each customer's width, or its candidates."""
        lists = [own if isinstance(own, Sequence) else () for own in (*choices, ())]
        widths = [
            max(end - start for start, end in own) if isinstance(own, Sequence) else own
            for own in (*choices, np.inf)
        ]
        slots = np.zeros((len(lists), max(map(len, lists)), 2))
        for i, own in enumerate(lists):
            slots[i, : len(own)] = np.reshape(own, (-1, 2))
        return cls(np.array(widths, float), slots, np.array([*map(len, lists)], np.int64))

    def candidates(self, customer: int) -> list[list[float]]:
        return list(self.slots[customer, : self.counts[customer]].tolist())

    def excess(self, customer: int, first: float, last: float) -> float:
        """How far the arrivals from `first` to `last` are from fitting into one window."""
        misses = (max(start - first, last - end) for start, end in self.candidates(customer))
        return min(misses, default=last - first - float(self.widths[customer]))
