"""What runs on a Dask worker.

A worker may have another operating system than the driver. So a folder arrives as text, never as
a `Path`, and a record goes back as JSON values.
"""

from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from distributed import Reschedule, get_worker
from distributed.core import Status

from snd_lib.campaign.isolate import run_isolated
from snd_lib.campaign.job import Job
from snd_lib.campaign.record import FAILURES, Record
from snd_lib.campaign.store import Store
from snd_lib.core.errors import InputError

STARTS_TOPIC = "snd-run-started"
_CLOSING = (Status.closing, Status.closed)
_stop_requests: Counter[tuple[str, str]] = Counter()  # by the store's identity and the job's key


def execute(job: Job, folder: str, identity: str) -> Record | None:
    """The run's record, or None if it was interrupted.

    A worker that can see the store writes there too, in case the driver is gone.
    """
    worker, store, shared = get_worker(), Store(Path(folder)), False
    requests = _stop_requests[identity, job.key]
    with suppress(InputError, OSError):
        shared = store.has_identity(identity)
        if shared and (stored := store.get(job.key)) and stored["status"] not in FAILURES:
            return stored
    worker.log_event(STARTS_TOPIC, job.key)
    outcome = run_isolated(
        job, lambda: worker.status not in _CLOSING and _stop_requests[identity, job.key] == requests
    )
    if outcome is None and worker.status in _CLOSING:
        raise Reschedule
    if outcome is not None and shared:
        with suppress(InputError, OSError):
            store.put(outcome)
    return outcome


def stop_runs(identity: str, keys: Iterable[str]) -> None:
    """End those of these runs that are going on here. Dask cannot stop a task that has started."""
    _stop_requests.update((identity, key) for key in keys)
