"""Ctrl-C, Stop and SIGTERM: one solve keeps its plan, and a loop of solves ends."""

import json
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest
from jupyter_client.manager import start_new_kernel
from lesson_loops import unprotected_loops
from test_families import FAMILIES, each_family

import snd_lib as snd
from snd_lib import course, reproduce
from snd_lib.cli import main
from snd_lib.core import drain
from snd_lib.core.interrupts import Terminated, sigterm_as_interrupt
from snd_lib.core.mip import model as model_module
from snd_lib.core.steps import Step

ROOT = Path(__file__).parents[1]
HARD = ROOT / "tests/cases/faults/outputs/sigterm-saves-nothing/hard"
PATIENCE = 60  # not a speed target: left alone, these runs would take hours
posix = pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")


def press_ctrl_c():
    raise KeyboardInterrupt


@contextmanager
def after_the_first_plan(interrupt=press_ctrl_c):
    """Interrupts once, just after a solve has recorded a step that has a plan."""
    waiting, mark = [interrupt], drain.Mark

    def recorded(*fields):
        if (new := mark(*fields)).objective is not None and waiting:
            waiting.pop()()
        return new

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(drain, "Mark", recorded)
        yield
    assert not waiting, "Nothing was interrupted."


@each_family
def test_one_solve_keeps_its_plan_and_warns(family):
    name, more = FAMILIES[family]
    optimum = family.solve(snd.example(name), **more).objective
    with after_the_first_plan(), pytest.warns(snd.InterruptWarning, match="best plan") as caught:
        result = family.solve(snd.example(name), **more)
    assert [warning.filename for warning in caught] == [__file__]
    assert result.status == ("optimal" if result.bound and result.gap <= 1e-4 else "interrupted")
    assert result.objective >= optimum - 1e-4 * abs(optimum)
    verdict = family.check(result.instance, result.plan, **more)
    assert verdict.total == pytest.approx(result.objective)


@each_family
def test_a_protected_loop_ends(family):
    (name, more), results = FAMILIES[family], []
    with after_the_first_plan(), pytest.raises(KeyboardInterrupt), snd.stop_on_interrupt():
        results.extend(family.solve(snd.example(name), **more) for _ in range(2))
    assert results == []


def test_collected_steps_are_kept(monkeypatch):
    whole = list(snd.steps(instance := snd.example("shu-figure-2.1"), "ddd"))
    steps, kept = snd.steps(instance, "ddd"), []
    assert len(whole) > 1
    kept.append(next(steps))
    monkeypatch.setattr(snd.Model, "solve", lambda *_, **__: press_ctrl_c())
    with pytest.warns(snd.InterruptWarning, match="1 step"):
        kept += steps
    assert [step.bounds.lower for step in kept] == [whole[0].bounds.lower]
    assert isinstance(kept[0], Step)


def test_a_model_of_ones_own_warns_too(monkeypatch):
    def interrupted(backend, request, run):
        run.interrupt()
        return model_module.Answer(), True

    monkeypatch.setattr("snd_lib.core.mip.link.supervised", interrupted)
    model = snd.Model()
    model.add(model.integer(cost=1) >= 1.5)
    with pytest.warns(snd.InterruptWarning, match="may not be optimal"):
        assert model.solve().outcome == "stopped"
    with pytest.raises(KeyboardInterrupt), snd.stop_on_interrupt():
        model.solve()


@pytest.mark.parametrize(
    "loop",
    [
        lambda folder: reproduce.run("subramanyam/example-6.1", store=folder),
        lambda folder: course.own_instance("04", 987_654),
        lambda folder: course.check("00.1", lambda *_: snd.solve(snd.example("one-day"))),
        lambda folder: snd.routing.orders.fold(snd.example("fuel-week"), "deterministic"),
    ],
    ids=["worked example", "own instance", "exercise", "simulation"],
)
def test_the_loops_of_the_library_end(loop, tmp_path):
    with after_the_first_plan(), pytest.raises(KeyboardInterrupt):
        loop(tmp_path)


@pytest.mark.parametrize("lesson", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda p: p.stem[:2])
def test_the_loops_of_the_lessons_are_protected(lesson):
    cells = json.loads(lesson.read_text(encoding="utf-8"))["cells"]
    assert [(cell["id"], loop.lineno) for cell, loop in unprotected_loops(cells)] == []


def test_an_unprotected_loop_would_be_found():
    sources = ["def cost(x):\n    return snd.solve(x)", "[cost(x) for x in xs]", "cost(xs[0])"]
    cells = [{"cell_type": "code", "source": source} for source in sources]
    assert [cell for cell, _ in unprotected_loops(cells)] == [cells[1]]


def test_stop_ends_a_cell_that_solves_in_a_loop():
    manager, client = start_new_kernel(kernel_name="python3")
    pressed = []

    def stop_at_progress(message):
        if "bound" in message["content"].get("text", "") and not pressed:
            pressed.append(manager.interrupt_kernel())

    def reply(code):
        answer = client.execute_interactive(code, timeout=PATIENCE, output_hook=stop_at_progress)
        return answer["content"].get("ename", "ok")

    try:
        assert reply(f"import snd_lib as snd; hard = snd.read({str(HARD)!r}); found = []") == "ok"
        loop = "for _ in range(3): found.append(snd.solve(hard, 'ddd', gap=0, solver='highs'))"
        assert reply(loop) == "KeyboardInterrupt"
        assert reply("assert [result.status for result in found] == ['interrupted']") == "ok"
        assert reply("assert snd.solve(snd.example('one-day')).status == 'optimal'") == "ok"
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)


@posix
def test_sigterm_saves_the_best_plan(tmp_path):
    command = [sys.executable, "-m", "snd_lib", "solve", HARD, "--gap", "0"]
    with subprocess.Popen(
        [*command, "--out", tmp_path / "result.json"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        try:
            assert "bound" in process.stderr.readline()  # the progress line
            process.terminate()
            out, err = process.communicate(timeout=PATIENCE)
        finally:
            process.kill()
    result = snd.load(tmp_path / "result.json")
    assert (process.returncode, result.status) == (0, "interrupted")
    assert ("interrupted" in out, "Traceback" in err) == (True, False)
    assert snd.check(result.instance, result.plan).total == result.objective


@posix
@pytest.mark.parametrize(
    "command",
    [
        "solve example:one-day --method ddd",
        "robust example:one-day-uncertain --budget 1",
        "vehicle-paths example:schrotenboer-figure-7.1",
        "periodic example:three-hubs",
        "synchromodal example:chiscop-figure-6.1",
        "route demand example:village-shops",
        "route orders example:fuel-week",
        "route consistent example:surgery-rounds",
        "route windows example:subramanyam-figure-5.6",
        "adapt problem example:subramanyam-example-6.2",
    ],
)
def test_sigterm_in_every_solving_command(command, tmp_path, capsys):
    before = signal.getsignal(signal.SIGTERM)
    with after_the_first_plan(lambda: signal.raise_signal(signal.SIGTERM)):
        assert main([*command.split(), "--out", str(tmp_path / "result.json")]) == 0
    assert snd.load(tmp_path / "result.json").plan is not None
    assert "was interrupted" in capsys.readouterr().err
    assert signal.getsignal(signal.SIGTERM) == before


@posix
def test_a_repeated_sigterm_does_not_break_off_the_saving():
    """`timeout` signals the process, and then its group."""
    with sigterm_as_interrupt():
        with pytest.raises(Terminated):
            signal.raise_signal(signal.SIGTERM)
        try:
            signal.raise_signal(signal.SIGTERM)
        except Terminated:
            pytest.fail("The second signal was not ignored.")
