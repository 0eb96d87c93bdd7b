"""What a fixed timetable costs in other weeks."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING

import numpy as np

from snd_lib.core.arrays import Floats
from snd_lib.core.errors import InputError
from snd_lib.core.interrupts import stop_on_interrupt
from snd_lib.core.numbers import whole_number
from snd_lib.core.options import Options
from snd_lib.core.run import Run
from snd_lib.periodic.check import certify
from snd_lib.periodic.grid import Grid
from snd_lib.periodic.instance import PeriodicInstance, require_periodic
from snd_lib.periodic.plan import PeriodicPlan, Service
from snd_lib.periodic.recourse import Recourse

if TYPE_CHECKING:
    import pandas as pd

Timetable = PeriodicPlan | Mapping[Service, int]


@stop_on_interrupt()
def route(instance: PeriodicInstance, timetable: Timetable) -> PeriodicPlan:
    """The cheapest checked plan with exactly these trucks: a plan's, or counts by service."""
    require_periodic(instance)
    grid = Grid(instance)
    trucks = counts_of(grid, timetable)
    if (flows := Recourse(grid, _clock()).route_all(trucks)) is None:
        raise InputError(
            "These trucks, with express and the hubs' storage, cannot deliver everything. Add "
            "trucks, or use simulate to see which scenarios fail."
        )
    return certify(instance, grid.plan(trucks, flows)).plan


@stop_on_interrupt()
def simulate(instance: PeriodicInstance, timetable: Timetable) -> pd.DataFrame:
    """A row for each scenario, routed on these trucks. One that has no way costs infinity."""
    import pandas as pd

    require_periodic(instance)
    grid = Grid(instance)
    table = pd.DataFrame(weekly_costs(grid, counts_of(grid, timetable), _clock()))
    return table.set_axis(pd.RangeIndex(1, len(table) + 1, name="scenario"))


def weekly_costs(
    grid: Grid, trucks: Floats, run: Run, weeks: Iterable[tuple[float, Floats]] | None = None
) -> Iterator[dict[str, float]]:
    """For the grid's scenarios, or for other `weeks`, each with a probability and quantities."""
    recourse, design = Recourse(grid, run), grid.design_cost(trucks)
    for probability, quantity in weeks or zip(grid.probability, grid.quantity, strict=True):
        row = {"probability": float(probability), "trucks": design}
        if (flows := recourse.route(trucks, quantity)) is None:
            yield row | {"express": math.nan, "storage": math.nan, "total": math.inf}
            continue
        bill = grid.loads(flows) * grid.unit_cost
        row |= {
            "express": float(bill[grid.express].sum()),
            "storage": float(bill[grid.nights].sum()),
        }
        yield row | {"total": design + row["express"] + row["storage"]}


def counts_of(grid: Grid, timetable: Timetable) -> Floats:
    """The trucks by service, once they are known to repeat from week to week."""
    trucks = timetable.trucks if isinstance(timetable, PeriodicPlan) else timetable
    if not isinstance(trucks, Mapping):
        raise InputError("Give a result's plan, or trucks by service such as {('A', 'B', 1): 2}.")
    position = {grid.rides[a][:3]: a for a in grid.services}
    counts = np.zeros(len(position))
    for service, count in trucks.items():
        if service not in position:
            raise InputError(
                f"No truck can drive {service!r} every week. Give (origin, destination, day) on a "
                "link with a way back, early enough to arrive within the week."
            )
        counts[position[service]] = whole_number(f"The number of trucks on {service}", count)
    out, into = (
        np.bincount(end[grid.services] % grid.hubs, counts, grid.hubs)
        for end in (grid.tail, grid.head)
    )
    for n in np.flatnonzero(out != into).tolist():
        raise InputError(
            f"Each week {out[n]:.0f} trucks leave '{grid.instance.nodes[n].id}' and {into[n]:.0f} "
            "arrive, so the timetable cannot repeat. Add the trips back."
        )
    return counts


def _clock() -> Run:
    return Run(Options(solver="highs"))
