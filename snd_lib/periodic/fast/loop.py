"""The fast method, from the first bound to the proof."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from snd_lib.core.tolerances import ROUNDING
from snd_lib.periodic import milp, tree
from snd_lib.periodic.fast.improve import Improver
from snd_lib.periodic.fast.root import strengthen
from snd_lib.periodic.grid import Grid
from snd_lib.periodic.instance import mean_week
from snd_lib.periodic.master import Master
from snd_lib.periodic.search import PeriodicStep, Search

TINY = 300  # flow variables, up to which the plain MILP is quickest
VARIABLES_PER_FAILURE = 100  # the dearer the MILP, the longer the neighbourhood search goes on
ROOT_SHARE = 0.2  # of the time limit


def steps(search: Search) -> Iterator[PeriodicStep]:
    grid, run = search.grid, search.run
    if (size := milp.size(grid)) <= TINY:
        yield from milp.steps(search)
        return
    master = Master.from_express(grid, run)
    if len(master.weeks) > 1:
        yield from _from_the_mean_week(search, master)
    root = master.relaxation()
    search.prove(root.bound)
    search.round(root.trucks)
    yield search.step("Column generation gives a bound, and rounding a plan.", root.trucks)
    seconds = ROOT_SHARE * run.remaining
    master, root = yield from strengthen(search, master, root, seconds)
    cuts = [week.binding(root.solution) for week in master.weeks]
    least = master.least_with_a_truck(root) if size <= milp.MOST_VARIABLES else None
    yield from Improver(search, master, root).steps(size / VARIABLES_PER_FAILURE)
    if search.closed:
        return
    if least is None:
        yield from tree.steps(search, master.slimmed(root, exact=True))
    else:
        idle = (least > search.bounds.upper * (1 + ROUNDING)) & (search.trucks == 0)
        yield from milp.steps(search, cuts, np.flatnonzero(idle).tolist())


def _from_the_mean_week(search: Search, master: Master) -> Iterator[PeriodicStep]:
    """An early bound and plan, and columns that spare the large master most of its rounds."""
    mean = Master.from_express(Grid(mean_week(search.grid.instance)), search.run)
    relaxed = mean.relaxation()
    search.prove(relaxed.bound)
    search.round(relaxed.trucks)
    yield search.step("The mean week gives a bound, and rounding it a plan.", relaxed.trucks)
    for week, column in product(master.weeks, mean.weeks[0].columns):
        week.add_column(*column)
