"""Routes, and the vehicle type of each."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from snd_lib.core.steps import Checked, Step
from snd_lib.routing.demand.instance import Deliveries


class Route(NamedTuple):
    """A vehicle type's id, and the customers' in the order of the visits."""

    vehicle: str
    stops: Sequence[str]


@dataclass(frozen=True)
class RoutePlan:
    """(R, κ) of §2.2. Each route starts and ends at its vehicle type's depot."""

    routes: Sequence[Route]

    def __post_init__(self) -> None:
        routes = tuple(Route(str(type), tuple(map(str, stops))) for type, stops in self.routes)
        object.__setattr__(self, "routes", routes)

    def tables(self, instance: Deliveries) -> dict[str, list[dict[str, Any]]]:
        from snd_lib.routing.demand.check import length, worst_demands

        types = {vehicle.id: vehicle for vehicle in instance.vehicles}
        routes, stops = [], []
        for n, route in enumerate(self.routes, start=1):
            vehicle, driven = types[route.vehicle], length(instance, route)
            nominal = [instance.customers[instance.index[id]].demand for id in route.stops]
            worst = worst_demands(instance, route)
            routes.append(
                {"route": n, "vehicle": vehicle.id, "stops": " → ".join(route.stops)}
                | {"distance": driven, "cost": vehicle.fixed_cost + vehicle.distance_cost * driven}
                | {"load": sum(nominal), "worst_load": sum(worst), "capacity": vehicle.capacity}
            )
            stops += [
                {"route": n, "stop": place, "customer": id, "demand": q, "worst_demand": most}
                for place, (id, q, most) in enumerate(
                    zip(route.stops, nominal, worst, strict=True), start=1
                )
            ]
        return {"routes": routes, "stops": stops}


@dataclass(frozen=True)
class RouteStep(Step[RoutePlan]):
    """activity: what the method has just done. current: the plan that it led to, if feasible."""

    instance: Deliveries = field(repr=False)
    activity: str
    current: Checked[RoutePlan] | None = field(default=None, repr=False)
