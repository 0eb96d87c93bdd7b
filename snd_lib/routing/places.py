"""Depots, roads and the distances between places, for every routing problem."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any
from unicodedata import normalize

import numpy as np

from snd_lib.core.arrays import Floats
from snd_lib.core.errors import InputError, RowError, require_choice, unknown
from snd_lib.core.tolerances import NOISE
from snd_lib.network.fields import set_ends, set_names, set_numbers, set_position

ROUNDINGS = ("none", "nearest", "up")
MOST_PLACES = 3000  # a matrix of distances is kept


@dataclass(frozen=True)
class Depot:
    """Where vehicles start and end."""

    id: str
    x: float | None = None
    y: float | None = None

    def __post_init__(self) -> None:
        set_names(self, "id")
        set_position(self, "depot")


@dataclass(frozen=True)
class Road:
    """The distance between two places, either way."""

    origin: str
    destination: str
    distance: float

    def __post_init__(self) -> None:
        set_ends(self)
        set_numbers(self, "distance")


def positions(instance: Any) -> dict[str, int]:
    """Each place's row in the matrix of distances: the customers, and then the depots."""
    index: dict[str, int] = {}
    for table in ("customers", "depots"):
        if not getattr(instance, table):
            raise InputError(f"there are no {table}. Add at least one.")
        for n, place in enumerate(getattr(instance, table)):
            if place.id in index:
                raise RowError(table, n, f"another place has the id '{place.id}'. Rename one.")
            index[place.id] = len(index)
    if len(index) > MOST_PLACES:
        raise InputError(f"{len(index):,} places are too many. Keep at most {MOST_PLACES:,}.")
    return index


def require_known(table: str, row: int, what: str, id: str, known: Collection[str]) -> None:
    if id not in known:
        raise RowError(table, row, unknown(what, id, known))


def require_one_spelling(instance: Any, table: str, column: str) -> None:
    """For names that no other table lists, where Fri and fri would silently be two."""
    seen: dict[str, str] = {}
    for n, name in enumerate(getattr(row, column) for row in getattr(instance, table)):
        first = seen.setdefault(normalize("NFKC", name).casefold().rstrip("."), name)
        if first != name:
            raise RowError(
                table, n, f"{column} is '{name}', and '{first}' above. Spell it one way."
            )


def distances(instance: Any) -> Floats:
    """Those of the roads if there are any, and otherwise straight lines, rounded as stated."""
    matrix = rounded(
        _by_road(instance) if instance.roads else _straight(instance), instance.rounding
    )
    matrix.flags.writeable = False
    return matrix


def rounded(lengths: Floats, rounding: str) -> Floats:
    require_choice("rounding", rounding, ROUNDINGS)
    if rounding == "nearest":
        return np.floor(lengths + 0.5 + NOISE)
    return np.ceil(lengths - NOISE) + 0.0 if rounding == "up" else lengths


def _straight(instance: Any) -> Floats:
    for table in ("customers", "depots"):
        for n, place in enumerate(getattr(instance, table)):
            if place.x is None:
                raise RowError(
                    table, n, f"'{place.id}' has no x and y. Give them, or a table of roads."
                )
    x, y = np.array([(p.x, p.y) for p in (*instance.customers, *instance.depots)], dtype=float).T
    return np.asarray(np.hypot(x[:, None] - x, y[:, None] - y))


def _by_road(instance: Any) -> Floats:
    """A pair without a road of its own takes the shortest way over the others."""
    index = positions(instance)
    matrix = np.full((len(index), len(index)), np.inf)
    np.fill_diagonal(matrix, 0)
    for n, road in enumerate(instance.roads):
        for end in (road.origin, road.destination):
            require_known("roads", n, "customer or depot", end, index)
        i, j = index[road.origin], index[road.destination]
        if matrix[i, j] < np.inf and not math.isclose(matrix[i, j], road.distance, rel_tol=NOISE):
            raise RowError(
                "roads",
                n,
                f"'{road.origin}' and '{road.destination}' are {matrix[i, j]:g} apart on an "
                "earlier row. A road has one length, the same both ways.",
            )
        matrix[i, j] = matrix[j, i] = road.distance
    if np.isinf(matrix).any():
        from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

        around = shortest_path(csgraph_from_dense(matrix, null_value=np.inf))
        matrix = np.where(np.isinf(matrix), around, matrix)
    for n, place in enumerate(index):
        if np.isinf(matrix[n, -1]):
            raise InputError(
                f"no roads lead from '{instance.depots[-1].id}' to '{place}'. Add one."
            )
    return matrix
