"""Between a master's named consolidations and a flat solution's."""

from collections import defaultdict
from collections.abc import Mapping

from snd_lib.continuous.flat import FlatSolution
from snd_lib.travel_times.referee import Priced
from snd_lib.travel_times.schedules import Slot

Seating = Mapping[tuple[int, int], Slot]  # by (k, a), in the order of each commodity's path


def flat_of(seating: Seating) -> FlatSolution:
    routes: dict[int, list[Slot]] = defaultdict(list)
    for (k, _), slot in seating.items():
        routes[k].append(slot)
    return FlatSolution.grouped([routes[k] for k in sorted(routes)])


def named(priced: Priced, seating: Seating) -> dict[Slot, float]:
    """(3.89): a worst case, in the master's names."""
    pairs = zip(priced.flat.consolidations, priced.scenario, strict=True)
    legs = {(riders[0], a): delta for (a, riders), delta in pairs if delta}
    return {seating[leg]: delta for leg, delta in legs.items() if leg in seating}
