"""Each family's plan as JSON values, and back."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from snd_lib.adaptability.plan import Menu
from snd_lib.core.numbers import whole_number
from snd_lib.files.routing import plans as routing
from snd_lib.network.plan import Leg, Plan
from snd_lib.periodic.plan import Itinerary, PeriodicPlan, Ride, Routes
from snd_lib.synchromodal.plan import HinterlandPlan, Lot, Rule, Trip
from snd_lib.travel_times.plan import HedgedPlan
from snd_lib.vehicle_paths.plan import FleetPlan, Scenario, Timetable

AnyPlan = Menu | Plan | FleetPlan | PeriodicPlan | HinterlandPlan | routing.RoutingPlan


def with_departures(fields: Any, convert: Callable[[Any], Any]) -> Any:
    """A plan's JSON values, with every departure put through `convert`."""
    if isinstance(fields, list):
        return [with_departures(each, convert) for each in fields]
    if not isinstance(fields, dict):
        return fields
    if "depart" in fields and isinstance(fields.get("from"), str):
        return fields | {"depart": convert(fields["depart"])}
    return {name: with_departures(value, convert) for name, value in fields.items()}


def plan_fields(plan: AnyPlan) -> dict[str, Any]:
    if isinstance(plan, Menu):
        slopes = {"slopes": [*plan.slopes]} if any(plan.slopes) else {}
        return {"first": plan.first, "plans": [*plan.plans]} | slopes
    if isinstance(plan, routing.RoutingPlan):
        return routing.plan_fields(plan)
    if isinstance(plan, HinterlandPlan):
        lots = [{"order": id, "quantity": n, "trips": list(taken)} for id, n, taken in plan.lots]
        return {"trips": [*map(_trip_fields, plan.trips)], "lots": lots}
    if isinstance(plan, PeriodicPlan):
        trucks = [
            {"from": i, "to": j, "depart": day, "count": count}
            for (i, j, day), count in plan.trucks.items()
        ]
        weeks = [*map(_week_fields, plan.routes)]
        return {"fleet": dict(plan.fleet), "trucks": trucks, "routes": weeks}
    if isinstance(plan, FleetPlan):
        return {
            "vehicles": [*map(list, plan.vehicles)],
            "promise": plan.promise,
            "timetables": [*map(plan_fields, plan.timetables)],
            "scenarios": [{"delays": s.delays, "extras": s.extras} for s in plan.scenarios],
        }
    fields: dict[str, Any] = {"routes": {id: _leg_fields(r) for id, r in plan.routes.items()}}
    if isinstance(plan, HedgedPlan):
        fields["scenarios"] = [*map(list, plan.scenarios)]
    if isinstance(plan, Timetable):
        fields["trips"] = [*map(_leg_fields, plan.trips)]
    return fields


def parse_plan(fields: Mapping[str, Any]) -> AnyPlan:
    """A malformed plan raises one of Python's own errors, which the caller puts into words."""
    if "plans" in fields:
        rules = [{id: _values(own) for id, own in k.items()} for k in fields.get("slopes", ())]
        return Menu(_values(fields["first"]), [*map(_values, fields["plans"])], rules)
    if "lots" in fields:
        return HinterlandPlan([*map(_trip, fields["trips"])], [*map(_lot, fields["lots"])])
    if "trucks" in fields:
        trucks: Counter[tuple[str, str, int]] = Counter()
        for each in fields["trucks"]:
            trucks[_ride(each)[:3]] += whole_number("count", each["count"])
        fleet = {hub: whole_number("fleet", count) for hub, count in fields["fleet"].items()}
        return PeriodicPlan(fleet, dict(trucks), [*map(_week, fields["routes"])])
    if "vehicles" in fields:
        timetables = [
            Timetable(_routes(t), [*map(_legs, t["trips"])]) for t in fields["timetables"]
        ]
        scenarios = [Scenario(**each) for each in fields.get("scenarios", ())]
        return FleetPlan(fields["vehicles"], timetables, fields["promise"], scenarios)
    if "tours" in fields or "windows" in fields or isinstance(fields["routes"], list):
        return routing.parse_plan(fields)
    if "scenarios" not in fields:
        return Plan(_routes(fields))
    deltas = [[finite("δ", d) for d in each] for each in fields["scenarios"]]
    return HedgedPlan(_routes(fields), deltas)


def finite(what: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e300:
        raise ValueError(f"{what} is {value!r}, which is not a number")
    return value


def _values(stated: Mapping[str, object]) -> dict[str, float]:
    return {id: finite(id, value) for id, value in stated.items()}


def _leg_fields(legs: Sequence[Leg]) -> list[dict[str, Any]]:
    return [
        {"from": i, "to": j, "depart": depart} | ({"group": group} if group else {})
        for i, j, depart, group in legs
    ]


def _routes(fields: Mapping[str, Any]) -> dict[str, list[Leg]]:
    return {id: _legs(legs) for id, legs in fields["routes"].items()}


def _legs(stated: Sequence[Mapping[str, Any]]) -> list[Leg]:
    return [
        Leg(
            str(leg["from"]),
            str(leg["to"]),
            finite("depart", leg["depart"]),
            whole_number("group", leg.get("group", 0)),
        )
        for leg in stated
    ]


def _week_fields(week: Routes) -> dict[str, Any]:
    def rides(part: Itinerary) -> list[dict[str, Any]]:
        return [dict(zip(("from", "to", "depart", "mode"), r, strict=True)) for r in part.rides]

    return {
        id: [{"quantity": p.quantity, "rides": rides(p)} for p in own] for id, own in week.items()
    }


def _week(stated: Mapping[str, Any]) -> Routes:
    return {
        id: [Itinerary(finite("quantity", p["quantity"]), [*map(_ride, p["rides"])]) for p in own]
        for id, own in stated.items()
    }


def _ride(stated: Mapping[str, Any]) -> Ride:
    day = whole_number("depart", stated["depart"])
    return Ride(str(stated["from"]), str(stated["to"]), day, stated.get("mode", "truck"))


def _trip_fields(trip: Trip) -> dict[str, Any]:
    fields: dict[str, Any] = {"barge": trip.barge, "from": trip.origin, "to": trip.destination}
    for time, rule in (("depart", trip.depart), ("late", trip.late)):
        if rule is not None:
            fields |= {time: rule.base} | (
                {f"{time}_slopes": dict(rule.slopes)} if rule.slopes else {}
            )
    return fields


def _trip(stated: Mapping[str, Any]) -> Trip:
    def rule(time: str) -> Rule:
        slopes = stated.get(f"{time}_slopes", {})
        return Rule(
            finite(time, stated[time]), {id: finite("a slope", v) for id, v in slopes.items()}
        )

    barge = None if stated.get("barge") is None else str(stated["barge"])
    late = rule("late") if "late" in stated else None
    return Trip(barge, str(stated["from"]), str(stated["to"]), rule("depart"), late)


def _lot(stated: Mapping[str, Any]) -> Lot:
    taken = [whole_number("a lot's trip", trip) for trip in stated["trips"]]
    return Lot(str(stated["order"]), whole_number("quantity", stated["quantity"]), taken)
