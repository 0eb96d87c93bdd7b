"""Deadlines, interrupts, progress and what a status may claim."""

import json
import signal
import subprocess
import sys

import pytest
from jupyter_client.manager import start_new_kernel

import snd_lib as snd
from snd_lib.continuous.solve import METHODS
from snd_lib.core import progress
from snd_lib.core.steps import Bounds, Checked


def hard():
    return snd.teaching_network(14, 70, flexibility=1.5, holding=0.3, seed=1)


PATIENCE = 60  # not a speed target: uninterrupted, these runs would take hours


def assert_cut_off(result, status):
    assert result.status == status
    assert snd.check(result.instance, result.plan).total == result.objective
    assert 0 < result.bound < result.objective


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("limit", [0, 1.5])
def test_the_time_limit_leaves_a_plan_and_a_bound(method, limit):
    result = snd.solve(hard(), method, gap=0, time_limit=limit, solver="highs")
    assert_cut_off(result, "time_limit")


@pytest.mark.parametrize("seed", range(5))
def test_the_bound_of_a_run_with_no_time_is_valid(seed):
    instance = snd.teaching_network(seed=seed, holding=0.3)
    assert snd.solve(instance, time_limit=0).bound <= snd.solve(instance).objective


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
@pytest.mark.parametrize("method", ["auto", "ddd", "time-indexed"])
def test_ctrl_c_returns_the_best_so_far(tmp_path, method):
    snd.write(hard(), tmp_path / "hard")
    command = [sys.executable, "-m", "snd_lib", "solve", tmp_path / "hard", "--method", method]
    command += ["--gap", "0", "--solver", "highs", "--json", "--out", tmp_path / "r.json"]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            assert "bound" in process.stderr.readline()  # the progress line: the run is under way
            process.send_signal(signal.SIGINT)
            out, err = process.communicate(timeout=PATIENCE)
        finally:
            process.kill()
    assert (process.returncode, json.loads(out)["status"]) == (0, "interrupted")
    assert "Traceback" not in err
    assert_cut_off(snd.load(tmp_path / "r.json"), "interrupted")


def test_a_kernel_interrupt_returns_a_result_and_keeps_the_kernel(tmp_path):
    snd.write(hard(), tmp_path)
    manager, client = start_new_kernel(kernel_name="python3")
    printed = []

    def interrupt_at_progress(message):
        content = message["content"]
        if message["msg_type"] == "stream":
            if content["name"] == "stdout":
                printed.append(content["text"])
            elif "bound" in content["text"] and not printed:
                printed.append("")
                manager.interrupt_kernel()

    try:
        for code in (
            f"import snd_lib as snd; hard = snd.read({str(tmp_path)!r})",
            "r = snd.solve(hard, 'ddd', gap=0, solver='highs')",
            "print(r.status, snd.check(hard, r.plan).ok, snd.solve(snd.example('one-day')).status)",
        ):
            reply = client.execute_interactive(
                code, timeout=PATIENCE, output_hook=interrupt_at_progress
            )
            assert reply["content"]["status"] == "ok"
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
    assert "".join(printed).split() == ["interrupted", "True", "optimal"]


def test_each_solver_keeps_its_incumbent_when_interrupted(solver):
    from random import Random

    from snd_lib.core.run import Run

    random, model = Random(0), snd.Model()
    x = [model.binary() for _ in range(50)]
    for _ in range(6):  # a market split problem: tiny, and beyond any solver
        weights = [random.randint(0, 99) for _ in x]
        miss = model.var(cost=1) - model.var(cost=1)
        model.add(
            snd.total(w * v for w, v in zip(weights, x, strict=True)) + miss == sum(weights) // 2
        )

    def ctrl_c(activity):
        if "within" in activity:
            raise KeyboardInterrupt

    run = Run(snd.Options(gap=0, solver=solver, time_limit=PATIENCE), heartbeat=ctrl_c)
    solution = model.solve(run)
    assert (run.interrupted, solution.outcome) == (True, "stopped")
    assert solution.bound < solution.objective < float("inf")


def test_runs_are_quiet_until_they_are_long(capfd, monkeypatch, solver):
    instance = snd.example("one-day")
    monkeypatch.setattr(progress, "QUIET_SECONDS", 1e9)
    snd.solve(instance, solver=solver)
    assert capfd.readouterr() == ("", "")
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    snd.solve(instance, solver=solver, progress=False)
    assert capfd.readouterr() == ("", "")
    snd.solve(instance, solver=solver)
    out, err = capfd.readouterr()
    assert (out, "bound" in err) == ("", True)


def test_a_bound_above_a_checked_plan_is_an_error_not_a_proof():
    with pytest.raises(snd.SolverError, match="cannot be trusted"):
        Bounds().tightened(101, Checked("plan", {}, 100))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"gap": 1}, "For 1%, give 0.01"),
        ({"gap": -0.1}, "not be negative"),
        ({"time_limit": "soon"}, "not a number"),
        ({"threads": 0}, "1 or more"),
        ({"solver": "cplex"}, "highs, gurobi"),
        ({"method": "magic"}, "time-indexed"),
        ({"step": 5}, "only to the time-indexed"),
        ({"method": "time-indexed", "step": 0}, "greater than 0"),
        ({"holding": -1}, "not be negative"),
    ],
)
@pytest.mark.parametrize("entry", [snd.solve, snd.steps])
def test_bad_options_are_refused_at_once(entry, arguments, cause):
    with pytest.raises(snd.InputError, match=cause):
        entry(snd.example("one-day"), **arguments)
