"""The root: alternate column generation and cuts while the bound rises."""

import math
from collections.abc import Generator
from itertools import chain

import numpy as np

from snd_lib.core.interrupts import stop_on_interrupt
from snd_lib.core.options import Options
from snd_lib.core.run import SEED, Run
from snd_lib.periodic.fast.flips import flipped_cuts
from snd_lib.periodic.fleet import fractional
from snd_lib.periodic.grid import Grid
from snd_lib.periodic.hubs import require_room
from snd_lib.periodic.instance import PeriodicInstance
from snd_lib.periodic.master import Master, Round
from snd_lib.periodic.search import PeriodicStep, Search
from snd_lib.periodic.separation import linking_cuts, minimum_cuts, strongest

CUTS_PER_SHIPMENT = 3
STARTS_PER_FRACTION = 3
MOST_STARTS = 600
SLIM_EVERY = 3
LEAST_RISE = 3e-4  # of the bound in three rounds


@stop_on_interrupt()
def root_bound(instance: PeriodicInstance, solver: str = "auto") -> float:
    """What the relaxation proves with the cuts, before any branching."""
    search = Search(Grid(instance), Run(Options(gap=0, solver=solver)))
    require_room(search.grid, search.run)
    master = Master.from_express(search.grid, search.run)
    search.prove((first := master.relaxation()).bound)
    for _ in strengthen(search, master, first, math.inf):
        pass
    return search.bounds.lower


def strengthen(
    search: Search, master: Master, last: Round, seconds: float
) -> Generator[PeriodicStep, None, tuple[Master, Round]]:
    """Cut for about `seconds` at most. Returns a master with just the cuts that bind."""
    random, bounds = np.random.default_rng(SEED), [last.bound]
    deadline = search.run.seconds + seconds
    while not search.closed and search.run.seconds < deadline and len(fractional(last.trucks)):
        starts = min(MOST_STARTS, STARTS_PER_FRACTION * len(fractional(last.trucks)))
        for week, point in master.points(last):
            cuts = [*minimum_cuts(point, search.run)] if len(bounds) > 1 else []
            if len(bounds) > 2:
                binding, own = week.binding(last.solution), starts // len(master.weeks)
                cuts += flipped_cuts(point, binding, own, random, search.run)
            cuts = strongest(cuts, point, CUTS_PER_SHIPMENT * len(point.x), search.run)
            for cut in chain(linking_cuts(point), cuts):
                week.add_cut(cut, master.z)
        last = master.relaxation()
        bounds.append(last.bound)
        search.prove(last.bound)
        yield search.step("Linking and cut-set inequalities lift the bound.", last.trucks)
        if len(bounds) > 3 and bounds[-1] < bounds[-4] * (1 + LEAST_RISE):
            break
        if len(bounds) % SLIM_EVERY == 0:
            master = master.slimmed(last)
            last = master.relaxation()
    master = master.slimmed(last)
    return master, master.relaxation()
