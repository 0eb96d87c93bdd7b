"""One clock for a whole algorithm."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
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
    parent: "Run | None" = field(default=None, repr=False, compare=False)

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
        options = replace(self.options, time_limit=seconds)
        return type(self)(options, heartbeat=self.heartbeat, parent=self)

    def interrupt(self) -> None:
        """Record an interrupt on this clock, and on the clocks of the solves that it serves."""
        for run in (self, *(solve for solve, _ in _solves.get())):
            run.interrupted = True
        if self.parent:
            self.parent.interrupt()


_solves: ContextVar[tuple[tuple[Run, ExitStack], ...]] = ContextVar("solves", default=())


@contextmanager
def serving(run: Run, cleanup: ExitStack) -> Iterator[None]:
    """Marks the code that works for one solve, whatever clocks it makes for itself."""
    token = _solves.set((*_solves.get(), (run, cleanup)))
    try:
        yield
    finally:
        _solves.reset(token)


def inside_a_solve() -> bool:
    return bool(_solves.get())


def when_the_solve_ends(release: Callable[[], None]) -> None:
    """Have the outermost solve call `release` at its end. Outside any solve, this does nothing."""
    if solves := _solves.get():
        solves[0][1].callback(release)
