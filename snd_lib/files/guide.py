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
    "scenario": "The rows of one week share this name.",
    "path": "The rows of one vehicle path share this name.",
    "terminal": "A stop of the path.",
    "stop": "Its place in the path: 1, 2, 3 and so on.",
    "name": "A setting, such as time_unit: seconds, minutes, hours or days.",
    "value": "Its value.",
}


def guide(kinds: Mapping[str, Columns], present: Collection[str]) -> list[list[str]]:
    rows = [["sheet", "column", "needed", "meaning"]]
    for table in present:
        for column in kinds[table].all:
            meaning = MEANINGS.get(f"{table}.{column}", MEANINGS[column])
            rows.append(
                [table, column, "yes" if column in kinds[table].required else "no", meaning]
            )
    return rows
