"""One clock for a whole algorithm."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Self

from snd_lib.core.options import Options

SEED = 0  # of every algorithm's random choices. The solvers use it by default.


class Stopped(Exception):
    """Unwinds an algorithm whose time is up. The last step it yielded stands."""


@dataclass
class Run:
    """The options and the deadline of one execution, shared by every model it solves."""

    options: Options = field(default_factory=Options)
    started: float = field(default_factory=time.perf_counter)
    interrupted: bool = False
    heartbeat: Callable[[str], None] = lambda activity: None

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.started

    @property
    def remaining(self) -> float:
        if self.interrupted:
            return 0.0
        limit = self.options.time_limit
        return math.inf if limit is None else max(0.0, limit - self.seconds)

    @property
    def over(self) -> bool:
        return self.remaining == 0

    def check(self, activity: str = "") -> None:
        """Call from any long Python loop: feeds the progress line and enforces the deadline."""
        self.heartbeat(activity)
        if self.over:
            raise Stopped

    def overtime(self, seconds: float) -> Self:
        """A short fresh clock, for turning a solver's last answer into a plan."""
        return type(self)(replace(self.options, time_limit=seconds), heartbeat=self.heartbeat)
