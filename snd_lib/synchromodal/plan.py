"""A plan: the vehicles' trips, the containers on them, and the rules that time them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from snd_lib.core.numbers import show
from snd_lib.synchromodal.instance import Hinterland


@dataclass(frozen=True)
class Rule:
    """`base`, plus a slope times each order's delay: (5.18), with delays in place of ζ.

    An order's delay is the time from its earliest release to its true one.
    """

    base: float = 0
    slopes: Mapping[str, float] = field(default_factory=dict, hash=False)

    def at(self, delays: Mapping[str, float]) -> float:
        return self.base + sum(slope * delays.get(id, 0) for id, slope in self.slopes.items())

    def __str__(self) -> str:
        return self.after(show(self.base))

    def after(self, base: str) -> str:
        terms = [
            f"{'+' if slope > 0 else '−'} {f'{show(abs(slope))} × ' * (abs(slope) != 1)}delay[{id}]"
            for id, slope in self.slopes.items()
        ]
        return " ".join([base, *terms])


class Trip(NamedTuple):
    """One leg of a barge, or with `barge` None of a truck.

    late: a limit on its lateness, (5.20). None stands for the largest lateness that can occur.
    """

    barge: str | None
    origin: str
    destination: str
    depart: Rule = Rule()
    late: Rule | None = None

    def duration(self, instance: Hinterland) -> float:
        return instance.duration(self.origin, self.destination, self.barge is not None)

    def __str__(self) -> str:
        return f"{self.vehicle} {self.origin} → {self.destination}"

    @property
    def vehicle(self) -> str:
        return "truck" if self.barge is None else f"barge {self.barge}"


class Lot(NamedTuple):
    """Containers of one order that stay together, and the positions of their trips."""

    order: str
    quantity: int
    trips: Sequence[int]


@dataclass(frozen=True)
class HinterlandPlan:
    """Each barge's trips are listed in the order in which it sails them."""

    trips: Sequence[Trip] = field(repr=False)
    lots: Sequence[Lot] = field(repr=False)

    def __post_init__(self) -> None:
        timed = (
            trip if isinstance(trip.depart, Rule) else trip._replace(depart=Rule(trip.depart))
            for trip in (Trip(*each) for each in self.trips)
        )
        object.__setattr__(self, "trips", tuple(timed))
        object.__setattr__(self, "lots", tuple(Lot(k, n, tuple(on)) for k, n, on in self.lots))

    def __repr__(self) -> str:
        return f"HinterlandPlan({len(self.trips)} trips, {len(self.lots)} lots)"

    def cargo(self) -> list[dict[str, int]]:
        """The containers on each trip, by order."""
        aboard: list[dict[str, int]] = [defaultdict(int) for _ in self.trips]
        for order, quantity, trips in self.lots:
            for trip in trips:
                aboard[trip][order] += quantity
        return [dict(each) for each in aboard]

    def handovers(self) -> Iterator[tuple[int, int]]:
        """Each pair of trips of which the second waits for the first: (4.10) and (4.12)."""
        last: dict[str, int] = {}
        for position, trip in enumerate(self.trips):
            if trip.barge is not None:
                if trip.barge in last:
                    yield last[trip.barge], position
                last[trip.barge] = position
        for lot in self.lots:
            yield from zip(lot.trips, lot.trips[1:], strict=False)

    def tables(self, instance: Hinterland) -> dict[str, list[dict[str, Any]]]:
        """Rows for `Result.table`: "trips" and "lots". Times are those of a day without delays."""
        adapts = any(trip.depart.slopes for trip in self.trips)
        clock = instance.calendar.text if instance.calendar else show
        trips = [
            {"vehicle": trip.vehicle, "from": trip.origin, "to": trip.destination}
            | {"depart": trip.depart.base, "arrive": trip.depart.base + trip.duration(instance)}
            | ({"rule": trip.depart.after(clock(trip.depart.base))} if adapts else {})
            | {"cargo": ", ".join(f"{count} of {id}" for id, count in aboard.items())}
            for trip, aboard in zip(self.trips, self.cargo(), strict=True)
        ]
        lots = [
            {"order": id, "containers": count, "trips": ", ".join(str(self.trips[n]) for n in on)}
            for id, count, on in self.lots
        ]
        return {"trips": trips, "lots": lots}
