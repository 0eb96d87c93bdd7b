"""Choosing K of the listed paths, as a covering problem. This is the kit's own method.

A better menu must have, in every scenario seen so far, a path that beats the best cost. Each menu
that does is tried against the adversary, whose scenario then rules it out with many others.
"""

from collections.abc import Iterator

import numpy as np

from snd_lib.adaptability.plan import Menu
from snd_lib.adaptability.problem import Problem
from snd_lib.adaptability.search import cutoff, offered
from snd_lib.adaptability.separation import separate
from snd_lib.core.arrays import Floats, Indices
from snd_lib.core.run import Run
from snd_lib.core.steps import Bounds, Step


class Covers:
    """`costs` has a row for each scenario, and a column for each path. `best` are some paths."""

    def __init__(self, problem: Problem, paths: Indices, static: Floats) -> None:
        self.best = [int(np.append(2 * static - 1, 0)[paths].sum(axis=1).argmax())]
        self.problem, self.paths, self.nodes = problem, paths, 0
        self.costs, self.seen, self.lower = np.empty((64, len(paths))), 0, -np.inf

    def steps(
        self, count: int, bounds: Bounds[Menu], run: Run, keep: bool = False
    ) -> Iterator[Step[Menu]]:
        """`bounds` has a plan. With `keep`, one path is added to those of the last search."""
        assert bounds.best is not None
        self.run, self.bounds, fixed = run, bounds, self.best * keep
        self._learn(separate(self.problem, self.problem.plans(bounds.best.plan), 0, run).scenario)
        yield self._step()
        yield from self._extend(fixed, 1 if keep else count, np.arange(len(self.paths)))
        self.lower = self.lower if keep else max(self.lower, cutoff(self.bounds, run))
        yield self._step()

    def _extend(self, chosen: list[int], more: int, allowed: Indices) -> Iterator[Step[Menu]]:
        """Branch on who serves the open scenario with the fewest candidates."""
        self.nodes += 1
        while True:
            self.run.check(f"{self.nodes:,} nodes")
            limit, costs = cutoff(self.bounds, self.run), self.costs[: self.seen]
            open = np.flatnonzero((costs[:, chosen] >= limit).all(axis=1))
            if not len(open):
                yield from self._tried(chosen)
            elif more > 1:
                break
            else:
                fitting = allowed
                for rows in np.array_split(open[::-1], 1 + len(open) // 16):
                    if not len(
                        fitting := fitting[(costs[np.ix_(rows, fitting)] < limit).all(axis=0)]
                    ):
                        return
                allowed = fitting
                yield from self._tried(
                    [*chosen, int(fitting[costs[np.ix_(open, fitting)].max(axis=0).argmin()])]
                )
        cheap = costs[np.ix_(open, allowed)] < limit
        own = cheap[cheap.sum(axis=1).argmin()]
        candidates = allowed[own][np.argsort(-cheap[:, own].sum(axis=0), kind="stable")]
        for n, path in enumerate(candidates.tolist()):
            yield from self._extend(
                [*chosen, path], more - 1, np.append(candidates[n + 1 :], allowed[~own])
            )

    def _tried(self, chosen: list[int]) -> Iterator[Step[Menu]]:
        problem, plans = self.problem, np.zeros((len(chosen), len(self.problem.columns) + 1))
        np.put_along_axis(plans, self.paths[chosen], 1, axis=1)
        every = list(plans[:, :-1])
        self._learn(separate(problem, every, 0, self.run).scenario)
        if self.costs[self.seen - 1, chosen].min() < (before := self.bounds.upper):
            self.bounds, worst = offered(self.bounds, problem, every, self.run)
            assert worst is not None
            if self.costs[self.seen - 1, chosen].min() < cutoff(self.bounds, self.run):
                self._learn(np.array([*worst.scenario.values()]))  # the checker found a worse one
            if self.bounds.upper < before:
                self.best = [*chosen]
                yield self._step()

    def _learn(self, scenario: Floats) -> None:
        cost, lengths = self.problem.rows_at(scenario)[0], np.zeros(len(self.problem.columns) + 1)
        lengths[[*cost.terms]] = [*cost.terms.values()]
        if self.seen == len(self.costs):
            self.costs = np.vstack([self.costs, np.empty_like(self.costs)])
        self.costs[self.seen] = row = lengths[self.paths].sum(axis=1) + cost.constant
        self.seen, self.lower = self.seen + 1, max(self.lower, float(row.min()))

    def _step(self) -> Step[Menu]:
        return Step(0, self.run.seconds, self.bounds.tightened(min(self.lower, self.bounds.upper)))
