"""The integer program (2.13) and its cuts."""

import math
from collections.abc import Collection, Iterator

import numpy as np

from snd_lib.core.arrays import Floats
from snd_lib.core.mip import Expr, Model, total
from snd_lib.core.numbers import common_divisor, fraction
from snd_lib.core.steps import Checked
from snd_lib.core.tolerances import ROUNDING
from snd_lib.routing.cutting import Cut
from snd_lib.routing.demand.exact.capacity import capacity_cuts, crowded
from snd_lib.routing.demand.plan import RoutePlan
from snd_lib.routing.demand.problem import Problem
from snd_lib.routing.flows import fractional_cuts, subtour_cuts
from snd_lib.routing.layers import Layer


class FleetFormulation:
    """`families` are separated at fractional points. The types in `dropped` are not used."""

    def __init__(self, problem: Problem, families: Collection[str]) -> None:
        self.problem, self.families, self.dropped = problem, families, set[int]()
        self.heaviest = problem.instance.demands.extreme(np.ones(problem.n))  # q*
        self.instance, self.stops = problem.instance, [c.id for c in problem.instance.customers]
        self.room = problem.arrays.capacity

    def fresh(self) -> Model:
        problem, model = self.problem, Model()
        self.layers: list[Layer] = []
        for k, vehicle in enumerate(self.instance.vehicles):
            places = [*range(problem.n), problem.depot[k]]
            cost = problem.rate[k] * problem.distance[np.ix_(places, places)]
            cost[:, -1] += problem.fixed[k] / 2  # (2.13a)
            admitted = np.flatnonzero(problem.visits[:, k]).tolist()  # V_k and (2.13i)
            visits = {i: model.binary() for i in admitted}
            most = 0 if k in self.dropped else problem.count[k]
            self.layers.append(
                Layer(model, cost, visits, most, vehicle.id, self.instance.home(vehicle))
            )
        for i in range(problem.n):
            model.add(total(layer.visits.get(i, 0) for layer in self.layers) == 1)  # (2.13e)
        self.variables, self.covers = model.variables, list(self._covers())
        return model

    def separate(self, values: Floats, integral: bool) -> Iterator[Cut]:
        form, terms, layers = self.problem.form, self.problem.terms, self.layers
        families = ("capacity",) if integral else self.families
        for layer, room in zip(layers, self.room, strict=True):
            if "capacity" in families:  # (2.13h)
                yield from capacity_cuts([layer], values, form, terms, room, integral)
            if "subtour" in families:
                yield from subtour_cuts(layer, values)
            if "fractional" in families:
                yield from fractional_cuts(layer, values, self.heaviest / room)
        if "capacity" in families and len(layers) > 1 and not integral:
            yield from capacity_cuts(layers, values, form, terms, self.room.max(), integral)
        if "cover" in families:
            yield from self.covers
        if "fleet" in families:
            yield from self._fleet_cuts(values)

    def checked(self, values: Floats) -> Checked[RoutePlan]:
        tours = [(k, tour) for k, layer in enumerate(self.layers) for tour in layer.tours(values)]
        return self.problem.certified(tours)

    def values(self, plan: RoutePlan) -> Floats:
        values, tours = np.zeros(self.variables), self.problem.tours(plan)
        for k, layer in enumerate(self.layers):
            layer.set(values, [stops for type, stops in tours if type == k])
        return values

    def _covers(self) -> Iterator[Cut]:
        """(2.13j). The multipliers are the reciprocals of those printed, which round nothing."""
        capacity = self.problem.capacity
        sizes = np.unique(capacity).tolist()
        divisor = float(common_divisor([fraction(size) for size in sizes]))
        smallest = np.where(self.problem.visits, capacity, np.inf).min(axis=1)
        for least in sizes:
            members = np.flatnonzero(smallest >= least)
            demand = self.heaviest[members].sum() * (1 - ROUNDING)
            for unit in {*sizes, *[divisor] * (divisor > sizes[-1] / 1000)}:
                if (part := demand / unit % 1) > 1e-6:
                    loads, rests = np.divmod(capacity / unit, 1)
                    weights = (loads + np.minimum(1, rests / part)) * (capacity >= least)
                    row = self._vehicles(weights) >= math.ceil(demand / unit)
                    yield Cut("cover", members.tolist(), row)

    def _fleet_cuts(self, values: Floats) -> Iterator[Cut]:
        """(2.13k), halved, with each vehicle's two edges at the depot counted as one vehicle."""
        problem = self.problem
        weights = np.sum([layer.weights(values) for layer in self.layers], axis=0)[:-1, :-1]
        used = values[[layer.vehicles.index for layer in self.layers]]
        for small in np.unique(self.room)[:-1]:
            bonus = np.ceil(2 * np.maximum(self.room - small, 0) / small)
            found = crowded(weights, problem.form, problem.terms, small / 2, 0.5, bonus @ used)
            for members in found:
                inside = total(layer.inside(members) for layer in self.layers)
                needed = math.ceil(2 * problem.load(members) / small) / 2
                yield Cut("fleet", members, len(members) - inside + self._vehicles(bonus) >= needed)

    def _vehicles(self, weights: Floats) -> Expr:
        return total(w * layer.vehicles for w, layer in zip(weights, self.layers, strict=True) if w)
