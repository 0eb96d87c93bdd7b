"""Flat solutions (§2.2.1): who takes which path and who travels together, but not when."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from snd_lib.network.ticks import Ticks


class Consolidation(NamedTuple):
    arc: int
    riders: tuple[int, ...]


@dataclass(frozen=True)
class FlatSolution:
    """S = (P, C). Every leg of every path is in exactly one consolidation."""

    paths: tuple[tuple[int, ...], ...]
    consolidations: tuple[Consolidation, ...]

    @classmethod
    def grouped(cls, routes: Sequence[Sequence[tuple[int, Hashable]]]) -> FlatSolution:
        """From each commodity's (arc, label) legs. Equal legs ride together."""
        riders: dict[tuple[int, Hashable], list[int]] = defaultdict(list)
        for k, route in enumerate(routes):
            for leg in route:
                riders[leg].append(k)
        return cls(
            tuple(tuple(a for a, _ in route) for route in routes),
            tuple(Consolidation(a, tuple(ks)) for (a, _), ks in riders.items()),
        )

    @cached_property
    def rides(self) -> list[list[int]]:
        """For each commodity, the positions of its consolidations along its path."""
        where = {(k, a): r for r, (a, riders) in enumerate(self.consolidations) for k in riders}
        return [[where[k, a] for a in path] for k, path in enumerate(self.paths)]

    def dissolved(self, r: int) -> FlatSolution:
        """The same paths, with everyone in consolidation r travelling alone on its arc."""
        a, riders = self.consolidations[r]
        alone = tuple(Consolidation(a, (k,)) for k in riders)
        return FlatSolution(
            self.paths, self.consolidations[:r] + self.consolidations[r + 1 :] + alone
        )

    def rerouted(self, k: int, path: Sequence[int]) -> FlatSolution:
        """The same solution, with commodity k travelling alone on another path."""
        routes = [[(self.consolidations[r].arc, r) for r in rides] for rides in self.rides]
        routes[k] = [(a, -1) for a in path]
        return FlatSolution.grouped(routes)


def follow(ticks: Ticks, k: int, arcs: Iterable[int]) -> list[int]:
    """Commodity k's path among `arcs`, which leave each terminal at most once."""
    onward = {ticks.tail[a]: a for a in arcs}
    path, i = [], ticks.origin[k]
    while i != ticks.destination[k]:
        path.append(onward.pop(i))
        i = ticks.head[path[-1]]
    return path
