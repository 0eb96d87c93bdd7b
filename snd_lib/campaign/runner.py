"""Making the runs that a store lacks."""

from collections.abc import Iterable
from concurrent.futures import CancelledError
from contextlib import closing, suppress

from distributed import Future, KilledWorker, Reschedule, as_completed, get_worker
from distributed.core import Status

from snd_lib.campaign.cluster import connect
from snd_lib.campaign.isolate import run_isolated
from snd_lib.campaign.job import Job, Measured
from snd_lib.campaign.record import FAILURES, Record, record
from snd_lib.campaign.store import Store
from snd_lib.core.errors import InputError, SndError
from snd_lib.core.progress import LiveLine

RESUME = "Finished runs are stored, so the same command resumes."


def run_jobs(
    jobs: Iterable[Job],
    store: Store,
    *,
    scheduler: str | None = None,
    workers: int = 1,
    retry: bool = False,
    progress: bool = True,
) -> int:
    """Run each job that is not stored, and with `retry` each that failed. Returns how many."""
    distinct = {job.key: job for job in jobs}
    pending = [job for job in distinct.values() if not _settled(store.get(job.key), retry)]
    if not pending:
        return 0
    identity = store.identify()
    with connect(scheduler, workers) as client, closing(LiveLine()) as line:
        if progress and not client.nthreads():
            line.write("Waiting for workers to join the scheduler.")
        futures = {
            # A steady key lets a resumed driver adopt a run that is still going.
            client.submit(_execute, job, store, identity, key=("snd", identity, job.key)): job
            for job in pending
        }
        failed = 0
        for future in as_completed(futures, loop=client.loop):
            failed += store.put(_outcome(future, futures.pop(future)))["status"] in FAILURES
            future.release()
            if progress and line.due:
                done = f"{len(distinct) - len(futures)} of {len(distinct)} runs"
                line.write(f"{line.seconds:.0f} s: {done}" + f", {failed} failed" * bool(failed))
    return len(pending)


def _settled(stored: Record | None, retry: bool) -> bool:
    return stored is not None and not (retry and stored["status"] in FAILURES)


def _execute(job: Job, store: Store, identity: str) -> Record:
    """On a worker. One that can see the store writes there too, in case the driver is gone."""
    worker, shared = get_worker(), False
    with suppress(InputError, OSError):
        shared = store.has_identity(identity)
        if shared and (stored := store.get(job.key)) and _settled(stored, retry=True):
            return stored
    outcome = run_isolated(job, lambda: worker.status not in (Status.closing, Status.closed))
    if outcome is None:
        raise Reschedule
    if shared:
        with suppress(InputError, OSError):
            store.put(outcome)
    return outcome


def _outcome(future: Future[Record], job: Job) -> Record:
    try:
        return future.result()
    except KilledWorker:
        error = "Every worker that tried it died."
        return record(job, Measured("crashed", {}), error, ran_here=False)
    except (CancelledError, OSError) as error:
        raise SndError(f"The Dask cluster was lost ({error}). {RESUME}") from None
    except Exception as error:
        raise SndError(
            f"The cluster could not start a run ({error!r}). Install the same snd_lib for the "
            f"scheduler and every worker. {RESUME}"
        ) from None
