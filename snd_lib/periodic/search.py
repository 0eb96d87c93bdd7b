"""What every method keeps while it runs, and the snapshots it yields."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from snd_lib.core.arrays import Floats
from snd_lib.core.run import Run
from snd_lib.core.steps import Bounds, Step
from snd_lib.periodic.check import certify, check
from snd_lib.periodic.fleet import Rotations
from snd_lib.periodic.grid import Flows, Grid
from snd_lib.periodic.instance import PeriodicInstance
from snd_lib.periodic.plan import PeriodicPlan, Ride, Service
from snd_lib.periodic.pricing import by_express
from snd_lib.periodic.recourse import Recourse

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


class Search:
    """The bounds, and the timetable `trucks` of the best plan."""

    def __init__(self, grid: Grid, run: Run) -> None:
        self.grid, self.run = grid, run
        self.bounds: Bounds[PeriodicPlan] = Bounds(0)
        self.trucks = np.zeros(len(grid.services))
        self.counts: dict[str, int] = {}
        self.log: list[TreeNode] = []
        self._iteration = 0
        paths = by_express(grid)
        flows = [[(k, path, q[k]) for k, path in paths.items() if q[k]] for q in grid.quantity]
        if check(grid.instance, grid.plan(self.trucks, flows)):
            self.offer(self.trucks, flows)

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
        return self.bounds.upper * (1 - max(self.run.options.gap, 1e-8))

    def prove(self, lower: float) -> None:
        self.bounds = self.bounds.tightened(lower)

    def offer(self, trucks: Floats, flows: Sequence[Flows]) -> bool:
        """Keep a plan if it is the cheapest so far, once the checker has passed it."""
        grid, trucks = self.grid, np.round(trucks)
        freight = grid.probability @ [grid.unit_cost @ grid.loads(week) for week in flows]
        if grid.design_cost(trucks) + freight >= self.bounds.upper * (1 - 1e-9):
            return False
        plan = certify(grid.instance, grid.plan(trucks, flows))
        self.bounds, self.trucks = self.bounds.tightened(plan=plan), trucks
        return True

    def try_timetable(self, trucks: Floats) -> bool:
        """Route every scenario on these trucks, drop any that prove needless, and offer that."""
        trucks = np.round(trucks)
        if (flows := self.recourse.route_all(trucks)) is None:
            return False
        loads = np.max([self.grid.loads(week)[: len(trucks)] for week in flows], axis=0)
        needed = self.rotations.covering(np.ceil(loads / self.grid.capacity - 1e-7), self.run)
        return self.offer(needed, flows)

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
