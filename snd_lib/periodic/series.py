"""Several solves under one deadline."""

import math
from dataclasses import asdict
from typing import Any

from snd_lib.core.errors import SolverError
from snd_lib.core.interrupts import stop_on_interrupt
from snd_lib.core.options import Options
from snd_lib.core.run import Run
from snd_lib.periodic.evaluate import Timetable
from snd_lib.periodic.instance import PeriodicInstance
from snd_lib.periodic.solve import PeriodicResult, conclude, prepare


class Series:
    """Each solve gets a `share` of the time that is left. An interrupt ends them all."""

    def __init__(self, run: Run) -> None:
        self.run = run

    def options(self, share: float) -> dict[str, Any]:
        left = self.run.remaining
        return asdict(self.run.options) | {"time_limit": None if math.isinf(left) else share * left}

    @stop_on_interrupt()
    def attempt(
        self,
        instance: PeriodicInstance,
        method: str = "auto",
        share: float = 1,
        start: Timetable | None = None,
    ) -> PeriodicResult:
        part = Run(Options(**self.options(share)))
        return conclude(prepare(instance, method, part), method, start)

    def solve(
        self,
        instance: PeriodicInstance,
        method: str = "auto",
        share: float = 1,
        start: Timetable | None = None,
    ) -> PeriodicResult:
        """Like `attempt`, where nothing can follow without a plan."""
        result = self.attempt(instance, method, share, start)
        if result.plan is None:
            raise SolverError("The run ended before it had a plan. Give it more time.")
        return result
