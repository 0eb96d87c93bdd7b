"""Shortest paths with uncertain lengths: §6.4.1."""

import math
from collections.abc import Hashable, Iterable, Mapping
from itertools import permutations
from typing import Any

import numpy as np

from snd_lib.adaptability.expression import Bilinear
from snd_lib.adaptability.instance import TwoStage
from snd_lib.core.errors import InputError
from snd_lib.core.numbers import number, whole_number

BUDGET, SIDE, KEPT = 3, 10, 0.3
ZERO = Bilinear({})


def shortest_paths(
    lengths: Mapping[Any, float],
    source: Hashable,
    sink: Hashable,
    budget: float = BUDGET,
    name: str = "",
) -> TwoStage:
    """`lengths` is by (tail, head). Each may grow by half, and `budget` of them in full."""
    problem, net = TwoStage(name), dict[Hashable, Bilinear]()
    used = {arc: problem.second("{} → {}".format(*arc), 0, 1, integer=True) for arc in lengths}
    for (tail, head), y in used.items():
        net[tail] = net.get(tail, ZERO) + y
        net[head] = net.get(head, ZERO) - y
    if source == sink or not {source, sink} <= net.keys():
        raise InputError(
            f"The source {source!r} and the sink {sink!r} must be two nodes with arcs."
        )
    for node, flow in net.items():
        problem.add(flow == (node == source) - (node == sink), f"flow at {node}")
    add_delays(
        problem, {"{} → {}".format(*arc): (y, lengths[arc]) for arc, y in used.items()}, budget
    )
    return problem


def add_delays(
    problem: TwoStage, legs: Mapping[str, tuple[Bilinear, float]], budget: float
) -> None:
    """The cost (1 + ξ/2) times the length of each leg that is used, and the row "budget"."""
    ξ = {id: problem.uncertain(f"delay of {id}", 0, 1) for id in legs}
    problem.add(_joined(ξ.values()) <= number("budget", budget), "budget")
    costs = (
        number(f"The length of {id}", length) * (1 + ξ[id] / 2) * y
        for id, (y, length) in legs.items()
    )
    problem.minimise(_joined(costs))


def _joined(parts: Iterable[Bilinear]) -> Bilinear:
    """The sum of expressions that share no term. `sum` takes seconds for thousands of them."""
    return Bilinear({key: c for part in parts for key, c in part.terms.items()})


def random_paths(nodes: int = 20, budget: float = BUDGET, *, seed: int = 0) -> TwoStage:
    """The shortest 30% of the arcs, between the farthest nodes. A disconnected draw is repeated."""
    import networkx as nx

    rng, count = (
        np.random.default_rng(whole_number("seed", seed)),
        whole_number("nodes", nodes, least=6),
    )
    while True:
        points = dict(enumerate(rng.uniform(0, SIDE, (count, 2)).tolist(), start=1))
        lengths = {(i, j): math.dist(points[i], points[j]) for i, j in permutations(points, 2)}
        arcs = sorted(lengths, key=lengths.__getitem__)
        kept, (source, sink) = arcs[: math.ceil(KEPT * len(arcs) - 1e-9)], arcs[-1]
        if source in (graph := nx.DiGraph(kept)) and sink in nx.descendants(graph, source):
            own = {arc: lengths[arc] for arc in sorted(kept)}
            return shortest_paths(own, source, sink, budget, f"paths-{count}-{seed} (regenerated)")
