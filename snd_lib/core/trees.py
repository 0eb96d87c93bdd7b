"""The record of a search tree, from which any earlier moment can be drawn."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

Fate = Literal["open", "branched", "solved", "pruned"]
EVERY_NODE, THINNING = 200, 1.05


class Twig(NamedTuple):
    """A node, with the rule that sets it apart from its parent."""

    id: int
    parent: int | None
    rule: str
    bound: float
    fate: Fate


class Tree(NamedTuple):
    """The first `length` entries of a log that only grows. A node's last entry counts."""

    log: Sequence[Twig]
    length: int

    def nodes(self) -> dict[int, Twig]:
        return {twig.id: twig for twig in self.log[: self.length]}


class TreeLog:
    """Keeps the log, and says when a step is due: at first for each node, then more rarely."""

    def __init__(self) -> None:
        self._log: list[Twig] = []
        self._events, self._next, self._upper = 0, 0.0, float("inf")

    @property
    def tree(self) -> Tree:
        return Tree(self._log, len(self._log))

    def note(self, twig: Twig) -> None:
        self._log.append(twig)

    def due(self, upper: float) -> bool:
        """A better plan always gets a step."""
        self._events += 1
        if self._events > EVERY_NODE and self._events < self._next and upper >= self._upper:
            return False
        self._next, self._upper = self._events * THINNING, upper
        return True
