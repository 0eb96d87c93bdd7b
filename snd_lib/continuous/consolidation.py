"""The consolidation-index model DO, (3.9)-(3.25): time is a variable, not an index."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from snd_lib.continuous.capacity import Load, add_capacity
from snd_lib.continuous.design import refuse_if_too_large
from snd_lib.continuous.flat import FlatSolution, follow
from snd_lib.continuous.repair import repair
from snd_lib.core.mip import Expr, Model, Solution, Var, total
from snd_lib.core.run import Run
from snd_lib.core.steps import Bounds, Step
from snd_lib.network.plan import Plan
from snd_lib.network.ticks import Ticks


@dataclass(frozen=True)
class ConsolidationModel:
    """x[k, a]: k takes arc a. v[k, a]: when it leaves. z[k, a][r]: it joins consolidation r."""

    model: Model
    x: dict[tuple[int, int], Var]
    v: dict[tuple[int, int], Var]
    z: dict[tuple[int, int], list[Var]]


def steps(ticks: Ticks, run: Run) -> Iterator[Step[Plan]]:
    """One solve, one step. The plan is timed again, since big-M rows hold only to a tolerance."""
    built = build(ticks, run)
    solution = built.model.solve(run)
    plan = None
    if solution.values is not None:
        plan, _ = repair(ticks, _flat_solution(ticks, built, solution), run)
    yield Step(1, run.seconds, Bounds[Plan]().tightened(solution.bound, plan))


def build(ticks: Ticks, run: Run) -> ConsolidationModel:
    ticks.find_windows(run)
    refuse_if_too_large("consolidation", size(ticks))
    built = ConsolidationModel(Model(), {}, {}, {})
    for k in ticks.commodities:
        run.check("building the model")
        _route(built, ticks, k)
    for a, commodities in _users(ticks).items():
        run.check("building the model")
        add_consolidations(built, ticks, a, commodities)
    return built


def size(ticks: Ticks) -> int:
    """The number of variables w, x, v, b, y and z, counted without building anything."""
    waits = sum(len({ticks.tail[a] for a in ticks.windows(k)}) + 1 for k in ticks.commodities)
    return waits + sum(4 * len(ks) + len(ks) * (len(ks) + 1) // 2 for ks in _users(ticks).values())


def _users(ticks: Ticks) -> dict[int, list[int]]:
    users: dict[int, list[int]] = defaultdict(list)
    for k in ticks.commodities:
        for a in ticks.windows(k):
            users[a].append(k)
    return users


def _route(built: ConsolidationModel, ticks: Ticks, k: int) -> None:
    model, scale = built.model, ticks.scale
    origin, destination = ticks.origin[k], ticks.destination[k]
    leaving: dict[int, list[Var]] = defaultdict(list)
    entering: dict[int, list[Var]] = defaultdict(list)
    wait: dict[int, list[Expr | float]] = defaultdict(list)
    wait[origin].append(-scale * ticks.release[k])
    wait[destination].append(scale * ticks.due[k])
    for a, (earliest, latest) in ticks.windows(k).items():
        x = built.x[k, a] = model.binary(cost=ticks.flow_cost(k, a))
        v = built.v[k, a] = model.var()
        model.add(v <= scale * latest * x)  # (3.16)
        model.add(v >= scale * earliest * x)
        leaving[ticks.tail[a]].append(x)
        entering[ticks.head[a]].append(x)
        wait[ticks.tail[a]].append(v)
        wait[ticks.head[a]].append(-v - scale * ticks.travel[a] * x)
    for i, terms in wait.items():
        supply = (i == origin) - (i == destination)
        model.add(total(leaving[i]) - total(entering[i]) == supply)  # (3.10)
        if len(entering[i]) > 1:
            model.add(total(entering[i]) <= 1)  # (3.10) alone would allow a second visit
        w = model.var(cost=ticks.holding[k][i] / scale)
        model.add(w == total(terms))  # (3.19); with w >= 0 it implies (3.13)-(3.15)


def add_consolidations(
    built: ConsolidationModel, ticks: Ticks, a: int, commodities: list[int]
) -> None:
    """Consolidations are interchangeable, so the n-th commodity needs only the first n of them."""
    model, scale = built.model, ticks.scale
    opens = scale * min(ticks.windows(k)[a][0] for k in commodities)
    closes = scale * max(ticks.windows(k)[a][1] for k in commodities)
    b = [model.var(lower=opens, upper=closes) for _ in commodities]
    loads: list[list[Load]] = [[] for _ in commodities]
    for n, k in enumerate(commodities):
        v, latest = built.v[k, a], scale * ticks.windows(k)[a][1]
        built.z[k, a] = [model.binary() for _ in range(n + 1)]
        model.add(total(built.z[k, a]) == built.x[k, a])  # (3.12)
        for r, z in enumerate(built.z[k, a]):
            loads[r].append((ticks.quantity[k], z))
            model.add(v <= b[r] + (latest - opens) * (1 - z))  # (3.17)
            model.add(v >= b[r] - closes * (1 - z))  # (3.18)
    for load in loads:
        y = model.integer(cost=ticks.fixed[a])
        add_capacity(model, load, ticks.capacity[a], y)  # (3.11)


def _flat_solution(ticks: Ticks, built: ConsolidationModel, solution: Solution) -> FlatSolution:
    routes = []
    for k in ticks.commodities:
        joined = {
            a: r for a in ticks.windows(k) for r, z in enumerate(built.z[k, a]) if solution[z] > 0.5
        }
        routes.append([(a, joined[a]) for a in follow(ticks, k, joined)])
    return FlatSolution.grouped(routes)
