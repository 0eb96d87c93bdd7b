"""Living through the days: the folding horizon of §3.3 and the rolling one of §3.6.5."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from snd_lib.core.errors import InputError, SolverError, require_choice
from snd_lib.core.interrupts import stop_on_interrupt
from snd_lib.core.numbers import counted, show, whole_number
from snd_lib.routing.orders.check import length
from snd_lib.routing.orders.instance import Order, OrderBook, Pending, new_order, require_order_book
from snd_lib.routing.orders.plan import OrderPlan
from snd_lib.routing.orders.sizing import probability, with_budgets
from snd_lib.routing.orders.solve import solve

if TYPE_CHECKING:
    import pandas as pd

POLICIES = ("early", "late", "deterministic", "conservative")


@dataclass(frozen=True)
class Day:
    """`plan` was made for `book` the evening before. Only its first day is driven."""

    number: int
    book: OrderBook
    plan: OrderPlan
    placed: Sequence[Order]

    @property
    def routes(self) -> Sequence[Sequence[str]]:
        return self.plan.routes.get(self.number, ())

    @property
    def distance(self) -> float:
        return sum(length(self.book, route) for route in self.routes)

    @property
    def hired(self) -> int:
        return max(0, len(self.routes) - self.book.vehicles)


@dataclass(frozen=True, repr=False)
class Simulation:
    """What one policy did on each day, with one stream of orders."""

    policy: str
    days: Sequence[Day]

    @property
    def distance(self) -> float:
        return sum(day.distance for day in self.days)

    @property
    def hired(self) -> int:
        return sum(day.hired for day in self.days)

    @property
    def total(self) -> float:
        """The distance, and 100 times the longest edge for each hired vehicle."""
        return self.distance + self.hired * self.days[0].book.hire

    def table(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(
            {"day": day.number, "served": ", ".join(day.plan.served(day.number))}
            | {"distance": day.distance, "hired": day.hired}
            | {"new orders": ", ".join(order.id for order in day.placed)}
            for day in self.days
        )

    def __repr__(self) -> str:
        days, hired = counted(len(self.days), "day"), counted(self.hired, "hired vehicle")
        return f"{self.policy}, {days}: distance {show(self.distance)}, {hired}"


def fold(
    instance: OrderBook,
    policy: str = "conservative",
    orders: Collection[str] | None = None,
    *,
    seed: int = 0,
    **options: Any,
) -> Simulation:
    """Plan the rest of the horizon each evening, with what is left of the budgets.

    policy: "early" or "late" serves each order on its first or its last day. The others are models.
    orders: the ids of the new orders that come. By default, they are drawn with the customers'
        probabilities, as far as the budgets admit.
    options: for `solve`. Vehicles are hired where there is no other way.
    """
    require_order_book(instance)
    orders = _within_budgets(instance, seed) if orders is None else orders
    known = replace(instance, budgets=()).orders
    for id in orders:
        require_choice("potential order", id, [id for id, order in known.items() if order.placed])
    coming = [known[id] for id in dict.fromkeys(orders)]
    return Simulation(policy, [*_days(instance, policy, coming, instance.horizon, _spent, options)])


def roll(
    instance: OrderBook,
    policy: str = "conservative",
    days: int = 30,
    *,
    confidence: float = 0.5,
    seed: int = 0,
    **options: Any,
) -> Simulation:
    """Each evening, plan as many days ahead as the instance does. Orders come at random.

    confidence: of each day's budget, as in `with_budgets`. The instance's own budgets are not used.
    options: for `solve`. The method is "heuristic" unless another is given.
    A seed gives every policy the same orders. None is placed that would be due after the end.
    """
    require_order_book(instance)
    ahead, end = len(instance.days), instance.today + whole_number("days", days, least=1)
    if max((row.last_day for row in instance.pending), default=0) > end:
        raise InputError(f"A pending order is due after day {end}. Simulate more days.")

    def renewed(book: OrderBook, _placed: Sequence[Order] = ()) -> OrderBook:
        book = replace(book, horizon=min(book.today + ahead, end), budgets=())
        return with_budgets(book, confidence=confidence) if policy == "conservative" else book

    coming, options = _drawn(instance, end, seed), {"method": "heuristic", **options}
    return Simulation(policy, [*_days(renewed(instance), policy, coming, end, renewed, options)])


def _days(
    book: OrderBook,
    policy: str,
    coming: Sequence[Order],
    end: int,
    renewed: Callable[[OrderBook, Sequence[Order]], OrderBook],
    options: dict[str, Any],
) -> Iterator[Day]:
    require_choice("policy", policy, POLICIES)
    for number in range(book.today + 1, end + 1):
        model = "conservative" if policy == "conservative" else "deterministic"
        seen = book if policy == model else _one_day(book, policy)
        with stop_on_interrupt():
            result = solve(seen, model, extra_vehicles=True, **{"progress": False, **options})
        if result.plan is None:
            raise SolverError(f"Day {number} has no plan. {result.note or 'Allow more time.'}")
        placed = [order for order in coming if order.placed == number]
        yield Day(number, seen, result.plan, placed)
        pending = [row for row in book.pending if row.id not in result.plan.served(number)]
        pending += [Pending(o.id, o.customer, o.days[0], o.days[-1]) for o in placed]
        if number < end:
            horizon = max(book.horizon, number + 1)
            book = renewed(replace(book, today=number, pending=pending, horizon=horizon), placed)


def _one_day(book: OrderBook, policy: str) -> OrderBook:
    day = book.today + 1
    due = [
        replace(row, first_day=day, last_day=day)
        for row in book.pending
        if (row.first_day if policy == "early" else row.last_day) <= day
    ]
    return replace(book, pending=due, horizon=day)


def _spent(book: OrderBook, placed: Sequence[Order]) -> OrderBook:
    used = {(b.id, o.id): b.weight for b in book.budgets for o in placed if b.counts(o)}
    left = [
        replace(b, limit=max(0, b.limit - sum(w for (id, _), w in used.items() if id == b.id)))
        for b in book.budgets
    ]
    return replace(book, budgets=left)


def _drawn(instance: OrderBook, end: int, seed: int) -> list[Order]:
    rng = np.random.default_rng(whole_number("seed", seed))
    days = range(instance.today + 1, end + 1)
    every = (new_order(customer, day) for day in days for customer in instance.customers)
    return [
        order
        for order in every
        if order and rng.random() < probability(instance, order.customer) and order.days[-1] <= end
    ]


def _within_budgets(instance: OrderBook, seed: int) -> list[str]:
    drawn, taken = _drawn(instance, instance.horizon, seed), list[str]()
    for n in np.random.default_rng(seed).permutation(len(drawn)):
        taken += [drawn[n].id] * instance.admits([*taken, drawn[n].id])
    return sorted(taken)
