"""numba, with the settings that every inner loop uses."""

import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numpy.random import Generator

from snd_lib.core.run import Run

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """Machine code, made at the first call and kept on disk. The function must not allocate.

    That spares it numba's counting of references, which costs more than the arithmetic does.
    """
    settings: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False}
    try:
        return cast(Function, numba.njit(cache=True, **settings)(function))
    except RuntimeError:  # there is no folder that it may write to
        return cast(Function, numba.njit(**settings)(function))


@compiled
def below(rng: Generator, count: int) -> int:
    return int(rng.random() * count)


def drop_stale_code(package: Path) -> None:
    """numba notices a change to a function's own file, but not to the file of one that it calls."""
    with suppress(OSError):
        sources = (path for path in package.rglob("*.py") if b"@compiled" in path.read_bytes())
        changed = max((path.stat().st_mtime for path in sources), default=0)
        for index in package.rglob("*.nbi") if changed <= time.time() else ():
            if index.stat().st_mtime < changed:
                index.unlink()


drop_stale_code(Path(__file__).parent)


class _Stopwatch(event.Listener):
    """How long numba has spent compiling. One function's compilation starts those it calls."""

    def __init__(self) -> None:
        self.seconds, self.depth, self.began, self.announce = 0.0, 0, 0.0, False

    def on_start(self, _event: Any) -> None:
        if self.announce:
            print("Compiling the inner loops. This is needed only once.", file=sys.stderr)
        self.began, self.announce = self.began if self.depth else time.perf_counter(), False
        self.depth += 1

    def on_end(self, _event: Any) -> None:
        self.depth -= 1
        self.seconds += 0 if self.depth else time.perf_counter() - self.began


_compiling = _Stopwatch()
event.register("numba:compile", _compiling)


class CompiledRun(Run):
    """A clock that stands still during compilation, so that a first run gets its full time."""

    def __init__(self, *arguments: Any, **named: Any) -> None:
        super().__init__(*arguments, **named)
        self.started -= _compiling.seconds
        _compiling.announce = (
            self.options.progress and not _compiling.seconds and sys.stderr.isatty()
        )

    @property
    def seconds(self) -> float:
        return time.perf_counter() - _compiling.seconds - self.started
