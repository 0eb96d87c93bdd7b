"""The independent checker: (4.1) for each day, and each customer's spread."""

import math
from collections.abc import Iterator, Sequence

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
from snd_lib.routing.consistent.instance import Rounds, require_rounds
from snd_lib.routing.consistent.plan import TourPlan


def check(instance: Rounds, plan: TourPlan) -> Verdict:
    """Recompute a plan's feasibility and cost."""
    require_rounds(instance)
    require_plan(plan, TourPlan)
    faults = [
        f"Day {day}: {fault}"
        for day in {**instance.days, **plan.tours}
        for fault in _tour_faults(instance, instance.days.get(day, ()), plan.tours.get(day, ()))
    ]
    for id, times in plan.arrivals().items():
        if instance.spread is not None and not at_most(max(times), min(times) + instance.spread):
            span = f"from {min(times):.10g} to {max(times):.10g}"
            faults.append(
                f"The arrivals at '{id}' run {span}, more than {instance.spread:.10g} apart."
            )
    if faults:
        return Verdict(tuple(faults), {}, math.inf)
    driven = math.fsum(length(instance, tour) for tour in plan.tours.values())
    return Verdict((), {"distance": driven}, driven)


def _tour_faults(instance: Rounds, wanted: Sequence[str], tour: Sequence[Stop]) -> Iterator[str]:
    if faults := [*cover_faults([stop.customer for stop in tour], wanted)]:
        yield from faults
        return
    times = reached(instance, tour, 0, {each.id: each.service_time for each in instance.customers})
    yield from timing_faults(instance, tour, times, instance.waiting)
    if instance.duration is not None and not at_most(times[-1], instance.duration):
        yield f"the tour takes {times[-1]:.10g}, above the limit of {instance.duration:.10g}."
