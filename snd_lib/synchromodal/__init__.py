"""Barges, trucks and adjustable plans: Chiscop (2018)."""

from snd_lib.synchromodal.check import check
from snd_lib.synchromodal.days import replay, worst_day
from snd_lib.synchromodal.generate import thesis_instance, with_interval, with_releases
from snd_lib.synchromodal.instance import (
    Barge,
    Chance,
    Connection,
    Hinterland,
    Location,
    Order,
    Sailing,
)
from snd_lib.synchromodal.plan import HinterlandPlan, Lot, Rule, Trip
from snd_lib.synchromodal.solve import solve, steps

__all__ = [
    "Barge",
    "Chance",
    "Connection",
    "Hinterland",
    "HinterlandPlan",
    "Location",
    "Lot",
    "Order",
    "Rule",
    "Sailing",
    "Trip",
    "check",
    "replay",
    "solve",
    "steps",
    "thesis_instance",
    "with_interval",
    "with_releases",
    "worst_day",
]
