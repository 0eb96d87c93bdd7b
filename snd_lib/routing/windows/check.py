"""The independent checker: (5.1) to (5.3)."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

from snd_lib.core.calendar import when
from snd_lib.core.errors import require_plan
from snd_lib.core.tolerances import at_most
from snd_lib.network.check import Verdict
from snd_lib.routing.arrivals.stops import (
    Stop,
    cover_faults,
    length,
    reached,
    timing_faults,
)
from snd_lib.routing.windows.instance import Outcome, Replenishment, require_replenishment
from snd_lib.routing.windows.plan import WindowPlan


def check(instance: Replenishment, plan: WindowPlan) -> Verdict:
    """Recompute a plan's feasibility and expected cost."""
    require_replenishment(instance)
    require_plan(plan, WindowPlan)
    outcomes, faults = instance.outcomes, [*_window_faults(instance, plan)]
    faults += [f"There is no scenario {name}." for name in plan.routes if name not in outcomes]
    for name, outcome in () if faults else outcomes.items():
        routes = plan.routes.get(name, ())
        own = [*cover_faults([id for route in routes for id, _ in route], [*outcome.demands])]
        own = own or [f for route in routes for f in _route_faults(instance, plan, outcome, route)]
        faults += [f"Scenario {name}: {fault}" for fault in own]
    if faults:
        return Verdict(tuple(faults), {}, math.inf)
    expected = math.fsum(
        outcomes[name].probability * length(instance, route)
        for name, routes in plan.routes.items()
        for route in routes
    )
    return Verdict((), {"expected distance": expected}, expected)


def _window_faults(instance: Replenishment, plan: WindowPlan) -> Iterator[str]:
    known = {customer.id: customer for customer in instance.customers}
    yield from (f"There is no customer '{id}'." for id in plan.windows if id not in known)
    for id, customer in known.items():
        if id not in plan.windows:
            yield f"'{id}' has no window."
            continue
        opens, closes = plan.windows[id]
        stated = f"The window of '{id}', {when(instance, opens)} to {when(instance, closes)},"
        last = math.inf if customer.closes is None else customer.closes
        if id in instance.candidates:
            if not any(_equal(opens, a) and _equal(closes, b) for a, b in instance.candidates[id]):
                yield f"{stated} is none of its candidates."
        elif not all(at_most(a, b) for a, b in pairwise((customer.opens, opens, closes, last))):
            yield f"{stated} is not within its opening hours."
        elif not at_most(closes, opens + (customer.width or 0)):
            yield f"{stated} is wider than {customer.width:g}."


def _equal(one: float, other: float) -> bool:
    return at_most(one, other) and at_most(other, one)


def _route_faults(
    instance: Replenishment, plan: WindowPlan, outcome: Outcome, route: Sequence[Stop]
) -> Iterator[str]:
    depot, which = instance.depots[0], f"the route to {', '.join(id for id, _ in route)}"
    times = reached(instance, route, depot.opens, outcome.service, outcome.slowdown)
    yield from timing_faults(instance, route, times)
    for id, arrive in route:
        if not (at_most(plan.windows[id][0], arrive) and at_most(arrive, plan.windows[id][1])):
            yield f"'{id}' is served at {when(instance, arrive)}, outside its window."
    if route and depot.closes is not None and not at_most(times[-1], depot.closes):
        yield f"{which} is back at {when(instance, times[-1])}, after the depot closes."
    if not at_most(load := math.fsum(outcome.demands[id] for id, _ in route), instance.capacity):
        yield f"{which} carries {load:.10g}, above the capacity of {instance.capacity:.10g}."
