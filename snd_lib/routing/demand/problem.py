"""An instance as arrays. Customers are 0 to n - 1, and the depots follow."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from snd_lib.core.arrays import Floats, Indices
from snd_lib.core.drain import Infeasible
from snd_lib.core.steps import Checked
from snd_lib.core.tolerances import NOISE
from snd_lib.routing.demand.check import certify
from snd_lib.routing.demand.instance import Deliveries
from snd_lib.routing.demand.loads import load, loads
from snd_lib.routing.demand.plan import Route, RoutePlan
from snd_lib.routing.demand.terms import Form, terms_of

Tour = tuple[int, Sequence[int]]  # a vehicle type, and its stops
SITE_WEIGHT = 0.1  # φ_S / φ_Q of §2.6, as a share of the largest capacity


class Arrays(NamedTuple):
    """What the compiled loops read.

    terms: the closed form's columns, then one for each type: the overload that a visit counts as
        where the type is not admitted.
    ends: by customer and type, half the fixed cost plus the cost of the way from the depot.
    near: each customer's others, nearest first.
    """

    form: Form
    terms: Floats
    distance: Floats
    ends: Floats
    rate: Floats
    capacity: Floats
    depot: Indices
    near: Indices


class Problem:
    """`distance` stands in for the instance's matrix, which is slow to state as roads."""

    def __init__(self, instance: Deliveries, distance: Floats | None = None) -> None:
        self.instance, fleet = instance, instance.vehicles
        self.n = n = len(instance.customers)
        self.types = range(len(fleet))
        self.count = np.array([n if v.count is None else min(v.count, n) for v in fleet])
        self.fixed = np.array([v.fixed_cost for v in fleet], dtype=float)
        self.capacity = np.array([v.capacity for v in fleet], dtype=float)
        self.rate = np.array([v.distance_cost for v in fleet], dtype=float)
        self.distance = np.array(instance.distances if distance is None else distance)
        self.depot = np.array([instance.index[instance.home(v)] for v in fleet])
        self.form, self.terms = terms_of(instance.demands)
        self.admits = self._admitted()
        room = self.capacity * (1 + NOISE / 2)
        self.visits = self.admits & (self.loads(self.terms)[:, None] <= room) & (self.count > 0)
        self.arrays = Arrays(
            self.form,
            np.hstack([self.terms, ~self.admits * SITE_WEIGHT * self.capacity.max()]),
            self.distance,
            np.ascontiguousarray(self.fixed / 2 + self.rate * self.distance[:n, self.depot]),
            self.rate,
            room,
            self.depot,
            np.argsort(self.distance[:n, :n] - np.eye(n), axis=1, kind="stable")[:, 1:].copy(),
        )

    def load(self, stops: Iterable[int]) -> float:
        return load(self.form, self.terms[list(stops)].sum(axis=0))

    def loads(self, sums: Floats) -> Floats:
        return loads(self.form, np.ascontiguousarray(sums), np.empty(len(sums)))

    def cost(self, type: int, stops: Sequence[int]) -> float:
        places = [self.depot[type], *stops, self.depot[type]]
        driven = self.distance[places[:-1], places[1:]].sum()
        return float(self.fixed[type] + self.rate[type] * driven)

    def overload(self, type: int, stops: Sequence[int]) -> float:
        barred = self.arrays.terms[list(stops), self.form.width + type].sum()
        return float(max(0.0, self.load(stops) - self.arrays.capacity[type]) + barred)

    def certified(self, tours: Iterable[Tour]) -> Checked[RoutePlan]:
        instance = self.instance
        routes = [
            Route(instance.vehicles[type].id, [instance.customers[i].id for i in stops])
            for type, stops in sorted((int(k), min(list(s), list(s)[::-1])) for k, s in tours)
        ]
        return certify(instance, RoutePlan(routes))

    def tours(self, plan: RoutePlan) -> list[Tour]:
        types = [vehicle.id for vehicle in self.instance.vehicles]
        return [(types.index(k), [self.instance.index[i] for i in s]) for k, s in plan.routes]

    def require_possible(self) -> None:
        for i in np.flatnonzero(~self.visits.any(axis=1)).tolist():
            raise Infeasible(
                f"No vehicle may visit '{self.instance.customers[i].id}' and carry its demand of "
                f"up to {self.load([i]):g}."
            )
        needed, room = self.load(range(self.n)), self.count @ self.arrays.capacity
        if needed > room:
            raise Infeasible(f"Demand may total {needed:g}, and the whole fleet holds {room:g}.")

    def _admitted(self) -> NDArray[np.bool_]:
        instance, admits = self.instance, np.zeros((self.n, len(self.types)), dtype=bool)
        types = {vehicle.id: k for k, vehicle in enumerate(instance.vehicles)}
        for row in instance.access:
            admits[instance.index[row.customer], types[row.vehicle]] = True
        admits[~admits.any(axis=1)] = True
        return admits
