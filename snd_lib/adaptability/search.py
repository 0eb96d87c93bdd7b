"""The K-way branch-and-bound of §6.3.1, with the symmetry breaking of §6.3.3."""

import heapq
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from snd_lib.adaptability.cells import around
from snd_lib.adaptability.check import Worst, verdict
from snd_lib.adaptability.instance import TwoStage
from snd_lib.adaptability.master import Master, Share
from snd_lib.adaptability.plan import Menu
from snd_lib.adaptability.problem import Problem
from snd_lib.adaptability.separation import Miss, separate, some_scenario
from snd_lib.core.arrays import Floats
from snd_lib.core.drain import Infeasible
from snd_lib.core.numbers import show
from snd_lib.core.run import Run
from snd_lib.core.steps import Bounds, Step
from snd_lib.core.tolerances import NOISE, ROUNDING
from snd_lib.core.trees import Fate, Tree, TreeLog, Twig
from snd_lib.network.check import certified

CELLS_THINNING, FLOOR_THINNING = 1.3, 1.1
NONE = ROUNDING / 4  # a miss, or a relative gain, that is rounding

Point = Mapping[str, float]


@dataclass(frozen=True)
class MenuStep(Step[Menu]):
    """One node, with its plans and their cost θ. After the search, `node` is -1.

    scenarios: for each plan, those that it was made for.
    missed: the scenario to branch on, if there is one.
    """

    instance: TwoStage = field(repr=False)
    event: str
    node: int
    tree: Tree = field(repr=False)
    menu: Menu | None = field(default=None, repr=False)
    θ: float = math.inf
    scenarios: Sequence[Sequence[Point]] = field(default=(), repr=False)
    missed: Point | None = field(default=None, repr=False)


class Node(NamedTuple):
    twig: Twig
    shares: Sequence[Share]


def cutoff(bounds: Bounds[Menu], run: Run) -> float:
    """What a menu must cost less than, to be worth finding."""
    if (best := bounds.best) is None:
        return math.inf
    return best.total - max(max(run.options.gap, NONE) * abs(best.total), NOISE * best.size / 2)


def offered(
    bounds: Bounds[Menu], problem: Problem, plans: Sequence[Floats], run: Run
) -> tuple[Bounds[Menu], Worst | None]:
    """With these plans, if they pass. By the tolerance, they may cost less than the bound."""
    found, worst = verdict(problem.instance, problem.scales, menu := problem.menu(plans), run)
    if not found:
        return bounds, worst
    if problem.count > 1:
        bounds = Bounds(min(bounds.lower, found.total), bounds.best)
    return bounds.tightened(plan=replace(certified(menu, found), size=problem.scales.cost)), worst


class Search:
    """Dives to a leaf, and then goes on from the least bound.

    fixed: plans that stay as they are.
    partition: whether to try plans for cells around the scenarios, at ever fewer nodes.
    foresight: whether to bound the cost by single scenarios, likewise at ever fewer nodes.
    """

    def __init__(
        self,
        master: Master,
        count: int,
        bounds: Bounds[Menu],
        fixed: Sequence[Floats] = (),
        partition: bool = False,
        foresight: bool = False,
    ) -> None:
        self.floor, self.floor_due = -math.inf, 0.0 if foresight else math.inf
        self.partition, self.due = partition, 0.0
        self.master, self.problem, self.run = master, master.problem, master.run
        self.root = [Share(plan=plan, fixed=True) for plan in fixed] + [Share()] * (
            count - len(fixed)
        )
        self.bounds, self.closed = bounds, math.inf  # the least bound of a node that was left
        self.queue: list[tuple[float, int, Node]] = []
        self.log, self.nodes, self.iteration = TreeLog(), 0, 0

    def steps(self) -> Iterator[MenuStep]:
        node = self._next(self._children(self.root, None, some_scenario(self.problem, self.run)))
        while node:
            self.run.check(f"{self.nodes:,} nodes")
            plans = self._plans(node)
            size, scenario = self._attack(node, plans)
            if self.partition and size > NONE:
                self._try_cells(node)
            if size > NONE and self.nodes >= self.floor_due:
                self._raise_floor(scenario)
            fate: Fate = "solved" if size <= NONE else "branched"
            fate = "pruned" if fate == "branched" and node.twig.bound >= self._cutoff else fate
            self.log.note(node.twig._replace(fate=fate))
            children = (
                self._children(node.shares, node.twig.id, scenario) if fate == "branched" else []
            )
            if fate != "branched":
                self.closed = min(self.closed, node.twig.bound)
            self._prove(children)
            if self.log.due(self.bounds.upper):
                yield self._visit(node, plans, Miss(size, scenario), fate)
            node = self._next(children)
        if not self.bounds.best and self.closed == math.inf:
            raise Infeasible("No choice of this many plans serves every scenario.")
        self._prove([])
        best = self.bounds.best
        yield replace(
            self._step("No node is left that is worth solving."), menu=best.plan if best else None
        )

    @cached_property
    def _is_finite(self) -> bool:
        """Whether the tree ends without a tolerance: with one plan, or finitely many costs."""
        variables = self.problem.instance.variables.values()
        whole = all(v.kind == "integer" for v in variables if v.stage != "uncertain")
        return len(self.root) == 1 or (whole and not self.problem.uncertain_cost)

    @property
    def _cutoff(self) -> float:
        return cutoff(self.bounds, self.run)

    def _children(
        self, shares: Sequence[Share], parent: int | None, scenario: Floats
    ) -> list[Node]:
        """Step 6': of the plans that have no scenario yet, only the first gets this one."""
        used, children = sum(bool(share.scenarios) or share.fixed for share in shares), []
        for k in range(min(used + 1, len(shares))):
            own = self.master.child(shares, k, scenario, limit := self._cutoff)
            bound = max(share.cost for share in own) if own else math.inf
            rule, fate = "root" if parent is None else f"to plan {k + 1}", bound < limit
            twig = Twig(self.nodes, parent, rule, bound, "open" if fate else "pruned")
            self.log.note(twig)
            self.nodes += 1
            if own and fate:
                children.append(Node(twig, own))
            else:
                self.closed = min(self.closed, bound if own else limit)
        return children

    def _next(self, children: list[Node]) -> Node | None:
        if self.floor >= self._cutoff:
            self.closed = min(self.closed, self.floor)  # for the nodes that are left open
            return None
        children.sort(key=lambda child: (child.twig.bound, -child.twig.id))
        for child in children[1:]:
            heapq.heappush(self.queue, (child.twig.bound, -child.twig.id, child))
        if children:
            return children[0]
        while self.queue:
            if (node := heapq.heappop(self.queue)[2]).twig.bound < self._cutoff:
                return node
            self.closed = min(self.closed, node.twig.bound)
            self.log.note(node.twig._replace(fate="pruned"))
        return None

    def _plans(self, node: Node) -> list[Floats]:
        return [share.plan for share in node.shares if share.plan is not None]

    def _attack(self, node: Node, plans: Sequence[Floats]) -> Miss:
        """If only costs are uncertain, any plans are feasible. Otherwise they must nearly be."""
        problem, θ = self.problem, node.twig.bound
        miss = separate(problem, plans, θ, self.run)
        allowed = NONE if self._is_finite else problem.instance.tolerance / 2
        feasible = problem.count == 1 or miss.size <= allowed
        if self._is_known(node, miss.scenario):  # branching would give the same node again
            miss, feasible = miss._replace(size=0), True
        cost = θ + miss.size * problem.cost_scale(θ)
        if feasible and cost < self.bounds.upper - NONE * abs(θ):
            self.bounds, worst = offered(self.bounds, problem, plans, self.run)
            if worst and θ < self._cutoff and (miss.size <= NONE or worst.cost == math.inf):
                hidden = np.array([*worst.scenario.values()])  # by the solver's tolerances
                known = self._is_known(node, hidden)
                return Miss(0 if known else problem.instance.tolerance, hidden)
        return miss

    def _is_known(self, node: Node, scenario: Floats) -> bool:
        """Whether a plan was made for this scenario, and so can miss it only by rounding."""
        known = (each for share in node.shares for each in share.scenarios)
        return any((abs(each - scenario) <= NOISE * self.problem.sizes).all() for each in known)

    def _try_cells(self, node: Node) -> None:
        if node.twig.id >= self.due and all(share.scenarios for share in node.shares):
            centres = [np.mean(share.scenarios, axis=0) for share in node.shares]
            point, plans = around(self.master, centres, max(1, self.run.seconds / 4))
            if plans and point.objective < self._cutoff:
                self.bounds = offered(self.bounds, self.problem, plans, self.run)[0]
            self.due = CELLS_THINNING * self.nodes

    def _raise_floor(self, scenario: Floats) -> None:
        """No number of plans costs less than the best plan for one scenario."""
        if own := self.master.child([Share()], 0, scenario, math.inf):
            self.floor = max(self.floor, own[0].cost)
        self.floor_due = FLOOR_THINNING * self.nodes

    def _prove(self, children: Sequence[Node]) -> None:
        waiting = [child.twig.bound for child in children] + [entry[0] for entry in self.queue[:1]]
        if (lower := min(*waiting, self.closed, self.bounds.upper)) < math.inf:
            self.bounds = self.bounds.tightened(min(max(lower, self.floor), self.bounds.upper))

    def _visit(self, node: Node, plans: Sequence[Floats], miss: Miss, fate: Fate) -> MenuStep:
        def named(scenario: Floats) -> Point:
            return dict(zip(self.problem.parameters, scenario.tolist(), strict=True))

        outcome = {
            "solved": "serve every scenario",
            "pruned": "cannot beat the best ones",
            "branched": "miss a scenario, which each plan gets in turn",
        }[fate]
        return replace(
            self._step(f"These plans cost {show(node.twig.bound)}, and {outcome}."),
            node=node.twig.id,
            menu=self.problem.menu(plans),
            θ=node.twig.bound,
            scenarios=[[*map(named, share.scenarios)] for share in node.shares],
            missed=named(miss.scenario) if fate == "branched" else None,
        )

    def _step(self, event: str) -> MenuStep:
        self.iteration += 1
        head = (self.iteration, self.run.seconds, self.bounds, self.problem.instance)
        return MenuStep(*head, event, -1, self.log.tree)
