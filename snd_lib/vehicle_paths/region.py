"""The scenarios that a loading serves, as rules on their delays and extras."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

NOBODY = -1  # stands for a commodity whose delay is always 0


class Lag(NamedTuple):
    """delays[later] - delays[sooner] ≤ most, where `delays` ends with an entry for NOBODY."""

    later: int
    sooner: int
    most: int

    def holds(self, delays: Sequence[int], extras: Sequence[int]) -> bool:
        return delays[self.later] - delays[self.sooner] <= self.most


class Room(NamedTuple):
    """The extras of the riders add up to at most `most`."""

    riders: frozenset[int]
    most: int

    def holds(self, delays: Sequence[int], extras: Sequence[int]) -> bool:
        return sum(extras[k] for k in self.riders) <= self.most


Rule = Lag | Room


def within(small: Iterable[Rule], large: Iterable[Rule]) -> bool:
    """Whether each rule of the large region is at least as tight in the small one."""
    most = {rule[:-1]: rule.most for rule in small}
    return all(most.get(rule[:-1], math.inf) <= rule.most for rule in large)
