"""Two-stage robust design with time-invariant vehicle paths: Schrotenboer (2020), Chapter 7."""

from snd_lib.vehicle_paths.check import check
from snd_lib.vehicle_paths.evaluate import Response, respond, worst_case
from snd_lib.vehicle_paths.generate import city
from snd_lib.vehicle_paths.instance import FleetInstance, with_fleet
from snd_lib.vehicle_paths.paths import enumerate_paths, sample_paths, timed_copies
from snd_lib.vehicle_paths.plan import FleetPlan, Scenario, Timetable
from snd_lib.vehicle_paths.solve import gain, solve, steps

__all__ = [
    "FleetInstance",
    "FleetPlan",
    "Response",
    "Scenario",
    "Timetable",
    "check",
    "city",
    "enumerate_paths",
    "gain",
    "respond",
    "sample_paths",
    "solve",
    "steps",
    "timed_copies",
    "with_fleet",
    "worst_case",
]
