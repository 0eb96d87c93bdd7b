"""The cuts of one travelling salesman tour: §4.3.3.1 and §4.3.3.2."""

from collections.abc import Iterable, Iterator

import networkx as nx
import numpy as np
from scipy.sparse.csgraph import connected_components

from snd_lib.core.arrays import Floats
from snd_lib.routing.consistent.mip.arcs import Arcs
from snd_lib.routing.cutting import Cut
from snd_lib.routing.flows import starved

TINY = 1e-6


def subtour_sets(arcs: Arcs, values: Floats) -> Iterator[list[int]]:
    """Sets of customers that the flow does not tie to the depot, by a minimum cut for each."""
    customers, weights = arcs.day.customers, arcs.day.own(arcs.weights(values))
    covered = np.zeros(len(customers), bool)
    for n in range(len(customers)):
        arcs.run.check("finding cuts")
        if not covered[n] and (members := starved(weights, 2.0 * (np.arange(len(customers)) == n))):
            covered[members] = True
            yield [customers[a] for a in members]


def subtour_cuts(arcs: Arcs, values: Floats) -> list[Cut]:
    return [Cut("subtour", own, arcs.no_subtour(own)) for own in subtour_sets(arcs, values)]


def matching_cuts(arcs: Arcs, values: Floats, exact: bool = False) -> list[Cut]:
    """(4.16). Handles are the components of the fractional edges, or else come from a cut tree."""
    weights = arcs.day.own(arcs.weights(values))
    capacities = np.minimum(weights, 1 - weights)
    count, labels = connected_components(capacities > TINY, directed=False)
    components = [own for k in range(count) if len(own := np.flatnonzero(labels == k).tolist()) > 2]
    cuts = [*_blossoms(arcs, weights, components)]
    if cuts or not exact:
        return cuts
    return [
        *_blossoms(arcs, weights, (h for own in components for h in _cut_tree(capacities, own)))
    ]


def _cut_tree(capacities: Floats, component: list[int]) -> Iterator[list[int]]:
    """Letchford, Reinelt and Theis showed that the best handle is a side of a Gomory–Hu cut."""
    graph: nx.Graph[int] = nx.Graph()
    for i, j in np.argwhere(np.triu(capacities) > TINY).tolist():
        if i in component:
            graph.add_edge(i, j, capacity=round(capacities[i, j] / TINY))  # whole, so it is exact
    tree = nx.gomory_hu_tree(graph)
    for i, j in tree.edges:
        yield list(nx.node_connected_component(nx.restricted_view(tree, [], [(i, j)]), i))


def _blossoms(arcs: Arcs, weights: Floats, handles: Iterable[list[int]]) -> Iterator[Cut]:
    """The teeth are the edges above one half, with the cheapest change that makes them odd."""
    places = arcs.day.places
    for handle in handles:
        arcs.run.check("finding cuts")
        edges = [
            (i, j) for i in handle for j in np.flatnonzero(weights[i] > TINY) if j not in handle
        ]
        teeth = {edge for edge in edges if weights[edge] > 0.5}
        if edges and len(teeth) % 2 == 0:
            teeth ^= {min(edges, key=lambda edge: abs(1 - 2 * weights[edge]))}
        slack = sum(1 - weights[edge] if edge in teeth else weights[edge] for edge in edges)
        if len(teeth) >= 3 and slack < 0.99:
            members = [places[i] for i in handle]
            both = [(places[a], places[b]) for i, j in teeth for a, b in ((i, j), (j, i))]
            inside = arcs.between(members, members) + arcs.along(both)
            yield Cut("matching", members, inside <= len(handle) + len(teeth) // 2)
