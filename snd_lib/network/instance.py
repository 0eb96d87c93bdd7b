"""The timed instance of Shu (2022), §3.2.1: a flat network and the shipments that cross it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from snd_lib.core.calendar import Calendar
from snd_lib.core.errors import InputError, require_kind
from snd_lib.core.numbers import number
from snd_lib.network.fields import name, set_ends, set_names, set_numbers, set_position, set_rows
from snd_lib.network.validate import validate


@dataclass(frozen=True)
class Node:
    """A terminal. `holding_cost` is per unit of quantity and time; `x` and `y` are for maps."""

    id: str
    holding_cost: float = 0
    x: float | None = None
    y: float | None = None

    def __post_init__(self) -> None:
        set_names(self, "id")
        set_numbers(self, "holding_cost")
        set_position(self)


@dataclass(frozen=True)
class Arc:
    """A one-way link. Each vehicle sent along it costs `fixed_cost` and carries `capacity`.

    `unit_cost` is per unit of quantity. `deviation` is how far the travel time may stray either
    way, in the models of uncertain travel times.
    """

    origin: str
    destination: str
    travel_time: float
    unit_cost: float
    fixed_cost: float
    capacity: float
    deviation: float | None = None

    def __post_init__(self) -> None:
        set_ends(self)
        set_numbers(self, "travel_time", "capacity", positive=True)
        set_numbers(self, "unit_cost", "fixed_cost")
        if self.deviation is not None:
            set_numbers(self, "deviation")

    @property
    def ends(self) -> tuple[str, str]:
        return self.origin, self.destination


@dataclass(frozen=True)
class Commodity:
    """A shipment that travels whole, no earlier than `release`, and arrives by `due`.

    `unit_costs` (by an arc's ends) and `holding_costs` (by terminal) replace the network's costs
    for this commodity. `late_penalty` is per unit of time, where travel times are uncertain.
    `max_release` and `max_quantity` are the ends of their ranges, in the vehicle-path models.
    """

    id: str
    origin: str
    destination: str
    quantity: float
    release: float
    due: float
    late_penalty: float | None = None
    unit_costs: Mapping[tuple[str, str], float] = field(default_factory=dict, hash=False)
    holding_costs: Mapping[str, float] = field(default_factory=dict, hash=False)
    max_release: float | None = None
    max_quantity: float | None = None

    def __post_init__(self) -> None:
        set_names(self, "id")
        set_ends(self)
        set_numbers(self, "quantity", positive=True)
        set_numbers(self, "release", "due")
        if self.late_penalty is not None:
            set_numbers(self, "late_penalty")
        _set_range(self, "release")
        _set_range(self, "quantity")
        unit = {
            (name("origin", i), name("destination", j)): number("unit_cost", cost)
            for (i, j), cost in self.unit_costs.items()
        }
        holding = {
            name("node", i): number("holding_cost", cost) for i, cost in self.holding_costs.items()
        }
        object.__setattr__(self, "unit_costs", unit)
        object.__setattr__(self, "holding_costs", holding)


@dataclass(frozen=True, repr=False)
class Instance:
    """A continuous-time service network design problem, validated on construction.

    Without `nodes`, the terminals are the ends of the arcs and holding is free. A terminal's
    holding cost applies at a commodity's own destination only with `hold_at_destination`.
    `calendar` is set by the readers, where releases were clock times or dates.
    """

    arcs: Sequence[Arc]
    commodities: Sequence[Commodity]
    nodes: Sequence[Node] = ()
    name: str = ""
    hold_at_destination: bool = False
    calendar: Calendar | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        set_rows(self, arcs=Arc, commodities=Commodity, nodes=Node)
        if not self.nodes:
            ends = dict.fromkeys(end for arc in self.arcs for end in arc.ends)
            object.__setattr__(self, "nodes", tuple(Node(end) for end in ends))
        validate(self)

    def __repr__(self) -> str:
        sizes = f"{len(self.nodes)} terminals, {len(self.arcs)} arcs"
        sizes += f", {len(self.commodities)} commodities"
        return f"{self.name} ({sizes})" if self.name else sizes

    def arc(self, origin: str, destination: str) -> Arc:
        return self._arcs[origin, destination]

    def commodity(self, id: str) -> Commodity:
        return self._commodities[id]

    def unit_cost(self, commodity: Commodity, arc: Arc) -> float:
        """c in the thesis: per unit of the commodity's quantity."""
        return commodity.unit_costs.get(arc.ends, arc.unit_cost)

    def holding_cost(self, commodity: Commodity, node: str) -> float:
        """h in the thesis: per unit of the commodity's quantity and per unit of time."""
        if node in commodity.holding_costs:
            return commodity.holding_costs[node]
        if node == commodity.destination and not self.hold_at_destination:
            return 0
        return self._nodes[node].holding_cost

    @cached_property
    def _arcs(self) -> dict[tuple[str, str], Arc]:
        return {arc.ends: arc for arc in self.arcs}

    @cached_property
    def _commodities(self) -> dict[str, Commodity]:
        return {commodity.id: commodity for commodity in self.commodities}

    @cached_property
    def _nodes(self) -> dict[str, Node]:
        return {node.id: node for node in self.nodes}


def require_timed(instance: object) -> None:
    require_kind(instance, Instance)


def _set_range(row: Commodity, least: str) -> None:
    most = f"max_{least}"
    if getattr(row, most) is not None:
        set_numbers(row, most)
        if getattr(row, most) < getattr(row, least):
            raise InputError(
                f"{most} is {getattr(row, most)}, below the {least} of {getattr(row, least)}. "
                f"Give the largest {least} itself, not its distance from the smallest."
            )
