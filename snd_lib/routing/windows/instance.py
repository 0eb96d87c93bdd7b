"""The time window assignment vehicle routing problem of §5.3."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from snd_lib.core.arrays import Floats
from snd_lib.core.calendar import Calendar
from snd_lib.core.errors import InputError, RowError, require_kind
from snd_lib.core.numbers import counted, show
from snd_lib.core.tolerances import at_most
from snd_lib.network.fields import set_names, set_numbers, set_position, set_rows
from snd_lib.routing.arrivals.roads import Road, set_matrices
from snd_lib.routing.places import positions, require_known, require_one_spelling


@dataclass(frozen=True)
class Customer:
    """Service starts between `opens` and `closes`. None means that it never closes.

    width: of the window that it is promised, unless it has candidates in `windows`.
    demand: in the scenarios that have no row for it.
    """

    id: str
    x: float | None = None
    y: float | None = None
    width: float | None = None
    opens: float = 0
    closes: float | None = None
    service_time: float = 0
    demand: float = 0

    def __post_init__(self) -> None:
        set_names(self, "id")
        set_position(self, "customer")
        set_numbers(self, "service_time", "demand", *["width"] * (self.width is not None))
        _set_hours(self)


@dataclass(frozen=True)
class Depot:
    """Vehicles leave when it opens, and are back when it closes."""

    id: str
    x: float | None = None
    y: float | None = None
    opens: float = 0
    closes: float | None = None

    def __post_init__(self) -> None:
        set_names(self, "id")
        set_position(self, "depot")
        _set_hours(self)


@dataclass(frozen=True)
class Window:
    """One of the windows that a customer may be promised."""

    customer: str
    opens: float
    closes: float

    def __post_init__(self) -> None:
        set_names(self, "customer")
        set_numbers(self, "closes")
        _set_hours(self)


@dataclass(frozen=True)
class Demand:
    """A customer with a demand of 0 is skipped. `service_time` replaces the customer's own."""

    scenario: str
    customer: str
    demand: float
    service_time: float | None = None

    def __post_init__(self) -> None:
        set_names(self, "scenario", "customer")
        set_numbers(self, "demand", *["service_time"] * (self.service_time is not None))


@dataclass(frozen=True)
class Chance:
    """`slowdown` multiplies the scenario's travel times."""

    scenario: str
    probability: float
    slowdown: float = 1

    def __post_init__(self) -> None:
        set_names(self, "scenario")
        set_numbers(self, "probability", "slowdown", positive=True)


class Outcome(NamedTuple):
    """One scenario in full. `demands` holds the customers that are served."""

    probability: float
    slowdown: float
    demands: dict[str, float]
    service: dict[str, float]


@dataclass(frozen=True, repr=False)
class Replenishment:
    """Each customer is promised one window. Then a scenario occurs, and any number of vehicles go.

    probabilities: a row for every scenario, or none if they are equally likely.
    roads, speed, rounding: as for `Rounds`.
    """

    customers: Sequence[Customer]
    depots: Sequence[Depot]
    scenarios: Sequence[Demand]
    capacity: float
    windows: Sequence[Window] = ()
    probabilities: Sequence[Chance] = ()
    roads: Sequence[Road] = ()
    speed: float = 1
    rounding: str = "none"
    name: str = ""
    calendar: Calendar | None = None
    distances: Floats = field(init=False, compare=False)
    travel_times: Floats = field(init=False, compare=False)

    def __post_init__(self) -> None:
        set_rows(self, customers=Customer, depots=Depot, scenarios=Demand, windows=Window)
        set_rows(self, probabilities=Chance, roads=Road)
        set_numbers(self, "capacity", positive=True)
        set_matrices(self)
        self._require_windows()
        self._require_demands()
        self._require_probabilities()

    @cached_property
    def index(self) -> dict[str, int]:
        """Each place's row in `distances`: the customers in their order, and then the depot."""
        return positions(self)

    @cached_property
    def candidates(self) -> dict[str, list[tuple[float, float]]]:
        """Of the customers that have any."""
        found: dict[str, list[tuple[float, float]]] = {}
        for window in self.windows:
            found.setdefault(window.customer, []).append((window.opens, window.closes))
        return found

    @cached_property
    def outcomes(self) -> dict[str, Outcome]:
        """By scenario."""
        rows = {(row.scenario, row.customer): row for row in self.scenarios}
        names, outcomes = dict.fromkeys(row.scenario for row in self.scenarios), {}
        chances = {row.scenario: row for row in self.probabilities}
        whole = math.fsum(row.probability for row in self.probabilities) or len(names)
        for name in names:
            demands, service = dict[str, float](), dict[str, float]()
            for usual in self.customers:
                row = rows.get((name, usual.id), usual)
                demands |= {usual.id: row.demand} if row.demand else {}
                service[usual.id] = (
                    usual.service_time if row.service_time is None else row.service_time
                )
            chance = chances.get(name, Chance(name, 1))
            outcomes[name] = Outcome(chance.probability / whole, chance.slowdown, demands, service)
        return outcomes

    def __repr__(self) -> str:
        sizes = counted(len(self.customers), "customer"), counted(len(self.outcomes), "scenario")
        listed = f", {len(self.candidates)} with candidate windows" * bool(self.windows)
        return f"{self.name or 'Replenishment'}: {sizes[0]}{listed}, {sizes[1]}"

    def _require_windows(self) -> None:
        customers = {customer.id: customer for customer in self.customers}
        for n, window in enumerate(self.windows):
            require_known("windows", n, "customer", window.customer, customers)
            own = customers[window.customer]
            last = math.inf if own.closes is None else own.closes
            if not (at_most(own.opens, window.opens) and at_most(window.closes, last)):
                cause = f"this is outside the opening hours of '{own.id}'"
                raise RowError("windows", n, f"{cause}. Change one of them.")
        for n, customer in enumerate(self.customers):
            if customer.width is None and customer.id not in self.candidates:
                cause = f"'{customer.id}' has no width"
                raise RowError("customers", n, f"{cause}. Give one, or candidates in windows.")

    def _require_demands(self) -> None:
        if not self.scenarios:
            raise InputError("there are no scenarios. Add a row for each scenario and customer.")
        require_one_spelling(self, "scenarios", "scenario")
        known, seen = {customer.id for customer in self.customers}, set()
        for n, row in enumerate(self.scenarios):
            require_known("scenarios", n, "customer", row.customer, known)
            if (row.scenario, row.customer) in seen:
                cause = f"an earlier row has '{row.customer}' in scenario {row.scenario} too"
                raise RowError("scenarios", n, f"{cause}. Remove one.")
            seen.add((row.scenario, row.customer))
        for table in ("scenarios", "customers"):
            for n, row in enumerate(getattr(self, table)):
                if not at_most(row.demand, self.capacity):
                    cause = f"the demand {row.demand} exceeds the capacity {self.capacity}"
                    raise RowError(table, n, f"{cause}. Lower it, or split the customer in two.")

    def _require_probabilities(self) -> None:
        names, seen = dict.fromkeys(row.scenario for row in self.scenarios), set()
        for n, row in enumerate(self.probabilities):
            require_known("probabilities", n, "scenario", row.scenario, names)
            if row.scenario in seen:
                raise RowError("probabilities", n, "an earlier row has this scenario. Remove one.")
            seen.add(row.scenario)
        if seen and (missing := [name for name in names if name not in seen]):
            raise InputError(f"scenario {missing[0]} has no probability. Add a row for it.")
        whole = math.fsum(row.probability for row in self.probabilities)
        if seen and abs(whole - 1) > 0.011:  # three times 0.33 is meant as 1
            cause = f"the probabilities add up to {show(whole)}"
            raise RowError("probabilities", len(seen) - 1, f"{cause}. Make that 1.")


def require_replenishment(instance: object) -> None:
    require_kind(instance, Replenishment)


def _set_hours(row: Customer | Depot | Window) -> None:
    set_numbers(row, "opens", *["closes"] * (row.closes is not None))
    if row.closes is not None and not at_most(row.opens, row.closes):
        raise InputError("it closes before it opens. Swap them, or write 26:00 for two at night.")
