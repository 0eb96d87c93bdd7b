"""The timing LP IM(S) for paths and consolidations given by name."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import pairwise

from snd_lib.continuous.flat import FlatSolution
from snd_lib.continuous.timing import Obstacle, cheapest_times, earliest_times, timed_plan
from snd_lib.core.errors import InputError
from snd_lib.core.interrupts import stop_on_interrupt
from snd_lib.core.options import Options
from snd_lib.core.run import Run
from snd_lib.network.check import certify
from snd_lib.network.instance import Instance
from snd_lib.network.plan import Plan
from snd_lib.network.ticks import Ticks


@stop_on_interrupt()
def schedule(
    instance: Instance,
    paths: Mapping[str, Sequence[str]],
    together: Iterable[tuple[str, str, Iterable[str]]] = (),
    *,
    solver: str = "auto",
) -> Plan:
    """The cheapest timing of a flat solution: the LP (2.11)-(2.19) of Shu (2022).

    paths: each commodity's terminals, from its origin to its destination.
    together: (from, to, commodities) for each group that must leave on that arc at one moment.

    With free holding, everyone leaves as early as possible. If no timing exists, the InputError
    names the groups that cannot all be kept.
    """
    ticks = Ticks(instance)
    flat = _flat_solution(instance, paths, together)
    times = earliest_times(ticks, flat)
    if isinstance(times, Obstacle):
        raise InputError(_explain(instance, flat, times))
    if ticks.has_holding:
        times = cheapest_times(ticks, flat, Run(Options(solver=solver)))
    return certify(instance, timed_plan(ticks, flat, times)).plan


def _flat_solution(
    instance: Instance,
    paths: Mapping[str, Sequence[str]],
    together: Iterable[tuple[str, str, Iterable[str]]],
) -> FlatSolution:
    group: dict[tuple[str, str, str], Hashable] = {}
    for n, (i, j, ids) in enumerate(together):
        for id in ids:
            if (i, j) not in pairwise(paths.get(id, ())) or group.setdefault((id, i, j), n) != n:
                raise InputError(
                    f"Commodity '{id}' cannot join that group on '{i}' -> '{j}': the arc must be "
                    "on its path, and it can be in one group per arc."
                )
    position = {arc.ends: a for a, arc in enumerate(instance.arcs)}
    routes = []
    for k in instance.commodities:
        path = list(paths.get(k.id, ()))
        ends_right = path[:1] == [k.origin] and path[-1:] == [k.destination]
        if not ends_right or len(set(path)) < len(path) or set(pairwise(path)) - position.keys():
            raise InputError(
                f"Commodity '{k.id}' has the path {path}. It needs one that follows arcs from "
                f"'{k.origin}' to '{k.destination}' and repeats no terminal."
            )
        routes.append([(position[leg], group.get((k.id, *leg), k.id)) for leg in pairwise(path)])
    return FlatSolution.grouped(routes)


def _explain(instance: Instance, flat: FlatSolution, obstacle: Obstacle) -> str:
    groups = " and ".join(
        "{} on '{}' -> '{}'".format(
            " + ".join(instance.commodities[k].id for k in riders), *instance.arcs[a].ends
        )
        for a, riders in (flat.consolidations[r] for r in obstacle.consolidations)
    )
    if obstacle.late is None:
        return f"No timing exists: {groups} wait for one another. Split one of these groups."
    late = instance.commodities[obstacle.late].id
    if not groups:
        return f"No timing exists: commodity '{late}' is late even alone. Give it a faster path."
    return f"No timing exists: keeping {groups} makes commodity '{late}' late. Split a group."
