"""Time windows that are promised before the demands are known: Subramanyam's Chapter 5."""

from snd_lib.routing.arrivals.day import Day
from snd_lib.routing.arrivals.roads import Road
from snd_lib.routing.arrivals.stops import Stop
from snd_lib.routing.windows.check import check
from snd_lib.routing.windows.generate import (
    random_replenishment,
    with_scenarios,
    with_width,
    with_windows,
)
from snd_lib.routing.windows.instance import Chance, Customer, Demand, Depot, Replenishment, Window
from snd_lib.routing.windows.plan import WindowPlan
from snd_lib.routing.windows.solve import evaluate, solve, steps

__all__ = [
    "Chance",
    "Customer",
    "Day",
    "Demand",
    "Depot",
    "Replenishment",
    "Road",
    "Stop",
    "Window",
    "WindowPlan",
    "check",
    "evaluate",
    "random_replenishment",
    "solve",
    "steps",
    "with_scenarios",
    "with_width",
    "with_windows",
]
