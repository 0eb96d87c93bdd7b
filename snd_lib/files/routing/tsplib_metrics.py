"""TSPLIB's distances between coordinates, as Reinelt (1991) defines them."""

import math
from collections.abc import Mapping, Sequence
from itertools import combinations

from snd_lib.core.numbers import number
from snd_lib.files.headers import Columns
from snd_lib.files.table import Row, Table, located

ROUNDINGS = {"EUC_2D": "nearest", "CEIL_2D": "up", "EXACT_2D": "none", "EXPLICIT": "none"}
PI, EARTH = 3.141592, 6378.388  # the library's optima depend on these very digits


def _geographical(one: Sequence[float], other: Sequence[float]) -> int:
    """Coordinates are latitude and longitude, in degrees and minutes, written as DD.MM."""
    a, b, c, d = (PI * (int(v) + 5 * (v - int(v)) / 3) / 180 for v in (*one, *other))
    across = math.cos(b - d)
    cosine = ((1 + across) * math.cos(a - c) - (1 - across) * math.cos(a + c)) / 2
    return int(EARTH * math.acos(max(-1.0, min(1.0, cosine))) + 1)


def _pseudo_euclidean(one: Sequence[float], other: Sequence[float]) -> int:
    return math.ceil(math.sqrt(((one[0] - other[0]) ** 2 + (one[1] - other[1]) ** 2) / 10))


FORMULAS = {"GEO": _geographical, "ATT": _pseudo_euclidean}


def roads(metric: str, nodes: Mapping[str, Row]) -> list[Row]:
    """None for a metric that is a rounded straight line."""
    if metric not in FORMULAS:
        return []
    points = {}
    for id, (place, cells) in zip(
        nodes, Table("", [*nodes.values()]).records(Columns(("x", "y"))), strict=True
    ):
        with located(place):
            points[id] = [
                number(axis, abs(cells[axis])) * math.copysign(1, cells[axis]) for axis in "xy"
            ]
    return [
        Row(
            nodes[j].place,
            {"origin": i, "destination": j, "distance": FORMULAS[metric](points[i], points[j])},
        )
        for i, j in combinations(nodes, 2)
    ]
