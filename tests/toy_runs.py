"""Runs that do what a test tells them to. As a script, this drives a campaign of them."""

import json
import os
import signal
import stat
import sys
import time
from pathlib import Path

from snd_lib.campaign.job import Case, Job, Measured
from snd_lib.campaign.runner import run_jobs
from snd_lib.campaign.store import Store
from snd_lib.core.drain import drain
from snd_lib.core.interrupts import sigterm_as_interrupt
from snd_lib.core.run import Run
from snd_lib.core.steps import Bounds


def job(folder, name, method="finish", grace=60, **settings):
    case = Case(name, json.dumps([str(folder), name]), json.loads)
    return Job("toy", measure, case, method, {"time_limit": 60, **settings}, grace)


def gated_jobs(folder):
    return [job(folder, str(n), "wait") for n in range(8)]


def measure(instance, method, settings):
    folder, name = Path(instance[0]), instance[1]
    print("a solver's banner")
    (folder / f"started-{name}-{os.getpid()}").touch()
    if method == "raise" and not (folder / "mended").exists():
        raise ZeroDivisionError("a fault in the method")
    if method == "die":
        os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
    if method == "look at the input":
        return Measured("optimal", {"is a pipe": int(stat.S_ISFIFO(os.fstat(0).st_mode))})
    if method in ("SIGINT", "SIGTERM", "stop a solve") and not (folder / "mended").exists():
        _interrupt(method)
    while method == "wait" and not (folder / f"go-{name}").exists():
        time.sleep(0.02)
    (folder / f"finished-{name}-{os.getpid()}").touch()
    return Measured("optimal", {"objective": len(name)})


def _interrupt(how):
    """In the first of a run's solves, which catches KeyboardInterrupt and returns its best plan."""

    def steps():
        if how == "stop a solve":
            raise KeyboardInterrupt
        signal.raise_signal(getattr(signal, how))
        yield

    drain(steps(), Run(), instance=None, method="toy", settings={}, fallback=Bounds())


def events(folder, kind):
    """(name, process id) of each run that has started, or finished."""
    return [(p.name.split("-")[1], int(p.name.split("-")[2])) for p in folder.glob(f"{kind}-*")]


if __name__ == "__main__":
    import toy_runs

    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background shell ignores it
    folder, scheduler = Path(sys.argv[1]), [*sys.argv[2:], None][0]
    jobs = toy_runs.gated_jobs(folder)
    with sigterm_as_interrupt():
        run_jobs(jobs, Store(folder / "store"), scheduler=scheduler, workers=2, progress=False)
