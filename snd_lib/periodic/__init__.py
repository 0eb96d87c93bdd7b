"""Scheduled trucks and express: Rajabighamchi, van Hoesel and Defryn (2023)."""

from snd_lib.periodic.check import check
from snd_lib.periodic.evaluate import route, simulate
from snd_lib.periodic.generate import (
    paper_instance,
    with_express,
    with_hub_capacity,
    with_scenarios,
)
from snd_lib.periodic.information import information
from snd_lib.periodic.instance import Hub, Link, PeriodicInstance, Scenario, Shipment
from snd_lib.periodic.plan import Itinerary, PeriodicPlan, Ride
from snd_lib.periodic.saa import saa
from snd_lib.periodic.solve import solve, steps

__all__ = [
    "Hub",
    "Itinerary",
    "Link",
    "PeriodicInstance",
    "PeriodicPlan",
    "Ride",
    "Scenario",
    "Shipment",
    "check",
    "information",
    "paper_instance",
    "route",
    "saa",
    "simulate",
    "solve",
    "steps",
    "with_express",
    "with_hub_capacity",
    "with_scenarios",
]
