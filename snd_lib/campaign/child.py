"""The process of one run. It reads a job from standard input and prints what it measured.

Its one argument is the id of the process that started it.
"""

import json
import os
import pickle
import signal
import sys
import threading
import time
import traceback
from contextlib import suppress

import psutil

from snd_lib.campaign.job import INTERRUPTED, Job, Measured
from snd_lib.core.interrupts import stop_on_interrupt

POLL_SECONDS = 0.5


def main() -> None:
    # Ctrl-C ends the process, as SIGTERM does. A solve that caught it would return a poor plan.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=_exit_with_parent, args=[int(sys.argv[1])], daemon=True).start()
    answer = os.fdopen(os.dup(1), "w", encoding="utf-8")
    os.dup2(2, 1)  # a solver's banner must not mix with the answer
    code = 1
    try:
        json.dump(_measure(pickle.load(sys.stdin.buffer)), answer, allow_nan=False)
        answer.flush()
        code = 0
    except Exception:
        traceback.print_exc()
    finally:
        sys.stderr.flush()
        os._exit(code)  # without waiting for a solver that is still winding down


def _measure(job: Job) -> Measured:
    try:
        with stop_on_interrupt():
            return job.measure(job.case.parse(job.case.text), job.method, job.settings)
    except KeyboardInterrupt:
        return Measured(INTERRUPTED, {})


def _exit_with_parent(parent_id: int) -> None:
    """Waiting on a pipe instead would deadlock on Windows.

    There, loading the libraries of NumPy or SciPy blocks while a thread reads standard input.
    """
    with suppress(psutil.NoSuchProcess):
        parent = psutil.Process(parent_id)
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(POLL_SECONDS)
    os._exit(1)


if __name__ == "__main__":
    main()
