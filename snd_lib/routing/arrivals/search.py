"""Branch-and-bound on time windows, over independent routing problems: §4.4.1 and §5.4.1."""

import heapq
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Generic, NamedTuple

import numpy as np

from snd_lib.core.drain import Infeasible
from snd_lib.core.steps import Bounds, Checked, PlanT, Step
from snd_lib.core.tolerances import NOISE
from snd_lib.core.trees import Fate, TreeLog, Twig
from snd_lib.routing.arrivals import captions
from snd_lib.routing.arrivals.day import Day, Forbidden, Limit, Routed, Routes
from snd_lib.routing.arrivals.problem import Problem, Stalled, Task
from snd_lib.routing.arrivals.record import NodeStep
from snd_lib.routing.arrivals.schedule import Schedule
from snd_lib.routing.arrivals.splits import Split, cycle_splits, path_splits, window_splits


class Tactics(NamedTuple):
    """exact: whether the subsolver's answers are bounds.

    paths: whether to branch on (5.8), which the subsolver must then honour.
    plunge: go deeper while a child's bound is within this share of the gap, as in §5.6.
    tries: how many ways to branch are solved, to keep the one that lifts the bounds most.
    focus: whether to branch only within a minimal set of promises that conflict.
    workers: how many days are solved at once.
    cycles: whether to branch on a cycle of paths where splitting windows would hardly end. A search
        that is not exact and has no `paths` gives such a node up instead.
    """

    exact: bool = True
    paths: bool = False
    plunge: float = 0.0
    tries: int = 1
    workers: int = 1
    focus: bool = True
    cycles: bool = True


@dataclass
class Node:
    days: Sequence[Day]
    answers: list[Routed]
    bound: float = 0.0
    rule: Limit | Forbidden | None = None
    parent: int | None = None
    id: int = 0
    splits: list[Split] = field(default_factory=list)

    @property
    def routes(self) -> list[Routes] | None:
        found = [answer.routes for answer in self.answers if answer.routes is not None]
        return found if len(found) == len(self.answers) else None


class Search(Generic[PlanT]):
    """`guess(routes, n)` makes plans from the routes of the n-th node, which is not one itself."""

    def __init__(
        self,
        problem: Problem[PlanT],
        subsolver: Callable[[Task], Routed],
        guess: Callable[[Sequence[Routes], int], Iterable[Checked[PlanT] | None]],
        tactics: Tactics,
    ) -> None:
        self.problem, self.subsolver, self.guess, self.tactics = problem, subsolver, guess, tactics
        self.bounds: Bounds[PlanT] = Bounds()
        self._shown = self.bounds
        self.queue: list[tuple[float, int, Node]] = []
        self.log, self.nodes, self.iteration = TreeLog(), 0, 0
        self.pool = ThreadPoolExecutor(tactics.workers)

    def steps(self, bounds: Bounds[PlanT]) -> Iterator[Step[PlanT]]:
        problem, self.bounds = self.problem, bounds
        node: Node | None = Node(problem.days, [Routed(0.0)] * len(problem.days))
        self.nodes = problem.counts["nodes"] = 1
        with self.pool:
            while node:
                problem.run.check(f"{self.nodes:,} nodes")
                fresh = self._children(node) if node.splits else [self._solved(node, True)]
                for n, each in enumerate(fresh):
                    yield from self._judged(each, fresh[n + 1 :])
                node = self._next([each for each in fresh if each.bound < self._useless])
        if self.tactics.exact and not self.bounds.best:
            raise Infeasible("The search has ruled out every plan.")
        if self.bounds.best and self.tactics.exact:
            self.bounds = self.bounds.tightened(self._lower(()))
        for _, _, node in self.queue:
            self._note(node, "open" if node.bound < self._useless else "pruned")
        if self.nodes > 1 or self._shown != self.bounds:
            yield self._step(None, None, "No node is left that is worth solving.")

    @property
    def _useless(self) -> float:
        return self.bounds.upper * (1 - NOISE)

    def _next(self, fresh: list[Node]) -> Node | None:
        lower, upper, gap = self._lower(()), self.bounds.upper, self.problem.run.options.gap
        if lower >= self._useless or Bounds(lower, self.bounds.best).gap <= gap:
            return None
        child = min((each for each in fresh if each.splits), key=lambda n: n.bound, default=None)
        if (
            child
            and self.tactics.plunge
            and child.bound <= lower + self.tactics.plunge * (upper - lower)
        ):
            self.queue = [entry for entry in self.queue if entry[2] is not child]
            heapq.heapify(self.queue)
            return child
        return heapq.heappop(self.queue)[2]

    def _lower(self, pending: Sequence[Node]) -> float:
        waiting = [entry[0] for entry in self.queue[:1]] + [node.bound for node in pending]
        return min([*waiting, self.bounds.upper])

    def _children(self, node: Node) -> list[Node]:
        def gain(pair: list[Node]) -> float:
            most = min(self.bounds.upper, 2 * node.bound or math.inf)
            rises = (min(child.bound, most) - node.bound for child in pair)
            return math.prod(max(rise, NOISE * most) for rise in rises)

        tried: list[list[Node]] = []
        for split in node.splits:
            patient = not tried and split is node.splits[-1]
            with suppress(Stalled):
                tried.append([self._child(node, rule, patient) for rule in split])
                if len(tried) == self.tactics.tries:
                    break
        children = max(tried, key=gain)
        self._note(node, "branched")
        for child in children:
            child.id, self.nodes = self.nodes, self.nodes + 1
        self.problem.counts["nodes"] = self.nodes
        return children

    def _child(self, node: Node, rule: Limit | Forbidden, patient: bool) -> Node:
        days = [day.under(rule) for day in node.days]
        return self._solved(Node(days, [*node.answers], node.bound, rule, node.id), False, patient)

    def _solved(self, node: Node, urgent: bool, patient: bool = True) -> Node:
        """Routes of the parent that are still feasible are still optimal: §4.4.3."""
        weights, answers = self.problem.weights, node.answers

        def bound() -> float:
            return math.fsum(p * answer.cost for p, answer in zip(weights, answers, strict=True))

        def task(n: int) -> Task:
            cutoff = answers[n].cost + (self._useless * (1 - NOISE) - bound()) / weights[n]
            return Task(n, node.days[n], node.rule, answers[n], cutoff, urgent, patient)

        def take(task: Task, answer: Routed) -> None:
            beaten = answer.routes is None and answer.cost >= task.cutoff
            cost = math.inf if beaten else max(answer.cost, task.known.cost)
            answers[task.number] = Routed(cost) if answer.routes is None else answer
            self.problem.counts["subproblems"] += 1

        stale = [
            n
            for n, (day, (_, routes)) in enumerate(zip(node.days, answers, strict=True))
            if routes is None or (not urgent and not all(map(day.allows, routes)))
        ]
        with self.problem.timed("routing"):
            if self.tactics.workers > 1 and len(stale) > 1:
                tasks = [*map(task, stale)]
                for each, answer in zip(tasks, self._at_once(tasks), strict=True):
                    take(each, answer)
            else:
                for each in (task(n) for n in stale if bound() < self._useless):
                    take(each, self.subsolver(each))
        node.bound = bound()
        return node

    def _at_once(self, tasks: Sequence[Task]) -> list[Routed]:
        try:
            return list(self.pool.map(self.subsolver, tasks))
        except KeyboardInterrupt:
            self.problem.run.interrupt()  # or the workers would go on
            raise

    def _judged(self, node: Node, pending: Sequence[Node]) -> Iterator[Step[PlanT]]:
        problem, schedule = self.problem, None
        fate: Fate = "open" if node.bound < self._useless else "pruned"
        if fate == "open" and (routes := node.routes) is not None:
            with problem.timed("separating"):
                schedule = Schedule(node.days, routes, problem.promises)
                node.splits = self._splits(node, schedule)
            with problem.timed("bounding"):
                plans = (
                    self.guess(routes, node.id) if node.splits else [problem.certified(schedule)]
                )
                for plan in plans:
                    self.bounds = self.bounds.tightened(plan=plan)
            fate = fate if node.splits else "solved"
            if node.splits and not self._can_branch(node.splits[0]):
                fate, node.splits = "pruned", []
        if fate == "open":
            heapq.heappush(self.queue, (node.bound, -node.id, node))
        self._note(node, fate)
        if self.tactics.exact and (lower := self._lower(pending)) < math.inf:
            self.bounds = self.bounds.tightened(lower)
        if self.log.due(self.bounds.upper):
            yield self._step(node, schedule, captions.event(problem, node.bound, fate, node.splits))

    def _splits(self, node: Node, schedule: Schedule) -> list[Split]:
        promises, limits = self.problem.promises, node.days[0]
        if schedule.keeps(self.problem.days[0]):
            return []
        schedule.closest(limits)
        if self.tactics.paths and (splits := path_splits(node.days, schedule.routes, promises)):
            return splits
        for own in [self._conflict(node, schedule), schedule] if self.tactics.focus else [schedule]:
            if splits := window_splits(spans := own.spans(), own.promises):
                if self.tactics.cycles and limits.waiting:
                    exact = self.tactics.exact
                    return cycle_splits(node.days, own.routes, own.promises, spans, exact) or splits
                return splits
        return []

    def _conflict(self, node: Node, schedule: Schedule) -> Schedule:
        """The same routes under a minimal set of the promises that they cannot keep."""
        promises, spans, limited = self.problem.promises, schedule.spans(), self._limited(node)

        def order() -> Iterator[int]:
            for i in sorted(spans, key=lambda i: (i in limited, promises.excess(i, *spans[i]))):
                self.problem.run.check(f"{self.nodes:,} nodes")
                yield i

        conflict = Schedule(node.days, schedule.routes, promises)
        conflict.focus(node.days[0], order())
        conflict.closest(node.days[0])
        return conflict

    def _can_branch(self, split: Split) -> bool:
        return self.tactics.exact or self.tactics.paths or isinstance(split[0], Limit)

    def _limited(self, node: Node) -> dict[int, tuple[float, float]]:
        root, own = self.problem.days[0], node.days[0]
        early = np.where(own.earliest > root.earliest, own.earliest, -np.inf)
        late = np.where(own.latest < root.latest, own.latest, np.inf)
        changed = np.flatnonzero(np.isfinite(early) | np.isfinite(late)).tolist()
        return {i: (early.item(i), late.item(i)) for i in changed}

    def _note(self, node: Node, fate: Fate) -> None:
        rule = captions.rule(self.problem, node.rule)
        self.log.note(Twig(node.id, node.parent, rule, node.bound, fate))

    def _step(self, node: Node | None, schedule: Schedule | None, event: str) -> NodeStep[PlanT]:
        problem, limits, culprits = self.problem, {}, []
        if node:
            limits = {problem.names[i]: ends for i, ends in self._limited(node).items()}
            culprits = [*dict.fromkeys(problem.names[r[0]] for s in node.splits[:1] for r in s)]
        self.iteration, self._shown = self.iteration + 1, self.bounds
        head = (self.iteration, problem.run.seconds, self.bounds, problem.instance, event)
        routes = problem.stops(schedule) if schedule else {}
        return NodeStep(*head, node.id if node else -1, self.log.tree, routes, limits, culprits)
