"""Tours that reach each customer at about the same time every day: Subramanyam's Chapter 4."""

from snd_lib.routing.arrivals.roads import Road
from snd_lib.routing.arrivals.stops import Stop
from snd_lib.routing.consistent.check import check
from snd_lib.routing.consistent.generate import random_rounds, with_level, with_visits
from snd_lib.routing.consistent.instance import Customer, Rounds, Visit
from snd_lib.routing.consistent.plan import TourPlan
from snd_lib.routing.consistent.solve import solve, steps
from snd_lib.routing.places import Depot

__all__ = [
    "Customer",
    "Depot",
    "Road",
    "Rounds",
    "Stop",
    "TourPlan",
    "Visit",
    "check",
    "random_rounds",
    "solve",
    "steps",
    "with_level",
    "with_visits",
]
