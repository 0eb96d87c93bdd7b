"""Routes for the pending orders, and what is promised about those that may come."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from snd_lib.core.errors import require_choice
from snd_lib.routing.orders.instance import OrderBook

MODELS = ("deterministic", "anticipative", "multi-stage", "conservative")


class Decision(NamedTuple):
    """The orders that are served on `day`, if exactly `placed` have come in before it."""

    day: int
    placed: Sequence[str]
    served: Sequence[str]


@dataclass(frozen=True)
class OrderPlan:
    """`routes` gives each day's routes, as lists of pending orders, for when no new order comes.

    model: the promise. "deterministic" makes none. "anticipative": after the first day, every
        scenario could be served if it were known. "multi-stage": `policy` serves every scenario.
        "conservative": so does serving each potential order on its day in `days`.
    extra: vehicles that are hired, by day.
    """

    routes: Mapping[int, Sequence[Sequence[str]]]
    model: str = "deterministic"
    days: Mapping[str, int] = field(default_factory=dict)
    policy: Sequence[Decision] = field(default=(), repr=False)
    extra: Mapping[int, int] = field(default_factory=dict)

    def __post_init__(self) -> None:
        require_choice("model", self.model, MODELS)
        routes = {
            day: tuple(tuple(map(str, route)) for route in own)
            for day, own in sorted(self.routes.items())
            if own
        }
        policy = tuple(
            Decision(d, *(tuple(sorted(ids)) for ids in rest)) for d, *rest in self.policy
        )
        object.__setattr__(self, "routes", routes)
        object.__setattr__(self, "policy", policy)
        object.__setattr__(self, "extra", {day: n for day, n in self.extra.items() if n})

    def served(self, day: int) -> list[str]:
        """The pending orders of one day."""
        return [id for route in self.routes.get(day, ()) for id in route]

    def tables(self, instance: OrderBook) -> dict[str, list[dict[str, Any]]]:
        from snd_lib.routing.orders.check import length

        orders = instance.orders
        routes = [
            {"day": day, "stops": " → ".join(orders[id].customer for id in route)}
            | {"distance": length(instance, route), "load": sum(orders[id].demand for id in route)}
            | {"hired": n >= instance.vehicles}
            for day, own in self.routes.items()
            for n, route in enumerate(own)
        ]
        days = {id: day for day in self.routes for id in self.served(day)} | dict(self.days)
        assigned = [
            {"order": id, "customer": order.customer, "pending": order.placed is None}
            | {"demand": order.demand, "first_day": order.days[0], "last_day": order.days[-1]}
            | {"day": days[id]}
            for id, order in orders.items()
            if id in days
        ]
        policy = [
            {"day": day, "placed": ", ".join(placed), "served": ", ".join(served)}
            for day, placed, served in self.policy
        ]
        return {"routes": routes, "orders": assigned} | ({"policy": policy} if policy else {})
