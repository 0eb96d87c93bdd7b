"""CVRPLIB files, and Golden and Taillard's, which add vehicle types to that layout."""

import re
from dataclasses import replace
from pathlib import Path

from snd_lib.core.errors import InputError
from snd_lib.files.routing.demand_tables import from_tables
from snd_lib.files.routing.tsplib import Document
from snd_lib.files.routing.tsplib_metrics import ROUNDINGS
from snd_lib.files.table import Row, Table
from snd_lib.routing.demand.instance import Deliveries

_TYPE_SECTIONS = {
    "capacity": "CAPACITIES",
    "fixed_cost": "FIXED_COSTS",
    "distance_cost": "COST_COEFFICIENTS",
    "count": "VEHICLES_AVAILABLE",
}
_TRUCKS = re.compile(r"no of trucks\s*:\s*(\d+)", re.IGNORECASE)


def read_fleet_file(path: Path, document: Document) -> Deliveries:
    document.refuse("DISTANCE", "SERVICE_TIME")
    metric, mixed = document.metric(ROUNDINGS), document.word("TYPE") == "HVRP"
    mixed |= any(key in document.parts for key in _TYPE_SECTIONS.values())
    demands = document.by_node("DEMAND_SECTION", "demand")
    nodes = {id: Row(place, {"id": id, **cells}) for id, (place, cells) in demands.items()}
    if metric != "EXPLICIT" or "NODE_COORD_SECTION" in document.parts:
        for id, (place, cells) in document.by_node("NODE_COORD_SECTION", "x", "y").items():
            if id not in nodes:
                raise InputError(f"{place}: node {id} has no demand. Correct its number.")
            Table(str(path), [Row(place, cells)]).require_numbers("x", "y")
            nodes[id] = Row(nodes[id].place, {**nodes[id].cells, **cells})
    ids, depots = list(nodes), document.depots(list(nodes))
    rows = {
        "depots": [nodes[id] for id in depots],
        "customers": [row for id, row in nodes.items() if id not in depots],
        "vehicles": _types(document) if mixed else _one_type(document, depots),
        "roads": document.roads(ids) if metric == "EXPLICIT" else [],
    }
    instance = from_tables(str(path), {t: Table(str(path), r) for t, r in rows.items()}, path.stem)
    # The mixed-fleet files say EUC_2D, but every published result is for unrounded distances.
    return replace(instance, rounding="none" if mixed else ROUNDINGS[metric])


def _one_type(document: Document, depots: list[str]) -> list[Row]:
    """Limited by VEHICLES, or by the number of trucks that the classical sets' comments give."""
    place, capacity, _ = document.part("CAPACITY")
    trucks = _TRUCKS.search(document.word("COMMENT"))
    count = document.whole("VEHICLES") if "VEHICLES" in document.parts else trucks and trucks[1]
    cells = {"capacity": capacity, "count": count}
    if len(depots) == 1:
        return [Row(place, {"id": "truck", **cells})]
    return [Row(place, {"id": f"from {id}", "depot": id, **cells}) for id in depots]


def _types(document: Document) -> list[Row]:
    columns = {field: document.numbers(key) for field, key in _TYPE_SECTIONS.items()}
    stated = "VEHICLE_KINDS" in document.parts
    count = document.whole("VEHICLE_KINDS") if stated else len(columns["capacity"])
    for field, cells in columns.items():
        if len(cells) != count:
            raise InputError(
                f"{document.part(_TYPE_SECTIONS[field]).place}: {len(cells)} numbers follow, for "
                f"{count} vehicle types. Give one for each."
            )
        Table(str(document.path), [Row(at, {field: c}) for at, c in cells]).require_numbers(field)
    return [
        Row(place, {"id": k + 1} | {field: cells[k][1] for field, cells in columns.items()})
        for k, (place, _) in enumerate(columns["capacity"])
    ]
