"""The best affine rule for given routes: rows (5.21)-(5.25) and (5.30), as a linear program."""

from collections.abc import Iterable

from snd_lib.core.mip import Affine, Expr, Model, Solution, total, worst_case
from snd_lib.core.run import Run
from snd_lib.synchromodal.instance import Hinterland
from snd_lib.synchromodal.plan import HinterlandPlan, Lot, Trip
from snd_lib.synchromodal.releases import adjusting_can_pay, as_rule, centre, release
from snd_lib.synchromodal.timing import in_sequence, merged, without_idle_trips

MOST_SLOPES = 20_000


def with_rule(
    instance: Hinterland, routing: HinterlandPlan, run: Run, adapt: bool = True
) -> HinterlandPlan | None:
    """The routes, timed for the least worst case. None if the time runs out first.

    adapt: of those rules, take the cheapest at the centre of the set, and of those the earliest.
    """
    model, trips, budget = Model(), routing.trips, instance.budget
    names = _reacts_to(instance, routing)
    depart = [Affine.rule(model, own) for own in names]
    late: dict[int, Affine] = {}

    def require(row: Affine) -> None:
        model.add(worst_case(model, row, budget) <= 0)

    ready = {barge.id: barge.ready for barge in instance.barges}
    for trip, leaves in zip(trips, depart, strict=True):
        if trip.barge in ready:
            require(ready.pop(trip.barge) - leaves)
    for first, second in dict.fromkeys(routing.handovers()):  # (5.21)-(5.23)
        lag = trips[first].duration(instance) + instance.node(trips[first].destination).service_time
        require(depart[first] + lag - depart[second])
    due = {k.id: k.due for k in instance.commodities}
    for order, _, taken in routing.lots:
        first, last = taken[0], taken[-1]
        require(release(instance, order) - depart[first])  # (5.24)
        if instance.late_penalty is not None and last not in late:
            late[last] = Affine.rule(model, names[last])
            require(-late[last])
        require(
            depart[last] + trips[last].duration(instance) - due[order] - late.get(last, 0)
        )  # (5.25)
    lateness, middle = sum(late.values(), Affine()), centre(instance)
    aims = [worst_case(model, lateness, budget)]
    aims += [lateness.at(middle), total(leaves.at(middle) for leaves in depart)] * adapt
    if (solution := in_turn(model, aims, run)) is None:
        return None
    timed = [
        Trip(
            *trip[:3],
            as_rule(instance, depart[n], solution),
            as_rule(instance, late[n], solution) if n in late else None,
        )
        for n, trip in enumerate(trips)
    ]
    return merged(instance, timed, routing.lots)


def in_turn(model: Model, aims: Iterable[Expr], run: Run) -> Solution | None:
    """Minimise each aim, without giving up anything on those before it."""
    best = None
    for aim in aims:
        model.add_cost(aim)
        if (solution := model.solve(run)).outcome != "optimal":
            break
        model.add_cost(-aim)
        model.add(aim <= solution[aim])
        best = solution
    return best


def with_own_trucks(instance: Hinterland, plan: HinterlandPlan) -> HinterlandPlan:
    """A timed plan's routes, where lots share a truck only to share its lateness.

    No affine rule can follow the later of two releases, so a truck adapts best with one order.
    """
    due, trips, lots = {k.id: k.due for k in instance.commodities}, list(plan.trips), []
    for order, quantity, taken in plan.lots:
        own = list(taken)
        for step, position in enumerate(taken):
            trip = plan.trips[position]
            late = trip.depart.at(instance.widths) + trip.duration(instance) > due[order]
            if trip.barge is None and not (late and position == taken[-1]):
                own[step] = len(trips)
                trips.append(trip)
        lots.append(Lot(order, quantity, own))
    return without_idle_trips(HinterlandPlan(trips, lots))


def _reacts_to(instance: Hinterland, routing: HinterlandPlan) -> list[list[str]]:
    """The uncertain orders upstream of each trip. Under a budget, any order's delay is news."""
    if adjusting_can_pay(instance) and len(routing.trips) * len(instance.widths) <= MOST_SLOPES:
        return [list(instance.widths)] * len(routing.trips)
    upstream = [set(aboard) for aboard in routing.cargo()]
    for position, before in in_sequence(routing):
        upstream[position].update(*(upstream[other] for other in before))
    return [[id for id in instance.widths if id in own] for own in upstream]
