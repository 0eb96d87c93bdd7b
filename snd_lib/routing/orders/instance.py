"""The multi-period routing problem of §3.2, with the uncertainty set (3.1)."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar, NamedTuple

from snd_lib.core.arrays import Floats
from snd_lib.core.errors import InputError, RowError, require_kind
from snd_lib.core.numbers import counted, whole_number
from snd_lib.core.tolerances import at_most
from snd_lib.network.fields import set_names, set_numbers, set_position, set_rows
from snd_lib.routing.places import Depot, Road, distances, positions, require_known

MOST_DAYS = 366


@dataclass(frozen=True)
class Customer:
    """Each of its orders is for `demand`.

    min_lead, max_lead: an order of day d is served from day d + min_lead to day d + max_lead.
        A customer without them places no new orders.
    probability: of an order on any one day. Simulations and `with_budgets` use it.
    """

    id: str
    demand: float
    x: float | None = None
    y: float | None = None
    min_lead: int | None = None
    max_lead: int | None = None
    probability: float | None = None

    def __post_init__(self) -> None:
        set_names(self, "id")
        set_numbers(self, "demand")
        set_position(self, "customer")
        if (self.min_lead is None) != (self.max_lead is None):
            raise InputError("only one of min_lead and max_lead is there. Give both or neither.")
        if self.min_lead is not None:
            _set_whole(self, "min_lead", 1)
            _set_whole(self, "max_lead", self.min_lead)
        if self.probability is not None:
            set_numbers(self, "probability")
            if self.probability > 1:
                raise InputError(f"probability is {self.probability}. For 30%, give 0.3.")


@dataclass(frozen=True)
class Pending:
    """An order that has been placed, and the days on which it may be served."""

    id: str
    customer: str
    first_day: int
    last_day: int

    def __post_init__(self) -> None:
        set_names(self, "id", "customer")
        _set_whole(self, "first_day", 0)
        _set_whole(self, "last_day", self.first_day)


@dataclass(frozen=True)
class Budget:
    """At most `limit` new orders come from `customer` on `day`. Either may be left out, for all.

    Rows with one id form one budget, in which each row's orders count `weight` times.
    """

    id: str
    limit: float
    customer: str | None = None
    day: int | None = None
    weight: float = 1

    def __post_init__(self) -> None:
        set_names(self, "id", *["customer"] * (self.customer is not None))
        set_numbers(self, "limit", "weight")
        if self.day is not None:
            _set_whole(self, "day", 1)

    def counts(self, order: "Order") -> bool:
        return self.customer in (None, order.customer) and self.day in (None, order.placed)


class Order(NamedTuple):
    """A pending order, or one that may be `placed` on a coming day."""

    id: str
    customer: str
    demand: float
    days: range
    placed: int | None = None


class Limit(NamedTuple):
    """A row of (3.1): the weight of each potential order in it, by id, and its right-hand side."""

    weights: dict[str, float]
    limit: float


@dataclass(frozen=True, repr=False)
class OrderBook:
    """Customers and their pending orders, at the end of day `today`.

    vehicles, capacity: the same fleet is there on each day.
    horizon: the last day that is planned. Orders that are due later are left out.
    budgets: what limits new orders. Without any, every customer may order on every day.
    roads, rounding: as in `Deliveries`.
    """

    customers: Sequence[Customer]
    depots: Sequence[Depot]
    pending: Sequence[Pending]
    vehicles: int
    capacity: float
    horizon: int
    budgets: Sequence[Budget] = ()
    today: int = 0
    roads: Sequence[Road] = ()
    rounding: str = "none"
    name: str = ""
    distances: Floats = field(init=False, compare=False)
    calendar: ClassVar[None] = None

    def __post_init__(self) -> None:
        set_rows(
            self, customers=Customer, depots=Depot, pending=Pending, budgets=Budget, roads=Road
        )
        set_numbers(self, "capacity", positive=True)
        _set_whole(self, "vehicles", 1)
        _set_whole(self, "today", 0)
        _set_whole(self, "horizon", self.today + 1)
        if len(self.days) > MOST_DAYS:
            raise InputError(f"horizon is {self.horizon}. Plan at most {MOST_DAYS} days at once.")
        if len(self.depots) > 1:
            raise RowError("depots", 1, "this model has one depot. Remove the others.")
        self._require_rows(self.index.keys() - {self.depots[0].id})
        object.__setattr__(self, "distances", distances(self))

    @cached_property
    def index(self) -> dict[str, int]:
        """Each place's row in `distances`: the customers in their order, and then the depot."""
        return positions(self)

    @property
    def days(self) -> range:
        return range(self.today + 1, self.horizon + 1)

    @property
    def hire(self) -> float:
        """M of §3.6.5: the price of an extra vehicle for a day."""
        return 100 * float(self.distances.max()) or 1.0

    @cached_property
    def orders(self) -> dict[str, Order]:
        """V, by id: the pending orders, then every potential one that the budgets admit (C3)."""
        barred = {
            id for row in self._rows for id, w in row.weights.items() if not at_most(w, row.limit)
        }
        every = (*self._pending(), *self._potential())
        return {order.id: order for order in every if order.id not in barred}

    @cached_property
    def limits(self) -> tuple[Limit, ...]:
        """The budgets that can bind."""
        rows = (
            Limit({id: w for id, w in weights.items() if w and id in self.orders}, limit)
            for weights, limit in self._rows
        )
        return tuple(row for row in rows if not at_most(sum(row.weights.values()), row.limit))

    def admits(self, placed: Collection[str]) -> bool:
        """Whether these new orders, given by id, can all come together."""
        return all(id in self.orders and self.orders[id].placed for id in placed) and all(
            at_most(sum(weights.get(id, 0) for id in placed), limit)
            for weights, limit in self.limits
        )

    def __repr__(self) -> str:
        potential = sum(order.placed is not None for order in self.orders.values())
        orders = f"{len(self.orders) - potential} pending and {potential} potential orders"
        fleet = f"{counted(self.vehicles, 'vehicle')}, {counted(len(self.days), 'day')}"
        return f"{self.name or 'Order book'}: {orders}, {fleet}"

    def _pending(self) -> Iterator[Order]:
        for row in self.pending:
            if row.last_day <= self.horizon:
                days = range(max(row.first_day, self.today + 1), row.last_day + 1)
                demand = self.customers[self.index[row.customer]].demand
                yield Order(row.id, row.customer, demand, days)

    def _potential(self) -> Iterator[Order]:
        for day in self.days:
            for customer in self.customers:
                if (order := new_order(customer, day)) and order.days[-1] <= self.horizon:
                    yield order

    @cached_property
    def _rows(self) -> list[Limit]:
        rows: dict[str, Limit] = {}
        potential = list(self._potential())
        for budget in self.budgets:
            weights = rows.setdefault(budget.id, Limit({}, budget.limit)).weights
            for order in potential:
                if budget.counts(order):
                    weights[order.id] = budget.weight
        return list(rows.values())

    def _require_rows(self, customers: Collection[str]) -> None:
        ids = {order.id for order in self._potential()}
        for n, row in enumerate(self.pending):
            require_known("pending", n, "customer", row.customer, customers)
            if row.id in ids:
                raise RowError("pending", n, f"another order has the id '{row.id}'. Rename one.")
            if row.last_day <= self.today:
                cause = f"last_day is {row.last_day}, and the first day to plan is {self.today + 1}"
                raise RowError("pending", n, f"{cause}. Give the order a later day.")
            ids.add(row.id)
        limits: dict[str, float] = {}
        for n, budget in enumerate(self.budgets):
            if budget.customer is not None:
                require_known("budgets", n, "customer", budget.customer, customers)
            if limits.setdefault(budget.id, budget.limit) != budget.limit:
                cause = f"an earlier row of '{budget.id}' has the limit {limits[budget.id]}"
                raise RowError("budgets", n, f"{cause}. Give one limit, or another id.")


def new_order(customer: Customer, day: int) -> Order | None:
    """The order that a customer would place on `day`. Its id is like "Ghent@2"."""
    if customer.min_lead is None or customer.max_lead is None:
        return None
    days = range(day + customer.min_lead, day + customer.max_lead + 1)
    return Order(f"{customer.id}@{day}", customer.id, customer.demand, days, day)


def require_order_book(instance: object) -> None:
    require_kind(
        instance, OrderBook, "For a file, use read(path), and for Deliveries, with_days(instance)."
    )


def _set_whole(row: object, attribute: str, least: int) -> None:
    value = whole_number(attribute, getattr(row, attribute), least=least)
    object.__setattr__(row, attribute, value)
