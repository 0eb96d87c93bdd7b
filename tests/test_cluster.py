"""A real Dask scheduler and workers on loopback, with processes killed along the way."""

import json
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest
import toy_runs
from distributed import Future, KilledWorker
from toy_runs import events

from snd_lib import SndError
from snd_lib.campaign import batch
from snd_lib.campaign.cluster import _local_cluster
from snd_lib.campaign.runner import run_jobs
from snd_lib.campaign.store import Store
from snd_lib.campaign.table import collect

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@pytest.fixture
def start(tmp_path):
    processes = []

    def start(*arguments):
        environment = os.environ | {"PYTHONPATH": str(Path(__file__).parent)}
        command = [sys.executable, *map(str, arguments)]
        processes.append(subprocess.Popen(command, env=environment, stdout=subprocess.PIPE))
        return processes[-1]

    yield start
    for process in processes:
        process.kill()
        process.communicate()


def eventually(condition):
    deadline = time.monotonic() + 90
    while not (value := condition()):
        assert time.monotonic() < deadline, "It did not happen."
        time.sleep(0.05)
    return value


def running(folder):
    alive = {}
    for name, pid in set(events(folder, "started")) - set(events(folder, "finished")):
        with suppress(psutil.NoSuchProcess):
            if psutil.Process(pid).status() != psutil.STATUS_ZOMBIE:
                alive[name] = pid
    return alive


def stored(folder):
    paths = (folder / "store").glob("*.json")
    return {path.name: path.read_bytes() for path in paths if path.name != "store.json"}


def address_in(path):
    with suppress(OSError, ValueError):
        return json.loads(path.read_text())["address"]


def test_no_finished_run_is_lost_or_repeated_when_a_worker_and_the_driver_die(tmp_path, start):
    def finish_running(count, total):
        eventually(lambda: len(running(tmp_path)) == count)
        for name in running(tmp_path):
            (tmp_path / f"go-{name}").touch()
        eventually(lambda: len(stored(tmp_path)) == total)

    file = tmp_path / "scheduler.json"
    start("-m", "distributed.cli.dask_scheduler", *LOOPBACK, "--port=0", "--scheduler-file", file)
    address = eventually(lambda: address_in(file))
    one_thread = ("--nthreads=1", "--no-nanny", "--local-directory", tmp_path / "dask")
    workers = [
        start("-m", "distributed.cli.dask_worker", address, *LOOPBACK, *one_thread) for _ in "ab"
    ]
    driver = start(toy_runs.__file__, tmp_path, address)
    finish_running(2, total=2)

    eventually(lambda: len(running(tmp_path)) == 2)
    workers[0].kill()
    finish_running(1, total=3)  # the dead worker's run has gone with it

    eventually(lambda: running(tmp_path))
    driver.kill()
    driver.wait()
    finish_running(1, total=4)  # with no driver to report to
    before = stored(tmp_path)

    jobs = toy_runs.gated_jobs(tmp_path)
    resumed = start(toy_runs.__file__, tmp_path, address)
    for total in range(5, 9):
        finish_running(1, total)
    assert resumed.wait(90) == 0
    assert before.items() < stored(tmp_path).items()
    assert sorted(name for name, _ in events(tmp_path, "finished")) == list("01234567")
    assert len(events(tmp_path, "started")) == 9
    assert list(collect(jobs, Store(tmp_path / "store")).table["status"]) == ["optimal"] * 8


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize("how", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_stopping_a_local_campaign_ends_its_runs_and_records_no_failure(tmp_path, start, how):
    driver = start(toy_runs.__file__, tmp_path)
    first = eventually(lambda: running(tmp_path)).popitem()[0]
    (tmp_path / f"go-{first}").touch()
    eventually(lambda: len(stored(tmp_path)) == 1 and len(running(tmp_path)) == 2)
    driver.send_signal(getattr(signal, how))
    driver.wait(20)
    assert how == "SIGKILL" or not running(tmp_path)
    eventually(lambda: not running(tmp_path))
    assert len(stored(tmp_path)) == 1


@pytest.fixture
def cluster():
    """In this process, so that a worker is quick to start. It has no workers yet."""
    with _local_cluster(1) as cluster:
        cluster.scale(0)
        eventually(lambda: not cluster.scheduler.workers)
        yield cluster


@contextmanager
def campaign(jobs, folder, cluster):
    """A driver that goes on while the test acts on the cluster."""
    pool = ThreadPoolExecutor(1)
    address = cluster.scheduler_address
    yield pool.submit(run_jobs, jobs, Store(folder / "store"), scheduler=address, progress=False)
    pool.shutdown()


def replace_worker(cluster):
    """The scheduler loses its worker without warning, as when a node fails, and gets a new one."""
    for address in list(cluster.scheduler.workers):
        cluster.sync(cluster.scheduler.remove_worker, address, stimulus_id="lost", expected=False)
    cluster.scale(0)
    eventually(lambda: not cluster.workers)
    cluster.scale(1)


def test_a_run_that_waited_on_dying_workers_is_not_blamed(tmp_path, cluster):
    jobs = [toy_runs.job(tmp_path, name, "wait") for name in "ab"]
    cluster.scale(1)
    with campaign(jobs, tmp_path, cluster) as driver:
        for starts in range(1, 5):
            eventually(lambda starts=starts: len(events(tmp_path, "started")) == starts)
            started = {name for name, _ in events(tmp_path, "started")}
            replace_worker(cluster)
        for name in "ab":
            (tmp_path / f"go-{name}").touch()
        assert driver.result(90) == 2
    table = collect(jobs, Store(tmp_path / "store")).table.set_index("instance")
    (blamed,), (waited,) = started, {"a", "b"} - started
    assert table["status"].to_dict() == {blamed: "crashed", waited: "optimal"}
    assert "started 4 times" in table["error"][blamed]


def test_workers_that_die_before_any_run_starts_end_the_campaign(tmp_path, cluster, monkeypatch):
    def lost(_future):
        raise KilledWorker("task", None, 3)

    monkeypatch.setattr(Future, "result", lost)
    monkeypatch.setattr(batch, "execute", lambda *_: None)
    cluster.scale(1)
    with (
        campaign([toy_runs.job(tmp_path, "a")], tmp_path, cluster) as driver,
        pytest.raises(SndError, match="keep dying before they start"),
    ):
        driver.result(90)
    assert not stored(tmp_path)


def test_ctrl_c_ends_the_runs_on_a_cluster_and_keeps_one_that_just_ended(
    tmp_path, cluster, monkeypatch
):
    put, pressed = Store.put, []

    def ctrl_c_before_the_first_write(store, outcome):
        if not pressed:
            pressed.append(eventually(lambda: running(tmp_path)))
            raise KeyboardInterrupt
        return put(store, outcome)

    monkeypatch.setattr(Store, "has_identity", lambda *_: False)  # the worker is elsewhere
    monkeypatch.setattr(Store, "put", ctrl_c_before_the_first_write)
    cluster.scale(1)
    with campaign(toy_runs.gated_jobs(tmp_path), tmp_path, cluster) as driver:
        (first,) = eventually(lambda: running(tmp_path))
        (tmp_path / f"go-{first}").touch()
        assert isinstance(driver.exception(90), KeyboardInterrupt)
    (worker,) = cluster.workers.values()
    eventually(lambda: not worker.state.tasks and not running(tmp_path))
    assert (len(stored(tmp_path)), len(events(tmp_path, "started"))) == (1, 2)
