"""Jobs that were handed to a Dask cluster, followed until each has a record."""

import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import suppress

from distributed import Client, Future, KilledWorker, as_completed

from snd_lib.campaign.job import Job, Measured
from snd_lib.campaign.record import Record, record
from snd_lib.campaign.store import Store
from snd_lib.campaign.task import STARTS_TOPIC, execute, stop_runs
from snd_lib.core.errors import SndError

RESUME = "Finished runs are stored, so the same command resumes."
MOST_TRIES = 4
CANCEL_SECONDS = 0.25  # for the workers to drop the waiting jobs, or they would start the next

Submitted = Future[Record | None]


class Batch:
    """A job that lost its worker or was interrupted is submitted again.

    When a worker dies, Dask blames every task that it held, even one that was only waiting. So
    the workers report each real start, and only those count against a job.
    """

    def __init__(self, client: Client, store: Store, identity: str) -> None:
        self._client, self._store, self._identity = client, store, identity
        self._jobs: dict[Submitted, Job] = {}
        self._completed = as_completed(loop=client.loop)
        self._submissions: Counter[str] = Counter()
        self._starts: Counter[str] = Counter()
        self._interrupts: Counter[str] = Counter()
        self._losses_since_a_start: Counter[str] = Counter()
        self._given_up: list[Job] = []
        client.subscribe_topic(STARTS_TOPIC, self._count_start)

    def submit(self, job: Job) -> None:
        """Jobs start in the order in which they were submitted, even after a worker is lost."""
        # A steady key lets a resumed driver adopt a run that is still going.
        key = ("snd", self._identity, job.key, self._submissions[job.key])
        self._submissions[job.key] += 1
        folder = str(self._store.folder.absolute())
        future = self._client.submit(
            execute, job, folder, self._identity, key=key, priority=-len(self._submissions)
        )
        self._jobs[future] = job
        self._completed.add(future)

    def stored_records(self) -> Iterator[Record]:
        """Store each run as it ends."""
        for future in self._completed:
            if outcome := self._outcome(future, self._jobs[future]):
                yield self._store.put(outcome)
            del self._jobs[future]
            future.release()
        if self._given_up:
            names = ", ".join(f"{job.case.name} ({job.method})" for job in self._given_up)
            raise SndError(
                f"These runs were interrupted {MOST_TRIES} times, and are not stored: {names}. "
                f"Another program may be stopping them, as when memory runs short. {RESUME}"
            )

    def stop(self) -> None:
        """Store the runs that have just ended, and end the others."""
        with suppress(CancelledError, OSError):  # the same signal may have ended the cluster
            for future in self._jobs:
                if future.status == "finished" and (outcome := future.result()):
                    self._store.put(outcome)
            self._client.cancel(list(self._jobs))
            time.sleep(CANCEL_SECONDS)
            keys = [job.key for job in self._jobs.values()]
            self._client.run(stop_runs, self._identity, keys, on_error="ignore")

    def _count_start(self, event: tuple[float, str]) -> None:
        self._starts[event[1]] += 1
        self._losses_since_a_start.clear()

    def _outcome(self, future: Submitted, job: Job) -> Record | None:
        try:
            outcome = future.result()
        except KilledWorker:
            return self._after_lost_worker(job)
        except (CancelledError, OSError) as error:
            raise SndError(f"The Dask cluster was lost ({error}). {RESUME}") from None
        except Exception as error:
            raise SndError(
                f"The cluster could not start a run ({error!r}). Install the same snd_lib for the "
                f"scheduler and every worker. {RESUME}"
            ) from None
        if outcome is None:
            self._interrupts[job.key] += 1
            if self._interrupts[job.key] < MOST_TRIES:
                self.submit(job)
            else:
                self._given_up.append(job)
        return outcome

    def _after_lost_worker(self, job: Job) -> Record | None:
        deaths = self._starts[job.key] - self._interrupts[job.key]
        if deaths >= MOST_TRIES:
            error = f"It was started {deaths} times, and each time its worker died."
            return record(job, Measured("crashed", {}), error, ran_here=False)
        self._losses_since_a_start[job.key] += 1
        if self._losses_since_a_start[job.key] >= MOST_TRIES:
            raise SndError(
                f"The workers keep dying before they start a run. See their logs. {RESUME}"
            )
        self.submit(job)
        return None
