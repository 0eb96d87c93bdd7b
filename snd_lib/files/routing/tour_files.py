"""TSPLIB files, and the consistent-TSP files that add days to them."""

from pathlib import Path

from snd_lib.core.errors import InputError
from snd_lib.files.routing import tsplib_metrics
from snd_lib.files.routing.consistent_tables import from_tables
from snd_lib.files.routing.tsplib import Document
from snd_lib.files.table import Row, Table
from snd_lib.routing.arrivals.roads import MOST_PLACES
from snd_lib.routing.consistent.instance import Rounds

_SETTINGS = {"MAXIMUM_ALLOWABLE_DIFFERENTIAL": "spread", "DISTANCE": "duration"}
_DRAWN_FROM = ("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION")
MOST_DAYS = 400


def holds_tours(document: Document) -> bool:
    plain = document.word("TYPE").split()[:1] in (["TSP"], ["ATSP"])
    return (
        document.word("TYPE") == "CONTSP"
        or "NUM_DAYS" in document.parts
        or (plain and "DEMAND_SECTION" not in document.parts)
    )


def read_tour_file(path: Path, document: Document) -> Rounds:
    """A plain file is one day with every customer. The COMMENT is never read."""
    metric = document.metric([*tsplib_metrics.ROUNDINGS, *tsplib_metrics.FORMULAS])
    document.refuse("SERVICE_TIME", "CAPACITY")
    if document.size > MOST_PLACES:
        place = document.part("DIMENSION").place
        raise InputError(f"{place}: this is too many nodes. Keep at most {MOST_PLACES}.")
    nodes = _nodes(document, metric)
    ids, depots = list(nodes), document.depots(list(nodes))
    stated = {name: document.parts[key] for key, name in _SETTINGS.items() if key in document.parts}
    settings = [
        Row(part.place, {"name": name, "value": part.value}) for name, part in stated.items()
    ]
    settings.append(
        Row(str(path), {"name": "rounding", "value": tsplib_metrics.ROUNDINGS.get(metric, "none")})
    )
    roads = document.roads(ids) if metric == "EXPLICIT" else tsplib_metrics.roads(metric, nodes)
    if metric == "GEO":  # the latitude comes first
        nodes = {id: Row(at, {**c, "x": c["y"], "y": c["x"]}) for id, (at, c, _) in nodes.items()}
    rows = {
        "depots": [nodes[id] for id in depots],
        "customers": [row for id, row in nodes.items() if id not in depots],
        "visits": [row for row in _visits(document, nodes) if row.cells["customer"] not in depots],
        "roads": roads,
        "settings": settings,
    }
    return from_tables(str(path), {t: Table(str(path), r) for t, r in rows.items()}, path.stem)


def _nodes(document: Document, metric: str) -> dict[str, Row]:
    keys = [key for key in _DRAWN_FROM if key in document.parts]
    if metric == "EXPLICIT" and not keys:
        place = document.part("DIMENSION").place
        return {str(n): Row(place, {"id": str(n)}) for n in range(1, document.size + 1)}
    found = document.by_node(keys[0] if metric == "EXPLICIT" else _DRAWN_FROM[0], "x", "y")
    nodes = {id: Row(place, {"id": id, **cells}) for id, (place, cells) in found.items()}
    return dict(sorted(nodes.items(), key=lambda pair: (len(pair[0]), pair[0])))


def _visits(document: Document, nodes: dict[str, Row]) -> list[Row]:
    if document.word("TYPE") != "CONTSP" and "NUM_DAYS" not in document.parts:
        return [Row(row.place, {"customer": id, "day": "1"}) for id, row in nodes.items()]
    for key in ("DEMAND_SECTION", "MAXIMUM_ALLOWABLE_DIFFERENTIAL"):
        document.part(key)
    if (count := document.whole("NUM_DAYS", least=1)) > MOST_DAYS:
        place = document.part("NUM_DAYS").place
        raise InputError(f"{place}: this is too many days. Keep at most {MOST_DAYS}.")
    visits, days = [], [f"day {day}" for day in range(1, count + 1)]
    for id, (place, marks) in document.by_node("DEMAND_SECTION", *days).items():
        if id not in nodes:
            raise InputError(f"{place}: there is no node {id}. Correct its number.")
        for day, mark in marks.items():
            if mark not in ("1", "-1", "0"):
                raise InputError(
                    f"{place}: {day} is '{mark}'. Write 1 for a visit, and -1 for none."
                )
            visits += [Row(place, {"customer": id, "day": day.split()[1]})] * (mark == "1")
    return visits
