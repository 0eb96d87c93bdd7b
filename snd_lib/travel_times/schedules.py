"""A master problem's copy of the second stage for one scenario: the rows (3.37)-(3.47)."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from snd_lib.core.mip import Expr, Model, total
from snd_lib.core.run import Run
from snd_lib.travel_times.problem import Problem

Slot = tuple[int, int]  # an arc, and the name of a consolidation on it
Scenario = Mapping[Slot, float]  # δ, wherever it is not zero
MARGIN = 1 + 1e-6  # on the best cost, so that rounding cannot cut the best plan off
LEAST_RANGE = 0.01  # of lateness in a model. Presolve may fix a narrower one at its upper end.
ORDINARY_COSTS = (2**6, 2**14)
OUTDATED = 16  # a master is built again once the best cost has fallen by this factor


class CostScale(NamedTuple):
    """How a master counts the second stage, given the `best` cost when it was built.

    The largest term in a row of costs may be a huge penalty. So `Model` cannot tell from the row
    how small a cost still matters.
    """

    best: float

    @property
    def unit(self) -> float:
        least, most = ORDINARY_COSTS
        usual = self.best or least
        return 2.0 ** math.floor(math.log2(usual / min(max(usual, least), most)))

    def outdated_by(self, cost: float) -> bool:
        return cost * OUTDATED < self.best


class Use(NamedTuple):
    """How a commodity may use an arc. Its nominal departure lies from `opens` to `closes`.

    taken: x of the thesis. seats: z, by consolidation.
    earliest, latest: tighter limits on the departure, times x.
    """

    taken: Expr
    seats: Mapping[int, Expr]
    opens: float
    closes: float
    earliest: Expr
    latest: Expr


@dataclass
class Schedules:
    """Adds copies of the second stage to a model whose first stage is `uses`, by (k, a).

    led: a consolidation is named after a commodity that is in it, and needs no time of its own.
    pull: the most holding cost that postponing trucks by a tick can save.
    """

    model: Model
    problem: Problem
    uses: Mapping[tuple[int, int], Use]
    led: bool
    pull: float
    run: Run = field(default_factory=Run)

    def add_nominal(self) -> Expr:
        """(3.28)-(3.35), with hard due times. Returns the holding cost."""
        return self._add({}, [0.0 for _ in self.problem.penalty])

    def add(self, scenario: Scenario, most: float) -> Expr:
        """Returns the second-stage cost. Only plans where it is at most `most` need be right."""
        if self.problem.strict:
            return self._add(scenario, [0.0 for _ in self.problem.penalty])
        return self._add(scenario, self._latest_arrivals(scenario, most))

    def _latest_arrivals(self, scenario: Scenario, most: float) -> list[float]:
        """M₁: how late each commodity can be in a best schedule."""
        problem, ticks = self.problem, self.problem.ticks
        delays = [
            (max(0, d) * problem.deviation[a], ticks.travel[a]) for (a, _), d in scenario.items()
        ]
        added = sum(delay for delay, _ in delays)
        stretch = max((delay / travel for delay, travel in delays), default=0)
        # After the last due time, some truck is always moving.
        endless = max(ticks.due) + 2 * sum(
            ticks.due[k] - ticks.release[k] for k in ticks.commodities
        )
        limits = []
        for k, g in enumerate(problem.penalty):
            forced = min(added, stretch * ticks.due[k])
            limits.append(min(forced if g > self.pull else endless, most / g if g else math.inf))
        return [limit and max(limit, LEAST_RANGE / ticks.scale) for limit in limits]

    def _add(self, scenario: Scenario, allowance: list[float]) -> Expr:
        """A departure is counted from the earliest that it can be, which keeps each M small."""
        model, problem, ticks = self.model, self.problem, self.problem.ticks
        scale = ticks.scale
        shift = {slot: delta * problem.deviation[slot[0]] for slot, delta in scenario.items()}
        gained = -sum(min(0, time) for time in shift.values())
        waits: dict[tuple[int, int], list[Expr | float]] = defaultdict(list)
        windows: dict[tuple[int, int], tuple[Expr, float, float]] = {}
        for (k, a), use in self.uses.items():
            self.run.check("building the master")
            sooner = min(gained, use.opens - ticks.release[k])
            later = allowance[k] + gained
            opens, offset = use.opens - sooner, model.var()
            depart = offset + scale * opens * use.taken
            model.add(depart <= scale * (use.latest + later * use.taken))  # (3.40)
            model.add(depart >= scale * (use.earliest - gained * use.taken))
            windows[k, a] = offset + scale * opens, scale * opens, scale * (use.closes + later)
            extra = total(shift[a, r] * z for r, z in use.seats.items() if (a, r) in shift)
            waits[k, ticks.tail[a]].append(depart)
            waits[k, ticks.head[a]].append(-depart - scale * (ticks.travel[a] * use.taken + extra))
        costs = []
        for k in ticks.commodities:
            late = model.var(upper=scale * allowance[k])
            waits[k, ticks.origin[k]].append(-scale * ticks.release[k])
            waits[k, ticks.destination[k]].append(scale * ticks.due[k] + late)
            costs.append(problem.penalty[k] / scale * late)
        for (k, i), terms in waits.items():
            wait = model.var()
            model.add(wait == total(terms))  # (3.43); with w >= 0 it implies (3.37)-(3.39)
            costs.append(ticks.holding[k][i] / scale * wait)
        self._leave_together(windows)
        return total(costs)

    def _leave_together(self, windows: Mapping[tuple[int, int], tuple[Expr, float, float]]) -> None:
        """(3.41) and (3.42). `windows` holds each departure with its least and greatest value."""
        model = self.model
        riders: dict[Slot, list[int]] = defaultdict(list)
        for (k, a), use in self.uses.items():
            for r in use.seats:
                riders[a, r].append(k)
        for (a, r), commodities in riders.items():
            self.run.check("building the master")
            if self.led:
                together, first, last = windows[r, a]
            else:
                first = min(windows[k, a][1] for k in commodities)
                last = max(windows[k, a][2] for k in commodities)
                together = model.var(lower=first, upper=last)
            for k in (k for k in commodities if not (self.led and k == r)):
                (depart, opens, closes), apart = windows[k, a], 1 - self.uses[k, a].seats[r]
                model.add(depart - together <= max(0, closes - first) * apart)
                model.add(together - depart <= max(0, last - opens) * apart)
