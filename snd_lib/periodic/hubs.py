"""Finding room for all freight, or naming the hubs that are too small for any plan.

Nothing else can rule all plans out.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from snd_lib.core.arrays import Floats
from snd_lib.core.errors import IncompleteError
from snd_lib.core.mip import Expr, Model
from snd_lib.core.numbers import show
from snd_lib.core.run import Run, Stopped
from snd_lib.core.tolerances import NOISE
from snd_lib.periodic.check import told_apart
from snd_lib.periodic.grid import TOLERATED, Flows, Grid, Path
from snd_lib.periodic.itineraries import Itineraries
from snd_lib.periodic.pricing import Cheapest, unsplit

MOST_NAMED = 5


class HubTooSmallError(IncompleteError):
    """Some freight must wait where there is no room for it, however many trucks run."""


class Shortfall(NamedTuple):
    amount: float
    hubs: list[int]
    shipments: list[int]


def require_room(grid: Grid, run: Run) -> list[Flows]:
    """By scenario, flows for which the hubs have room, on as many trucks as they take."""
    prices = grid.unit_cost.copy()
    prices[grid.services] = (grid.instance.truck_fixed_cost + grid.truck_cost) / grid.capacity
    starts = [Cheapest(grid, prices).paths()]
    if grid.storage:
        prices[list(grid.storage)] += grid.days * (prices.max() or 1)
        starts.append(Cheapest(grid, prices).paths())
    hubs = [n for n, hub in enumerate(grid.instance.nodes) if hub.storage_capacity is not None]
    most = grid.quantity.max(axis=0)
    if not isinstance(found := _route(grid, most, hubs, starts, run), Shortfall):
        shares = (grid.quantity / np.where(most > 0, most, 1)).tolist()
        return [[(k, path, own[k] * x) for k, path, x in found if own[k]] for own in shares]
    flows = []
    for s, quantity in enumerate(grid.quantity):
        if isinstance(found := _route(grid, quantity, hubs, starts, run), Shortfall):
            for hub in list(found.hubs):  # down to hubs of which each is part of the cause
                others = [other for other in found.hubs if other != hub]
                fewer = _route(grid, quantity, others, starts, run)
                found = fewer if isinstance(fewer, Shortfall) else found
            where = f" in scenario {s + 1}" if grid.instance.scenarios else ""
            raise HubTooSmallError(_explained(grid, found, where))
        flows.append(found)
    return flows


def _route(
    grid: Grid, quantity: Floats, hubs: Collection[int], starts: Sequence[dict[int, Path]], run: Run
) -> Flows | Shortfall:
    """Flows that fit `hubs`, or the least room to add. Other hubs and trucks have no limit."""
    run.check("looking for room at the hubs")
    for paths in starts:
        loads = grid.loads(flows := unsplit(paths, quantity))
        if all(loads[leg] <= most for leg, most in grid.storage.items()):
            return flows
    model, free = Model(precise=True), np.zeros(len(grid.tail))
    extra = {hub: model.var(cost=1) for hub in hubs}

    def room(leg: int) -> Expr | None:
        hub = grid.tail[leg] % grid.hubs
        return extra[hub] + grid.storage[leg] if leg in grid.nights and hub in extra else None

    week = Itineraries(model, grid, quantity, room, free, run)
    for k, unserved in enumerate(week.unserved):
        model.set_bounds(unserved, 0, 0)
        week.add_column(k, starts[-1][k])
    while (solution := model.solve(run, primal=True)).outcome == "optimal":
        if solution.objective < TOLERATED / 10 * grid.small_load:
            return week.flows(solution)
        prices = week.prices(solution)
        if not week.price(solution, prices)[0]:
            full = sorted(set((grid.tail[prices > NOISE] % grid.hubs).tolist()))
            stuck = [
                k for k, row in enumerate(week.demand) if quantity[k] and solution.dual(row) > NOISE
            ]
            return Shortfall(solution.objective * grid.unit, full, stuck)
    raise Stopped


def _explained(grid: Grid, found: Shortfall, where: str) -> str:
    hubs = [grid.instance.nodes[n] for n in found.hubs]
    shipments = _listed("shipment", [grid.instance.commodities[k].id for k in found.shipments])
    if len(hubs) == 1:
        has = hubs[0].storage_capacity or 0
        stores, needs = told_apart(has, has + found.amount)
        need = f"is too small for any plan{where}: it stores {stores}, and needs at least {needs}"
    else:
        need = (
            f"are too small for any plan{where}: between them, they need {show(found.amount)} more"
        )
    return (
        f"{_listed('Hub', [hub.id for hub in hubs])} {need} to hold {shipments}. Raise "
        "storage_capacity, or shorten the time between release and due day."
    )


def _listed(noun: str, ids: Sequence[str]) -> str:
    names = [f"'{id}'" for id in ids[:MOST_NAMED]]
    *first, last = names + [f"{len(ids) - MOST_NAMED} more"] * (len(ids) > MOST_NAMED)
    return f"{noun}s {', '.join(first)} and {last}" if first else f"{noun} {last}"
