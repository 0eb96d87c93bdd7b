"""Where a plan is a path and only costs are uncertain, the useful paths can all be listed."""

from collections import defaultdict

import numpy as np

from snd_lib.adaptability.problem import Problem
from snd_lib.core.arrays import Floats, Indices
from snd_lib.core.run import Run
from snd_lib.core.tolerances import NOISE

MOST_PATHS = 100_000

Arcs = list[tuple[int, int]]


def paths_below(problem: Problem, limit: float, run: Run) -> Indices | None:
    """The columns of each path that can cost up to `limit`, padded with -1.

    None if the problem is of another kind, or there are too many.
    """
    if (graph := _graph(problem)) is None:
        return None
    (_, columns, parameters, values), least = problem.entries, np.zeros(len(problem.columns) + 1)
    np.add.at(least, columns, (values[:, None] * problem.box[parameters]).min(axis=1))
    limit += NOISE * abs(limit) - least[-1]
    if least[:-1].min() < 0 or not (paths := _paths(*graph, least[:-1], limit, run)):
        return None
    width = max(map(len, paths)) + 1
    return np.array([path + [-1] * (width - len(path)) for path in paths])


def _graph(problem: Problem) -> tuple[Arcs, int, int] | None:
    """The arcs, the source and the sink, if the rows say that binary decisions carry one unit."""
    binary = all(own == ("second", "integer", 0, 1) for own in problem.columns.values())
    if not binary or problem.count > 1 or any(row.lower != row.upper for row in problem.certain):
        return None
    ends: list[list[tuple[float, int]]] = [[] for _ in range(len(problem.columns) + 1)]
    for node, row in enumerate(problem.certain):
        for n, coefficient in [*row.terms.items(), *[(-1, row.lower)] * bool(row.lower)]:
            ends[n].append((coefficient, node))
    pairs = [sorted(own, reverse=True) for own in ends]
    if any([sign for sign, _ in pair] != [1, -1] for pair in pairs):
        return None
    *arcs, (source, sink) = [(tail, head) for (_, tail), (_, head) in pairs]
    return arcs, source, sink


def _paths(
    arcs: Arcs, source: int, sink: int, lengths: Floats, limit: float, run: Run
) -> list[list[int]] | None:
    """No length is negative, so a cycle never helps."""
    tails, heads = np.array(arcs).T
    rest, leaving = np.full(max(source, sink, *tails, *heads) + 1, np.inf), defaultdict(list)
    rest[sink] = 0
    for _ in rest:
        np.minimum.at(rest, tails, lengths + rest[heads])
    for n, (tail, head) in enumerate(arcs):
        leaving[tail].append((n, head, float(lengths[n]), limit - float(rest[head])))
    found: list[list[int]] = []
    stack = [(source, 1 << source, 0.0, list[int]())]
    while stack and len(found) <= MOST_PATHS:
        run.check("listing paths")
        node, visited, length, path = stack.pop()
        if node == sink:
            found.append(path)
            continue
        for n, head, step, room in leaving[node]:
            if not visited >> head & 1 and length + step <= room:
                stack.append((head, visited | 1 << head, length + step, [*path, n]))
    return None if stack else found
