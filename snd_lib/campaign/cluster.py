"""Where runs go: a private Dask cluster on this machine, or the scheduler of a real one."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

import psutil
from dask.system import CPU_COUNT
from distributed import Client, LocalCluster

from snd_lib.core.errors import InputError

LOOPBACK = "127.0.0.1"
CONNECT_SECONDS = 10


def default_workers(threads: int) -> int:
    """One run per physical core that we may use, so that runs do not distort each other's times."""
    cores: int = min(CPU_COUNT, psutil.cpu_count(logical=False) or CPU_COUNT)
    return max(1, cores // threads)


@contextmanager
def connect(scheduler: str | None, workers: int) -> Iterator[Client]:
    if scheduler is None:
        with _local_cluster(workers) as cluster, Client(cluster, set_as_default=False) as client:
            yield client
        return
    try:
        client = Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at '{scheduler}' ({error}). Give an address such as "
            "tcp://HOST:8786, or leave it out to run on this machine."
        ) from None
    with client:
        yield client


def _local_cluster(workers: int) -> LocalCluster:
    """Each run starts its own process, so Dask's worker needs only threads to wait in."""
    return LocalCluster(
        n_workers=1,
        threads_per_worker=workers,
        processes=False,
        protocol="tcp://",
        host=LOOPBACK,
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": f"{LOOPBACK}:0"},
        memory_limit=None,
        silence_logs=logging.CRITICAL,
    )
