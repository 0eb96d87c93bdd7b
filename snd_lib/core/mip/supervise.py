"""Keeping a solver call inside the deadline and responsive to Ctrl-C.

Python handles an interrupt only between its own instructions, and solvers overshoot their time
limits. So the solver works in a thread while the caller's thread watches the clock.
"""

import atexit
import threading
import time
from dataclasses import replace

from snd_lib.core.interrupts import must_stop
from snd_lib.core.mip.backend import Answer, Backend, Request
from snd_lib.core.run import Run
from snd_lib.core.steps import relative_gap

POLL_SECONDS = 0.05
GRACE_SECONDS = 1.0  # how long a solver gets to wind down before its last report is used

_left_behind: list[threading.Event] = []


def supervised(backend: Backend, request: Request, run: Run) -> tuple[Answer, bool]:
    """The solver's answer, and whether the back end is free for another call."""
    live, done = Answer(), threading.Event()
    stop: list[bool] = []
    returned: list[Answer | BaseException] = []

    def work() -> None:
        try:
            returned.append(backend.solve(request, live, stop))
        except BaseException as error:
            returned.append(error)
        finally:
            done.set()

    deadline = time.perf_counter() + request.seconds
    try:
        threading.Thread(target=work, name="snd-solver", daemon=True).start()
        while not done.wait(POLL_SECONDS) and time.perf_counter() < deadline:
            run.heartbeat(_activity(live))
    except KeyboardInterrupt:
        run.interrupt()
        if must_stop():
            raise
    finally:
        stop.append(True)
        _left_behind.append(done)
    if not done.wait(GRACE_SECONDS):
        return replace(live, pool=list(live.pool)), False
    _left_behind.remove(done)
    if isinstance(returned[0], BaseException):
        raise returned[0]
    return replace(returned[0], pool=live.pool), True


def solver_still_running() -> bool:
    """Whether a solver that was told to stop has yet to notice."""
    return not all(done.is_set() for done in _left_behind)


def _activity(live: Answer) -> str:
    gap = relative_gap(live.bound, live.objective)
    return f"solving a model, now within {gap:.2%}" if gap <= 1 else "solving a model"


@atexit.register
def _wait_for_solvers() -> None:
    """Python aborts if it shuts down under a running solver."""
    for done in _left_behind:
        done.wait(60)
