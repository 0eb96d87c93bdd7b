"""The hinterland of Chiscop (2018), §4.1: locations, waterways, roads, barges and orders."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from operator import attrgetter

from snd_lib.core.calendar import Calendar
from snd_lib.core.errors import InputError, require_kind
from snd_lib.core.numbers import counted, fraction, plain, whole_number
from snd_lib.core.tolerances import LAST_DIGIT, at_most
from snd_lib.network.fields import set_ends, set_names, set_numbers, set_position, set_rows
from snd_lib.synchromodal.validate import validate


@dataclass(frozen=True)
class Location:
    """A terminal or a customer.

    service_time: from a vehicle's arrival until it, or a container that it brought, can go on.
    waiting_time: how long a barge queues before it counts as arrived.
    """

    id: str
    service_time: float = 0
    waiting_time: float = 0
    x: float | None = None
    y: float | None = None

    def __post_init__(self) -> None:
        set_names(self, "id")
        set_numbers(self, "service_time", "waiting_time")
        set_position(self)


@dataclass(frozen=True)
class Connection:
    """A one-way waterway, road or both. Barges cost nothing.

    truck_cost: per container. By default it is `truck_time`, so that costs are trucking hours.
    """

    origin: str
    destination: str
    barge_time: float | None = None
    truck_time: float | None = None
    truck_cost: float | None = None

    def __post_init__(self) -> None:
        set_ends(self)
        times = [time for time in ("barge_time", "truck_time") if getattr(self, time) is not None]
        set_numbers(self, *times, positive=True)
        if self.truck_cost is not None:
            if self.truck_time is None:
                raise InputError("there is a truck_cost but no truck_time. Give both or neither.")
            set_numbers(self, "truck_cost")
        if not times:
            raise InputError("no vehicle can use this arc. Give a barge_time or a truck_time.")

    @property
    def ends(self) -> tuple[str, str]:
        return self.origin, self.destination

    @property
    def price(self) -> float:
        """Of trucking one container."""
        return (self.truck_time or 0) if self.truck_cost is None else self.truck_cost


@dataclass(frozen=True)
class Order:
    """Containers that may travel apart. They are released together, by `max_release`."""

    id: str
    origin: str
    destination: str
    quantity: int
    release: float
    due: float
    max_release: float | None = None

    def __post_init__(self) -> None:
        set_names(self, "id")
        set_ends(self)
        object.__setattr__(self, "quantity", whole_number("quantity", self.quantity))
        set_numbers(self, "release", "due")
        if self.max_release is not None:
            set_numbers(self, "max_release")
            if not at_most(self.release, self.max_release):
                raise InputError(
                    f"max_release {self.max_release} is before the release {self.release}. "
                    "Raise it, or leave it empty."
                )


@dataclass(frozen=True)
class Barge:
    """It may leave `start` at `ready`. Unless it has sailings, it calls at each location once."""

    id: str
    start: str
    capacity: int
    ready: float = 0

    def __post_init__(self) -> None:
        set_names(self, "id", "start")
        object.__setattr__(self, "capacity", whole_number("capacity", self.capacity, least=1))
        set_numbers(self, "ready")


@dataclass(frozen=True)
class Sailing:
    """A leg of a barge's fixed schedule (§3.1.1)."""

    barge: str
    origin: str
    destination: str
    depart: float

    def __post_init__(self) -> None:
        set_names(self, "barge")
        set_ends(self)
        set_numbers(self, "depart")


@dataclass(frozen=True)
class Chance:
    """One of the times at which an order may be released (§3.1.2)."""

    commodity: str
    release: float
    probability: float

    def __post_init__(self) -> None:
        set_names(self, "commodity")
        set_numbers(self, "release")
        set_numbers(self, "probability", positive=True)


@dataclass(frozen=True, repr=False)
class Hinterland:
    """Barges, and as many trucks as are needed. It is validated on construction.

    late_penalty: ω₂, per unit of time that a vehicle is late at a stop. None: due times are hard.
    budget: Γ, the most that the delays add up to, each as a share of its interval. None: a box.
    sailings: with any, the barges keep to these and to no others.
    chances: an order that has some is planned for its most likely release.
    """

    arcs: Sequence[Connection]
    commodities: Sequence[Order]
    nodes: Sequence[Location] = ()
    name: str = ""
    barges: Sequence[Barge] = field(kw_only=True)
    late_penalty: float | None = field(default=None, kw_only=True)
    budget: float | None = field(default=None, kw_only=True)
    sailings: Sequence[Sailing] = field(default=(), kw_only=True)
    chances: Sequence[Chance] = field(default=(), kw_only=True)
    calendar: Calendar | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        set_rows(self, arcs=Connection, commodities=Order, nodes=Location)
        set_rows(self, barges=Barge, sailings=Sailing, chances=Chance)
        if self.late_penalty is not None:
            set_numbers(self, "late_penalty", positive=True)
        if self.budget is not None:
            set_numbers(self, "budget")
        if not self.nodes:
            ends = dict.fromkeys(end for arc in self.arcs for end in arc.ends)
            object.__setattr__(self, "nodes", tuple(Location(end) for end in ends))
        validate(self)

    def __repr__(self) -> str:
        counts = {"location": self.nodes, "barge": self.barges, "order": self.commodities}
        sizes = ", ".join(counted(len(v), noun) for noun, v in counts.items())
        return f"{self.name} ({sizes})" if self.name else sizes

    def arc(self, origin: str, destination: str) -> Connection:
        return self._arcs[origin, destination]

    def node(self, id: str) -> Location:
        return self._nodes[id]

    def duration(self, origin: str, destination: str, by_barge: bool) -> float:
        """From departure to arrival, with a barge's wait at the far end."""
        arc = self.arc(origin, destination)
        if not by_barge:
            return arc.truck_time or 0
        return plain(fraction(arc.barge_time or 0) + fraction(self.node(destination).waiting_time))

    @cached_property
    def earliest(self) -> Mapping[str, float]:
        """Each order's release without delay. Of equally likely ones, the later is taken."""
        highest = dict(sorted((c.commodity, c.probability) for c in self.chances))
        return {k.id: k.release for k in self.commodities} | {
            c.commodity: c.release
            for c in sorted(self.chances, key=attrgetter("release"))
            if at_most(highest[c.commodity], c.probability)
        }

    def noise_scale(self, time: float) -> float:
        """The size to which noise in `time` is relative. A clock may start far from 0."""
        return max(self.shortest_trip, time - self._first_release, LAST_DIGIT * time)

    def is_later(self, time: float, limit: float, size: float = 0.0) -> bool:
        """Whether `time` is after `limit` by more than noise, also that of a number of `size`."""
        return not at_most(time - limit, 0, max(size, self.noise_scale(limit)))

    @cached_property
    def _first_release(self) -> float:
        return min(self.earliest.values(), default=0)

    @cached_property
    def shortest_trip(self) -> float:
        """The least travel time on any arc. It is the measure of noise in times near 0."""
        return min(time for arc in self.arcs for time in (arc.barge_time, arc.truck_time) if time)

    @cached_property
    def widths(self) -> Mapping[str, float]:
        """The length of each interval, for the orders whose release is uncertain."""
        return {
            k.id: plain(fraction(k.max_release) - fraction(k.release))
            for k in self.commodities
            if k.max_release and self.is_later(k.max_release, k.release)
        }

    @cached_property
    def latest(self) -> Mapping[str, float]:
        """The latest that each order can be released within the budget."""
        share = fraction(1 if self.budget is None else min(1, self.budget))
        return {
            id: plain(fraction(release) + share * fraction(self.widths.get(id, 0)))
            for id, release in self.earliest.items()
        }

    @cached_property
    def _arcs(self) -> dict[tuple[str, str], Connection]:
        return {arc.ends: arc for arc in self.arcs}

    @cached_property
    def _nodes(self) -> dict[str, Location]:
        return {node.id: node for node in self.nodes}


def require_hinterland(instance: object) -> None:
    require_kind(instance, Hinterland)
