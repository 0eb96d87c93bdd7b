"""A plan: the vehicles' paths, and timetables of which one suits each scenario."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, Literal

from snd_lib.core.errors import InputError, require_choice
from snd_lib.core.numbers import fraction, number, plain
from snd_lib.network.instance import Instance
from snd_lib.network.plan import Leg, Plan

Promise = Literal["adaptive", "static", "sampled"]


@dataclass(frozen=True)
class Scenario:
    """By commodity: how much later than `release`, and how much more than `quantity`."""

    delays: Mapping[str, float] = field(default_factory=dict, hash=False)
    extras: Mapping[str, float] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        for kind in ("delay", "extra"):
            given = getattr(self, f"{kind}s")
            if not isinstance(given, Mapping):
                raise InputError(f"{kind}s is {given!r}. Give a dictionary by commodity id.")
            checked = {str(id): number(f"The {kind} of '{id}'", v) for id, v in given.items()}
            object.__setattr__(self, f"{kind}s", checked)

    def require_known(self, ids: Sequence[str]) -> None:
        for id in (*self.delays, *self.extras):
            require_choice("commodity", id, ids)

    def __str__(self) -> str:
        parts = [f"'{id}' is {delay} late" for id, delay in self.delays.items() if delay]
        parts += [f"'{id}' is {extra} larger" for id, extra in self.extras.items() if extra]
        *first, last = parts or ["nothing deviates"]
        return f"{', '.join(first)} and {last}" if first else last


@dataclass(frozen=True)
class Timetable(Plan):
    """The commodities' `routes`, and each vehicle's `trips`. Equal legs travel together."""

    trips: Sequence[Sequence[Leg]] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        trips = tuple(tuple(Leg(*leg) for leg in trip) for trip in self.trips)
        object.__setattr__(self, "trips", trips)

    def tables(self, instance: Instance) -> dict[str, list[dict[str, Any]]]:
        """One table, "trips": each leg of each vehicle, with what travels on it."""
        together = Counter(leg for trip in self.trips for leg in trip)
        rows = [
            {"vehicle": v, "from": leg.origin, "to": leg.destination, "depart": leg.depart}
            | {"arrive": plain(fraction(leg.depart) + fraction(instance.arc(*leg[:2]).travel_time))}
            | {"commodities": ", ".join(id for id, legs in self.routes.items() if leg in legs)}
            | {"convoy": together[leg]}
            for v, trip in enumerate(self.trips, start=1)
            for leg in trip
        ]
        return {"trips": rows}


@dataclass(frozen=True)
class FleetPlan:
    """`vehicles` lists each vehicle's terminals. What the `timetables` prove is the `promise`:

    "adaptive": every scenario of the set is served by one of them, after shifting its times.
    "static": there is one, and it serves every scenario at its stated times.
    "sampled": each of `scenarios` is served by one of them. Other scenarios may not be.

    scenarios: the sample, or the dearest scenario that the adversary found.
    """

    vehicles: Sequence[Sequence[str]]
    timetables: Sequence[Timetable] = field(repr=False)
    promise: Promise = "adaptive"
    scenarios: Sequence[Scenario] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        require_choice("promise", self.promise, ("adaptive", "static", "sampled"))
        object.__setattr__(self, "vehicles", tuple(tuple(map(str, v)) for v in self.vehicles))
        object.__setattr__(self, "timetables", tuple(self.timetables))
        object.__setattr__(self, "scenarios", tuple(self.scenarios))

    def tables(self, instance: Instance) -> dict[str, list[dict[str, Any]]]:
        """Rows for `Result.table`: "vehicles", "timetables" and "scenarios"."""
        vehicles = [
            {"vehicle": v, "path": " → ".join(path)}
            | {"driving_cost": sum(instance.arc(*ends).fixed_cost for ends in pairwise(path))}
            for v, path in enumerate(self.vehicles, start=1)
        ]
        timetables = [
            {"timetable": n} | row
            for n, timetable in enumerate(self.timetables, start=1)
            for row in timetable.tables(instance)["trips"]
        ]
        scenarios = [
            {"scenario": n, "commodity": k.id}
            | {"delay": each.delays.get(k.id, 0), "extra": each.extras.get(k.id, 0)}
            for n, each in enumerate(self.scenarios, start=1)
            for k in instance.commodities
        ]
        return {"vehicles": vehicles, "timetables": timetables, "scenarios": scenarios}
