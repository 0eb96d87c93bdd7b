"""The heterogeneous-fleet routing problem of §2.2."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar

import numpy as np

from snd_lib.core.arrays import Floats
from snd_lib.core.errors import InputError, RowError, require_kind
from snd_lib.core.numbers import counted, whole_number
from snd_lib.core.tolerances import NOISE
from snd_lib.network.fields import set_names, set_numbers, set_position, set_rows
from snd_lib.routing.demand.sets import KINDS, DemandSet, DiscreteSet, least_demands
from snd_lib.routing.places import Depot, Road, distances, positions, require_known


@dataclass(frozen=True)
class Customer:
    """A place to visit once, and its nominal demand."""

    id: str
    demand: float
    x: float | None = None
    y: float | None = None

    def __post_init__(self) -> None:
        set_names(self, "id")
        set_numbers(self, "demand")
        set_position(self, "customer")


@dataclass(frozen=True)
class VehicleType:
    """A route costs fixed_cost + distance_cost × its length.

    count: how many there are, or None for as many as are needed.
    depot: where they are based. It may be left out if there is only one.
    """

    id: str
    capacity: float
    count: int | None = None
    fixed_cost: float = 0
    distance_cost: float = 1
    depot: str | None = None

    def __post_init__(self) -> None:
        set_names(self, "id", *["depot"] * (self.depot is not None))
        set_numbers(self, "capacity", positive=True)
        set_numbers(self, "fixed_cost", "distance_cost")
        if self.count is not None:
            object.__setattr__(self, "count", whole_number("count", self.count))


@dataclass(frozen=True)
class Access:
    """A vehicle type that may visit a customer. A customer without any such row admits all."""

    customer: str
    vehicle: str

    def __post_init__(self) -> None:
        set_names(self, "customer", "vehicle")


@dataclass(frozen=True, repr=False)
class Deliveries:
    """Customers, depots and a mixed fleet.

    uncertainty: the demands that every route must be able to carry, or None for the nominal ones.
    roads: distances, where straight lines between the positions will not do.
    rounding: of distances: "none", "nearest" or "up".
    """

    customers: Sequence[Customer]
    depots: Sequence[Depot]
    vehicles: Sequence[VehicleType]
    uncertainty: DemandSet | None = None
    access: Sequence[Access] = ()
    roads: Sequence[Road] = ()
    rounding: str = "none"
    name: str = ""
    distances: Floats = field(init=False, compare=False)
    calendar: ClassVar[None] = None

    def __post_init__(self) -> None:
        set_rows(
            self, customers=Customer, depots=Depot, vehicles=VehicleType, access=Access, roads=Road
        )
        self._require_fleet(self.index)
        object.__setattr__(self, "distances", distances(self))
        if self.uncertainty is not None:
            self._require_fitting(self.uncertainty)

    @cached_property
    def index(self) -> dict[str, int]:
        """Each place's row in `distances`: the customers in their order, and then the depots."""
        return positions(self)

    @cached_property
    def demands(self) -> DemandSet:
        """The uncertainty set, or the one point of nominal demands."""
        nominal = [[customer.demand for customer in self.customers]]
        return DiscreteSet(nominal) if self.uncertainty is None else self.uncertainty

    def home(self, vehicle: VehicleType) -> str:
        return vehicle.depot or self.depots[0].id

    def __repr__(self) -> str:
        kind = KINDS.get(type(self.uncertainty))
        parts = [
            counted(len(self.customers), "customer"),
            *[counted(len(self.depots), "depot")] * (len(self.depots) > 1),
            counted(len(self.vehicles), "vehicle type"),
            f"{kind} set" if kind else "nominal demands",
        ]
        return f"{self.name or 'Deliveries'}: {', '.join(parts)}"

    def _require_fleet(self, places: dict[str, int]) -> None:
        types: list[str] = []
        for n, vehicle in enumerate(self.vehicles):
            if vehicle.id in types:
                raise RowError("vehicles", n, f"the id '{vehicle.id}' is a duplicate. Rename one.")
            if vehicle.depot is None and len(self.depots) > 1:
                raise RowError("vehicles", n, "depot is missing. Say where these are based.")
            require_known("vehicles", n, "depot", self.home(vehicle), [d.id for d in self.depots])
            types.append(vehicle.id)
        if not types:
            raise InputError("there are no vehicles. Add at least one type.")
        customers = places.keys() - {depot.id for depot in self.depots}
        for n, row in enumerate(self.access):
            require_known("access", n, "customer", row.customer, customers)
            require_known("access", n, "vehicle type", row.vehicle, types)

    def _require_fitting(self, demands: DemandSet) -> None:
        if type(demands) not in KINDS:
            raise InputError(
                f"uncertainty is {demands!r}. Give a set, or name one in with_set(instance, name)."
            )
        nominal = [customer.demand for customer in self.customers]
        if len(demands) != len(nominal):
            raise InputError(
                f"the uncertainty set is for {len(demands)} customers, and there are "
                f"{len(nominal)}. Build it again."
            )
        if tuple(getattr(demands, "nominal", nominal)) != tuple(nominal):
            raise InputError("the set's nominal demands are not the customers'. Build it again.")
        for n in np.flatnonzero(least_demands(demands) < -NOISE * max(nominal)).tolist():
            raise RowError(
                "customers",
                n,
                f"the uncertainty set lets the demand of '{self.customers[n].id}' fall below "
                "zero. Make the set smaller.",
            )


def require_deliveries(instance: object) -> None:
    require_kind(instance, Deliveries)
