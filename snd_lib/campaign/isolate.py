"""Running one job in a process of its own, which may crash or hang without harm."""

import json
import os
import pickle
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from tempfile import TemporaryFile

from snd_lib.campaign.job import INTERRUPTED, Job, Measured
from snd_lib.campaign.record import Record, record

POLL_SECONDS = 0.02
LAST_WORDS = 2000  # characters of a crashed run's output
STOPPED_CODES = (-signal.SIGINT, -signal.SIGTERM)


def run_isolated(job: Job, still_wanted: Callable[[], bool] = lambda: True) -> Record | None:
    """The run's record, or None if it was interrupted or is no longer wanted."""
    with TemporaryFile() as question, TemporaryFile() as answer, TemporaryFile() as log:
        pickle.dump(job, question)
        question.flush()
        question.seek(0)
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", "snd_lib.campaign.child", str(os.getpid())],
            stdin=question,
            stdout=answer,
            stderr=log,
            env=_environment(job),
            # Ctrl-C is for the driver. Here it would pass for the end of a run.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        started = time.perf_counter()
        try:
            while process.poll() is None:
                if not still_wanted():
                    return None
                if (seconds := time.perf_counter() - started) > job.hard_limit:
                    error = f"It was still running after {seconds:.0f} s, and was killed."
                    return record(job, Measured("overran", {"seconds": seconds}), error)
                time.sleep(POLL_SECONDS)
        finally:
            process.kill()
            process.wait()
        if process.returncode in STOPPED_CODES:
            return None
        answer.seek(0)
        log.seek(0)
        if process.returncode == 0 and (text := answer.read()):
            measured = Measured(*json.loads(text))
            return None if measured.status == INTERRUPTED else record(job, measured)
        output = log.read().decode(errors="replace").strip()[-LAST_WORDS:]
        error = f"The process ended with code {process.returncode} and no result.\n{output}"
        return record(job, Measured("crashed", {}), error.strip())


def _environment(job: Job) -> dict[str, str]:
    threads = str(job.settings.get("threads") or 1)
    limits = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), threads)
    python = {"PYTHONPATH": os.pathsep.join(sys.path), "PYTHONIOENCODING": "utf-8"}
    return os.environ | limits | python
