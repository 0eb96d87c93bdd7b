"""Routing a mixed fleet under uncertain demands: Subramanyam's Chapter 2."""

from snd_lib.routing.demand.check import check
from snd_lib.routing.demand.generate import random_deliveries, with_set, with_variant
from snd_lib.routing.demand.instance import Access, Customer, Deliveries, VehicleType
from snd_lib.routing.demand.plan import Route, RoutePlan
from snd_lib.routing.demand.sets import BudgetSet, CardinalitySet, DiscreteSet, Ellipsoid, FactorSet
from snd_lib.routing.demand.sizing import with_history
from snd_lib.routing.demand.solve import solve, steps
from snd_lib.routing.demand.terms import worst_load
from snd_lib.routing.places import Depot, Road

__all__ = [
    "Access",
    "BudgetSet",
    "CardinalitySet",
    "Customer",
    "Deliveries",
    "Depot",
    "DiscreteSet",
    "Ellipsoid",
    "FactorSet",
    "Road",
    "Route",
    "RoutePlan",
    "VehicleType",
    "check",
    "random_deliveries",
    "solve",
    "steps",
    "with_history",
    "with_set",
    "with_variant",
    "worst_load",
]
