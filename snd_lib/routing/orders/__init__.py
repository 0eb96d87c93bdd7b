"""Routing over several days under uncertain orders: Subramanyam's Chapter 3."""

from snd_lib.routing.orders.check import check
from snd_lib.routing.orders.generate import random_order_book, with_days
from snd_lib.routing.orders.instance import Budget, Customer, OrderBook, Pending
from snd_lib.routing.orders.plan import OrderPlan
from snd_lib.routing.orders.simulate import fold, roll
from snd_lib.routing.orders.sizing import budget_for, with_budgets, with_history
from snd_lib.routing.orders.solve import solve, steps
from snd_lib.routing.places import Depot, Road

__all__ = [
    "Budget",
    "Customer",
    "Depot",
    "OrderBook",
    "OrderPlan",
    "Pending",
    "Road",
    "budget_for",
    "check",
    "fold",
    "random_order_book",
    "roll",
    "solve",
    "steps",
    "with_budgets",
    "with_days",
    "with_history",
]
