"""Routing with uncertain orders: the four models, hiring, and budgets that nest or cross."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

from routing_enumeration import best_order_plans

from battery import places
from battery.records import Family, Method, changed, new_names, noise, shuffled, times
from snd_lib.routing import orders
from snd_lib.routing.orders.plan import MODELS


class Case(NamedTuple):
    book: orders.OrderBook
    model: str
    hiring: bool


def generate(random):
    count, capacity = random.choice([2, 4, 4, 5, 5]), random.choice([6, 10])
    horizon, model = random.choice([2, 3, 3, 3]), random.choice([*MODELS, "conservative"])
    customers, pending = [], []
    for n, amount in enumerate(places.demands(random, count + 1, capacity)):
        lead = random.choice([1, 1, 2])
        leads = (lead, random.randint(lead, 2)) if n >= count - 2 else (None, None)
        customers.append(orders.Customer(f"c{n}", amount, None, None, *leads))
        first = random.choice([1, 1, random.randint(1, horizon)])
        owner = f"c{random.choice([n, n, n, 0])}"
        pending.append(orders.Pending(f"p{n}", owner, first, random.randint(first, horizon)))
    daily = [orders.Budget(f"day {day}", random.choice([1, 2]), day=day) for day in (1, 2)]
    each = [orders.Budget(customer.id, 1, customer.id) for customer in customers[-2:]]
    weighted = [
        orders.Budget("all", 0.3, weight=0.1),
        orders.Budget("all", 0.3, f"c{count}", None, 0.2),
    ]
    overall = [orders.Budget("all", random.choice([0, 1, 2]))]
    book = orders.OrderBook(
        customers,
        [orders.Depot("depot")],
        pending[:count],
        random.choice([1, 1, 2]),
        capacity,
        horizon,
        random.choice([[], daily, daily + overall, daily + each, weighted, overall]),
        roads=places.roads(random, [*(customer.id for customer in customers), "depot"]),
    )
    return Case(book, model, model in ("deterministic", "conservative") and random.random() < 0.3)


def methods(case):
    def solve(case, method, **options):
        return orders.solve(case.book, case.model, method, extra_vehicles=case.hiring, **options)

    if case.model == "multi-stage":
        return [Method("enumeration of policies", partial(solve, method="auto"))]
    return [
        Method(f"{name}, {case.model}", partial(solve, method=name), exact=name != "heuristic")
        for name in ("branch-and-cut", "ccg", "heuristic")
    ]


def enumerated(case):
    return best_order_plans(case.book, [case.model], case.hiring)[case.model]


def _with(case, **changes):
    return case._replace(book=replace(case.book, **changes))


def _with_costs(case, change):
    return _with(case, roads=changed(case.book.roads, change, "distance"))


def _with_quantities(case, change):
    """The budgets count in a unit of their own, which changes too."""
    book = case.book
    limits = {budget.id: change(budget.limit) for budget in book.budgets}
    budgets = [replace(b, limit=limits[b.id], weight=change(b.weight)) for b in book.budgets]
    customers = changed(book.customers, change, "demand")
    return _with(case, customers=customers, capacity=change(book.capacity), budgets=budgets)


def renamed(case, random):
    book = case.book
    names = new_names(random, [row.id for row in (*book.customers, *book.depots, *book.pending)])
    return _with(
        case,
        customers=changed(shuffled(random, book.customers), names.get, "id"),
        depots=changed(book.depots, names.get, "id"),
        pending=changed(shuffled(random, book.pending), names.get, "id", "customer"),
        budgets=changed(book.budgets, names.get, "customer"),
        roads=places.renamed_roads(random, book.roads, names),
    )


def loosened(case, random):
    book = case.book
    weaker = MODELS[max(0, MODELS.index(case.model) - 1)]
    return random.choice(
        [
            _with(case, capacity=book.capacity * 1.2),
            _with(case, vehicles=book.vehicles + 1),
            _with(case, pending=[replace(row, first_day=1) for row in book.pending]),
            case._replace(model="deterministic" if case.hiring else weaker),
        ]
    )


FAMILY = Family(
    generate=generate,
    methods=methods,
    enumerated=enumerated,
    check=lambda case, result: orders.check(case.book, result.plan),
    costs=lambda case, factor: _with_costs(case, times(factor)),
    quantities=lambda case, factor: _with_quantities(case, times(factor)),
    times=None,
    renamed=renamed,
    noisy=lambda case, random: _with_costs(_with_quantities(case, noise(random)), noise(random)),
    loosened=loosened,
)
