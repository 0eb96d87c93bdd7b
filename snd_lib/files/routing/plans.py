"""The routing plans as JSON values, and back."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from snd_lib.core.numbers import number, whole_number
from snd_lib.network.fields import name
from snd_lib.routing.arrivals.stops import Stop
from snd_lib.routing.consistent.plan import TourPlan
from snd_lib.routing.demand.plan import Route, RoutePlan
from snd_lib.routing.orders.plan import Decision, OrderPlan
from snd_lib.routing.windows.plan import WindowPlan

RoutingPlan = RoutePlan | OrderPlan | TourPlan | WindowPlan


def plan_fields(plan: RoutingPlan) -> dict[str, Any]:
    if isinstance(plan, TourPlan):
        return {"tours": {day: _stop_fields(tour) for day, tour in plan.tours.items()}}
    if isinstance(plan, WindowPlan):
        return {
            "windows": {id: {"opens": a, "closes": b} for id, (a, b) in plan.windows.items()},
            "routes": {name: [*map(_stop_fields, own)] for name, own in plan.routes.items()},
        }
    if isinstance(plan, RoutePlan):
        return {"routes": [{"vehicle": type, "stops": [*stops]} for type, stops in plan.routes]}
    return {
        "model": plan.model,
        "routes": [
            {"day": d, "orders": [*route]} for d, own in plan.routes.items() for route in own
        ],
        "days": dict(plan.days),
        "policy": [{"day": d, "placed": [*new], "served": [*done]} for d, new, done in plan.policy],
        "extra": [{"day": day, "vehicles": count} for day, count in plan.extra.items()],
    }


def parse_plan(fields: Mapping[str, Any]) -> RoutingPlan:
    if "tours" in fields:
        return TourPlan({day: _stops(tour) for day, tour in fields["tours"].items()})
    if "windows" in fields:
        hours = fields["windows"].items()
        return WindowPlan(
            {id: (number("opens", w["opens"]), number("closes", w["closes"])) for id, w in hours},
            {name: [*map(_stops, own)] for name, own in fields["routes"].items()},
        )
    if "model" not in fields:
        routes = fields["routes"]
        return RoutePlan([Route(name("vehicle", r["vehicle"]), _ids(r, "stops")) for r in routes])
    by_day, extra = defaultdict(list), Counter[int]()
    for route in fields["routes"]:
        by_day[_day(route)].append(_ids(route, "orders"))
    for row in fields.get("extra", ()):
        extra[_day(row)] += whole_number("vehicles", row["vehicles"])
    days = {id: whole_number("a day", day) for id, day in fields.get("days", {}).items()}
    stated = fields.get("policy", ())
    policy = [Decision(_day(row), _ids(row, "placed"), _ids(row, "served")) for row in stated]
    return OrderPlan(by_day, fields["model"], days, policy, extra)


def _stop_fields(route: Sequence[Stop]) -> list[dict[str, Any]]:
    return [stop._asdict() for stop in route]


def _stops(stated: Sequence[Mapping[str, Any]]) -> list[Stop]:
    return [Stop(name("customer", s["customer"]), number("arrive", s["arrive"])) for s in stated]


def _day(row: Mapping[str, Any]) -> int:
    return whole_number("day", row["day"])


def _ids(row: Mapping[str, Any], field: str) -> list[str]:
    if not isinstance(row[field], list):
        raise ValueError(f"{field} is {row[field]!r}, which is not a list")
    return [name(f"one of {field}", id) for id in row[field]]
