"""A plan: for each commodity, the arcs it takes and when it leaves on each."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import isfinite
from typing import Any, NamedTuple

from snd_lib.core.numbers import exact, exact_time, plain
from snd_lib.core.tolerances import vehicles_for
from snd_lib.network.instance import Instance


class Leg(NamedTuple):
    """`group` parts legs that leave on one arc at one time, but are not to wait for each other."""

    origin: str
    destination: str
    depart: float
    group: int = 0


class Dispatch(NamedTuple):
    """The commodities that leave on one arc at one moment, and the vehicles they need."""

    origin: str
    destination: str
    depart: float
    arrive: float
    commodities: tuple[str, ...]
    load: float
    vehicles: int
    group: int = 0

    @property
    def leg(self) -> Leg:
        return Leg(self.origin, self.destination, self.depart, self.group)


@dataclass(frozen=True)
class Plan:
    """`routes` maps a commodity's id to its legs. Equal legs share vehicles."""

    routes: Mapping[str, Sequence[Leg]]

    def __post_init__(self) -> None:
        routes = {
            str(id): tuple(Leg(str(i), str(j), _without_noise(t), *rest) for i, j, t, *rest in legs)
            for id, legs in self.routes.items()
        }
        object.__setattr__(self, "routes", routes)

    def dispatches(self, instance: Instance) -> list[Dispatch]:
        """The plan seen from the vehicles' side, in order of departure."""
        riders: dict[Leg, list[str]] = defaultdict(list)
        for id, legs in self.routes.items():
            for leg in legs:
                riders[leg].append(id)
        dispatches = []
        for leg, ids in sorted(riders.items(), key=lambda item: (item[0].depart, item[0])):
            arc = instance.arc(leg.origin, leg.destination)
            load = sum(exact(instance.commodity(id).quantity) for id in ids)
            arrive = plain(exact_time(leg.depart) + exact_time(arc.travel_time))
            vehicles = vehicles_for(float(load), arc.capacity)
            dispatches.append(
                Dispatch(*leg[:3], arrive, tuple(ids), plain(load), vehicles, leg.group)
            )
        return dispatches

    def tables(self, instance: Instance) -> dict[str, list[dict[str, Any]]]:
        """Rows for `Result.table`: "routes" has one per leg, "dispatches" one per departure."""
        dispatches = {d.leg: d for d in self.dispatches(instance)}
        routes = []
        for id, legs in self.routes.items():
            ready = instance.commodity(id).release
            for leg in legs:
                dispatch = dispatches[leg]
                routes.append(
                    {
                        "commodity": id,
                        "from": leg.origin,
                        "to": leg.destination,
                        "wait": plain(exact_time(leg.depart) - exact_time(ready)),
                        "depart": leg.depart,
                        "arrive": dispatch.arrive,
                        "shared_with": ", ".join(k for k in dispatch.commodities if k != id),
                    }
                )
                ready = dispatch.arrive
        rows = []
        for d in dispatches.values():
            arc = instance.arc(d.origin, d.destination)
            rows.append(
                {
                    "from": d.origin,
                    "to": d.destination,
                    "depart": d.depart,
                    "arrive": d.arrive,
                    "commodities": ", ".join(d.commodities),
                    "load": d.load,
                    "vehicles": d.vehicles,
                    "utilisation": d.load / (d.vehicles * arc.capacity),
                    "fixed_cost": d.vehicles * arc.fixed_cost,
                }
            )
        return {"routes": routes, "dispatches": rows}


def _without_noise(time: float) -> float:
    """So that legs which leave at 0.3 and at 0.1 + 0.2 share their vehicles."""
    return float(exact_time(time)) if isinstance(time, float) and isfinite(time) else time
