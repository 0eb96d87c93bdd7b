"""The periodic instance (§3.1), and the scenarios of its stochastic variant (§5.1)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from snd_lib.core.calendar import Calendar, when
from snd_lib.core.errors import InputError, RowError, TooLateError, did_you_mean, require_kind
from snd_lib.core.numbers import counted, number, whole_number
from snd_lib.network.distances import first_too_slow
from snd_lib.network.fields import (
    SUM_TOLERANCE,
    name,
    set_ends,
    set_names,
    set_numbers,
    set_position,
    set_rows,
)
from snd_lib.network.validate import lateness_remedy, validate_tables

TERMS = ("periods", "truck_capacity", "truck_fixed_cost")
MOST_PERIODS = 10_000


@dataclass(frozen=True)
class Hub:
    """It stores up to `storage_capacity` (None: any amount), at `holding_cost` a unit a night."""

    id: str
    holding_cost: float = 0
    storage_capacity: float | None = None
    x: float | None = None
    y: float | None = None

    def __post_init__(self) -> None:
        set_names(self, "id")
        set_numbers(self, "holding_cost")
        if self.storage_capacity is not None:
            set_numbers(self, "storage_capacity")
        set_position(self)


@dataclass(frozen=True)
class Link:
    """A one-way link, for scheduled trucks, express or both. Times are whole days.

    `truck_cost` is per truck, whatever it carries. `express_cost` is per unit of quantity.
    """

    origin: str
    destination: str
    travel_time: int | None = None
    truck_cost: float | None = None
    express_time: int | None = None
    express_cost: float | None = None

    def __post_init__(self) -> None:
        set_ends(self)
        for time, cost in (("travel_time", "truck_cost"), ("express_time", "express_cost")):
            if (getattr(self, time) is None) != (getattr(self, cost) is None):
                raise InputError(
                    f"only one of {time} and {cost} is given. Give both, or neither where that "
                    "service does not run."
                )
            if getattr(self, time) is not None:
                object.__setattr__(self, time, whole_number(time, getattr(self, time), least=1))
                set_numbers(self, cost)
        if self.travel_time is None and self.express_time is None:
            raise InputError("this link has no service. Give a travel_time or an express_time.")

    @property
    def ends(self) -> tuple[str, str]:
        return self.origin, self.destination


@dataclass(frozen=True)
class Shipment:
    """It appears on day `release`, leaves its destination on day `due`, and may be split."""

    id: str
    origin: str
    destination: str
    quantity: float
    release: int
    due: int

    def __post_init__(self) -> None:
        set_names(self, "id")
        set_ends(self)
        set_numbers(self, "quantity")
        for day in ("release", "due"):
            object.__setattr__(self, day, whole_number(day, getattr(self, day), least=1))


@dataclass(frozen=True)
class Scenario:
    """One week's quantities by shipment. A shipment that is left out has its usual quantity."""

    quantities: Mapping[str, float] = field(hash=False)
    probability: float | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.quantities, Mapping):
            raise InputError(f"quantities is {self.quantities!r}. Give a dictionary by shipment.")
        checked = {
            name("commodity", id): number(f"The quantity of '{id}'", quantity)
            for id, quantity in self.quantities.items()
        }
        object.__setattr__(self, "quantities", checked)
        if self.probability is not None:
            set_numbers(self, "probability", positive=True)


@dataclass(frozen=True, repr=False)
class PeriodicInstance:
    """A week that repeats, with days 1 to `periods`. It is validated on construction.

    truck_fixed_cost: paid each week for each truck in the fleet.
    scenarios: with any, trucks are scheduled before the week's quantities are known.
    """

    arcs: Sequence[Link]
    commodities: Sequence[Shipment]
    nodes: Sequence[Hub] = ()
    name: str = ""
    periods: int = field(default=7, kw_only=True)
    truck_capacity: float = field(kw_only=True)
    truck_fixed_cost: float = field(kw_only=True)
    scenarios: Sequence[Scenario] = field(default=(), kw_only=True)
    calendar: Calendar | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        set_rows(self, arcs=Link, commodities=Shipment, nodes=Hub, scenarios=Scenario)
        for term in TERMS:
            object.__setattr__(self, term, checked_term(term, getattr(self, term)))
        if not self.nodes:
            ends = dict.fromkeys(end for arc in self.arcs for end in arc.ends)
            object.__setattr__(self, "nodes", tuple(Hub(end) for end in ends))
        validate_tables(self)
        _validate_days(self)
        _validate_scenarios(self)

    def __repr__(self) -> str:
        sizes = f"{len(self.nodes)} hubs, {len(self.arcs)} links, {len(self.commodities)} shipments"
        if self.scenarios:
            sizes += f", {counted(len(self.scenarios), 'scenario')}"
        return f"{self.name} ({sizes})" if self.name else sizes

    def arc(self, origin: str, destination: str) -> Link:
        return self._arcs[origin, destination]

    @cached_property
    def weeks(self) -> tuple[tuple[float, Mapping[str, float]], ...]:
        """The probability and all quantities of each scenario, or else of the usual week."""
        usual = {k.id: k.quantity for k in self.commodities}
        scenarios = self.scenarios or [Scenario({})]
        whole = sum(each.probability or 1 for each in scenarios)
        return tuple(((s.probability or 1) / whole, usual | dict(s.quantities)) for s in scenarios)

    @cached_property
    def truckload(self) -> float:
        """The most that a truck can ever carry: its capacity, or the heaviest week if less."""
        heaviest = max(sum(quantities.values()) for _, quantities in self.weeks)
        return min(self.truck_capacity, heaviest or math.inf)

    @cached_property
    def round_trip_links(self) -> tuple[Link, ...]:
        """The links that a fleet can drive week after week: those with a way back, by (5)."""
        links = [a for a in self.arcs if a.travel_time and a.travel_time < self.periods]
        if (ends := {a.ends for a in links}) == {(j, i) for i, j in ends}:
            return tuple(links)
        import networkx as nx

        parts = nx.strongly_connected_components(nx.DiGraph(sorted(ends)))
        part = {hub: n for n, hubs in enumerate(parts) for hub in hubs}
        return tuple(a for a in links if part[a.origin] == part[a.destination])

    @cached_property
    def _arcs(self) -> dict[tuple[str, str], Link]:
        return {arc.ends: arc for arc in self.arcs}


def require_periodic(instance: object) -> None:
    require_kind(
        instance,
        PeriodicInstance,
        "For a file, use read(path), and for an Instance, paper_instance(instance).",
    )


def with_quantities(
    instance: PeriodicInstance, quantities: Mapping[str, float]
) -> PeriodicInstance:
    """The deterministic instance of one week."""
    shipments = [replace(k, quantity=quantities[k.id]) for k in instance.commodities]
    return replace(instance, commodities=shipments, scenarios=())


def mean_week(instance: PeriodicInstance) -> PeriodicInstance:
    """Its optimum is a lower bound, since a timetable's cost is convex in the quantities."""
    mean = {k.id: sum(p * q[k.id] for p, q in instance.weeks) for k in instance.commodities}
    return with_quantities(instance, mean)


def checked_term(term: str, value: Any) -> float:
    if term != "periods":
        return number(term, value, positive=term == "truck_capacity")
    if whole_number(term, value, least=2) > MOST_PERIODS:
        raise InputError(f"periods is {value}, and the most is {MOST_PERIODS:,}. Use longer ones.")
    return int(value)


def _validate_days(instance: PeriodicInstance) -> None:
    services = [(*a.ends, a.travel_time or 0) for a in instance.round_trip_links]
    services += [(*a.ends, a.express_time) for a in instance.arcs if a.express_time]
    trips = [(k.origin, k.destination, k.due - k.release) for k in instance.commodities]
    index, days = first_too_slow(services, trips) or (None, None)

    def day(number: int) -> str:
        return "day " * (instance.calendar is None) + when(instance, number)

    for n, k in enumerate(instance.commodities):
        if k.due > instance.periods:
            cause = (
                f"shipment '{k.id}' is due on {day(k.due)}, but there are {instance.periods} "
                "periods. Nothing is carried into the next week: make it due earlier."
            )
            raise RowError("commodities", n, cause)
        if n == index and days is None:
            cause = (
                f"no service takes shipment '{k.id}' from '{k.origin}' to '{k.destination}'. Links "
                "are one-way, and trucks need a way back: add links, or express."
            )
            raise RowError("commodities", n, cause)
        if n == index and days is not None:
            cause = (
                f"shipment '{k.id}' is due on {day(k.due)}, but no service can meet that: released "
                f"on {day(k.release)}, it reaches '{k.destination}' on {day(k.release + days)} at "
                f"the earliest. {lateness_remedy(instance, k)}"
            )
            raise TooLateError("commodities", n, cause)


def _validate_scenarios(instance: PeriodicInstance) -> None:
    ids = {k.id for k in instance.commodities}
    for index, scenario in enumerate(instance.scenarios):
        for id in scenario.quantities.keys() - ids:
            remedy = did_you_mean(id, ids) or " Correct it, or add it to the commodities."
            raise RowError("scenarios", index, f"unknown shipment '{id}'.{remedy}")
        if (scenario.probability is None) != (instance.scenarios[0].probability is None):
            cause = "only some scenarios have a probability. Give one to all or to none."
            raise RowError("scenarios", index, cause)
    whole = sum(each.probability or 0 for each in instance.scenarios)
    if whole and not math.isclose(whole, 1, abs_tol=SUM_TOLERANCE):
        cause = f"the scenarios' probabilities sum to {whole:g}. Make them sum to 1."
        raise RowError("scenarios", len(instance.scenarios) - 1, cause)
