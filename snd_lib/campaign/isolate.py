"""Running one job in a process of its own, which may crash or hang without harm."""

import json
import os
import pickle
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from tempfile import TemporaryFile

from snd_lib.campaign.job import Job, Measured
from snd_lib.campaign.record import Record, record

POLL_SECONDS = 0.02
LAST_WORDS = 2000  # characters of a crashed run's output


def run_isolated(job: Job, still_wanted: Callable[[], bool] = lambda: True) -> Record | None:
    """The run's record, or None if it was given up because it is no longer wanted."""
    with TemporaryFile() as answer, TemporaryFile() as log:
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", "snd_lib.campaign.child"],
            stdin=subprocess.PIPE,
            stdout=answer,
            stderr=log,
            env=_environment(job),
            # Ctrl-C is for the driver. Here it would pass for the end of a run.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        started = time.perf_counter()
        try:
            _send(job, process)
            while process.poll() is None:
                if not still_wanted():
                    return None
                if (seconds := time.perf_counter() - started) > job.hard_limit:
                    error = f"It was still running after {seconds:.0f} s, and was killed."
                    return record(job, Measured("overran", {"seconds": seconds}), error)
                time.sleep(POLL_SECONDS)
        finally:
            process.kill()
            process.communicate()
        answer.seek(0)
        log.seek(0)
        if process.returncode == 0 and (text := answer.read()):
            measured = Measured(*json.loads(text))
            if measured.status != "interrupted":
                return record(job, measured)
        output = log.read().decode(errors="replace").strip()[-LAST_WORDS:]
        error = f"The process ended with code {process.returncode} and no result.\n{output}"
        return record(job, Measured("crashed", {}), error.strip())


def _send(job: Job, process: subprocess.Popen[bytes]) -> None:
    assert process.stdin is not None
    with suppress(OSError):  # it died at once, which its exit code will show
        process.stdin.write(pickle.dumps(job))
        process.stdin.flush()


def _environment(job: Job) -> dict[str, str]:
    threads = str(job.settings.get("threads") or 1)
    limits = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), threads)
    return os.environ | limits | {"PYTHONPATH": os.pathsep.join(sys.path)}
