"""The independent checker of plans under uncertain travel times.

It reads the raw instance and shares no code with the models. Where they have a time for each
consolidation, it has a wait for each commodity and terminal, and a price for each wait.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from statistics import fmean
from typing import NamedTuple

import numpy as np

from snd_lib.core.errors import InputError, SolverError
from snd_lib.core.interrupts import stop_on_interrupt
from snd_lib.core.mip import Expr, Model, Solution, Var, total
from snd_lib.core.numbers import exact, exact_time, number
from snd_lib.core.options import Options
from snd_lib.core.run import Run, Stopped
from snd_lib.core.tolerances import NOISE, at_most
from snd_lib.network import check as nominal
from snd_lib.network.check import Verdict
from snd_lib.network.instance import Instance
from snd_lib.network.plan import Plan
from snd_lib.travel_times.instance import require_uncertainty
from snd_lib.travel_times.plan import HedgedPlan

DIGITS = 10  # significant, in costs that come from a linear program
ORDINARY_RANGE = 1e3  # between the largest rate and the smallest


class _Trip(NamedTuple):
    """`rates` has a holding cost for each terminal on the way, the last being the destination."""

    id: str
    release: float
    due: float
    dispatches: list[int]
    rates: list[float]
    penalty: float


class _Attack(NamedTuple):
    """What one trip costs under some whole and fractional deviations, which are δ by dispatch."""

    cost: float
    wholes: int
    parts: int
    deltas: dict[int, float]


@stop_on_interrupt()
def check(
    instance: Instance, plan: Plan, budget: float | None = None, *, strict: bool = False
) -> Verdict:
    """Recompute a plan's nominal feasibility, and its cost in the worst case within `budget`.

    Without a budget, the cost is the mean over the scenarios that a stochastic plan carries.
    """
    return verdict(instance, plan, budget, strict, Run(Options(progress=False)))


def verdict(
    instance: Instance, plan: Plan, budget: float | None, strict: bool, run: Run
) -> Verdict:
    require_uncertainty(instance, strict)
    if not (on_time := nominal.check(instance, plan)):
        return on_time
    audit = _Audit(instance, plan, strict, run)
    if budget is None:
        scenarios = plan.scenarios if isinstance(plan, HedgedPlan) else ()
        if not scenarios:
            raise InputError("This plan carries no scenarios to average over. Give a budget.")
        if any(len(s) != len(audit.nominal) or max(map(abs, s)) > 1 for s in scenarios):
            return Verdict(("A scenario lacks a δ from -1 to 1 for each dispatch.",), {}, math.inf)
    else:
        budget = number("budget", budget)
        late = audit.can_be_late(budget)
        if strict and late:
            return Verdict(tuple(f"Commodity '{id}' can be late." for id in late), {}, math.inf)
        audit.cap_penalties(but=late)
        scenarios = [audit.worst_scenario(budget)]
    means = map(fmean, zip(*audit.second_stage(scenarios), strict=True))
    holding, lateness = (float(f"{mean:.{DIGITS}g}") for mean in means)
    costs = {**on_time.costs, "holding": holding, "lateness": lateness}
    return Verdict((), costs, float(sum(map(exact, costs.values()))))


def worst_scenario(
    instance: Instance, plan: Plan, budget: float, strict: bool, run: Run
) -> list[float]:
    """δ for each dispatch in the worst case of a plan that passes the check."""
    return _Audit(instance, plan, strict, run).worst_scenario(budget)


class _Audit:
    """Times count from the first release, in a unit near the plan's shortest travel time."""

    def __init__(self, instance: Instance, plan: Plan, strict: bool, run: Run) -> None:
        dispatches = plan.dispatches(instance)
        arcs = [instance.arc(d.origin, d.destination) for d in dispatches]
        unit = 2.0 ** round(math.log2(min(arc.travel_time for arc in arcs)))
        self.nominal = [arc.travel_time / unit for arc in arcs]
        self.deviation = [(arc.deviation or 0) / unit for arc in arcs]
        self.run, self.trips = run, list[_Trip]()
        zero = exact_time(min(k.release for k in instance.commodities))
        position = {d.leg: r for r, d in enumerate(dispatches)}
        for k in instance.commodities:
            legs = plan.routes[k.id]
            stops = [k.origin, *(leg.destination for leg in legs)]
            rates = [instance.holding_cost(k, stop) * k.quantity * unit for stop in stops]
            release, due = (float(exact_time(time) - zero) / unit for time in (k.release, k.due))
            penalty = math.inf if strict else (k.late_penalty or 0) * unit
            rides = [position[leg] for leg in legs]
            self.trips.append(_Trip(k.id, release, due, rides, rates, penalty))
        # A penalty above all holding rates together is paid only if that cannot be avoided. Any
        # larger one gives the same schedule, and would hide the holding costs from a solver.
        self.steep = 2 * sum(sum(trip.rates) for trip in self.trips)
        if strict:
            self.cap_penalties(but=())

    def cap_penalties(self, but: Iterable[str]) -> None:
        """A steep penalty's size is of no account for a commodity that cannot be made late."""
        steep, kept = self.steep, set(but)
        self.trips = [
            trip if trip.id in kept else trip._replace(penalty=min(trip.penalty, steep))
            for trip in self.trips
        ]

    def second_stage(self, scenarios: Iterable[Sequence[float]]) -> Iterator[tuple[float, float]]:
        """In each scenario, the least holding cost plus penalty, as its two parts."""
        model = Model(precise=True)
        depart, travel = ([model.var() for _ in self.nominal] for _ in range(2))
        holding: list[tuple[float, Var]] = []
        penalties: list[tuple[float, Var]] = []
        for _, release, due, dispatches, rates, penalty in self.trips:
            weight = min(penalty, self.steep) if self.steep else float(penalty > 0)
            late, ready = model.var(cost=weight), total([release])
            waits = [model.var(cost=rate) for rate in rates]
            for r, wait in zip(dispatches, waits, strict=False):
                model.add(ready + wait == depart[r])
                ready = depart[r] + travel[r]
            model.add(ready + waits[-1] == due + late)
            holding += zip(rates, waits, strict=True)
            penalties.append((penalty, late))
        for scenario in scenarios:
            for r, delta in enumerate(scenario):
                time = self.nominal[r] + delta * self.deviation[r]
                model.set_bounds(travel[r], time, time)
            solution = self._solve(model)
            yield _paid(holding, solution), _paid(penalties, solution)

    def worst_scenario(self, budget: float) -> list[float]:
        """Maximise the dual of `second_stage` over the corners of the uncertainty set."""
        charged = sorted(rate for t in self.trips for rate in (t.penalty, *t.rates) if rate)
        trucks = range(len(self.nominal))
        if not (charged and budget):
            return [0.0 for _ in trucks]
        if sum(len(trip.dispatches) for trip in self.trips) == len(trucks):
            return self._worst_without_sharing(budget)
        smallest, largest = charged[0], charged[-1]
        unit = min(largest, max(smallest * ORDINARY_RANGE, largest / ORDINARY_RANGE**2))
        model = Model(precise=largest > 100 * unit)
        balance: list[list[Expr]] = [[] for _ in trucks]
        slope: list[list[Expr]] = [[] for _ in trucks]
        relief = [0.0 for _ in trucks]
        for _, release, due, dispatches, rates, penalty in self.trips:
            floors = [*[-math.inf] * len(dispatches), -penalty / unit]
            price = [model.var(lower=f, upper=r / unit) for f, r in zip(floors, rates, strict=True)]
            model.add_cost(release * price[0] - due * price[-1])
            for n, r in enumerate(dispatches):
                balance[r].append(price[n] - price[n + 1])
                slope[r].append(-price[n + 1])
                relief[r] += rates[n + 1] / unit
        sizes = {1.0: math.floor(budget), budget % 1: 1}
        picks: list[dict[float, Var]] = [{} for _ in trucks]
        for r, at_stake in enumerate(self._at_stake()):
            model.add(total(balance[r]) == 0)
            model.add_cost(-self.nominal[r] * total(slope[r]))
            for delta in (sign * size for size in sizes if size for sign in (1, -1)):
                helps, hurts = (at_stake / unit, relief[r])[:: 1 if delta > 0 else -1]
                picked, gain = model.binary(), model.var(cost=-abs(delta) * self.deviation[r])
                model.add(gain <= helps * picked)
                model.add(gain <= math.copysign(1, delta) * total(slope[r]) + hurts * (1 - picked))
                picks[r][delta] = picked
            model.add(total(picks[r].values()) <= 1)
        for size, count in sizes.items():
            model.add(total(z for p in picks for d, z in p.items() if abs(d) == size) <= count)
        solution = self._solve(model)
        return [sum(delta for delta, z in p.items() if solution[z] > 0.5) for p in picks]

    def _worst_without_sharing(self, budget: float) -> list[float]:
        """The trips are independent, so a knapsack divides the budget among them. It is fast."""
        whole, part = min(math.floor(budget), len(self.nominal)), budget % 1
        most = np.zeros((whole + 1, 1 + bool(part)))  # by whole and fractional deviations allowed
        choices = []
        for trip in self.trips:
            attacks = list(self._attacks(trip, whole, part))
            reached = np.full((len(attacks), *most.shape), -np.inf)
            for n, (cost, wholes, parts, _) in enumerate(attacks):
                reached[n, wholes:, parts:] = cost + most[: -wholes or None, : -parts or None]
            choices.append((attacks, reached.argmax(axis=0)))
            most = reached.max(axis=0)
        scenario, left = [0.0 for _ in self.nominal], (whole, int(bool(part)))
        for attacks, best in reversed(choices):
            _, wholes, parts, deltas = attacks[best[left]]
            left = left[0] - wholes, left[1] - parts
            for r, delta in deltas.items():
                scenario[r] = delta
        return scenario

    def _attacks(self, trip: _Trip, whole: int, part: float) -> Iterator[_Attack]:
        """A commodity alone waits where that is cheapest, so only its total delay matters."""
        rides = sorted(trip.dispatches, key=self.deviation.__getitem__, reverse=True)
        slack = trip.due - trip.release - sum(self.nominal[r] for r in rides)
        spends = product(range(min(whole, len(rides)) + 1), range(1 + bool(part)), (1, -1))
        for wholes, parts, sign in spends:
            sizes = zip(rides, [1.0] * wholes + [part] * parts, strict=False)
            deltas = {r: sign * size for r, size in sizes}
            spare = slack - sum(delta * self.deviation[r] for r, delta in deltas.items())
            late = 0 if at_most(-spare, 0, trip.due) else -spare
            cost = min(trip.rates) * max(0, spare) + trip.penalty * late
            yield _Attack(cost, wholes, parts, deltas)

    def can_be_late(self, budget: float) -> list[str]:
        """Follow every chain of dispatches forward, keeping its latest arrival for each spend."""
        parts = {1: (1, 0), budget % 1: (0, 1), 0: (0, 0)}
        arrivals: list[dict[tuple[int, int], float]] = []
        boarding: list[list[tuple[_Trip, int]]] = [[] for _ in self.nominal]
        for trip in self.trips:
            for n, r in enumerate(trip.dispatches):
                boarding[r].append((trip, n))
        for r, nominal_time in enumerate(self.nominal):
            starts = [
                start
                for trip, n in boarding[r]
                for start in (
                    arrivals[trip.dispatches[n - 1]] if n else {(0, 0): trip.release}
                ).items()
            ]
            arrivals.append({})
            for (whole, partial), time in starts:
                for delta, (more_whole, more_partial) in parts.items():
                    spend = whole + more_whole, partial + more_partial
                    if spend[0] <= budget and spend[1] <= 1:
                        arrival = time + nominal_time + delta * self.deviation[r]
                        arrivals[r][spend] = max(arrival, arrivals[r].get(spend, arrival))
        return [
            trip.id
            for trip in self.trips
            if not at_most(max(arrivals[trip.dispatches[-1]].values()), trip.due)
        ]

    def _at_stake(self) -> list[float]:
        """For each dispatch, every rate of every commodity that its delay can reach."""
        reached: list[set[int]] = [set() for _ in self.nominal]
        legs = [
            (r, n, t) for t, trip in enumerate(self.trips) for n, r in enumerate(trip.dispatches)
        ]
        for r, n, t in sorted(legs, reverse=True):  # dispatches come in order of departure
            reached[r].update([t], *(reached[s] for s in self.trips[t].dispatches[n + 1 : n + 2]))
        stakes = [trip.penalty + sum(trip.rates) for trip in self.trips]
        return [sum(stakes[t] for t in some) for some in reached]

    def _solve(self, model: Model) -> Solution:
        solution = model.solve(self.run, gap=NOISE, heuristics=False)
        if solution.outcome == "stopped":
            raise Stopped
        if solution.values is None:
            raise SolverError(
                f"The checker's model was {solution.outcome}. Rescale extreme numbers."
            )
        return solution


def _paid(charges: Iterable[tuple[float, Var]], solution: Solution) -> float:
    """Each rate times its time. A time that is only noise costs nothing, whatever the rate."""
    times = ((rate, solution[time]) for rate, time in charges if rate)
    return sum(rate * time for rate, time in times if time > NOISE)
