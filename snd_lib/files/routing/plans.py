"""The routing plans as JSON values, and back."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import Any

from snd_lib.core.numbers import whole_number
from snd_lib.network.fields import name
from snd_lib.routing.demand.plan import Route, RoutePlan
from snd_lib.routing.orders.plan import Decision, OrderPlan

RoutingPlan = RoutePlan | OrderPlan


def plan_fields(plan: RoutingPlan) -> dict[str, Any]:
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


def _day(row: Mapping[str, Any]) -> int:
    return whole_number("day", row["day"])


def _ids(row: Mapping[str, Any], field: str) -> list[str]:
    if not isinstance(row[field], list):
        raise ValueError(f"{field} is {row[field]!r}, which is not a list")
    return [name(f"one of {field}", id) for id in row[field]]
