"""A step of the search over time windows, in the instance's own names."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from snd_lib.core.steps import PlanT, Step
from snd_lib.core.trees import Tree
from snd_lib.routing.arrivals.stops import Stop


@dataclass(frozen=True)
class NodeStep(Step[PlanT]):
    """One node, just after its routing problems were solved.

    routes: by day or scenario. Empty if the node was cut off before it had them all.
    limits: the earliest and latest arrival that branching has left to a customer, or ±∞.
    culprits: the customers that the node will be split on.
    """

    instance: Any = field(repr=False)
    event: str
    node: int
    tree: Tree = field(repr=False)
    routes: Mapping[str, Sequence[Sequence[Stop]]] = field(repr=False)
    limits: Mapping[str, tuple[float, float]] = field(repr=False)
    culprits: Sequence[str] = ()
