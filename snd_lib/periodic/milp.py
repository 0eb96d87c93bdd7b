"""The arc MILP (1)-(10), and with scenarios its two-stage form (22)-(27)."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import product

import numpy as np

from snd_lib.core.arrays import Floats
from snd_lib.core.errors import TooLargeError
from snd_lib.core.mip import Expr, Model, Var, total
from snd_lib.core.run import Run, Stopped
from snd_lib.periodic import tree
from snd_lib.periodic.cuts import Cut
from snd_lib.periodic.fleet import add_fleet, values
from snd_lib.periodic.grid import Grid
from snd_lib.periodic.recourse import Recourse
from snd_lib.periodic.search import PeriodicStep, Search, with_overtime

MOST_VARIABLES = 3_000_000

Flow = dict[tuple[int, int], Var]  # by shipment and leg: x, e or I, as the leg may be


def steps(
    search: Search, cuts: Sequence[Sequence[Cut]] = (), idle: Sequence[int] = ()
) -> Iterator[PeriodicStep]:
    """Solve it whole, perhaps with each scenario's `cuts`, and with no truck on `idle` services."""
    grid, run = search.grid, search.run
    model, z, flows = build(grid, run)
    for flow, own in zip(flows, cuts, strict=False):
        for cut in own:
            run.check("adding cuts")
            terms = {z[a].index: factor for a, factor in cut.trucks.items()}
            for k, (leg, sign) in product(cut.group, cut.flows.items()):
                if (k, leg) in flow:
                    terms[flow[k, leg].index] = sign
            model.add(Expr(terms) >= cut.least)
    for a in idle:
        model.set_bounds(z[a], 0, 0)
    start = dict(zip(z, search.trucks, strict=True)) if search.trucks.any() else None
    solution = model.solve(run, start=start)
    if solution.values is not None:
        trucks, clock = np.round(values(solution, z)), with_overtime(run)
        with suppress(Stopped):  # routing afresh frees the flows of the solver's tolerances
            if routed := Recourse(grid, clock).route_all(trucks):
                search.offer(trucks, routed)
    search.prove(solution.bound)
    yield search.step("The solver has searched the MILP.")
    if solution.outcome == "optimal" and not (search.closed or run.over):
        # The solver's tolerance, times a very high express rate, has left a gap.
        yield from tree.steps(search)


def size(grid: Grid) -> int:
    """The number of flow variables."""
    return len(grid.quantity) * int(grid.usable.sum())


def require_size(variables: int) -> None:
    if variables > MOST_VARIABLES:
        raise TooLargeError(f"This model would have {variables:,} variables. Use the method auto.")


def build(grid: Grid, run: Run | None = None) -> tuple[Model, list[Var], list[Flow]]:
    require_size(size(grid))
    model, run = Model(twice=True), run or Run()
    z, _ = add_fleet(model, grid)
    flows = [add_flows(model, grid, z, quantity, run) for quantity in grid.quantity]
    for probability, flow in zip(grid.probability, flows, strict=True):
        run.check("building the model")
        model.add_cost(probability * flow_cost(grid, flow))  # (28)
    return model, z, flows


def add_flows(model: Model, grid: Grid, z: list[Var], quantity: Floats, run: Run) -> Flow:
    """One scenario's freight. Legs outside a shipment's window get no variable, which is (7)."""
    flow: Flow = {}
    riders: dict[int, list[Var]] = defaultdict(list)
    for k, usable in enumerate(grid.usable):
        run.check("building the model")
        net: dict[int, dict[int, float]] = defaultdict(dict)
        for leg in np.flatnonzero(usable).tolist():
            x = flow[k, leg] = model.var()
            riders[leg].append(x)
            net[grid.tail[leg]][x.index], net[grid.head[leg]][x.index] = 1, -1
        supply = {grid.source[k]: quantity[k], grid.sink[k]: -quantity[k]}
        for node, terms in net.items():
            model.add(Expr(terms) == supply.get(node, 0))  # (6)
    for leg, shares in riders.items():
        run.check("building the model")
        if leg in grid.services:
            model.add(total(shares) <= grid.capacity * z[leg])  # (2)
        elif grid.storage.get(leg, np.inf) < quantity.sum():
            model.add(total(shares) <= grid.storage[leg])  # (8)
    return flow


def flow_cost(grid: Grid, flow: Flow, most: float = np.inf) -> Expr:
    """(29), with no leg at more than `most` a unit."""
    rates = grid.unit_cost.clip(0, most).tolist()
    return Expr({x.index: rate for (_, leg), x in flow.items() if (rate := rates[leg])})
