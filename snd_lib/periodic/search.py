"""What every method keeps while it runs, and the snapshots it yields."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from snd_lib.core.arrays import Floats
from snd_lib.core.run import Run
from snd_lib.core.steps import Bounds, Step
from snd_lib.core.tolerances import NOISE, ROUNDING
from snd_lib.periodic.check import certify
from snd_lib.periodic.fleet import Rotations
from snd_lib.periodic.grid import TOLERATED, Flows, Grid
from snd_lib.periodic.instance import PeriodicInstance
from snd_lib.periodic.plan import PeriodicPlan, Ride, Service
from snd_lib.periodic.pricing import by_express, unsplit
from snd_lib.periodic.recourse import Recourse

OVERTIME = 1.5  # seconds beyond the time limit, to finish a plan that would otherwise be lost
ARITHMETIC = NOISE / 100  # a plan that misses a limit by less would be a plan to any solver

Fate = Literal["open", "branched", "whole", "pruned"]


class TreeNode(NamedTuple):
    """Its parent's problem, with at most (`sense` "≤") or at least `limit` trucks.

    service: where they are counted. None is the whole fleet.
    """

    id: int
    parent: int | None
    service: Service | None
    sense: str
    limit: int
    bound: float
    fate: Fate


class PricedColumn(NamedTuple):
    shipment: str
    rides: Sequence[Ride]
    reduced_cost: float


@dataclass(frozen=True)
class PeriodicStep(Step[PeriodicPlan]):
    """`event` says in words what has just happened.

    trucks: the timetable in hand, which may hold fractions of trucks.
    relaxed, prices, columns: in branch-and-price, the master's cost, its dual price of a unit of
        room on each service, and the itineraries that pricing then added.
    """

    event: str
    instance: PeriodicInstance = field(repr=False)
    trucks: Mapping[Service, float] = field(default_factory=dict, repr=False)
    relaxed: float | None = None
    prices: Mapping[Service, float] = field(default_factory=dict, repr=False)
    columns: Sequence[PricedColumn] = field(default=(), repr=False)
    node: int | None = None
    _log: tuple[Sequence[TreeNode], int] = field(default=((), 0), repr=False)

    @property
    def tree(self) -> dict[int, TreeNode]:
        """The search tree so far, by id."""
        entries, length = self._log
        return {node.id: node for node in entries[:length]}


def with_overtime(run: Run) -> Run:
    """A clock that ends a little after this one."""
    return run if math.isinf(run.remaining) else run.overtime(run.remaining + OVERTIME)


class Search:
    """The bounds, and the timetable `trucks` of the best plan."""

    def __init__(self, grid: Grid, run: Run) -> None:
        self.grid, self.run = grid, run
        self.bounds: Bounds[PeriodicPlan] = Bounds(0)
        self.trucks = np.zeros(len(grid.services))
        self.counts: dict[str, int] = {}
        self.log: list[TreeNode] = []
        self._iteration = 0
        self._needs_tolerance = False
        paths = by_express(grid)
        self.offer(self.trucks, [unsplit(paths, quantity) for quantity in grid.quantity])

    @cached_property
    def recourse(self) -> Recourse:
        return Recourse(self.grid, self.run)

    @cached_property
    def rotations(self) -> Rotations:
        return Rotations(self.grid)

    @property
    def closed(self) -> bool:
        return self.bounds.within(self.run.options.gap)

    @property
    def cutoff(self) -> float:
        """A part of the search whose bound reaches this need not be explored."""
        return self.bounds.upper * (1 - max(self.run.options.gap, ROUNDING / 10))

    def prove(self, lower: float) -> None:
        """A solver may count as real the noise by which the best plan overfills a truck."""
        most = self.bounds.upper if self._needs_tolerance else math.inf
        self.bounds = self.bounds.tightened(min(lower, most))

    def offer(self, trucks: Floats, flows: Sequence[Flows]) -> bool:
        """Keep a plan if its freight fits and it is the cheapest so far, once it is checked."""
        grid, trucks = self.grid, np.round(trucks)
        cost, misfit = grid.design_cost(trucks), 0.0
        for probability, quantity, week in zip(grid.probability, grid.quantity, flows, strict=True):
            loads = grid.loads(week)
            cost += probability * (grid.unit_cost @ loads)
            misfit = max(misfit, grid.misfit(trucks, quantity, week, loads))
            if misfit > TOLERATED or cost >= self.bounds.upper * (1 - NOISE):
                return False
        if misfit > ARITHMETIC and cost < self.bounds.lower * (1 - ROUNDING):
            return False  # a solver has counted this much noise as real, and its proof stands
        plan = certify(grid.instance, grid.plan(trucks, flows))
        self.bounds, self.trucks = self.bounds.tightened(plan=plan), trucks
        self._needs_tolerance = misfit > ARITHMETIC
        return True

    def offer_flows(self, flows: Sequence[Flows], run: Run) -> bool:
        """Offer these flows, on the cheapest timetable that carries them."""
        return self.offer(self.rotations.covering(self.grid.trucks_for(flows), run), flows)

    def try_timetable(self, trucks: Floats) -> bool:
        """Route every scenario on these trucks, drop any that prove needless, and offer that."""
        flows = self.recourse.route_all(np.round(trucks))
        return flows is not None and self.offer_flows(flows, self.run)

    def round(self, relaxed: Floats) -> bool:
        """The primal heuristic: keep the trucks that are over half full, or failing that all."""
        tries = (np.round(relaxed), np.ceil(relaxed - 1e-7))
        return any(self.try_timetable(self.rotations.covering(z, self.run)) for z in tries)

    def step(self, event: str, trucks: Floats | None = None, **more: Any) -> PeriodicStep:
        self._iteration += 1
        shown = self.grid.by_service(self.trucks if trucks is None else trucks)
        log = self.log, len(self.log)
        return PeriodicStep(
            self._iteration,
            self.run.seconds,
            self.bounds,
            event,
            self.grid.instance,
            shown,
            _log=log,
            **more,
        )
