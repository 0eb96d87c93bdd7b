"""The model of Chapter 4, and its two robust counterparts of Chapter 5.

All three are one model: times are plain variables or affine rules, and every row that holds a time
goes through `worst_case`. A truck drives one leg, since a second truck can always drive the next.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from itertools import product
from typing import NamedTuple

from snd_lib.core.errors import TooLargeError
from snd_lib.core.mip import Affine, Expr, Model, Solution, Var, total, worst_case
from snd_lib.core.run import Run
from snd_lib.core.tolerances import FEASIBILITY
from snd_lib.synchromodal.instance import Order
from snd_lib.synchromodal.plan import HinterlandPlan, Lot, Trip
from snd_lib.synchromodal.problem import Ends, Problem
from snd_lib.synchromodal.releases import release, summed, time_unit

MOST_TRANSFERS = 2_000_000  # variables q

Leg = tuple[int, Ends]  # a vehicle on an arc


class Vehicle(NamedTuple):
    barge: str | None
    start: str
    ready: float
    capacity: int
    times: Mapping[Ends, float]


def fleet(problem: Problem, trucks: int) -> list[Vehicle]:
    """The barges, and at each location `trucks` that are large enough for everything (§4.2).

    A location has fewer if more could be of no use.
    """
    water = {ends: problem.time(ticks) for ends, ticks in problem.water.items()}
    vehicles = [
        Vehicle(
            b.id, b.start, b.ready, b.capacity, {e: t for e, t in water.items() if e[1] != b.start}
        )
        for b in problem.instance.barges
    ]
    containers = sum(k.quantity for k in problem.loads.values())
    for place, enough in problem.enough_trucks.items():
        roads = {ends: problem.time(t) for ends, t in problem.road.items() if ends[0] == place}
        vehicles += [Vehicle(None, place, 0, containers, roads)] * min(trucks, enough)
    return vehicles


def transfers(problem: Problem, trucks: int) -> int:
    """At most this many variables q, which make up most of the model."""
    starts = Counter(barge.start for barge in problem.instance.barges)
    leaving = Counter(dict.fromkeys((i for i, _ in problem.water), starts.total()))
    arriving = Counter({j: starts.total() - starts[j] for _, j in problem.water})
    at = {place: min(trucks, enough) for place, enough in problem.enough_trucks.items()}
    leaving.update(at)
    for i, j in problem.road:
        arriving[j] += at[i]
    return len(problem.loads) * sum(arriving[place] * leaving[place] for place in at)


class Milp:
    """`worst` is the objective, (5.30), and `cost` the same on the day ζ.

    horizon: no vehicle need arrive later. It is the big-M of the time rows.
    The variables count time in `time_unit`, so that the unit of the data does not matter.
    """

    def __init__(
        self, problem: Problem, trucks: int, horizon: float, adjustable: bool, run: Run
    ) -> None:
        if (size := transfers(problem, trucks)) > MOST_TRANSFERS:
            raise TooLargeError(
                f"The thesis's model would have about {size:,} variables, and the most is "
                f"{MOST_TRANSFERS:,}. Use the method auto, or fewer trucks."
            )
        self.instance = instance = problem.instance
        self._run, self._unit = run, time_unit(instance)
        # HiGHS's presolve can cut off the optimum where two times differ by about its tolerance.
        close_times = problem.tick < 100 * FEASIBILITY * self._unit
        self.model = Model(precise=close_times or problem.needs_precision)
        self.vehicles = fleet(problem, trucks)
        self._due = {id: problem.time(k.due + k.noise) for id, k in problem.loads.items()}
        self.orders = [k for k in instance.commodities if k.quantity]
        self._names = list(instance.widths) if adjustable else []
        longest = max([*problem.water.values(), *problem.road.values()])
        self._big = (horizon + problem.time(longest + max(problem.service.values()))) / self._unit
        self.y: dict[Leg, Var] = {}
        self.x: dict[tuple[str, int, Ends], Var] = {}
        self.q: dict[tuple[str, str, int], dict[int, Var]] = {}
        self._arrive: dict[tuple[int, str], Affine] = {}
        self._depart: dict[tuple[int, str], Affine] = {}
        self._late: dict[tuple[int, str], Affine] = {}
        self._theta: dict[tuple[str, int, int], list[Var]] = defaultdict(list)
        self._indicators: list[tuple[Var, list[Var]]] = []
        self._corrected: set[frozenset[int]] = set()
        for m in range(len(self.vehicles)):
            self._route(m)
        for k in self.orders:
            self._containers(k)
        self._capacities()
        self._synchronise()
        trucking = total(
            instance.arc(*ends).price * x
            for (_, m, ends), x in self.x.items()
            if self.vehicles[m].barge is None
        )
        lateness, penalty = summed(self._late.values()), (instance.late_penalty or 0) * self._unit
        self._penalties = worst_case(self.model, lateness, instance.budget) * penalty
        self.cost, self.worst = lateness * penalty + trucking, self._penalties + trucking

    def routing(self, solution: Solution) -> HinterlandPlan | None:
        """Who carries what. The times are worked out afresh, free of the big-M's rounding.

        None if that rounding has let a barge sail in a circle, apart from its route.
        """
        legs, circles = self._legs(solution)
        if circles:
            return None
        trips = [Trip(self.vehicles[m].barge, *ends) for m, ends in legs]
        leaves = {(m, ends[0]): position for position, (m, ends) in enumerate(legs)}
        lots = [lot for k in self.orders for lot in self._lots(k, solution, trips, leaves)]
        return HinterlandPlan(trips, lots)

    def correct(self, solution: Solution, penalties: float) -> bool:
        """Add a cut for routes whose lateness the solver's tolerance hid. False if it is not new.

        penalties: what their lateness truly costs, and infinite if they cannot be timed. Further
        trips and transfers can only add to that.
        """
        legs, circles = self._legs(solution)
        loaded = {(m, ends) for (_, m, ends), x in self.x.items() if solution[x] > 0.5}
        last = {m: position for position, (m, ends) in enumerate(legs) if (m, ends) in loaded}
        chosen = [self.y[leg] for n, leg in enumerate(legs) if n <= last.get(leg[0], -1)]
        chosen += [flag for flag, flows in self._indicators if solution[total(flows)] > 0.5]
        chosen = [self.y[leg] for leg in circles] or chosen
        if (key := frozenset(variable.index for variable in chosen)) in self._corrected:
            return False
        self._corrected.add(key)
        changes = len(chosen) - total(chosen)
        cut = (
            changes >= 1 if math.isinf(penalties) else self._penalties >= penalties * (1 - changes)
        )
        self.model.add(cut)
        return True

    def _legs(self, solution: Solution) -> tuple[list[Leg], list[Leg]]:
        """Those of each vehicle's route in order, and those that no route reaches."""
        onward = {(m, i): j for (m, (i, j)), y in self.y.items() if solution[y] > 0.5}
        legs = []
        for m, vehicle in enumerate(self.vehicles):
            place = vehicle.start
            while (m, place) in onward:
                legs.append((m, (place, place := onward.pop((m, place)))))
        return legs, [(m, (i, j)) for (m, i), j in onward.items()]

    def _require(self, row: Affine, given: Expr | float = 1) -> None:
        """row <= 0 for every ζ, if `given` is 1."""
        self._run.check("building the model")
        relaxed = row - self._big * (1 - given)
        self.model.add(worst_case(self.model, relaxed, self.instance.budget) <= 0)

    def _time(self, times: dict[tuple[int, str], Affine], m: int, place: str) -> Affine:
        if (m, place) not in times:
            times[m, place] = Affine.rule(self.model, self._names)
            self._require(-times[m, place])  # (4.18), for every ζ
        return times[m, place]

    def _served(self, m: int, place: str) -> Affine:
        service = self.instance.node(place).service_time / self._unit
        return self._time(self._arrive, m, place) + service

    def _route(self, m: int) -> None:
        """(4.1) asks for closed tours, which (4.11) forbids. So a route has an open end."""
        model, vehicle, used = self.model, self.vehicles[m], self.model.binary()
        into, out = defaultdict(list), defaultdict(list)
        for (i, j), time in vehicle.times.items():
            y = self.y[m, (i, j)] = model.binary()
            out[i].append(y)
            into[j].append(y)
            arrival = self._time(self._depart, m, i) + time / self._unit
            self._require(arrival - self._time(self._arrive, m, j), y)  # (4.11)
        for i, arcs in out.items():
            model.add(total(arcs) <= used)  # (4.15)
            if i == vehicle.start:
                self._require(vehicle.ready / self._unit - self._depart[m, i])
            else:
                model.add(total(arcs) <= total(into[i]))  # (4.1)
                self._require(self._served(m, i) - self._depart[m, i])  # (4.12)
        for arcs in into.values():
            model.add(total(arcs) <= 1)
        if m and vehicle.barge is None and vehicle == self.vehicles[m - 1]:
            self._break_symmetry(m)

    def _break_symmetry(self, m: int) -> None:
        """Not in the thesis: the trucks of a location are alike, so sort them by where they go."""
        roads = list(self.vehicles[m].times)
        for count in range(1, len(roads) + 1):
            own, before = (total(self.y[n, ends] for ends in roads[:count]) for n in (m, m - 1))
            self.model.add(own <= before)

    def _containers(self, k: Order) -> None:
        model = self.model
        into: dict[str, dict[int, list[Var]]] = defaultdict(lambda: defaultdict(list))
        out: dict[str, dict[int, list[Var]]] = defaultdict(lambda: defaultdict(list))
        for (m, (i, j)), y in self.y.items():
            self._run.check("building the model")
            if i != k.destination and j != k.origin:  # (4.7)
                x = self.x[k.id, m, (i, j)] = model.integer(upper=k.quantity)
                model.add(x <= min(k.quantity, self.vehicles[m].capacity) * y)  # §4.2
                out[i][m].append(x)
                into[j][m].append(x)
        model.add(total(x for own in out[k.origin].values() for x in own) == k.quantity)  # (4.2)
        for m, own in out[k.origin].items():
            if_loaded = release(self.instance, k.id, self._indicator(own, k.quantity))  # (4.8)
            self._require(if_loaded * (1 / self._unit) - self._depart[m, k.origin])  # (4.13)
        for m, own in into[k.destination].items():
            delivers, soft = self._indicator(own, k.quantity), self.instance.late_penalty  # (4.9)
            late = self._time(self._late, m, k.destination) if soft else Affine()
            overdue = self._arrive[m, k.destination] - self._due[k.id] / self._unit
            self._require(overdue - late, delivers)  # (4.14), (3.19)
        for i in (
            node.id for node in self.instance.nodes if node.id not in (k.origin, k.destination)
        ):
            self._run.check("building the model")
            q = {(m, n): model.integer(upper=k.quantity) for m, n in product(into[i], out[i])}
            for m, own in into[i].items():
                self.q[k.id, i, m] = {n: q[m, n] for n in out[i]}
                model.add(total(own) == total(self.q[k.id, i, m].values()))  # (4.5)
            for n, own in out[i].items():
                model.add(total(own) == total(q[m, n] for m in into[i]))  # (4.6)
            for (m, n), moved in q.items():
                self._theta[i, m, n].append(moved)

    def _indicator(self, flows: list[Var], most: float) -> Var:
        """It is 1 if anything flows. The converse, (3.28), is not needed: a 1 never helps."""
        any_flow = self.model.binary()
        self.model.add(total(flows) <= most * any_flow)
        self._indicators.append((any_flow, flows))
        return any_flow

    def _capacities(self) -> None:
        for (m, ends), y in self.y.items():
            self._run.check("building the model")
            aboard = (self.x.get((k.id, m, ends), 0) for k in self.orders)
            self.model.add(total(aboard) <= self.vehicles[m].capacity * y)  # (4.3)

    def _synchronise(self) -> None:
        for (i, m, n), moved in self._theta.items():
            if m != n:
                most = min(self.vehicles[m].capacity, self.vehicles[n].capacity)
                hands_over = self._indicator(moved, most)  # (4.4)
                self._require(self._served(m, i) - self._depart[n, i], hands_over)  # (4.10)

    def _lots(
        self, k: Order, solution: Solution, trips: list[Trip], leaves: Mapping[tuple[int, str], int]
    ) -> Iterator[Lot]:
        def follow(count: int, taken: list[int], m: int, place: str) -> Iterator[Lot]:
            taken, place = [*taken, leaves[m, place]], trips[leaves[m, place]].destination
            if place == k.destination:
                yield Lot(k.id, count, taken)
                return
            for n, q in self.q[k.id, place, m].items():
                if part := min(count, round(solution[q]) - moved[q]):
                    moved[q], count = moved[q] + part, count - part
                    yield from follow(part, taken, n, place)

        moved: dict[Var, int] = defaultdict(int)
        for (m, place), position in leaves.items():
            x = self.x.get((k.id, m, trips[position][1:3]))
            if place == k.origin and x is not None and round(solution[x]):
                yield from follow(round(solution[x]), [], m, place)
