"""The independent checker of plans under uncertain travel times.

It reads the raw instance and shares no code with the models. Where they have a time for each
consolidation, it has a wait for each commodity and terminal, and a price for each wait.
"""

import math
from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

from snd_lib.core.errors import InputError, SolverError
from snd_lib.core.mip import Expr, Model, Solution, Var, total
from snd_lib.core.numbers import number
from snd_lib.core.options import Options
from snd_lib.core.run import Run, Stopped
from snd_lib.network import check as nominal
from snd_lib.network.check import Verdict
from snd_lib.network.instance import Commodity, Instance
from snd_lib.network.plan import Plan
from snd_lib.travel_times.instance import require_uncertainty
from snd_lib.travel_times.plan import HedgedPlan

DIGITS = 10  # significant, in costs that come from a linear program


class _Trip(NamedTuple):
    """`rates` has a holding cost for each terminal on the way, the last being the destination."""

    commodity: Commodity
    dispatches: list[int]
    rates: list[float]
    penalty: float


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
        if strict and (late := audit.can_be_late(budget)):
            return Verdict(tuple(f"Commodity '{id}' can be late." for id in late), {}, math.inf)
        scenarios = [audit.worst_scenario(budget)]
    holding, lateness = map(fmean, zip(*map(audit.second_stage, scenarios), strict=True))
    costs = {**on_time.costs, "holding": holding, "lateness": lateness}
    places = DIGITS - len(str(int(sum(costs.values()))))
    costs = {part: round(cost, places) + 0.0 for part, cost in costs.items()}
    return Verdict((), costs, round(sum(costs.values()), places))


class _Audit:
    def __init__(self, instance: Instance, plan: Plan, strict: bool, run: Run) -> None:
        dispatches = plan.dispatches(instance)
        arcs = [instance.arc(d.origin, d.destination) for d in dispatches]
        self.nominal = [arc.travel_time for arc in arcs]
        self.deviation = [arc.deviation or 0 for arc in arcs]
        self.run, self.trips = run, []
        self.zero = min(k.release for k in instance.commodities)
        position = {d.leg: r for r, d in enumerate(dispatches)}
        for k in instance.commodities:
            legs = plan.routes[k.id]
            stops = [k.origin, *(leg.destination for leg in legs)]
            rates = [instance.holding_cost(k, stop) * k.quantity for stop in stops]
            self.trips.append(_Trip(k, [position[leg] for leg in legs], rates, k.late_penalty or 0))
        if strict:
            steep = 2 * sum(sum(trip.rates) for trip in self.trips) or 1
            self.trips = [trip._replace(penalty=steep) for trip in self.trips]

    def second_stage(self, scenario: Sequence[float]) -> tuple[float, float]:
        """The least holding cost plus penalty, as its two parts."""
        model, holding, penalties = Model(), [], []
        depart = [model.var() for _ in scenario]
        for k, dispatches, rates, penalty in self.trips:
            late, ready = model.var(), total([k.release - self.zero])
            waits = [model.var() for _ in rates]
            for r, wait in zip(dispatches, waits, strict=False):
                model.add(ready + wait == depart[r])
                ready = depart[r] + self.nominal[r] + scenario[r] * self.deviation[r]
            model.add(ready + waits[-1] == k.due - self.zero + late)
            holding += [rate * wait for rate, wait in zip(rates, waits, strict=True)]
            penalties.append(penalty * late)
        model.add_cost(total(holding + penalties))
        solution = self._solve(model)
        return solution[total(holding)], solution[total(penalties)]

    def worst_scenario(self, budget: float) -> list[float]:
        """Maximise the dual of `second_stage` over the corners of the uncertainty set."""
        model, trucks = Model(), range(len(self.nominal))
        unit = max(max(trip.penalty, *trip.rates) for trip in self.trips) or 1
        balance: list[list[Expr]] = [[] for _ in trucks]
        slope: list[list[Expr]] = [[] for _ in trucks]
        relief = [0.0 for _ in trucks]
        for k, dispatches, rates, penalty in self.trips:
            floors = [*[-math.inf] * len(dispatches), -penalty / unit]
            price = [model.var(lower=f, upper=r / unit) for f, r in zip(floors, rates, strict=True)]
            model.add_cost((k.release - self.zero) * price[0] - (k.due - self.zero) * price[-1])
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

    def can_be_late(self, budget: float) -> list[str]:
        """Follow every chain of dispatches forward, keeping its latest arrival for each spend."""
        parts = {1: (1, 0), budget % 1: (0, 1), 0: (0, 0)}
        arrivals: list[dict[tuple[int, int], float]] = []
        for r, nominal_time in enumerate(self.nominal):
            starts = [
                start
                for trip in self.trips
                for n, s in enumerate(trip.dispatches)
                if s == r
                for start in (
                    arrivals[trip.dispatches[n - 1]] if n else {(0, 0): trip.commodity.release}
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
            k.id
            for k, dispatches, _, _ in self.trips
            if max(arrivals[dispatches[-1]].values()) > k.due + 1e-12 * max(1, k.due)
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
        solution = model.solve(self.run, gap=1e-8, heuristics=False)
        if solution.outcome == "stopped":
            raise Stopped
        if solution.values is None:
            raise SolverError(
                f"The checker's model was {solution.outcome}. Rescale extreme numbers."
            )
        return solution
