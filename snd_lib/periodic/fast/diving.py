"""Diving: from a relaxed timetable to whole trucks, by rounding a few services at a time."""

import math

import numpy as np
from numpy.random import Generator

from snd_lib.core.arrays import Floats
from snd_lib.periodic.fleet import fractional
from snd_lib.periodic.grid import Index
from snd_lib.periodic.master import Master, Round
from snd_lib.periodic.separation import linking_cuts

FEWEST_ROUNDS = 5
PAINFUL = 0.05  # a rise in the bound, as a share of the cost of a typical truck trip


def dive(
    master: Master, cutoff: float, seconds: float, random: Generator, *, careful: bool
) -> Floats | None:
    """Round the fullest services up, pricing and linking in between. It leaves `master` changed.

    It rounds one at a time, or as many as it takes to be done in about `seconds`.
    A careful dive tries rounding down where rounding up hurts. The other kind first rounds the
    size of the fleet, which rounding up would otherwise inflate.
    """
    last: Round | None = master.relaxation()
    assert last is not None
    trip = last.bound / max(1.0, last.trucks.sum())
    if not careful:
        size = math.floor(last.solution[master.size] + random.uniform(0.3, 0.9))
        master.model.set_bounds(master.size, size, size)
        last = master.solve(cutoff)
    began, pace = master.run.seconds, 0.0
    while last and len(options := fractional(last.trucks)):
        for week, point in master.points(last):
            for cut in linking_cuts(point):
                week.add_cut(cut, master.z)
        fill = last.trucks[options] % 1 + 0.05 * random.random(len(options))
        now = master.run.seconds
        rounds = max(FEWEST_ROUNDS, (began + seconds - now) / max(pace, 1e-6))
        chosen = options[np.argsort(-fill)[: max(1, round(len(options) / rounds))]]
        tolerated = last.bound + PAINFUL * trip if careful and len(chosen) == 1 else math.inf
        last = _round(master, last.trucks, chosen, tolerated, cutoff)
        pace += (master.run.seconds - now - pace) / 4
    return np.round(last.trucks) if last else None


def _round(
    master: Master, trucks: Floats, chosen: Index, tolerated: float, cutoff: float
) -> Round | None:
    up, down = (master.lower.copy(), master.upper), (master.lower, master.upper.copy())
    up[0][chosen], down[1][chosen[-1]] = np.ceil(trucks[chosen]), np.floor(trucks[chosen[-1]])
    master.restrict(*up)
    if (raised := master.solve(cutoff)) and raised.bound <= tolerated:
        return raised
    master.restrict(*down)
    if lowered := master.solve(raised.bound if raised else cutoff):
        return lowered
    master.restrict(*up)
    return raised and master.solve(cutoff)
