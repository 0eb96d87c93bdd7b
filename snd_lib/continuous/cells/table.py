"""Paths as arrays with a row per path and a column per leg, so that numpy can work on them all."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from snd_lib.continuous.cells.paths import Path
from snd_lib.core.arrays import Floats, Indices
from snd_lib.network.ticks import Ticks

NONE = -1  # the arc, and the cell, of a leg beyond a path's end


@dataclass(frozen=True)
class PathTable:
    """Rows are in order of commodity. A leg's *delay* is how long after its soonest time it leaves.

    soonest: the leg's departure without any waiting, as a position on the time line of `span`.
    rate: the holding cost per tick before each leg, and last at the destination.
    """

    id: Indices
    commodity: Indices
    flow_cost: Floats
    slack: Indices
    arc: Indices
    soonest: Indices
    rate: Floats

    @classmethod
    def of(cls, ticks: Ticks, paths: Sequence[Path]) -> PathTable:
        legs = max(len(path.arcs) for path in paths)
        arc = np.array([path.arcs + (NONE,) * (legs - len(path.arcs)) for path in paths])
        commodity = np.array([path.commodity for path in paths])
        slack = np.array([path.slack for path in paths])
        travel = np.append(np.minimum(ticks.travel, span(ticks)), 0)[arc]
        ready = np.array(ticks.release)[commodity, None] + travel.cumsum(axis=1) - travel
        destination = np.array(ticks.destination)[commodity, None]
        terminal = np.hstack(
            [np.where(arc == NONE, destination, np.array(ticks.tail)[arc]), destination]
        )
        return cls(
            id=np.array([path.id for path in paths]),
            commodity=commodity,
            flow_cost=np.array([path.flow_cost for path in paths]),
            slack=slack,
            arc=arc,
            soonest=arc * span(ticks) + ready,
            rate=np.array(ticks.holding)[commodity[:, None], terminal],
        )


def span(ticks: Ticks) -> int:
    """All arcs share one time line: tick t on arc a is the position a * span + t."""
    return max(ticks.due) + 1
