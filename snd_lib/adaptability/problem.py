"""A `TwoStage` as arrays. Affine rules become constant plans with uncertain rows, as in (6.9)."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from snd_lib.adaptability.expression import SIGNS, Key
from snd_lib.adaptability.instance import TwoStage, Variable
from snd_lib.adaptability.plan import Menu
from snd_lib.adaptability.scales import scales_of
from snd_lib.core.arrays import Floats, Indices
from snd_lib.core.mip import Expr, Model, Var
from snd_lib.core.mip.expression import Constraint
from snd_lib.core.numbers import plain
from snd_lib.core.run import Run

Row = dict[tuple[int, int], float]  # by column and parameter. -1 stands for none.
Scenarios = Sequence[Floats]
_SIDES = {"<=": (-np.inf, 0.0), ">=": (0.0, np.inf), "=": (0.0, 0.0)}


class Entries(NamedTuple):
    rows: Indices
    columns: Indices
    parameters: Indices
    values: Floats


class Problem:
    """A plan's `columns` are the first stage's, and then its own constants and slopes.

    box: the parameters' `ranges`, and lastly that of the constant 1.
    certain: the rows that every plan keeps, by Observation 6.2.
    Row 0 of the uncertain ones is the cost. The others are at most 0.
    Every row but the cost is divided by its scale, so a miss compares with the tolerance as it is.
    sizes, units: a usual value of each parameter, and of each column.
    """

    def __init__(self, instance: TwoStage) -> None:
        self.instance, self.parameters = instance, instance.names("uncertain")
        self.ranges = np.array([instance.variables[id][2:] for id in self.parameters]).reshape(
            -1, 2
        )
        self.box = np.vstack([self.ranges, (1, 1)])
        self.convex = all(instance.variables[id].kind != "integer" for id in self.parameters)
        self.shared = len(instance.names("first"))
        self.columns = self._columns()
        self.scales = scales = scales_of(instance)
        self.sizes = np.array([scales.sizes[id] for id in self.parameters])
        self.units = [scales.sizes[id] / scales.sizes[p] for id, p in self.columns]
        self._position = {key: n for n, key in enumerate(self.columns)} | {("", ""): -1}
        self._parameter = {id: n for n, id in enumerate(self.parameters)} | {"": -1}
        self.certain: list[Constraint] = []
        self.limits: list[Constraint] = []
        uncertain = [self._expanded(instance.cost)]
        for sense, terms in self._stated():
            scale = scales.row(terms)
            row = self._expanded({key: c / scale for key, c in terms.items()})
            if all(column < 0 for column, _ in row):
                self.limits.append(_linear({p: c for (_, p), c in row.items()}, sense))
            elif all(parameter < 0 for _, parameter in row):
                self.certain.append(_linear({n: c for (n, _), c in row.items()}, sense))
            else:
                uncertain += [{key: sign * c for key, c in row.items()} for sign in SIGNS[sense]]
        keys = np.array([(r, *key) for r, row in enumerate(uncertain) for key in row], np.int64).T
        values = np.array([c for row in uncertain for c in row.values()])
        self.entries, self.count = Entries(keys[0], keys[1], keys[2], values), len(uncertain)
        self.uncertain_cost = any(parameter >= 0 for _, parameter in uncertain[0])

    def cost_scale(self, cost: float) -> float:
        """What a difference from this cost is relative to."""
        return max(abs(cost) if math.isfinite(cost) else 0, self.scales.cost)

    def forms(self, plan: Floats) -> Floats:
        """For each uncertain row, its slopes in ξ and lastly its constant."""
        rows, columns, parameters, values = self.entries
        forms = np.zeros((self.count, len(self.parameters) + 1))
        np.add.at(forms, (rows, parameters), values * np.append(plan, 1)[columns])
        return forms

    def rows_at(self, scenario: Floats) -> list[Expr]:
        """The uncertain rows in the columns."""
        rows, columns, parameters, values = self.entries
        sums: list[dict[int, float]] = [{} for _ in range(self.count)]
        weights = (values * np.append(scenario, 1)[parameters]).tolist()
        for r, n, weight in zip(rows.tolist(), columns.tolist(), weights, strict=True):
            if weight:
                sums[r][n] = sums[r].get(n, 0) + weight
        return [Expr(own, own.pop(-1, 0.0)) for own in sums]

    def uncertainty(self, run: Run) -> tuple[Model, list[Var]]:
        model, variables = Model(), [self.instance.variables[id] for id in self.parameters]
        ξ = [
            model.var(lower=v.lower, upper=v.upper, integer=v.kind == "integer", unit=size)
            for v, size in zip(variables, self.sizes.tolist(), strict=True)
        ]
        for row in self.limits:
            model.add(row)
        return model, ξ

    def menu(self, plans: Sequence[Floats]) -> Menu:
        def part(plan: Floats, span: slice) -> dict[Key, float]:
            pairs = zip([*self.columns][span], plan[span].tolist(), strict=True)
            return {key: plain(value) for key, value in pairs if value}

        own = [part(plan, slice(self.shared, None)) for plan in plans]
        slopes: list[dict[str, dict[str, float]]] = [{} for _ in own]
        for k, values in enumerate(own):
            for id, parameter in (key for key in values if key[1]):
                slopes[k].setdefault(id, {})[parameter] = values[id, parameter]
        first = {id: value for (id, _), value in part(plans[0], slice(self.shared)).items()}
        return Menu(
            first, [{id: v for (id, p), v in each.items() if not p} for each in own], slopes
        )

    def plans(self, menu: Menu) -> list[Floats]:
        return [
            np.array(
                [slopes.get(id, {}).get(p, 0) if p else given.get(id, 0) for id, p in self.columns],
                float,
            )
            for given, slopes in zip(
                ({**menu.first, **own} for own in menu.plans), menu.slopes, strict=True
            )
        ]

    def _columns(self) -> dict[Key, Variable]:
        """Along one parameter's range, a rule may run through its own range once."""
        variables, columns = self.instance.variables, {}
        for id in (*self.instance.names("first"), *self.instance.names("second")):
            columns[id, ""] = own = variables[id]
            if own.kind == "affine":
                columns[id, ""] = own._replace(lower=-np.inf, upper=np.inf)
                for parameter, (least, most) in zip(self.parameters, self.ranges, strict=True):
                    steepest = (own.upper - own.lower) / (most - least) if most > least else 0
                    columns[id, parameter] = own._replace(lower=-steepest, upper=steepest)
        return columns

    def _stated(self) -> list[tuple[str, Mapping[Key, float]]]:
        rows = [(row.sense, row.terms) for row in self.instance.rows.values()]
        for id, (_, kind, lower, upper) in self.instance.variables.items():
            for sense, end in ((">=", lower), ("<=", upper)) if kind == "affine" else ():
                rows.append((sense, {(id, ""): 1.0, ("", ""): -end}))
        return rows

    def _expanded(self, terms: Mapping[Key, float]) -> Row:
        row: Row = {}
        for (id, parameter), coefficient in terms.items():
            row[self._position[id, ""], self._parameter[parameter]] = coefficient
            for other in (
                self.parameters if id and self.instance.variables[id].kind == "affine" else ()
            ):
                row[self._position[id, other], self._parameter[other]] = coefficient
        return row


def cleaned(values: Floats, whole: NDArray[np.bool_], lower: Floats, upper: Floats) -> Floats:
    """A solver's values, within their limits, whole where they must be, and without a -0."""
    inside: Floats = np.where(whole, values.round(), values).clip(lower, upper) + 0.0
    return inside


def _linear(terms: dict[int, float], sense: str) -> Constraint:
    constant, (lower, upper) = terms.pop(-1, 0.0), _SIDES[sense]
    return Constraint(terms, lower - constant, upper - constant)
