"""Keys, the store, and runs that crash or overrun."""

import io
import json
import pickle
import shutil
import socket
import sys
from dataclasses import replace
from pathlib import Path

import psutil
import pytest
import toy_runs
from distributed import Client
from toy_runs import events, job

import snd_lib as snd
from snd_lib import reproduce
from snd_lib.campaign import batch, cluster, continuous
from snd_lib.campaign.isolate import run_isolated
from snd_lib.campaign.job import Measured
from snd_lib.campaign.record import record
from snd_lib.campaign.runner import run_jobs
from snd_lib.campaign.store import Store
from snd_lib.campaign.table import collect
from snd_lib.continuous.design import build_design, full_size
from snd_lib.core.run import Run
from snd_lib.network.expanded import TimeExpandedNetwork
from snd_lib.network.ticks import Ticks
from snd_lib.reproduce.catalogue import select
from snd_lib.reproduce.entry import Setup

STORED = Path(__file__).parent / "stored"


def key(instance, method="ddd", holding=None, name="x", **options):
    case = continuous.instance_case(name, instance, {})
    return continuous.job(case, method, snd.Options(**{"solver": "highs"} | options), holding).key


def test_a_key_changes_with_the_question_and_with_nothing_else():
    instance = snd.example("four-shipments")
    first, *rest = instance.commodities
    later = replace(instance, commodities=[replace(first, due=first.due + 1), *rest])
    changes = [{"gap": 0.1}, {"time_limit": 5}, {"solver": "gurobi"}, {"threads": 2}]
    changes += [{"holding": 0}, {"holding": 0.3}, {"method": "cells"}, {}]
    keys = [key(later), *(key(instance, **change) for change in changes)]
    assert len(set(keys)) == len(keys)
    assert key(replace(instance, name="renamed"), name="y") == key(instance)
    assert key(instance, holding=0.0, time_limit=5.0) == key(instance, holding=0, time_limit=5)


def test_failures_are_recorded_and_do_not_stop_the_rest(tmp_path):
    store = Store(tmp_path / "store")
    jobs = [
        job(tmp_path, "raises", "raise"),
        job(tmp_path, "dies", "die"),
        job(tmp_path, "hangs", "wait", grace=0, time_limit=1),
        job(tmp_path, "fine"),
    ]
    assert run_jobs(jobs + jobs, store, workers=2, progress=False) == 4
    runs = collect(jobs + jobs, store)
    assert list(runs.table["status"]) == ["crashed", "crashed", "overran", "optimal"]
    assert "ZeroDivisionError: a fault in the method" in runs.table["error"][0]
    assert not any(psutil.pid_exists(pid) for _, pid in events(tmp_path, "started"))
    assert run_jobs(jobs, store, progress=False) == 0

    (tmp_path / "mended").touch()
    assert run_jobs([jobs[0], jobs[3]], store, retry=True, progress=False) == 1
    assert collect(jobs, store).failed == 2
    assert sorted(name for name, _ in events(tmp_path, "finished")) == ["fine", "raises"]


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize("how", ["SIGINT", "SIGTERM", "stop a solve"])
def test_a_run_with_an_interrupted_solve_has_no_record(tmp_path, how):
    assert run_isolated(job(tmp_path, "a", how)) is None
    assert (len(events(tmp_path, "started")), events(tmp_path, "finished")) == (1, [])


def test_an_interrupted_run_starts_again_and_is_never_stored(tmp_path, monkeypatch):
    monkeypatch.setattr(batch, "MOST_TRIES", 2)
    store = Store(tmp_path / "store")
    jobs = [job(tmp_path, "stopped", "stop a solve"), job(tmp_path, "fine")]
    with pytest.raises(snd.SndError, match="interrupted 2 times, and are not stored: stopped"):
        run_jobs(jobs, store, progress=False)
    assert sorted(name for name, _ in events(tmp_path, "started")) == ["fine", "stopped", "stopped"]
    assert list(collect(jobs, store).table["instance"]) == ["fine"]
    (tmp_path / "mended").touch()
    assert run_jobs(jobs, store, progress=False) == 1


def test_a_run_has_no_pipe_for_its_input(tmp_path):
    """On Windows, importing SciPy hangs while another thread waits on such a pipe."""
    assert run_isolated(job(tmp_path, "a", "look at the input"))["measures"] == {"is a pipe": 0}


def modules_needed(value):
    """The top-level modules that a worker imports to unpickle a value."""
    needed = set()

    class Watcher(pickle.Unpickler):
        def find_class(self, module, name):
            needed.add(module.partition(".")[0])
            return super().find_class(module, name)

    Watcher(io.BytesIO(pickle.dumps(value))).load()
    return needed


def test_nothing_that_travels_is_bound_to_a_platform(tmp_path, monkeypatch):
    """Linux cannot unpickle a WindowsPath, nor Windows a PosixPath."""
    submit, submitted = Client.submit, []

    def watched(client, *call, **options):
        future = submit(client, *call, **options)
        submitted.append((call, future.result()))
        return future

    monkeypatch.setattr(Client, "submit", watched)
    reproduce.campaign("example:shu-figure-2.1", store=tmp_path, workers=1, progress=False)
    ((call, answer),) = submitted
    assert modules_needed(call) == {"snd_lib"}
    assert (answer["status"], modules_needed(answer)) == ("optimal", set())


def test_no_job_of_the_catalogue_is_bound_to_a_platform():
    setup = Setup("quick", snd.Options(solver="highs", threads=1))
    jobs = [each for entry in select(()) for each in entry.jobs(setup)]
    assert modules_needed(jobs) - {"functools"} == {"snd_lib"}


def test_a_campaign_stores_checked_plans_with_their_provenance(tmp_path, solver):
    instance = snd.example("shu-figure-2.1")
    options = {"gap": 0, "solver": solver, "store": tmp_path, "progress": False}
    report = reproduce.campaign(instance, "ddd", holding=[None, 0], **options)
    assert list(report.runs.table["objective"]) == [283.5, 258]
    for path in set(tmp_path.iterdir()) - {tmp_path / "store.json"}:
        stored = json.loads(path.read_text())
        assert stored["settings"]["solver"] == solver
        assert stored["versions"]["snd_lib"] == snd.__version__
        assert stored["hardware"]["cores"] == psutil.cpu_count()
        routes = stored["plan"]["routes"].items()
        plan = snd.Plan({id: [leg.values() for leg in legs] for id, legs in routes})
        assert snd.check(instance, plan).total in (283.5, 300.5)
    assert reproduce.campaign(instance, "ddd", holding=0, **options).new_runs == 0


def test_plan_measures_of_figure_2_1():
    settings = {"holding": 0, "gap": 0, "solver": "highs"}
    status, measures, *_ = continuous.measure(snd.example("shu-figure-2.1"), "exm-0", settings)
    # Commodities 1 and 3 wait 90 and 50 for commodity 2, and only the last dispatch is shared.
    found = [measures[name] for name in ("transport", "waiting", "dispatches", "shared")]
    assert (status, found) == ("optimal", [258, 140, 3, 1])
    assert 0 < measures["solver_seconds"] < measures["seconds"]


@pytest.mark.parametrize("seed", range(6))
def test_the_full_model_is_counted_as_it_would_be_built(seed):
    ticks = Ticks(snd.teaching_network(6, 5, seed=seed, flexibility=seed / 3))
    model = build_design(TimeExpandedNetwork.full(ticks), Run()).model
    assert full_size(ticks) == (model.variables, model.rows)


def test_a_success_is_never_replaced(tmp_path):
    store, toy = Store(tmp_path), job(tmp_path, "a")
    store.put(record(toy, Measured("crashed", {}), "no memory"))
    success = store.put(record(toy, Measured("optimal", {"objective": 1})))
    assert success["status"] == "optimal"
    assert store.put(record(toy, Measured("overran", {}), "late")) == success
    assert store.put(record(toy, Measured("optimal", {"objective": 2}))) == success


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[:50], "not valid JSON.*Delete it"),
        (lambda text: "[]", "not part of a campaign store"),
        (lambda text: text.replace('"format_version":1', '"format_version":2'), "Upgrade"),
        (lambda text: text.replace('"status"', '"state"'), "'status' is missing"),
        (lambda text: text.replace('"objective":1', '"objective":"1"'), "not a number"),
        (lambda text: text.replace('"key":"', '"key":"0'), "another run"),
    ],
)
def test_a_damaged_run_is_named_and_kept(tmp_path, damage, message):
    store, toy = Store(tmp_path), job(tmp_path, "a")
    store.put(record(toy, Measured("optimal", {"objective": 1})))
    path = tmp_path / f"{toy.key}.json"
    path.write_text(damaged := damage(path.read_text()))
    with pytest.raises(snd.InputError, match=f"{toy.key}.*{message}"):
        run_jobs([toy], store)
    assert path.read_text() == damaged


def test_a_store_of_version_1_still_answers_its_campaign(tmp_path):
    store = shutil.copytree(STORED / "store-1", tmp_path / "store")
    report = reproduce.campaign(STORED / "instance-1", "ddd", gap=0, solver="highs", store=store)
    assert report.new_runs == 0
    assert report.runs.table["objective"][0] == snd.load(STORED / "result-1.json").objective


def test_the_local_cluster_listens_on_loopback_only():
    before = set(psutil.Process().net_connections())
    with cluster.connect(None, 2):
        opened = set(psutil.Process().net_connections()) - before
    assert {c.laddr.ip for c in opened if c.status == psutil.CONN_LISTEN} == {"127.0.0.1"}


def test_an_absent_scheduler_is_a_clear_error(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(snd.InputError, match="No Dask scheduler answers"):
            run_jobs(toy_runs.gated_jobs(tmp_path), Store(tmp_path), scheduler=address)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"methods": ["dd"]}, "Unknown method"),
        ({"methods": []}, "nothing to run"),
        ({"holding": [-1]}, "holding is -1"),
        ({"workers": 0}, "workers is 0"),
        ({"workers": 2, "scheduler": "tcp://127.0.0.1:1"}, "one or the other"),
        ({"instances": [3]}, "an Instance or a path"),
    ],
)
def test_bad_arguments_start_nothing(tmp_path, arguments, message):
    with pytest.raises(snd.InputError, match=message):
        reproduce.campaign(**{"instances": ["example:one-day"], "store": tmp_path} | arguments)
    assert not list(tmp_path.iterdir())
