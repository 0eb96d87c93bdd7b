"""A tour for each day, with its arrival times."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from snd_lib.core.tolerances import at_most
from snd_lib.routing.arrivals.stops import Stop, as_stops, length, reached
from snd_lib.routing.consistent.instance import Rounds


@dataclass(frozen=True)
class TourPlan:
    """`tours` gives each day's stops in order, without the depot."""

    tours: Mapping[str, Sequence[Stop]]

    def __post_init__(self) -> None:
        tours = {str(day): as_stops(tour) for day, tour in self.tours.items()}
        object.__setattr__(self, "tours", tours)

    def arrivals(self) -> dict[str, list[float]]:
        """Each customer's, in the order of the days."""
        times = defaultdict(list)
        for customer, arrive in (stop for tour in self.tours.values() for stop in tour):
            times[customer].append(arrive)
        return dict(times)

    @property
    def spread(self) -> float:
        """The most by which any customer's arrivals differ."""
        return max((max(own) - min(own) for own in self.arrivals().values()), default=0)

    def tables(self, instance: Rounds) -> dict[str, list[dict[str, Any]]]:
        service = {customer.id: customer.service_time for customer in instance.customers}
        routes, stops = [], []
        for day, tour in self.tours.items():
            *there, home = reached(instance, tour, 0, service)
            names = " → ".join(stop.customer for stop in tour)
            routes.append(
                {"day": day, "stops": names, "distance": length(instance, tour), "duration": home}
            )
            stops += [
                {"day": day, "customer": id, "arrive": arrive, "wait": _wait(time, arrive)}
                for (id, arrive), time in zip(tour, there, strict=True)
            ]
        spreads = [
            {"customer": id, "visits": len(own), "first": min(own), "last": max(own)}
            | {"spread": max(own) - min(own)}
            for id, own in sorted(self.arrivals().items(), key=lambda pair: min(pair[1]))
        ]
        return {"routes": routes, "stops": stops, "spreads": spreads}


def _wait(there: float, served: float) -> float:
    """Without the noise of the subtraction."""
    equal = at_most(there, served) and at_most(served, there)
    return 0.0 if equal else float(f"{served - there:.10g}")
