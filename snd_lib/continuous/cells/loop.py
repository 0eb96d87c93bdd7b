"""The cell method: cheap bounds and plans first, and integer programs only for what is left."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from snd_lib.continuous import consolidation
from snd_lib.continuous.baseline import full_vehicle_bound
from snd_lib.continuous.cells.bounding import Bounding
from snd_lib.continuous.cells.columns import whole_arcs
from snd_lib.continuous.cells.diving import surest_columns
from snd_lib.continuous.cells.integer import solve_integer
from snd_lib.continuous.cells.paths import Catalogue
from snd_lib.continuous.cells.planning import Planning
from snd_lib.continuous.cells.record import CellStep, Phase
from snd_lib.continuous.ddd import loop as ddd
from snd_lib.core.run import Run, Stopped
from snd_lib.core.steps import Bounds
from snd_lib.network.plan import Plan
from snd_lib.network.ticks import Ticks

FIRST_MOVES = 3  # per commodity, in the first search
STALLED = 0.03  # a linear round that closes less than this share of the gap is the last
COLUMNS_PER_SECOND = 1000  # roughly what a solver gets through before its first bound
SMALL_MODEL = 1000  # variables of a consolidation model that is worth a try


@dataclass(frozen=True)
class Ideas:
    """Switches for teaching. The method is exact with any of them off, only slower."""

    linking: bool = True
    separate: bool = True
    linear: bool = True
    search: bool = True


def steps(ticks: Ticks, run: Run, ideas: Ideas | None = None) -> Iterator[CellStep]:
    """Yield a step after each piece of work, until the gap is closed or time is up."""
    for step in rounds(_Work(ticks, run, ideas or Ideas())):
        yield step
        if step.bounds.within(run.options.gap) or run.over:
            return


def rounds(work: "_Work") -> Iterator[CellStep]:
    """Each round tries the cheap things first, and allows more effort than the one before."""
    ideas = work.ideas
    yield work.step("greedy")
    moves = FIRST_MOVES * len(work.ticks.commodities)
    seconds = 1.0 if ideas.search else math.inf
    while not work.stuck:
        improved = False
        if ideas.linear:
            yield from work.linear_rounds()
        if ideas.search:
            improved = work.search(moves)
            yield work.step("search")
        if ideas.search and work.clock_is_too_fine:
            yield from work.consolidation_round(seconds)
        before = work.iteration
        yield from work.integer_rounds(seconds)
        # The search grows while it pays, or while the integer program is still out of reach.
        moves *= 2 if improved or work.iteration == before else 1
        seconds *= 2 if improved else 4
        if work.lower.full and not improved:
            work.stuck |= work.run.remaining > 10 * work.run.seconds  # time enough to start over
    yield from work.hand_over()


class _Work:
    """The two sides of one run, and the bounds they have reached."""

    def __init__(self, ticks: Ticks, run: Run, ideas: Ideas) -> None:
        self.ticks, self.run, self.ideas = ticks, run, ideas
        self.iteration, self.stuck = 0, False
        self.catalogue = Catalogue.started(ticks, run)
        self.upper = Planning(self.catalogue, run)
        self.bounds = Bounds[Plan]()
        self._tighten(full_vehicle_bound(ticks))

    @cached_property
    def lower(self) -> Bounding:
        """Built on first use, so that the first plan does not wait for it."""
        return Bounding(self.catalogue, self.ideas.separate)

    def step(self, phase: Phase) -> CellStep:
        self.iteration += 1
        if phase == "greedy":
            paths = columns = sum(map(len, self.catalogue.paths))
            cuts = whole_arcs(self.ticks)
        else:
            r = self.lower.relaxation
            paths, columns, cuts = len(r.table.id), len(r.cost), r.cuts
        seconds = self.run.seconds
        return CellStep(
            self.iteration, seconds, self.bounds, phase, paths, columns, self.ticks, cuts
        )

    def linear_rounds(self) -> Iterator[CellStep]:
        """Solve the linear relaxation, round it to a plan, refine it; until that stops paying."""
        lower, run, previous = self.lower, self.run, -math.inf
        deadline = run.seconds + run.remaining / 2  # leave time to search
        while True:
            bound = lower.descend(self.bounds.upper, run)
            self._tighten(bound)
            if not (run.over or self.bounds.within(run.options.gap)):
                self.upper.round(lower, surest_columns(lower.point), polish=self.ideas.search)
                self._tighten()
            yield self.step("linear")
            still_open = self.bounds.upper - self.bounds.lower
            if bound - previous <= STALLED * still_open or run.seconds > deadline:
                return
            previous = bound
            lower.refine_fractional(0.1 * still_open, run)

    def search(self, moves: int) -> bool:
        """Look for a better plan. True if that closed a noticeable part of the gap."""
        before = self.bounds
        self.upper.improve(self.lower, moves, goal=before.lower / (1 - self.run.options.gap))
        self._tighten()
        return before.upper - self.bounds.upper > STALLED / 10 * (before.upper - before.lower)

    def integer_rounds(self, seconds: float) -> Iterator[CellStep]:
        """Solve the integer relaxation and cut off its solution, for about `seconds` in all."""
        lower, run, target = self.lower, self.run, self.run.options.gap
        deadline, gap = run.seconds + seconds, ddd.mip_tolerance(self.bounds.gap, target)
        while (left := deadline - run.seconds) > 0:
            r, point, start = lower.relaxation, lower.point, self.upper.columns(lower.relaxation)
            # A column whose regret lifts the bound past the target cannot hold up the proof.
            keep = point.bound + point.regret <= self.bounds.upper * (1 - target)
            keep[r.best_per_commodity(-point.priced) if start is None else start] = True
            affordable = COLUMNS_PER_SECOND * min(seconds, 2 * run.remaining)
            if self.ideas.search and keep.sum() > affordable:
                return
            choice = solve_integer(
                r, np.flatnonzero(keep), start, run, gap, max(left, seconds / 2), self.ideas.linking
            )
            if choice.columns is not None:
                self.upper.round(lower, choice.columns, polish=self.ideas.search, exact=True)
            self._tighten(
                min(choice.bound, point.bound + point.regret[~keep].min(initial=math.inf))
            )
            yield self.step("integer")
            if choice.columns is None:
                return
            if lower.refine_integer(choice.columns, choice.unlisted, run):
                if self.ideas.linear:
                    self._tighten(lower.descend(self.bounds.upper, run))
                gap = ddd.mip_tolerance(self.bounds.gap, target)
            elif choice.finished and gap <= target:
                self.stuck = True
                return
            else:
                gap = target

    @cached_property
    def clock_is_too_fine(self) -> bool:
        """Cells may hide waiting until each is one tick long. A small model needs no cells."""
        ticks = self.ticks
        if ticks.scale == 1 or not ticks.has_holding:
            return False
        ticks.find_windows(self.run)
        return consolidation.size(ticks) <= SMALL_MODEL

    def consolidation_round(self, seconds: float) -> Iterator[CellStep]:
        """Solve the consolidation model, in which time is a variable, for at most `seconds`."""
        clock = self.run.overtime(min(seconds, self.run.remaining))
        with suppress(Stopped):
            for step in consolidation.steps(self.ticks, clock):
                self.bounds = self.bounds.tightened(step.bounds.lower, step.bounds.best)
        yield self.step("consolidation")

    def hand_over(self) -> Iterator[CellStep]:
        """Paths or columns have outgrown their limit. DDD has a variable per arc and lists none."""
        for step in ddd.steps(self.ticks, self.run):
            self.bounds = self.bounds.tightened(step.bounds.lower, step.bounds.best)
            yield self.step("ddd")

    def _tighten(self, lower: float = -math.inf) -> None:
        self.bounds = self.bounds.tightened(lower, self.upper.best)
