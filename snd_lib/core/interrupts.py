"""What Ctrl-C, or Stop in a notebook, does to a solve and to the code around it.

A single solve keeps its best plan and warns. A loop of solves must not go on, since it would take
a plan that was cut short for the answer.
"""

import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from snd_lib.core.errors import InterruptWarning, warn_caller

REPEAT_SECONDS = 10.0  # `timeout` and some schedulers send SIGTERM twice in a row

_stopping = ContextVar("stopping", default=False)
_interrupted_cell: str | None = None


class Terminated(KeyboardInterrupt):
    """SIGTERM, raised as Ctrl-C is."""


@contextmanager
def stop_on_interrupt() -> Iterator[None]:
    """Let an interrupt end a whole block of code, and not only the solve that is running.

    Inside the block, an interrupted solve raises `KeyboardInterrupt` and returns no plan. Use it
    around a loop of solves. As `@stop_on_interrupt()`, it covers a whole function.

    Examples
    --------
    >>> import snd_lib as snd
    >>> with snd.stop_on_interrupt():
    ...     results = [snd.solve(snd.example("one-day"), holding=beta) for beta in (0, 0.3)]
    """
    token = _stopping.set(True)
    try:
        yield
    finally:
        _stopping.reset(token)


def must_stop() -> bool:
    """Whether the caller has asked for `KeyboardInterrupt` in place of a partial answer."""
    return _stopping.get()


def stop_if_cell_was_interrupted() -> None:
    """Before a solve: a notebook cell in which the user pressed Stop starts no further one."""
    if _interrupted_cell is not None and _interrupted_cell == _running_cell():
        raise KeyboardInterrupt


def report_interrupt(message: str) -> None:
    """After an interrupted solve: stop the caller's loop, or else warn the caller."""
    global _interrupted_cell
    if must_stop():
        raise KeyboardInterrupt
    _interrupted_cell = _running_cell()
    warn_caller(message, InterruptWarning)


@contextmanager
def sigterm_as_interrupt() -> Iterator[None]:
    """For a command, which `kill`, `timeout` and cluster schedulers stop with SIGTERM."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    ignored_until = 0.0

    def interrupt(*_: object) -> None:
        nonlocal ignored_until
        if time.monotonic() >= ignored_until:
            ignored_until = time.monotonic() + REPEAT_SECONDS
            raise Terminated

    before = signal.signal(signal.SIGTERM, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)


def _running_cell() -> str | None:
    """The id of the request that a Jupyter kernel is serving, if this is one."""
    ipython = sys.modules.get("IPython")
    request = getattr(ipython.get_ipython(), "parent_header", None) if ipython else None
    return (request or {}).get("header", {}).get("msg_id")  # type: ignore[no-any-return]
