"""Several days of routes: a plan for the horizon, and a simulation's days."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from snd_lib.core.numbers import show
from snd_lib.routing.orders import OrderBook, OrderPlan
from snd_lib.routing.orders.instance import Order
from snd_lib.routing.orders.simulate import Day
from snd_lib.viz.route_maps import COLOURS, draw_places, draw_route, place_keys, positions
from snd_lib.viz.style import (
    BLUE,
    FAINT,
    GREY,
    INK,
    ORANGE,
    RED,
    beside,
    figure,
    key,
    legend,
    literal,
)

MOST_NAMED = 12  # orders in a day's stack
MOST_NAMED_DAYS = 7  # beyond these, a bar is too narrow for names


def order_plan(instance: OrderBook, plan: OrderPlan | None = None, *, title: str = "") -> Figure:
    """Each day's routes on the map, beside each order's window and its day."""
    orders = [*instance.orders.values()]
    orders = orders if len(orders) <= 40 else [order for order in orders if not order.placed]
    canvas, ax = figure(title or instance.name, height=min(max(4.2, 1 + 0.2 * len(orders)), 9))
    points, depot, handles = positions(instance), instance.depots[0].id, place_keys()
    draw_places(ax, instance, points)
    colours = {day: COLOURS[n % len(COLOURS)] for n, day in enumerate(instance.days)}
    days = dict(plan.days) if plan else {}
    for day, routes in plan.routes.items() if plan else ():
        handles.append(key(f"day {day}", color=colours[day]))
        for route in routes:
            stops = (instance.orders[id].customer for id in route)
            draw_route(ax, points, (depot, *stops, depot), colours[day])
            days |= dict.fromkeys(route, day)
    windows = beside(ax)
    for row, order in enumerate(orders):
        look = {"facecolor": "none", "edgecolor": GREY} if order.placed else {"color": FAINT}
        windows.barh(row, len(order.days) - 0.2, 0.7, order.days[0] - 0.4, **look)  # type: ignore[arg-type]
        if order.id in days:
            windows.plot(days[order.id], row, "o", color=colours[days[order.id]])
    labels = [literal(f"{order.id} ({show(order.demand)})") for order in orders]
    windows.set_yticks(
        range(len(orders)), labels if len(orders) <= 40 else [""] * len(orders), fontsize=8
    )
    windows.set_xticks(instance.days[:: -(-len(instance.days) // 10)])
    windows.set(xlabel="day", ylabel="order (demand)", ylim=(max(len(orders), 1) - 0.4, -0.6))
    windows.set_xlim(instance.days[0] - 0.6, instance.horizon + 0.6)
    handles.append(Patch(color=FAINT, label="pending"))
    if any(order.placed for order in orders):
        handles.append(Patch(facecolor="none", edgecolor=GREY, label="potential"))
    legend(ax, handles, columns=8)
    return canvas


def order_day(day: Day, days: Sequence[Day] = ()) -> Figure:
    """One day's routes, and the loads of the days so far and as planned. `days` are all of them."""
    book, days = day.book, days or [day]
    canvas, ax = figure(f"Day {day.number}", height=4.4)
    points, depot = positions(book), book.depots[0].id
    draw_places(ax, book, points, (book.orders[id].customer for id in day.plan.served(day.number)))
    for n, route in enumerate(day.routes):
        hired, stops = n >= book.vehicles, (book.orders[id].customer for id in route)
        draw_route(ax, points, (depot, *stops, depot), RED if hired else BLUE, heavy=hired)
    for order in day.placed:
        ax.plot(*points[order.customer], "*", color=ORANGE, markersize=16, zorder=4)
    loads, fleet = beside(ax, (1, 1)), book.vehicles * book.capacity
    span = range(days[0].number, max(days[-1].number, book.horizon) + 1)
    wide = len(span) <= MOST_NAMED_DAYS
    for past in days:
        if past.number <= day.number:
            _stack(loads, past, past.number, GREY if past.number < day.number else BLUE, wide)
    for coming in book.days[1:]:
        _stack(loads, day, coming, FAINT, wide)
    loads.axhline(fleet, color=INK, linestyle="--", linewidth=1)
    most = max(sum(o.demand for o in _served(d, n)) for d in days for n in d.book.days)
    loads.set_xticks(span[:: -(-len(span) // 10)])
    loads.set(xlabel="day", ylabel="load", ylim=(0, 1.1 * max(most, fleet)))
    loads.set_xlim(span[0] - 0.6, span[-1] + 0.6)
    shades = {"served": GREY, "today": BLUE, "planned": FAINT, "hired vehicle": RED}
    handles = [
        *place_keys(),
        key("places an order", color=ORANGE, marker="*", markersize=12, linestyle=""),
    ]
    handles += [Patch(color=colour, label=label) for label, colour in shades.items()]
    legend(
        ax, [*handles, key("the fleet holds", color=INK, linestyle="--", linewidth=1)], columns=7
    )
    return canvas


def describe_day(day: Day) -> list[str]:
    served = ", ".join(day.plan.served(day.number)) or "nothing"
    hired = f" The fleet is too small: {day.hired} more must be hired." * bool(day.hired)
    new = (f"{o.id}, for {show(o.demand)} on {_window(o)}" for o in day.placed)
    return [
        f"Served: {served}. Distance {show(day.distance)}.{hired}",
        f"New orders: {'; '.join(new) or 'none'}.",
    ]


def _served(day: Day, number: int) -> list[Order]:
    return [day.book.orders[id] for id in day.plan.served(number)]


def _stack(ax: Axes, day: Day, number: int, colour: str, wide: bool) -> None:
    bottom, named = 0.0, len(day.plan.served(number)) <= MOST_NAMED and wide
    for n, route in enumerate(day.plan.routes.get(number, ())):
        shade = RED if n >= day.book.vehicles else colour
        for order in (day.book.orders[id] for id in route):
            ax.bar(number, order.demand, 0.9, bottom, color=shade, edgecolor="white")
            if named and order.demand >= 0.06 * day.book.vehicles * day.book.capacity:
                ink, middle = INK if shade == FAINT else "white", bottom + order.demand / 2
                ax.text(
                    number,
                    middle,
                    literal(order.id[:10]),
                    color=ink,
                    ha="center",
                    va="center",
                    fontsize=7,
                )
            bottom += order.demand


def _window(order: Order) -> str:
    first, last = order.days[0], order.days[-1]
    return f"day {first}" if first == last else f"days {first} to {last}"
