"""Where to cut cells, so that a solution of the relaxation stops getting away with something."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from snd_lib.continuous.cells.relaxation import Relaxation
from snd_lib.continuous.cells.table import NONE
from snd_lib.core.arrays import Floats, Indices

NEGLIGIBLE_USE = 0.01
LEAST_SHORTAGE = 0.05  # vehicles
PROPAGATION_ROUNDS = 12


class _Legs(NamedTuple):
    """The legs of the columns in use, with their departures as positions."""

    cell: Indices
    rider: Indices
    use: Floats
    earliest: Indices
    latest: Indices
    wish: Indices
    rate: Floats  # per tick of waiting before the leg
    saving: Floats  # at most, per tick by which waiting moves from after the leg to before it


def missed_meetings(r: Relaxation, use: Floats) -> Indices:
    """In each cell, the cut that best parts riders who must leave early from those who come late.

    It counts only if the two sides would need more vehicles than the cell has.
    """
    legs = _legs(r, use)
    early, late = _need_before(legs, legs.latest), _need_before(legs, -legs.earliest)
    gone = early(legs.earliest - 1)
    shortage = gone + late(-legs.earliest) - _whole_need(legs, len(r.cuts))
    return _best_per_cell(legs, legs.earliest, np.where(gone > 0, shortage, 0), LEAST_SHORTAGE)


def hidden_waiting(r: Relaxation, use: Floats, least_cost: float) -> Indices:
    """In each cell, the cut that exposes most holding cost among riders with different wishes.

    A rider that cannot come sooner gets a cut at its arrival. One that merely likes to leave late
    would follow the cell's end tick by tick, so its cell is cut between the wishes instead.
    """
    legs = _legs(r, use)
    legs = _Legs._make(values[np.argsort(legs.wish, kind="stable")] for values in legs)
    start = r.cuts[legs.cell]
    wish, arrival, weight = legs.wish - start, legs.earliest - start, legs.use * legs.rate
    first, sooner = np.searchsorted(legs.wish, start), np.searchsorted(legs.wish, legs.earliest)
    rates, moments = (np.append(0, w.cumsum()) for w in (weight, weight * wish))
    waiting = arrival * (rates[sooner] - rates[first]) - (moments[sooner] - moments[first])
    waiting *= _need_before(legs, -legs.earliest)(-legs.earliest) / _whole_need(legs, len(r.cuts))

    usual = np.bincount(legs.cell, legs.use * wish)[legs.cell]
    usual = np.maximum(usual / np.bincount(legs.cell, legs.use)[legs.cell], arrival)
    hurrying = legs.use * legs.saving * (wish - usual)
    between = start + np.minimum(np.where(usual > arrival, usual, (arrival + wish) / 2) + 1, wish)
    cut = np.where(hurrying > waiting, between.astype(np.int64), legs.earliest)
    return _best_per_cell(legs, cut, np.maximum(waiting, hurrying), least_cost)


def broken_chains(r: Relaxation, chosen: Indices) -> Indices:
    """Treat each cell's riders as one dispatch. Where that is too late, cut at the real times."""
    columns, table = r.columns, r.table
    path, cell = columns.path[chosen], columns.cell[chosen]
    real, soonest = cell != NONE, table.soonest[path]
    shared = np.bincount(cell[real], minlength=len(r.cuts)) > 1
    early = np.zeros_like(cell)
    late = early + table.slack[path, None]
    too_late = late + 1  # a delay beyond this tells nothing more, and a cycle would never stop
    for _ in range(PROPAGATION_ROUNDS):
        earliest = np.zeros(len(r.cuts), dtype=np.int64)
        latest = np.full(len(r.cuts), np.iinfo(np.int64).max // 2)
        np.maximum.at(earliest, cell[real], (soonest + early)[real])
        np.minimum.at(latest, cell[real], (soonest + late)[real])
        early = np.maximum.accumulate(np.where(real, earliest[cell] - soonest, 0), axis=1)
        late = np.minimum.accumulate(np.where(real, latest[cell] - soonest, late)[:, ::-1], axis=1)
        early, late = np.minimum(early, too_late), late[:, ::-1]
    return earliest[shared & (earliest > latest)]


def disagreements(r: Relaxation, chosen: Indices) -> Indices:
    """Cuts between any two different wishes in a cell. Without any, the solution is a plan."""
    use = np.zeros(len(r.cost))
    use[chosen] = 1
    legs = _legs(r, use)
    first_wish = np.full(len(r.cuts), np.iinfo(np.int64).max)
    np.minimum.at(first_wish, legs.cell, legs.wish)
    forced = legs.earliest[legs.earliest > first_wish[legs.cell]]
    could = np.maximum(legs.earliest, first_wish[legs.cell])
    could, wish = could[legs.wish > could], legs.wish[legs.wish > could]
    return np.concatenate([forced, *(wish - (wish - could) * part // 4 for part in (1, 2, 3))])


def _legs(r: Relaxation, use: Floats) -> _Legs:
    columns, used = r.columns, np.flatnonzero(use > NEGLIGIBLE_USE)
    row, leg = np.nonzero(columns.cell[used] != NONE)
    column = used[row]
    path = columns.path[column]
    soonest = r.table.soonest[path, leg]
    departures = (
        soonest + delay[column, leg] for delay in (columns.least, columns.most, columns.wish)
    )
    rates = r.table.rate
    dearest_after = np.maximum.accumulate(rates[:, ::-1], axis=1)[:, ::-1][path, leg + 1]
    prices = rates[path, leg], dearest_after - np.minimum.accumulate(rates, axis=1)[path, leg]
    who = columns.cell[column, leg], r.commodity[column], use[column]
    return _Legs._make((*who, *departures, *prices))


def _need_before(legs: _Legs, time: Indices) -> Callable[[Indices], Floats]:
    """For each leg's cell, one commodity's largest flow over the legs up to a limit in `time`."""
    order = np.lexsort((time, legs.rider, legs.cell))
    new_seat = (np.diff(legs.rider[order], prepend=-1) | np.diff(legs.cell[order], prepend=-1)) != 0
    total = legs.use[order].cumsum()
    flow = np.empty(len(order))
    flow[order] = total - (total - legs.use[order])[new_seat][new_seat.cumsum() - 1]

    order = np.argsort(time, kind="stable")
    cell = legs.cell[order]
    lift = (flow.max(initial=0) + 1) * (np.diff(cell, prepend=-1) != 0).cumsum()
    need = np.maximum.accumulate(flow[order] + lift) - lift

    def at(limit: Indices) -> Floats:
        index = np.searchsorted(time[order], limit, side="right") - 1
        return np.where((index >= 0) & (cell[index] == legs.cell), need[index], 0)

    return at


def _whole_need(legs: _Legs, cells: int) -> Floats:
    """For each leg's cell, the largest flow of one commodity."""
    seats, seat = np.unique(legs.rider * cells + legs.cell, return_inverse=True)
    need = np.zeros(cells)
    np.maximum.at(need, seats % cells, np.bincount(seat, legs.use))
    return need[legs.cell]


def _best_per_cell(legs: _Legs, position: Indices, gain: Floats, threshold: float) -> Indices:
    worthwhile = np.flatnonzero(gain > threshold)
    ranked = worthwhile[np.argsort(-gain[worthwhile], kind="stable")]
    return position[ranked[np.unique(legs.cell[ranked], return_index=True)[1]]]
