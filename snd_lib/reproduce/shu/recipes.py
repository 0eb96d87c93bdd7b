"""What both chapters' regenerated instances share: measuring the draws."""

import math
from collections.abc import Sequence
from statistics import fmean, stdev
from typing import NamedTuple

from snd_lib.network.generate import fastest_times
from snd_lib.network.instance import Instance

STANDARD_ERRORS = 4


class Draws(NamedTuple):
    """A sample's mean, its standard deviation in means, and how far off either is, in errors."""

    mean: float
    deviation: float
    errors: float


def releases_and_slacks(instance: Instance) -> tuple[list[float], list[float]]:
    """Both in mean trip lengths."""
    fastest = fastest_times(instance.arcs)
    trips = {k: fastest[k.origin, k.destination] for k in instance.commodities}
    length = fmean(trips.values())
    slacks = [(k.due - k.release - trip) / length for k, trip in trips.items()]
    return [k.release / length for k in trips], slacks


def measured(sample: Sequence[float], mean: float, deviation: float) -> Draws:
    ours = fmean(sample), stdev(sample) / fmean(sample)
    errors = (
        abs(ours[0] - mean) / (mean * deviation) * math.sqrt(len(sample)),
        abs(ours[1] - deviation) / deviation * math.sqrt(2 * len(sample)),
    )
    return Draws(*ours, max(errors))
