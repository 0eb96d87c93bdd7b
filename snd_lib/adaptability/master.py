"""The scenario-based problem (6.11): each plan must serve the scenarios that it was given."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from snd_lib.adaptability.problem import Problem, Scenarios, cleaned
from snd_lib.core.arrays import Floats
from snd_lib.core.errors import IncompleteError
from snd_lib.core.mip import Model
from snd_lib.core.mip.expression import Constraint
from snd_lib.core.run import Run, Stopped
from snd_lib.core.tolerances import CONTRADICTION

DECIMALS = 10  # that a decision of size 1 keeps. The rest is a solver's noise.


class Share(NamedTuple):
    """One plan of a node."""

    scenarios: Scenarios = ()
    plan: Floats | None = None
    cost: float = -math.inf
    fixed: bool = False


class Master:
    def __init__(self, problem: Problem, run: Run) -> None:
        self.problem, self.run = problem, run
        self.whole = np.array([own.kind == "integer" for own in problem.columns.values()])
        self.lower, self.upper = np.array([own[2:] for own in problem.columns.values()]).T
        self.decimals = DECIMALS - np.floor(np.log10(problem.units)).astype(int)

    def child(
        self, shares: Sequence[Share], k: int, scenario: Floats, cutoff: float
    ) -> list[Share] | None:
        """With one more scenario for plan k. None if that costs well above `cutoff`."""
        shares = [*shares]
        shares[k] = own = shares[k]._replace(scenarios=(*shares[k].scenarios, scenario))
        if self.problem.shared:
            return self._solved(shares, cutoff)
        alone = self._priced(own) if own.fixed else self._solved([own], cutoff)  # Remark 6.2
        return alone and [*shares[:k], *alone, *shares[k + 1 :]]

    def first_stage(self, model: Model) -> list[int]:
        return [self._column(model, n, None) for n in range(self.problem.shared)]

    def second_stage(
        self, model: Model, first: list[int], given: Floats | None = None
    ) -> list[int]:
        """One plan with its certain rows. Gives the model's variable for each column."""
        at = first + [self._column(model, n, given) for n in range(len(first), len(self.whole))]
        for row in self.problem.certain:
            model.add(Constraint({at[n]: c for n, c in row.terms.items()}, row.lower, row.upper))
        return at

    def cleaned(self, values: Floats) -> Floats:
        rounded = np.array([*map(round, values.tolist(), self.decimals.tolist())])
        return cleaned(rounded, self.whole, self.lower, self.upper)

    def _priced(self, share: Share) -> list[Share] | None:
        assert share.plan is not None
        cost, *misses = self.problem.forms(share.plan) @ np.append(share.scenarios[-1], 1)
        served = max(misses, default=0) <= self.problem.instance.tolerance / 2
        return [share._replace(cost=max(share.cost, float(cost)))] if served else None

    def _solved(self, shares: list[Share], cutoff: float) -> list[Share] | None:
        """A plan without scenarios is left out."""
        if (known := max(share.cost for share in shares)) >= cutoff:
            return None
        model, places = Model(), dict[int, list[int]]()
        # The cutoff is a hair below a plan's cost, and a solver cannot tell the two apart.
        most = cutoff + CONTRADICTION * self.problem.cost_scale(cutoff)
        θ = model.var(lower=known, upper=most, cost=1, unit=self.problem.scales.cost).index
        first = self.first_stage(model)
        for k, share in enumerate(shares):
            if share.scenarios or share.fixed:
                places[k] = at = self.second_stage(
                    model, first, share.plan if share.fixed else None
                )
                for rows in map(self.problem.rows_at, share.scenarios):
                    self.run.check("building a model")
                    for r, row in enumerate(rows):
                        terms = {at[n]: c for n, c in row.terms.items()} | ({} if r else {θ: -1.0})
                        model.add(Constraint(terms, -math.inf, -row.constant))
        point = model.solve(self.run, gap=0, heuristics=False)
        if point.outcome == "unbounded":
            raise IncompleteError("The cost has no lower limit. Give each decision its limits.")
        if point.outcome == "infeasible":
            return None
        if point.outcome != "optimal" or point.values is None:
            raise Stopped
        for k, at in places.items():
            shares[k] = shares[k]._replace(
                plan=self.cleaned(point.values[at]), cost=point.objective
            )
        return shares

    def _column(self, model: Model, n: int, given: Floats | None) -> int:
        lower, upper = (self.lower[n], self.upper[n]) if given is None else (given[n], given[n])
        integer, unit = bool(self.whole[n]), self.problem.units[n]
        return model.var(lower=lower, upper=upper, integer=integer, unit=unit).index
