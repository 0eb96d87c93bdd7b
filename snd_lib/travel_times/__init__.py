"""Service network design under uncertain travel times: Shu (2022), Chapter 3."""

from snd_lib.travel_times.check import check
from snd_lib.travel_times.evaluate import Replay, replay, simulate, worst_case
from snd_lib.travel_times.generate import with_uncertainty
from snd_lib.travel_times.solve import solve, solve_stochastic, steps

__all__ = [
    "Replay",
    "check",
    "replay",
    "simulate",
    "solve",
    "solve_stochastic",
    "steps",
    "with_uncertainty",
    "worst_case",
]
