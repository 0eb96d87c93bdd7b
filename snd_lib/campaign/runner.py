"""Making the runs that a store lacks."""

from collections.abc import Iterable
from contextlib import closing

from snd_lib.campaign.batch import Batch
from snd_lib.campaign.cluster import connect
from snd_lib.campaign.job import Job
from snd_lib.campaign.record import FAILURES, Record
from snd_lib.campaign.store import Store
from snd_lib.core.mip.solvers import SOLVER_PACKAGES, require_installed
from snd_lib.core.progress import LiveLine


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
    if scheduler is None:  # otherwise only the workers need the solver
        for solver in SOLVER_PACKAGES.keys() & {job.settings.get("solver") for job in pending}:
            require_installed(solver)
    identity = store.identify()
    with connect(scheduler, workers) as client, closing(LiveLine()) as line:
        if progress and not client.nthreads():
            line.write("Waiting for workers to join the scheduler.")
        batch, done, failed = Batch(client, store, identity), len(distinct) - len(pending), 0
        try:
            for job in pending:
                batch.submit(job)
            for stored in batch.stored_records():
                done, failed = done + 1, failed + (stored["status"] in FAILURES)
                if progress and line.due:
                    count = f"{done} of {len(distinct)} runs" + f", {failed} failed" * bool(failed)
                    line.write(f"{line.seconds:.0f} s: {count}")
        except KeyboardInterrupt:
            batch.stop()
            raise
    return len(pending)


def _settled(stored: Record | None, retry: bool) -> bool:
    return stored is not None and not (retry and stored["status"] in FAILURES)
