"""Keeping Ctrl-C and SIGTERM from ending a program between its work and the saving of it."""

import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager


@contextmanager
def interrupts_deferred() -> Iterator[None]:
    """The first of these signals to arrive inside the block takes effect when the block ends."""
    arrived: list[int] = []
    with ExitStack() as afterwards:
        afterwards.callback(lambda: signal.raise_signal(arrived[0]) if arrived else None)
        if threading.current_thread() is threading.main_thread():  # no other handles signals
            for number in (signal.SIGINT, signal.SIGTERM):
                if (handler := signal.getsignal(number)) not in (None, signal.SIG_IGN):
                    afterwards.callback(signal.signal, number, handler)
                    signal.signal(number, lambda number, _: arrived.append(number))
        yield
