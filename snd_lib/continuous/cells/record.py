"""What one step of the cell method did, and the cells it worked on."""

from dataclasses import dataclass, field
from typing import Literal

from snd_lib.continuous.cells.table import span
from snd_lib.core.arrays import Indices
from snd_lib.core.steps import Step
from snd_lib.network.plan import Plan
from snd_lib.network.ticks import Ticks

Phase = Literal["greedy", "linear", "search", "integer", "consolidation", "ddd"]


@dataclass(frozen=True)
class CellStep(Step[Plan]):
    """`paths` and `columns` count those of the relaxation as it then stood."""

    phase: Phase
    paths: int
    columns: int
    ticks: Ticks = field(repr=False, compare=False)
    positions: Indices = field(repr=False, compare=False)

    @property
    def cells(self) -> int:
        return len(self.positions)

    @property
    def cuts(self) -> dict[tuple[str, str], list[float]]:
        """For each arc, by its ends, the times at which one cell ends and the next begins."""
        arcs = self.ticks.instance.arcs
        cuts: dict[tuple[str, str], list[float]] = {arc.ends: [] for arc in arcs}
        for position in self.positions.tolist():
            a, tick = divmod(position, span(self.ticks))
            if tick:
                cuts[arcs[a].ends].append(self.ticks.time(tick))
        return cuts
