"""Algorithm 1 of Shu (2022), with the changes of §2.3.1 for holding costs."""

from collections.abc import Iterator
from itertools import count

from snd_lib.continuous.ddd.record import DddStep
from snd_lib.continuous.ddd.refinement import refinement
from snd_lib.continuous.ddd.relaxation import solve_relaxation
from snd_lib.continuous.repair import repair
from snd_lib.core.run import Run
from snd_lib.core.steps import Bounds
from snd_lib.network.expanded import TimeExpandedNetwork
from snd_lib.network.plan import Plan
from snd_lib.network.ticks import Ticks

LOOSEST_MIP_GAP = 0.04


def steps(
    ticks: Ticks, run: Run, extra_arcs: int | None = None, adaptive: bool = True
) -> Iterator[DddStep]:
    """Dynamic discretization discovery. `extra_arcs` is NA, which the thesis leaves open."""
    target = run.options.gap
    extra_arcs = len(ticks.commodities) // 4 if extra_arcs is None else extra_arcs
    network, bounds = TimeExpandedNetwork.initial(ticks), Bounds[Plan]()
    mip_gap = mip_tolerance(bounds.gap, target) if adaptive else target
    for iteration in count(1):
        relaxed = solve_relaxation(network, run, mip_gap)  # (2.23)-(2.26)
        plan, broken = repair(ticks, relaxed.flat, run) if relaxed.routes else (None, ())
        bounds = bounds.tightened(relaxed.bound, plan)
        finished = bounds.within(target) or run.over
        points = [] if finished else refinement(network, relaxed, broken, extra_arcs)
        yield DddStep(iteration, run.seconds, bounds, mip_gap, network, relaxed, broken, points)
        if finished or (not points and mip_gap <= target):
            return
        network = network.with_points((p.terminal, p.tick) for p in points)  # Algorithm 3
        # With nothing left to refine, only the solver's own tolerance keeps the gap open.
        mip_gap = mip_tolerance(bounds.gap, target) if adaptive and points else target


def mip_tolerance(gap: float, target: float) -> float:
    """§2.4.1: solve early relaxations loosely, since they will be refined anyway."""
    return max(min(LOOSEST_MIP_GAP, gap / 4), target)
