"""Finding good timetables: by diving, and by solving a part of the best one as a small MIP."""

import itertools
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from snd_lib.core.arrays import Floats
from snd_lib.core.run import SEED
from snd_lib.periodic.fast.diving import dive
from snd_lib.periodic.fast.neighbourhoods import KINDS
from snd_lib.periodic.fleet import values
from snd_lib.periodic.master import Master, Round
from snd_lib.periodic.search import PeriodicStep, Search

FIRST_DIVES, CHEAP_SECONDS = 3, 10  # so many dives come first, if they are that cheap
DIVING_SHARE = 0.3  # of the time after that
DIVE_SECONDS, DIVE_SHARE = 120, 0.4  # the most for one dive, and of the time that is left
SECONDS = 1.0  # for one MIP. A kind of neighbourhood grows or shrinks to fit.
FIRST_SIZE = 30  # services in use
MOST_DROPPED = 2  # trucks from one service
PROMISING = 0.1  # an idle service may open if a truck on it costs this share of the gap


class Improver:
    """Takes turns between dives, which find new timetables, and neighbourhoods of the best one."""

    def __init__(self, search: Search, master: Master, root: Round) -> None:
        self.search, self.master, self.root = search, master, root
        self.random = np.random.default_rng(SEED)
        self._at_root = master.slimmed(root)
        self._again = self._at_root.relaxation()
        self.rivals: list[Floats] = []
        self.sizes = dict.fromkeys(KINDS, float(FIRST_SIZE))

    def steps(self, patience: float) -> Iterator[PeriodicStep]:
        """Until the gap is closed, or `patience` attempts in a row bring nothing."""
        search, run, kinds = self.search, self.search.run, itertools.cycle(KINDS)
        began, diving, dives, failures = run.seconds, 0.0, 0, 0
        while not search.closed and failures < patience:
            now = run.seconds
            opening = dives < FIRST_DIVES and diving < CHEAP_SECONDS
            if opening or diving < DIVING_SHARE * (now - began):
                better, event = self._dive(careful=dives % 3 == 1), "Diving"
                dives, diving = dives + 1, diving + run.seconds - now
            else:
                better, event = self._replan(kind := next(kinds)), f"Replanning {kind}"
            failures = 0 if better else failures + 1
            if better:
                yield search.step(f"{event} gives a cheaper timetable.")

    def _dive(self, careful: bool) -> bool:
        search, master = self.search, self._at_root.slimmed(self._again)
        cutoff = 2 * search.bounds.upper - search.bounds.lower
        seconds = min(DIVE_SECONDS, DIVE_SHARE * search.run.remaining)
        if (trucks := dive(master, cutoff, seconds, self.random, careful=careful)) is None:
            return False
        self.rivals.append(trucks)
        return search.try_timetable(trucks)

    def _replan(self, kind: str) -> bool:
        search, random, size = self.search, self.random, self.sizes[kind]
        guides = [self.root.trucks, *(z for z in self.rivals if (z != search.trucks).any())]
        guide = guides[random.integers(len(guides)) if random.random() < 0.6 else 0]
        far = KINDS[kind](search.grid, search.trucks, guide, random)
        far = far + 1e-6 * random.random(len(far))
        used = np.sort(far[search.trucks + guide > 0.5])
        reach, started = used[int(size)] if size < len(used) else np.inf, search.run.seconds
        better, solved = self._solve(far <= reach, guide)
        quick = search.run.seconds - started < SECONDS / 2
        self.sizes[kind] *= 0.85 if not solved else 1.15 if quick else 1
        return better

    def _solve(self, free: NDArray[np.bool_], guide: Floats) -> tuple[bool, bool]:
        """Whether the neighbourhood held a better plan, and whether its MIP was solved in time."""
        search, master = self.search, self.master
        trucks, cost = search.trucks, search.bounds.upper
        lower = np.where(free, np.maximum(trucks - MOST_DROPPED, 0), trucks)
        master.restrict(lower, upper := np.where(free, np.inf, trucks))
        if (relaxed := master.solve(cost * (1 - 1e-5))) is None:
            return False, True
        promising = relaxed.reduced < PROMISING * (cost - relaxed.bound)
        promising &= self.root.reduced < PROMISING * (cost - self.root.bound)
        wanted = np.max(
            [trucks, np.ceil(relaxed.trucks - 1e-6), np.round(guide), promising], axis=0
        )
        part = master.slimmed(relaxed, upper := np.minimum(upper, wanted))
        part.restrict(lower, upper)
        start, gap = dict(zip(part.z, trucks, strict=True)), 0.02 * search.bounds.gap
        found = part.model.solve(
            search.run, gap=gap, seconds=SECONDS, start=start, heuristics=False
        )
        better = found.values is not None and search.try_timetable(values(found, part.z))
        return better, found.outcome == "optimal"
