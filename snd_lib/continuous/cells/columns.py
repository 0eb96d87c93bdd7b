"""Columns: a path with one cell per leg that the commodity, travelling alone, could follow.

A cell is a stretch of one arc's time. The cells are held as `cuts`, the sorted positions at which
they start, and a cell's number is its index there.
"""

from dataclasses import dataclass

import numpy as np

from snd_lib.continuous.cells.table import NONE, PathTable, span
from snd_lib.core.arrays import Floats, Indices
from snd_lib.network.ticks import Ticks


@dataclass(frozen=True)
class Columns:
    """A row per column, in order of commodity.

    path: its row in the path table.
    least, most: the delays that its cells leave possible, per leg.
    wish: the delays among those at which it pays least for holding.
    cost: its flow cost plus that least holding cost.
    """

    path: Indices
    cell: Indices
    least: Indices
    most: Indices
    wish: Indices
    cost: Floats


def whole_arcs(ticks: Ticks) -> Indices:
    """One cell per arc: time is ignored, except along each path."""
    return np.arange(len(ticks.travel)) * span(ticks)


def separating_cuts(ticks: Ticks, table: PathTable) -> Indices:
    """Just enough cuts to part every two commodities whose windows on an arc do not overlap."""
    real = table.arc != NONE
    user = (table.arc * len(ticks.commodities) + table.commodity[:, None])[real]
    order = np.argsort(user, kind="stable")
    starts = np.flatnonzero(np.diff(user[order], prepend=-1))
    opens = np.minimum.reduceat(table.soonest[real][order], starts)
    closes = np.maximum.reduceat((table.soonest + table.slack[:, None])[real][order], starts)
    opens.sort()
    following = np.searchsorted(opens, closes, side="right")  # the first opening after each closing
    cuts = opens[following[following < len(opens)]]
    same_arc = cuts // span(ticks) == closes[following < len(opens)] // span(ticks)
    return np.union1d(whole_arcs(ticks), cuts[same_arc])


def list_columns(table: PathTable, cuts: Indices, most_entries: float = np.inf) -> Columns | None:
    """Every column, built one leg at a time. None if columns times legs would pass the limit."""
    path = np.arange(len(table.id))
    delay, cell = np.zeros_like(path), np.empty((len(path), 0), dtype=np.int64)
    legs = table.arc.shape[1]
    for leg in range(legs):
        soonest, real = table.soonest[path, leg], table.arc[path, leg] != NONE
        first = np.searchsorted(cuts, soonest + delay, side="right") - 1
        last = np.searchsorted(cuts, soonest + table.slack[path], side="right") - 1
        choices = np.where(real, last - first + 1, 1)
        if choices.sum() * legs > most_entries:
            return None
        parent = np.repeat(np.arange(len(path)), choices)
        offset = np.arange(len(parent)) - (choices.cumsum() - choices)[parent]
        chosen = np.where(real[parent], first[parent] + offset, NONE)
        delay = np.where(offset > 0, cuts[chosen] - soonest[parent], delay[parent])
        path, cell = path[parent], np.column_stack([cell[parent], chosen])

    soonest, real = table.soonest[path], cell != NONE
    ends = np.append(cuts[1:] - 1, np.iinfo(np.int64).max // 2)
    least = np.where(real, np.maximum(cuts[cell] - soonest, 0), 0)
    most = np.minimum(table.slack[path, None], ends[cell] - soonest)
    least = np.maximum.accumulate(least, axis=1)
    most = np.minimum.accumulate(most[:, ::-1], axis=1)[:, ::-1]
    if not table.rate.any():
        return Columns(path, cell, least, most, least, table.flow_cost[path])
    wish = _cheapest_delays(table, path, least, most)
    rate = table.rate[path]
    holding = (wish * (rate[:, :-1] - rate[:, 1:])).sum(axis=1) + table.slack[path] * rate[:, -1]
    return Columns(path, cell, least, most, wish, table.flow_cost[path] + holding)


def _cheapest_delays(table: PathTable, path: Indices, least: Indices, most: Indices) -> Indices:
    """Wait at each terminal for whatever must be waited before the next one that is as cheap."""
    legs = least.shape[1]
    last_leg_before = np.full((len(table.id), legs), legs)
    for leg in range(legs):
        as_cheap = table.rate[:, leg + 1 :] <= table.rate[:, leg, None]
        last_leg_before[:, leg] = np.where(
            as_cheap.any(axis=1), leg + as_cheap.argmax(axis=1), legs
        )
    needed = np.take_along_axis(
        np.column_stack([least, table.slack[path]]), last_leg_before[path], 1
    )
    wish: Indices = np.maximum.accumulate(np.minimum(needed, most), axis=1)
    return wish
