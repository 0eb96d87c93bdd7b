"""Branch-and-price (§4): column generation at every node of a best-first search on z."""

import math
from collections.abc import Iterator
from heapq import heappop, heappush

import numpy as np

from snd_lib.core.arrays import Floats
from snd_lib.core.tolerances import NOISE
from snd_lib.periodic.fleet import fractional
from snd_lib.periodic.grid import Index
from snd_lib.periodic.master import Master, Round
from snd_lib.periodic.search import Fate, PeriodicStep, PricedColumn, Search, TreeNode

SLIVER = 1e-12  # of a truck: a smaller fraction is the noise of arithmetic
NEARLY_WHOLE = 1e-3  # of a truck

Limit = tuple[int, float, float]  # a service or, after them, the fleet; its least and most trucks


def steps(search: Search, master: Master | None = None) -> Iterator[PeriodicStep]:
    """One step for each round of pricing, and one for each node's fate."""
    master = master or Master.from_express(search.grid, search.run, exact=True)
    tree = Tree(search)
    while tree.open and not search.closed:
        node, lower, upper = tree.pop()
        master.restrict(lower[:-1], upper[:-1])
        master.model.set_bounds(master.size, lower[-1], upper[-1])
        last = None
        for last in master.rounds(search.cutoff):  # (11)-(14), then (16)-(21)
            node = tree.bound(node, last.bound)
            yield _priced(search, master, node, last)
        if last is None or node.bound >= search.cutoff:
            event = tree.close(node._replace(bound=node.bound if last else math.inf), "pruned")
        elif _gives_a_plan(search, master, last):
            event = tree.close(node, "whole")
        else:
            if tree.wants_heuristic:
                search.round(last.trucks)
            trucks = np.append(last.trucks, last.solution[master.size]).clip(lower, upper)
            options = _candidates(trucks, search.grid.trucks_for(master.flows(last.solution)))
            event = tree.branch(node, trucks, options, lower, upper)
        yield search.step(event, last.trucks if last else 0 * search.trucks, node=node.id)


def _gives_a_plan(search: Search, master: Master, last: Round) -> bool:
    """Whether the trucks are whole. Nearly whole ones count if rounding them costs nothing."""
    if len(fractional(last.trucks)):
        return False
    if not search.offer(last.trucks, master.flows(last.solution)) and last.bound < search.cutoff:
        search.try_timetable(last.trucks)
    slivers = fractional(last.trucks.clip(master.lower, master.upper), SLIVER)
    return last.bound >= search.cutoff or not len(slivers)


def _candidates(trucks: Floats, needed: Floats) -> Index:
    """What to branch on. `needed` is the number of whole trucks that each service's load takes.

    If all trucks are nearly whole, a service that is overloaded by a sliver comes first. A branch
    on any other would only move an empty trip to another day.
    """
    options = fractional(trucks, SLIVER)
    overloaded = np.intersect1d(options, np.flatnonzero(needed > trucks[:-1].round()))
    if len(overloaded) and not len(fractional(trucks, NEARLY_WHOLE)):
        return overloaded
    if len(options := fractional(trucks)):
        return options
    return np.argsort(abs(trucks - trucks.round())[:-1])[-1:]


class Tree:
    """The open nodes, lowest bound first, and what earlier branchings did to the bound."""

    def __init__(self, search: Search) -> None:
        self.search, size = search, len(search.trucks) + 1
        root = TreeNode(0, None, None, "", 0, search.bounds.lower, "open")
        self.open: list[tuple[float, int, TreeNode, tuple[Limit, ...], float]] = []
        self._made, self._lowest_closed = 0, math.inf
        self._rises, self._trials = np.zeros((2, 2, size))
        self._add(root, (), 0)
        search.counts["nodes"] = 0

    @property
    def wants_heuristic(self) -> bool:
        """At the root, and then ever more rarely."""
        solved = self.search.counts["nodes"]
        return math.isqrt(solved) ** 2 == solved

    def pop(self) -> tuple[TreeNode, Floats, Floats]:
        self._inherited, _, node, self._limits, self._moved = heappop(self.open)
        self.search.counts["nodes"] += 1
        lower, upper = np.zeros(self._rises.shape[1]), np.full(self._rises.shape[1], np.inf)
        for a, least, most in self._limits:
            lower[a], upper[a] = least, most
        return node, lower, upper

    def bound(self, node: TreeNode, bound: float) -> TreeNode:
        node = node._replace(bound=max(node.bound, bound))
        self.search.log.append(node)
        self._prove(node.bound)
        return node

    def close(self, node: TreeNode, fate: Fate) -> str:
        self._record(node, fate)
        self._lowest_closed = min(self._lowest_closed, node.bound)
        self._prove()
        if fate == "whole":
            return f"Node {node.id} has whole trucks."
        why = "It allows no plan" if node.bound == math.inf else "It cannot beat the best plan"
        return f"Node {node.id} is pruned. {why}."

    def branch(
        self, node: TreeNode, trucks: Floats, options: Index, lower: Floats, upper: Floats
    ) -> str:
        """On the fleet's size if that is a fraction, or else on the most promising service.

        A service's promise is how far branching on it has lifted the bound before (pseudo-costs).
        """
        self._record(node, "branched")
        least = NOISE * self.search.grid.trip_cost
        typical = (self._rises.sum() + least) / (self._trials.sum() + 1)
        rate = (self._rises[:, options] + typical) / (self._trials[:, options] + 1)
        part = trucks[options] % 1
        a = int(options[np.argmax(rate[0] * part * rate[1] * (1 - part))])
        a = int(options[-1]) if (fleet := options[-1] == len(trucks) - 1) else a
        service, floor = None if fleet else self.search.grid.rides[a][:3], math.floor(trucks[a])
        for sense, count, limit in (
            ("≤", floor, (a, lower[a], floor)),
            ("≥", floor + 1, (a, floor + 1, upper[a])),
        ):
            child = TreeNode(self._made, node.id, service, sense, count, node.bound, "open")
            self._add(child, (*self._limits, limit), abs(trucks[a] - count))
        self._prove()
        where = "{} → {} on day {}".format(*service) if service else "in all"
        shown = f"{trucks[a]:.2f}" if 0.005 < trucks[a] % 1 < 0.995 else f"{trucks[a]:.13g}"
        return f"Node {node.id} has {shown} trucks {where}, and branches on that."

    def _add(self, node: TreeNode, limits: tuple[Limit, ...], moved: float) -> None:
        heappush(self.open, (node.bound, -node.id, node, limits, moved))
        self.search.log.append(node)
        self._made += 1

    def _record(self, node: TreeNode, fate: Fate) -> None:
        self.search.log.append(node._replace(fate=fate))
        if self._limits and node.bound < math.inf:
            where = int(node.sense == "≥"), self._limits[-1][0]
            self._rises[where] += (node.bound - self._inherited) / max(self._moved, 0.01)
            self._trials[where] += 1

    def _prove(self, current: float = math.inf) -> None:
        waiting = self.open[0][0] if self.open else math.inf
        self.search.prove(min(current, waiting, self._lowest_closed, self.search.bounds.upper))


def _priced(search: Search, master: Master, node: TreeNode, last: Round) -> PeriodicStep:
    grid = search.grid
    search.counts["columns"] = sum(len(week.columns) for week in master.weeks)
    shipments, count = grid.instance.commodities, len(last.columns)
    noise = NOISE * grid.trip_cost / grid.capacity / grid.unit
    return search.step(
        f"Node {node.id}: pricing adds {count or 'no'} itinerar{'y' if count == 1 else 'ies'}.",
        last.trucks,
        relaxed=last.solution.objective,
        prices=grid.by_service(last.prices[grid.services] / grid.unit, noise),
        columns=[
            PricedColumn(shipments[k].id, grid.rides_of(path), reduced / grid.unit)
            for k, path, reduced in last.columns
        ],
        node=node.id,
    )
