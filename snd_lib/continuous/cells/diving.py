"""From a fractional point to a column per commodity, by fixing a few at a time and re-solving."""

from dataclasses import replace
from random import Random

import numpy as np

from snd_lib.continuous.cells.linear import Point, descend
from snd_lib.core.arrays import Indices
from snd_lib.core.run import Run

DECIDED = 0.9  # a column used this much needs no fixing
FIXED_AT_ONCE = 0.1  # of the undecided commodities
NOISE = 0.1  # on the uses, so that dives differ
ITERATIONS = 160


def surest_columns(point: Point) -> Indices:
    """Each commodity's most used column, the clearest choices first."""
    columns = point.relaxation.best_per_commodity(point.use)
    return columns[np.argsort(-point.use[columns], kind="stable")]


def dive(point: Point, patience: float, random: Random, run: Run) -> Point:
    """A nearly whole point, on the columns priced within `patience` of their commodity's best."""
    r, noise = point.relaxation, np.random.default_rng(random.getrandbits(32))
    allowed = (point.excess <= patience) | (point.use > 1e-3)
    fixed = np.zeros(len(r.floor), dtype=bool)
    while not run.over:
        best = r.best_per_commodity(np.where(allowed, point.use, -1))
        undecided = np.flatnonzero(~fixed & (point.use[best] < DECIDED))
        if not len(undecided):
            break
        score = point.use[best[undecided]] + NOISE * noise.random(len(undecided))
        now = undecided[np.argsort(-score)[: max(2, int(FIXED_AT_ONCE * len(undecided)))]]
        use = point.use.copy()
        allowed &= ~np.isin(r.commodity, now)
        fixed[now], allowed[best[now]], use[best[now]] = True, True, 1
        point = descend(replace(point, use=use), ITERATIONS, run, np.flatnonzero(allowed))
    return point
