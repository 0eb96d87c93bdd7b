"""The best affine rule for given routes: rows (5.21)-(5.25) and (5.30), as a linear program."""

from collections.abc import Iterable, Mapping, Sequence

from snd_lib.core.mip import Affine, Expr, Model, Solution, total, worst_case
from snd_lib.core.numbers import exact_time
from snd_lib.core.run import Run, Stopped
from snd_lib.core.tolerances import at_most
from snd_lib.synchromodal.check import check
from snd_lib.synchromodal.instance import Hinterland
from snd_lib.synchromodal.plan import HinterlandPlan, Lot, Rule, Trip
from snd_lib.synchromodal.releases import (
    adjusting_can_pay,
    centre,
    release,
    slopes_in_delays,
    summed,
    time_unit,
    worst_delays,
)
from snd_lib.synchromodal.timing import in_sequence, merged, without_idle_trips

MOST_SLOPES = 20_000
OVERTIME = 0.75  # seconds after the time limit, for giving the last routes their rules

Slopes = Mapping[str, float]


def overtime(run: Run) -> Run:
    """The clock for fitting rules. All fits together pass the limit by at most `OVERTIME`."""
    if run.interrupted:
        return run.overtime(OVERTIME)
    limit = run.options.time_limit
    return run if limit is None else run.overtime(max(0, limit + OVERTIME - run.seconds))


def with_rule(
    instance: Hinterland, routing: HinterlandPlan, run: Run, adapt: bool = True
) -> HinterlandPlan | None:
    """The routes, timed for the least worst case. None if the time runs out first.

    adapt: of those rules, take the cheapest at the centre of the set, and of those the earliest.
    """
    model, unit, middle = Model(precise=True), time_unit(instance), centre(instance)
    try:
        depart, late = _rules_and_rows(model, instance, routing, unit, run)
    except Stopped:
        return None
    lateness = summed(late.values())
    aims = [worst_case(model, lateness, instance.budget)]
    aims += [lateness.at(middle), total(leaves.at(middle) for leaves in depart)] * adapt
    if (solution := in_turn(model, aims, run)) is None:
        return None
    plan = _earliest_rules(
        instance,
        routing,
        [slopes_in_delays(instance, rule, solution, unit) for rule in depart],
        {n: slopes_in_delays(instance, rule, solution, unit) for n, rule in late.items()},
    )
    # The solver may miss a hard due time by its tolerance.
    return plan if instance.late_penalty or check(instance, plan).ok else None


def _rules_and_rows(
    model: Model, instance: Hinterland, routing: HinterlandPlan, unit: float, run: Run
) -> tuple[list[Affine], dict[int, Affine]]:
    """Each trip's departure, and the lateness of those that deliver, counted in `unit`."""
    trips, names = routing.trips, _reacts_to(instance, routing)
    depart = [Affine.rule(model, own) for own in names]
    late: dict[int, Affine] = {}

    def require(row: Affine) -> None:
        run.check("fitting a rule")
        model.add(worst_case(model, row, instance.budget) <= 0)

    ready = {barge.id: barge.ready for barge in instance.barges}
    for trip, leaves in zip(trips, depart, strict=True):
        if trip.barge in ready:
            require(ready.pop(trip.barge) / unit - leaves)
    for first, second in dict.fromkeys(routing.handovers()):  # (5.21)-(5.23)
        require(depart[first] + _lag(instance, trips[first]) / unit - depart[second])
    due = {k.id: k.due for k in instance.commodities}
    for order, _, taken in routing.lots:
        first, last = taken[0], taken[-1]
        require(release(instance, order, 1 / unit) - depart[first])  # (5.24)
        if instance.late_penalty is not None and last not in late:
            late[last] = Affine.rule(model, names[last])
            require(-late[last])
        in_time = (due[order] - trips[last].duration(instance)) / unit
        require(depart[last] - in_time - late.get(last, 0))  # (5.25)
    return depart, late


def _earliest_rules(
    instance: Hinterland,
    routing: HinterlandPlan,
    depart: Sequence[Slopes],
    late: Mapping[int, Slopes],
) -> HinterlandPlan:
    """The plan with these slopes. Its times are worked out afresh, without solver rounding."""
    trips, due = list(routing.trips), {k.id: k.due for k in instance.commodities}
    ready = {barge.id: barge.ready for barge in instance.barges}
    waits_for = [[Rule(0 if trip.barge is None else ready[trip.barge])] for trip in trips]
    urgent: dict[int, float] = {}
    for order, _, taken in routing.lots:
        waits_for[taken[0]].append(Rule(instance.earliest[order], {order: 1}))
        urgent[taken[-1]] = min(due[order], urgent.get(taken[-1], due[order]))
    for n, before in in_sequence(routing):
        cargo = (_later(trips[b].depart, _lag(instance, trips[b])) for b in set(before))
        leaves = _least_above(instance, depart[n], *waits_for[n], *cargo)
        lateness = None
        if n in late:
            overdue = _later(leaves, trips[n].duration(instance), -urgent[n])
            most = _least_above(instance, {}, overdue).base
            on_time = at_most(most, 0, instance.noise_scale(urgent[n]))
            lateness = Rule(0.0) if on_time else _least_above(instance, late[n], overdue, Rule())
        trips[n] = Trip(*trips[n][:3], leaves, lateness)
    return merged(instance, trips, routing.lots)


def _least_above(instance: Hinterland, slopes: Slopes, *others: Rule) -> Rule:
    """The least rule with these slopes that is below none of the others, on any day of the set."""
    bases = []
    for other in others:
        harm = {
            id: other.slopes.get(id, 0) - slopes.get(id, 0) for id in {**other.slopes, **slopes}
        }
        delays = worst_delays(instance, {id: each for id, each in harm.items() if each > 0})
        swing = sum(harm[id] * float(delay) for id, delay in delays.items())
        bases.append(_later(other, swing).base)
    return Rule(max(bases), slopes)


def _later(rule: Rule, *times: float) -> Rule:
    return Rule(float(sum(map(exact_time, (rule.base, *times)))), rule.slopes)


def _lag(instance: Hinterland, trip: Trip) -> float:
    """From a departure until the vehicle and its cargo can go on."""
    return trip.duration(instance) + instance.node(trip.destination).service_time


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
            late = instance.is_later(
                trip.depart.at(instance.widths) + trip.duration(instance), due[order]
            )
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
