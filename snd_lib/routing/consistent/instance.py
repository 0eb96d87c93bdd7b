"""The consistent travelling salesman problem of §4.2."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar

from snd_lib.core.arrays import Floats
from snd_lib.core.errors import InputError, RowError, require_kind
from snd_lib.core.numbers import counted, show
from snd_lib.network.fields import set_names, set_numbers, set_position, set_rows
from snd_lib.routing.arrivals.roads import Road, set_matrices
from snd_lib.routing.places import Depot, positions, require_known, require_one_spelling

WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")


@dataclass(frozen=True)
class Customer:
    id: str
    x: float | None = None
    y: float | None = None
    service_time: float = 0

    def __post_init__(self) -> None:
        set_names(self, "id")
        set_position(self, "customer")
        set_numbers(self, "service_time")


@dataclass(frozen=True)
class Visit:
    """`day` is any name, such as Mon or 1."""

    customer: str
    day: str

    def __post_init__(self) -> None:
        set_names(self, "customer", "day")


@dataclass(frozen=True, repr=False)
class Rounds:
    """One vehicle makes one tour on each day, leaving at time 0.

    spread: L, the most by which a customer's arrival times may differ. None sets no limit.
    duration: D, the time by which the vehicle must be back. None sets no limit.
    waiting: whether it may wait before it serves a customer.
    roads: without them, distances are straight lines, with the `rounding` of `Deliveries`.
    speed: distance per unit of time, where a road states no travel time.
    """

    customers: Sequence[Customer]
    depots: Sequence[Depot]
    visits: Sequence[Visit]
    spread: float | None = None
    duration: float | None = None
    waiting: bool = False
    roads: Sequence[Road] = ()
    speed: float = 1
    rounding: str = "none"
    name: str = ""
    distances: Floats = field(init=False, compare=False)
    travel_times: Floats = field(init=False, compare=False)
    calendar: ClassVar[None] = None

    def __post_init__(self) -> None:
        set_rows(self, customers=Customer, depots=Depot, visits=Visit, roads=Road)
        set_numbers(self, *(n for n in ("spread", "duration") if getattr(self, n) is not None))
        if self.waiting not in (True, False):
            raise InputError(f"waiting is {self.waiting!r}. Give True or False.")
        object.__setattr__(self, "waiting", bool(self.waiting))
        set_matrices(self)
        if not self.visits:
            raise InputError("there are no visits. Add a row for each customer and day.")
        require_one_spelling(self, "visits", "day")
        known, seen = {customer.id for customer in self.customers}, set()
        for n, visit in enumerate(self.visits):
            require_known("visits", n, "customer", visit.customer, known)
            if visit in seen:
                cause = f"an earlier row has '{visit.customer}' on day {visit.day} too"
                raise RowError("visits", n, f"{cause}. Remove one.")
            seen.add(visit)

    @cached_property
    def index(self) -> dict[str, int]:
        """Each place's row in `distances`: the customers in their order, and then the depot."""
        return positions(self)

    @cached_property
    def days(self) -> dict[str, list[str]]:
        """The customers of each day. Numbers and weekdays come in their natural order."""
        days: dict[str, list[str]] = {}
        for visit in self.visits:
            days.setdefault(visit.day, []).append(visit.customer)
        return {
            day: sorted(days[day], key=self.index.__getitem__) for day in sorted(days, key=_rank)
        }

    def __repr__(self) -> str:
        sizes = f"{counted(len(self.customers), 'customer')}, {counted(len(self.days), 'day')}"
        spread = "any spread" if self.spread is None else f"a spread of {show(self.spread)}"
        waiting = "waiting allowed" if self.waiting else "no waiting"
        return f"{self.name or 'Rounds'}: {sizes}, {spread}, {waiting}"


def require_rounds(instance: object) -> None:
    require_kind(instance, Rounds)


def _rank(day: str) -> float:
    if day.isdecimal():
        return float(day)
    return WEEKDAYS.index(start) if (start := day[:3].casefold()) in WEEKDAYS else float("inf")
