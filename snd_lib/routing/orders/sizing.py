"""Budgets on new orders, from probabilities or from past orders (§3.2.1)."""

import math
from collections.abc import Sequence
from dataclasses import replace
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from snd_lib.core.arrays import Floats
from snd_lib.core.errors import IncompleteError, InputError
from snd_lib.core.numbers import share, whole_number
from snd_lib.routing.orders.instance import Budget, Order, OrderBook, require_order_book

CONFIDENCE = NormalDist().cdf(1)  # of §3.6.2
RIDGE = 0.01  # keeps a coefficient finite where the past never shows its case


def budget_for(probabilities: Sequence[float], confidence: float, *, exact: bool = True) -> float:
    """The number of independent orders that is not exceeded with this confidence.

    exact: by their Poisson binomial distribution (3.3), rather than the normal one (3.4).
    """
    chances = np.array([share("a probability", each) for each in probabilities], dtype=float)
    if not 0 < share("confidence", confidence) < 1:
        raise InputError(f"confidence is {confidence}. Give a share above 0 and below 1.")
    if not exact:
        spread = math.sqrt(chances @ (1 - chances))
        return max(0.0, float(chances.sum() + NormalDist().inv_cdf(confidence) * spread))
    distribution = np.ones(1)
    for chance in chances:
        distribution = np.convolve(distribution, (1 - chance, chance))
    return _quantile(distribution, confidence)


def with_budgets(
    instance: OrderBook,
    *,
    alpha: float | None = None,
    beta: float = 1,
    confidence: float = CONFIDENCE,
    exact: bool = False,
) -> OrderBook:
    """The instance with the set (3.20): a budget for each day, and `beta` times their sum in all.

    alpha: every customer's probability of ordering on a day. By default, each has its own.
    confidence, exact: as in `budget_for`.
    """
    require_order_book(instance)
    if alpha is not None:
        customers = [replace(c, probability=share("alpha", alpha)) for c in instance.customers]
        instance = replace(instance, customers=customers)
    budgets, potential = [], _potential(instance)
    for day in sorted({order.placed for order in potential if order.placed}):
        chances = [probability(instance, o.customer) for o in potential if o.placed == day]
        limit = round(budget_for(chances, confidence, exact=exact), 9)
        budgets.append(Budget(f"day {day}", limit, day=day))
    if share("beta", beta) < 1:
        budgets.append(Budget("all", round(beta * sum(budget.limit for budget in budgets), 9)))
    return replace(instance, budgets=budgets)


def with_history(
    instance: OrderBook, history: ArrayLike, *, confidence: float = CONFIDENCE, lags: int = 0
) -> OrderBook:
    """The instance with probabilities and daily budgets (3.3) from past orders.

    history: a row for each day up to today, with a 1 for each customer who ordered and else 0.
    lags: if above 0, each customer gets a budget too, from an autoregression (3.5) of this order.
    """
    require_order_book(instance)
    try:
        past = np.array(history, dtype=float)
    except (TypeError, ValueError):
        past = np.zeros(0)
    if (
        past.ndim != 2
        or past.shape[1] != len(instance.customers)
        or not np.isin(past, (0, 1)).all()
    ):
        raise InputError("history needs a row for each day, with a 0 or 1 for each customer.")
    if whole_number("lags", lags) >= min(len(past), 15):
        raise InputError(f"lags is {lags}. Keep it below 15, and below the {len(past)} days known.")
    rates = past.mean(axis=0).round(9).tolist()
    customers = [replace(c, probability=p) for c, p in zip(instance.customers, rates, strict=True)]
    sized = with_budgets(replace(instance, customers=customers), confidence=confidence, exact=True)
    own, potential = [], _potential(instance)
    for customer, orders in zip(customers, past.T, strict=True):
        if lags and (days := sum(order.customer == customer.id for order in potential)):
            counts = _counts(_fitted(orders, lags), orders[: -lags - 1 : -1].tolist(), days)
            own.append(Budget(f"from {customer.id}", _quantile(counts, confidence), customer.id))
    return replace(sized, budgets=[*sized.budgets, *own])


def probability(instance: OrderBook, customer: str) -> float:
    if (chance := instance.customers[instance.index[customer]].probability) is None:
        raise IncompleteError(
            f"Customer '{customer}' has no probability of ordering. Give it one, or give alpha."
        )
    return chance


def _potential(instance: OrderBook) -> list[Order]:
    return [order for order in replace(instance, budgets=()).orders.values() if order.placed]


def _quantile(distribution: Floats, confidence: float) -> int:
    return int(np.searchsorted(np.cumsum(distribution), confidence - 1e-12))


def _fitted(orders: Floats, lags: int) -> Floats:
    """The coefficients a of (3.5), by maximum likelihood."""
    from scipy.optimize import minimize

    before = [orders[lags - lag : len(orders) - lag] for lag in range(1, lags + 1)]
    rows, signs = np.column_stack([np.ones(len(orders) - lags), *before]), 2 * orders[lags:] - 1

    def surprise(a: Floats) -> float:
        return float(np.logaddexp(0, signs * (rows @ a)).sum() + RIDGE * a @ a)

    return np.asarray(minimize(surprise, np.zeros(lags + 1)).x)


def _counts(coefficients: Floats, recent: list[float], days: int) -> Floats:
    """The distribution of the number of orders in the next `days`. `recent` starts with today."""
    states = {tuple(recent): np.eye(days + 1)[0]}
    for _ in range(days):
        following: dict[tuple[float, ...], Floats] = {}
        for state, counts in states.items():
            chance = 1 / (1 + math.exp(coefficients @ (1, *state)))
            for ordered, weight in ((0, 1 - chance), (1, chance)):
                key = (ordered, *state[:-1])
                following[key] = following.get(key, 0) + weight * np.roll(counts, ordered)
        states = following
    return np.asarray(np.sum(list(states.values()), axis=0))
