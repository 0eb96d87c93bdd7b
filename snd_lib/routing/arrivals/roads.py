"""Distances and travel times that may differ from each other, and by direction."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from snd_lib.core.arrays import Floats
from snd_lib.core.errors import InputError, RowError
from snd_lib.core.tolerances import NOISE
from snd_lib.network.fields import set_ends, set_numbers
from snd_lib.routing.places import distances, positions, require_known, rounded

MOST_PLACES = 500


@dataclass(frozen=True)
class Road:
    """The way back is the same, unless it has a road of its own.

    travel_time: by default, the distance over the instance's speed.
    """

    origin: str
    destination: str
    distance: float
    travel_time: float | None = None

    def __post_init__(self) -> None:
        set_ends(self)
        set_numbers(self, "distance", *["travel_time"] * (self.travel_time is not None))


def set_matrices(instance: Any) -> None:
    """Give an instance with one depot its `distances` and `travel_times`."""
    set_numbers(instance, "speed", positive=True)
    if len(instance.depots) > 1:
        raise RowError("depots", 1, "this model has one depot. Remove the others.")
    if len(index := positions(instance)) > MOST_PLACES:
        raise InputError(f"{len(index):,} places are too many. Keep at most {MOST_PLACES}.")
    if instance.roads:
        lengths, times = _by_road(instance, index)
    else:
        lengths = distances(instance)
        times = lengths / instance.speed
    for name, matrix in (("distances", lengths), ("travel_times", times)):
        matrix.flags.writeable = False
        object.__setattr__(instance, name, matrix)


def _by_road(instance: Any, index: dict[str, int]) -> tuple[Floats, Floats]:
    """A pair without a road takes the shortest way over the others, and that way's time.

    Of equally short ways it takes the quickest, so that the order of the rows does not matter.
    """
    given = np.full((2, len(index), len(index)), np.inf)
    lengths = rounded(
        np.array([road.distance for road in instance.roads], float), instance.rounding
    )
    for n, (road, length) in enumerate(zip(instance.roads, lengths.tolist(), strict=True)):
        for end in (road.origin, road.destination):
            require_known("roads", n, "customer or depot", end, index)
        i, j = index[road.origin], index[road.destination]
        if given[0, i, j] < np.inf:
            cause = f"an earlier row leads from '{road.origin}' to '{road.destination}' too"
            raise RowError("roads", n, f"{cause}. Remove one.")
        time = length / instance.speed if road.travel_time is None else road.travel_time
        given[:, i, j] = length, time
    given = np.where(np.isinf(given), given.transpose(0, 2, 1), given)
    given[:, range(len(index)), range(len(index))] = 0
    around = given
    for k in range(len(index)) if np.isinf(given).any() else ():
        via = around[:, :, k, None] + around[:, None, k]
        shorter, as_short = via[0] < around[0] * (1 - NOISE), via[0] <= around[0] * (1 + NOISE)
        around = np.where(shorter | (as_short & (via[1] < around[1])), via, around)
    for place, n in index.items():
        if np.isinf(around[0, -1, n]):
            depot = instance.depots[0].id
            raise InputError(f"no roads lead from '{depot}' to '{place}'. Add one.")
    whole = np.where(np.isinf(given), around, given)
    return whole[0], whole[1]
