"""The integer program (3.10), with the covers of the conservative or the anticipative model."""

from collections.abc import Collection, Iterator

import numpy as np

from snd_lib.core.arrays import Floats
from snd_lib.core.mip import Model, total
from snd_lib.core.steps import Bounds, Checked
from snd_lib.routing.cutting import Cut
from snd_lib.routing.demand.exact.capacity import capacity_cuts
from snd_lib.routing.demand.terms import DISCRETE, Form
from snd_lib.routing.flows import fractional_cuts, subtour_cuts
from snd_lib.routing.layers import Layer
from snd_lib.routing.orders.covers import Covers
from snd_lib.routing.orders.plan import OrderPlan
from snd_lib.routing.orders.problem import Problem

KNOWN_DEMANDS = Form(DISCRETE, 1, 0.0, np.zeros(0))


class DaysFormulation:
    """`families` are separated at fractional points. `known` are the heuristic's bounds."""

    def __init__(
        self, problem: Problem, families: Collection[str], known: Bounds[OrderPlan]
    ) -> None:
        self.problem, self.families, self.hired = (
            problem,
            families,
            round(known.lower / problem.instance.hire),
        )
        self.instance, self.stops = problem.instance, [order.customer for order in problem.orders]
        self.covers = Covers(problem, routed=True)
        if known.best:
            first = known.best.plan.served(problem.days[0])
            self.covers.safe = {
                i for i, order in enumerate(problem.orders) if order.id not in first
            }

    def fresh(self) -> Model:
        problem, covers, model = self.problem, self.covers, Model()
        covers.add_to(model, problem.instance.hire)
        model.add(total(covers.extra.values()) >= self.hired)
        self.layers: list[Layer] = []
        for day in problem.days:
            visits = {i: covers.y[i, day] for i in problem.pending if (i, day) in covers.y}
            layer = Layer(
                model, problem.distance, visits, problem.n, f"day {day}", self.instance.depots[0].id
            )
            self.layers.append(layer)
            model.add(layer.vehicles <= problem.vehicles + covers.extra[day])  # (3.10f)
        self.variables = model.variables
        return model

    def separate(self, values: Floats, integral: bool) -> Iterator[Cut]:
        problem, families = self.problem, ("capacity",) if integral else self.families
        demand, broken = problem.demand[: problem.n], False
        if "capacity" in families and problem.n:  # (3.10h)
            arguments = (KNOWN_DEMANDS, demand.reshape(-1, 1), problem.room, integral)
            for cut in capacity_cuts(self.layers, values, *arguments):
                broken |= cut.row.violation(values) > 0
                yield cut
        for layer in self.layers:
            if "subtour" in families:
                yield from subtour_cuts(layer, values)
            if "fractional" in families:
                yield from fractional_cuts(layer, values, demand / problem.room)
        if not (integral and broken):  # packing is dear
            yield from self.covers.separate(values, integral, families)

    def checked(self, values: Floats) -> Checked[OrderPlan]:
        tours = (layer.tours(values) for layer in self.layers)
        by_day = dict(zip(self.problem.days, tours, strict=True))
        return self.problem.certified(by_day, *self.covers.read(values))

    def values(self, plan: OrderPlan) -> Floats:
        values, index = (
            np.zeros(self.variables),
            {o.id: i for i, o in enumerate(self.problem.orders)},
        )
        days = {
            index[id]: day for id, day in plan.days.items() if index[id] in self.problem.planned
        }
        self.covers.set(values, days, plan.extra)
        for day, layer in zip(self.problem.days, self.layers, strict=True):
            layer.set(values, [[index[id] for id in route] for route in plan.routes.get(day, ())])
        return values
