"""A plan: the trucks' weekly timetable, and how each scenario's freight uses it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from snd_lib.periodic.instance import PeriodicInstance, Shipment

Mode = Literal["truck", "express"]
Service = tuple[str, str, int]  # origin, destination and day of departure


class Ride(NamedTuple):
    origin: str
    destination: str
    depart: int
    mode: Mode = "truck"

    def arrive(self, instance: PeriodicInstance) -> int:
        link = instance.arc(self.origin, self.destination)
        return self.depart + (
            (link.travel_time if self.mode == "truck" else link.express_time) or 0
        )

    def __str__(self) -> str:
        return f"{self.mode} {self.origin} → {self.destination} on day {self.depart}"


class Itinerary(NamedTuple):
    """A part of a shipment, and its rides. Before, between and after them it is stored."""

    quantity: float
    rides: Sequence[Ride]

    def nights(self, instance: PeriodicInstance, shipment: Shipment) -> Iterator[tuple[str, int]]:
        """The hub and the day of each night in storage."""
        hub, since = shipment.origin, shipment.release
        for ride in self.rides:
            yield from ((hub, day) for day in range(since, ride.depart))
            hub, since = ride.destination, ride.arrive(instance)
        yield from ((hub, day) for day in range(since, shipment.due))


Routes = Mapping[str, Sequence[Itinerary]]


def _itinerary(given: Itinerary) -> Itinerary:
    """From plain lists too, as a file holds them."""
    amount, rides = given
    if type(given) is Itinerary and type(rides) is tuple and set(map(type, rides)) <= {Ride}:
        return given
    return Itinerary(amount, tuple(Ride(*ride) for ride in rides))


@dataclass(frozen=True)
class PeriodicPlan:
    """The first stage, `fleet` and `trucks`, and the second, `routes`.

    fleet: the trucks at each hub when the week starts, f⁰.
    trucks: how many drive each service (origin, destination, day), z.
    routes: each shipment's itineraries, once per scenario. Without scenarios there is one entry.
    """

    fleet: Mapping[str, int]
    trucks: Mapping[Service, int] = field(repr=False)
    routes: Sequence[Routes] = field(repr=False)

    def __post_init__(self) -> None:
        routes = tuple(
            {id: tuple(map(_itinerary, own)) for id, own in week.items()} for week in self.routes
        )
        object.__setattr__(self, "routes", routes)

    def volumes(self, instance: PeriodicInstance) -> dict[Ride, float]:
        """The quantity on each ride, as a mean over the scenarios."""
        carried: dict[Ride, float] = defaultdict(float)
        for weight, _, itinerary in self._parts(instance):
            for ride in itinerary.rides:
                carried[ride] += weight * itinerary.quantity
        return dict(carried)

    def stock(self, instance: PeriodicInstance) -> dict[tuple[str, int], float]:
        """The quantity at each hub in the night after each day, as a mean over the scenarios."""
        stored: dict[tuple[str, int], float] = defaultdict(float)
        for weight, shipment, itinerary in self._parts(instance):
            for night in itinerary.nights(instance, shipment):
                stored[night] += weight * itinerary.quantity
        return dict(stored)

    def tables(self, instance: PeriodicInstance) -> dict[str, list[dict[str, Any]]]:
        """Rows for `Result.table`: "fleet", "trucks", "express", "storage" and "itineraries"."""
        volumes, stock = self.volumes(instance), self.stock(instance)

        def timed(ride: Ride) -> dict[str, Any]:
            ends = {"from": ride.origin, "to": ride.destination}
            return ends | {"depart": ride.depart, "arrive": ride.arrive(instance)}

        trucks = [
            timed(Ride(*service))
            | {"trucks": count, "load": (load := volumes.get(Ride(*service), 0.0))}
            | {"filled": load / (count * instance.truck_capacity)}
            for service, count in sorted(self.trucks.items(), key=lambda each: each[0][2])
            if count
        ]
        express = [
            timed(ride) | {"quantity": volumes[ride]}
            for ride in sorted(volumes, key=lambda each: each.depart)
            if ride.mode == "express"
        ]
        itineraries = [
            ({"scenario": s} if instance.scenarios else {})
            | {"shipment": id, "quantity": amount, "rides": ", ".join(map(str, rides))}
            for s, week in enumerate(self.routes, start=1)
            for id, own in week.items()
            for amount, rides in own
        ]
        return {
            "fleet": [{"hub": hub, "trucks": count} for hub, count in self.fleet.items()],
            "trucks": trucks,
            "express": express,
            "storage": [{"hub": i, "day": t, "quantity": v} for (i, t), v in sorted(stock.items())],
            "itineraries": itineraries,
        }

    def _parts(self, instance: PeriodicInstance) -> Iterator[tuple[float, Shipment, Itinerary]]:
        for (probability, _), week in zip(instance.weeks, self.routes, strict=True):
            for shipment in instance.commodities:
                yield from ((probability, shipment, each) for each in week.get(shipment.id, ()))
