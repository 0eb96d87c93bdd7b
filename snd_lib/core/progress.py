"""The live line that a long run shows on standard error."""

import sys
import time
from typing import TYPE_CHECKING, Any

from snd_lib.core.numbers import show
from snd_lib.core.steps import Bounds

if TYPE_CHECKING:
    from tqdm import tqdm

QUIET_SECONDS = 3.0
LIVE_INTERVAL = 0.5
LOG_INTERVAL = 10.0


class LiveLine:
    """Silent at first; then one line that rewrites itself, or a line now and then in a log."""

    def __init__(self) -> None:
        self._started = time.perf_counter()
        self._next_due = QUIET_SECONDS
        self._bar: tqdm[Any] | None = None

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    @property
    def due(self) -> bool:
        return self.seconds >= self._next_due and sys.stderr is not None

    def write(self, line: str) -> None:
        if sys.stderr.isatty() or "ipykernel" in sys.modules:
            self._rewrite(line)
            self._next_due = self.seconds + LIVE_INTERVAL
        else:
            print(line, file=sys.stderr, flush=True)
            self._next_due = self.seconds + LOG_INTERVAL

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()

    def _rewrite(self, line: str) -> None:
        if self._bar is None:
            from tqdm import tqdm

            self._bar = tqdm(bar_format="{desc}", leave=False, file=sys.stderr)
        self._bar.set_description_str(line)


class Progress(LiveLine):
    """An algorithm's bounds and what it is doing."""

    def __init__(self, label: str) -> None:
        super().__init__()
        self.bounds: Bounds[Any] = Bounds()
        self._label = label

    def beat(self, activity: str) -> None:
        if not self.due:
            return
        bounds = self.bounds
        line = f"{self._label} {self.seconds:.0f} s: cost {show(bounds.upper)}"
        line += f", bound {show(bounds.lower)}"
        line += f", gap {bounds.gap:.2%}" if bounds.gap <= 1 else ""
        self.write(line + (f" | {activity}" if activity else ""))
