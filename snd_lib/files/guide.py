"""The first sheet of a workbook: what to type where."""

from collections.abc import Collection, Mapping

from snd_lib.files.headers import Columns

_TIME = "A number, a clock time such as 08:30, or a date such as 2026-03-31 08:30."
MEANINGS = {
    "id": "A name that no other row of this sheet has.",
    "nodes.id": "Every terminal of the arcs. Or delete this sheet, which makes waiting free.",
    "origin": "The terminal where it starts.",
    "destination": "The terminal where it ends.",
    "arcs.destination": "The terminal where it ends. Arcs are one-way: the way back needs a row.",
    "travel_time": "In the time_unit of the settings, or as hours and minutes: 1:30.",
    "unit_cost": "For each unit of quantity that crosses the arc. It may be 0.",
    "fixed_cost": "For each vehicle that drives the arc.",
    "capacity": "Of one vehicle, in the unit of the quantities.",
    "deviation": "How far the travel time may stray either way. For `snd robust`.",
    "quantity": "How much there is to carry.",
    "release": f"When it is ready. {_TIME}",
    "due": "When it must have arrived, written like the releases.",
    "late_penalty": "For each unit of time that it is late. For `snd robust`.",
    "max_release": "The latest that it may be ready, if that is uncertain.",
    "max_quantity": "The most that there may be to carry. For `snd vehicle-paths`.",
    "holding_cost": "For each unit of quantity, for each unit of time that it waits here.",
    "storage_capacity": "The most that can wait here.",
    "x": "East on the map. Only pictures use it.",
    "y": "North on the map.",
    "truck_cost": "For each scheduled truck, or beside barges for each container.",
    "express_time": "Days by express.",
    "express_cost": "For each unit of quantity sent by express.",
    "barge_time": "Leave it empty where there is no waterway.",
    "truck_time": "Leave it empty where there is no road.",
    "service_time": "From a vehicle's arrival until anything can go on.",
    "waiting_time": "How long a barge queues before it counts as arrived.",
    "start": "The terminal where the barge is at first.",
    "ready": "When it may leave there.",
    "barge": "An id from the sheet barges.",
    "depart": "When it leaves.",
    "commodity": "An id from the sheet commodities.",
    "node": "An id from the sheet nodes.",
    "probability": "Between 0 and 1.",
    "scenario": "The rows of one scenario share this name.",
    "path": "The rows of one vehicle path share this name.",
    "terminal": "A stop of the path.",
    "stop": "Its place in the path: 1, 2, 3 and so on.",
    "demand": "How much there is to deliver.",
    "min_demand": "The least that it may be, in a budget set.",
    "max_demand": "The most that it may be, in a budget set.",
    "region": "An id from the sheet regions.",
    "customers.deviation": "How far the demand may stray, in an ellipsoid or a cardinality set.",
    "customers.x": "East on the map. Distances are straight lines, unless there is a sheet roads.",
    "depots.x": "East on the map.",
    "customers.probability": "Of an order on any one day, between 0 and 1.",
    "min_lead": "The fewest days from a new order to its delivery: 1 or more.",
    "max_lead": "The most. Leave both empty if it places no new orders.",
    "vehicles.fixed_cost": "For each vehicle that is used.",
    "count": "How many there are. Leave it empty for as many as are needed.",
    "distance_cost": "For each unit of distance. If empty, 1.",
    "depot": "An id from the sheet depots, if there are several.",
    "customer": "An id from the sheet customers.",
    "vehicle": "A type that may visit it. A customer without any row admits all.",
    "roads.origin": "A customer or a depot.",
    "roads.destination": "Another. Pairs without a row take the shortest way over the rest.",
    "distance": "The same both ways. With visits or windows, the way back may have its own row.",
    "regions.limit": "The most that its customers demand together.",
    "factor": "The rows of one factor share this name.",
    "loading": "How much the demand rises when the factor is 1.",
    "first_day": "The first day on which it may be served.",
    "last_day": "The last.",
    "budgets.id": "Rows with one id form one budget.",
    "limit": "The most new orders that there may be.",
    "budgets.customer": "Whose orders count. Leave it empty for everyone's.",
    "day": "The day whose orders count. Leave it empty for all days.",
    "weight": "How many times each of these orders counts. If empty, 1.",
    "customers.service_time": "How long the vehicle stays.",
    "scenarios.service_time": "In this scenario, if it is not the customer's usual one.",
    "visits.day": "Any name, such as Mon or 1. A customer has a row for each of its days.",
    "roads.travel_time": "If empty, the distance over the setting speed.",
    "width": "Of the window that it is promised, unless it has rows in the sheet windows.",
    "opens": f"The earliest start of service, or departure from a depot. {_TIME}",
    "closes": "The latest start of service, or return to a depot.",
    "windows.opens": "The start of one window that it may be promised.",
    "windows.closes": "Its end.",
    "slowdown": "What this scenario's travel times are multiplied by. If empty, 1.",
    "name": "A setting, such as time_unit: seconds, minutes, hours or days.",
    "value": "Its value.",
}


def guide(kinds: Mapping[str, Columns], present: Collection[str]) -> list[list[str]]:
    rows = [["sheet", "column", "needed", "meaning"]]
    for table in present:
        for column in kinds[table].all:
            meaning = MEANINGS.get(f"{table}.{column}") or MEANINGS[column]
            rows.append(
                [table, column, "yes" if column in kinds[table].required else "no", meaning]
            )
    return rows
