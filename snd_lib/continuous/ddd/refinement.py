"""Which time points to add: the four strategies of Algorithm 4."""

from collections.abc import Iterable, Iterator, Sequence
from math import floor
from typing import NamedTuple

from snd_lib.continuous.ddd.relaxation import Relaxed
from snd_lib.continuous.repair import Broken
from snd_lib.network.expanded import TimedArc, TimeExpandedNetwork

WAIT_TOLERANCE = 1e-3  # ticks


class Addition(NamedTuple):
    """A time point, the strategy that asked for it and the timed arc that prompted it."""

    terminal: int
    tick: int
    strategy: int
    arc: TimedArc


def refinement(
    network: TimeExpandedNetwork, relaxed: Relaxed, broken: Sequence[Broken], extra_arcs: int
) -> list[Addition]:
    """The new points, each credited to the first strategy that wants it."""
    wanted = [
        *_lengthen(network, 1, _on_cycles(relaxed, broken)),
        *_lengthen(network, 2, _on_paths(network, relaxed, broken)),
    ]
    taken = {(point.terminal, point.tick) for point in wanted}
    used = sorted({arc for route in relaxed.routes for arc in route}, key=lambda a: (a.depart, a))
    others = [p for p in _lengthen(network, 3, used) if (p.terminal, p.tick) not in taken]
    # Strategy 2 looks only at a broken consolidation's own riders, and can come up empty.
    wanted += others[: extra_arcs if wanted else max(1, extra_arcs)]
    wanted += _lengthen(network, 3, relaxed.loops)
    wanted += _split_waits(network, relaxed)
    new: dict[tuple[int, int], Addition] = {}
    for point in wanted:
        if network.floor(point.terminal, point.tick) != point.tick:
            new.setdefault((point.terminal, point.tick), point)
    return list(new.values())


def _lengthen(
    network: TimeExpandedNetwork, strategy: int, arcs: Iterable[TimedArc]
) -> Iterator[Addition]:
    """A point at the true arrival gives a too-short arc its real length."""
    for arc in arcs:
        if shortfall := network.shortfall(arc):
            yield Addition(network.ticks.head[arc.arc], arc.arrive + shortfall, strategy, arc)


def _on_cycles(relaxed: Relaxed, broken: Sequence[Broken]) -> Iterator[TimedArc]:
    """Strategy 1: every arc of every rider of a consolidation in J_C."""
    for kind, (_, riders), _ in broken:
        for k in riders if kind == "cycle" else ():
            yield from relaxed.routes[k]


def _on_paths(
    network: TimeExpandedNetwork, relaxed: Relaxed, broken: Sequence[Broken]
) -> Iterator[TimedArc]:
    """Strategy 2: the arc of a consolidation in J_P, and each rider's most shortened arc."""
    for kind, (a, riders), _ in broken:
        for k in riders if kind == "path" else ():
            yield from (arc for arc in relaxed.routes[k] if arc.arc == a)
            yield max(relaxed.routes[k], key=network.shortfall)


def _split_waits(network: TimeExpandedNetwork, relaxed: Relaxed) -> Iterator[Addition]:
    """Strategy 4: halve any wait w beyond the wait θ that the network shows, (2.31).

    The point goes at the arc's tail, as §2.3.6(a) says; line 28 misprints the head.
    """
    ticks = network.ticks
    for k, waits in enumerate(relaxed.waits):
        arrived = ticks.release[k]
        for arc in relaxed.routes[k]:
            i = ticks.tail[arc.arc]
            excess = waits[i] - (arc.depart - arrived)
            if excess > WAIT_TOLERANCE:
                yield Addition(i, arc.depart + max(floor(excess / 2 + WAIT_TOLERANCE), 1), 4, arc)
            arrived = arc.arrive
