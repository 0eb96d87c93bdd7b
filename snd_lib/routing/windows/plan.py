"""A window for each customer, and timed routes for each scenario."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from snd_lib.core.numbers import plain
from snd_lib.routing.arrivals.stops import Stop, as_stops, length
from snd_lib.routing.windows.instance import Replenishment


@dataclass(frozen=True)
class WindowPlan:
    """`windows` gives each customer's start and end, and `routes` each scenario's routes."""

    windows: Mapping[str, tuple[float, float]]
    routes: Mapping[str, Sequence[Sequence[Stop]]]

    def __post_init__(self) -> None:
        windows = {str(id): (plain(a), plain(b)) for id, (a, b) in self.windows.items()}
        routes = {str(name): tuple(map(as_stops, own)) for name, own in self.routes.items()}
        object.__setattr__(self, "windows", windows)
        object.__setattr__(self, "routes", routes)

    def tables(self, instance: Replenishment) -> dict[str, list[dict[str, Any]]]:
        tables: dict[str, list[dict[str, Any]]]
        tables = {name: [] for name in ("windows", "scenarios", "routes", "stops")}
        for id, (opens, closes) in self.windows.items():
            tables["windows"].append({"customer": id, "opens": opens, "closes": closes})
        for name, routes in self.routes.items():
            outcome, lengths = instance.outcomes[name], [length(instance, r) for r in routes]
            own = {"probability": outcome.probability, "vehicles": len(routes)}
            tables["scenarios"].append({"scenario": name} | own | {"distance": sum(lengths)})
            for n, route in enumerate(routes):
                key, ids = {"scenario": name, "route": n + 1}, [stop.customer for stop in route]
                load = sum(outcome.demands[id] for id in ids)
                row = {"stops": " → ".join(ids), "load": load, "distance": lengths[n]}
                tables["routes"].append(key | row)
                tables["stops"] += [key | stop._asdict() for stop in route]
        return tables
