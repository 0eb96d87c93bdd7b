"""Naming the hubs that are too small for any plan. Nothing else can rule all plans out."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from snd_lib.core.arrays import Floats
from snd_lib.core.errors import IncompleteError
from snd_lib.core.mip import Expr, Model
from snd_lib.core.numbers import show
from snd_lib.core.run import Run, Stopped
from snd_lib.periodic.grid import Grid
from snd_lib.periodic.itineraries import Itineraries
from snd_lib.periodic.pricing import Cheapest

MOST_NAMED = 5


class HubTooSmallError(IncompleteError):
    """Some freight must wait where there is no room for it, however many trucks run."""


class Shortfall(NamedTuple):
    amount: float
    hubs: list[int]
    shipments: list[int]


def require_room(grid: Grid, run: Run) -> None:
    hubs = [n for n, hub in enumerate(grid.instance.nodes) if hub.storage_capacity is not None]
    if not hubs or not _shortfall(grid, grid.quantity.max(axis=0), hubs, run):
        return
    for s, quantity in enumerate(grid.quantity):
        if found := _shortfall(grid, quantity, hubs, run):
            for hub in list(found.hubs):  # down to hubs of which each is part of the cause
                others = [other for other in found.hubs if other != hub]
                found = _shortfall(grid, quantity, others, run) or found
            where = f" in scenario {s + 1}" if grid.instance.scenarios else ""
            raise HubTooSmallError(_explained(grid, found, where))


def _shortfall(grid: Grid, quantity: Floats, hubs: Collection[int], run: Run) -> Shortfall | None:
    """The least room to add to `hubs`, with any amount at the others and trucks everywhere."""
    model, free = Model(), np.zeros(len(grid.tail))
    extra = {hub: model.var(cost=1) for hub in hubs}

    def room(leg: int) -> Expr | None:
        hub = grid.tail[leg] % grid.hubs
        return extra[hub] + grid.storage[leg] if leg in grid.nights and hub in extra else None

    week, moving = Itineraries(model, grid, quantity, room, free), free.copy()
    moving[grid.nights] = 1
    start = Cheapest(grid, moving)
    for k, unserved in enumerate(week.unserved):
        model.set_bounds(unserved, 0, 0)
        week.add_column(k, start.path(k))
    while (solution := model.solve(run, primal=True)).outcome == "optimal":
        if solution.objective < 1e-7 * grid.capacity:
            return None
        prices = week.prices(solution)
        if not week.price(solution, prices)[0]:
            full = sorted(set((grid.tail[prices > 1e-9] % grid.hubs).tolist()))
            stuck = [
                k for k, row in enumerate(week.demand) if solution.dual(row) * quantity[k] > 1e-9
            ]
            return Shortfall(solution.objective, full, stuck)
    raise Stopped


def _explained(grid: Grid, found: Shortfall, where: str) -> str:
    hubs = [grid.instance.nodes[n] for n in found.hubs]
    shipments = _listed("shipment", [grid.instance.commodities[k].id for k in found.shipments])
    if len(hubs) == 1:
        has = hubs[0].storage_capacity or 0
        need = f"is too small for any plan{where}: it stores {show(has)}, and needs "
        need += f"at least {show(has + found.amount)}"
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
