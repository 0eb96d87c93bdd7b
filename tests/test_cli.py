"""The commands, their output and their exit codes."""

import json
import subprocess

import pytest

import snd_lib as snd
from snd_lib.cli import main

FIGURE = "example:shu-figure-2.1"


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda line: (main(line.split()), *capsys.readouterr())


def test_json_has_the_promised_shape(run):
    code, out, _ = run(f"solve {FIGURE} --json --gap 0 --method ddd --solver highs --threads 1")
    report = json.loads(out)
    assert code == 0
    assert report.pop("plan")["routes"]["2"] == [
        {"from": "d", "to": "b", "depart": 20},
        {"from": "b", "to": "a", "depart": 90},
    ]
    assert report["seconds"] > 0
    assert (report["bound"], report["gap"]) == pytest.approx((283.5, 0), abs=1e-6)
    promised = ("format_version", "status", "objective", "method", "solver")
    assert [report[key] for key in promised] == [1, "optimal", 283.5, "ddd", "highs"]


def test_check_accepts_both_outputs_and_remembers_the_holding_recipe(run, tmp_path):
    _, out, _ = run(f"solve {FIGURE} --holding 0.3 --json --out saved.json")
    (tmp_path / "printed.json").write_text(out)
    assert run(f"check {FIGURE} saved.json")[0] == run(f"check {FIGURE} printed.json")[0] == 0
    code, out, _ = run(f"check {FIGURE} saved.json --holding 0")
    assert (code, "claims a cost" in out) == (1, True)


def test_check_takes_a_bare_plan_and_fails_a_late_one(run, tmp_path):
    plan = json.loads(run(f"solve {FIGURE} --json")[1])["plan"]
    (tmp_path / "plan.json").write_text(json.dumps({"plan": plan}))
    assert "283.5" in run(f"check {FIGURE} plan.json")[1]
    plan["routes"]["1"][0]["depart"] = 101
    (tmp_path / "plan.json").write_text(json.dumps({"plan": plan}))
    code, out, _ = run(f"check {FIGURE} plan.json")
    assert (code, "after its due time" in out) == (1, True)


def test_no_plan_is_exit_1(run):
    code, out, _ = run("solve example:one-day --method time-indexed --step 24 --json")
    assert (code, json.loads(out)["status"], json.loads(out)["plan"]) == (1, "infeasible", None)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve nowhere", "nowhere: cannot read it"),
        ("solve .", "there is no arcs.csv"),
        ("solve example:typo", "one-day"),
        (f"solve {FIGURE} --gap 5", "fraction"),
        (f"solve {FIGURE} --gap nan", "gap is missing"),
        (f"solve {FIGURE} --out .", "is a folder"),
        (f"solve {FIGURE} --method time-indexed --step 0.00001", "--method ddd"),
        (f"check {FIGURE} missing.json", "missing.json: cannot read it"),
        ("generate teaching --terminals 1 --out x", "2 or more"),
        (f"generate timed {FIGURE} --connectivity 5 --out x", "1 (most arcs) to 4"),
        ("notebooks 99", "Unknown lesson"),
    ],
)
def test_bad_input_is_exit_2_with_one_message(run, line, message):
    code, out, err = run(line)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_generate_writes_what_the_library_makes(run):
    run("generate teaching --terminals 6 --commodities 4 --seed 2 --holding 0.3 --out a")
    run("generate timed a --flexibility b --connectivity 2 --seed 1 --out b")
    run("generate example one-day --out c")
    assert snd.read("a") == snd.teaching_network(6, 4, holding=0.3, seed=2)
    assert snd.read("b") == snd.with_connectivity(snd.read("a"), 2, flexibility="B", seed=1)
    assert snd.read("c") == snd.example("one-day")


def test_lab_restores_missing_lessons_and_keeps_a_students_work(run, tmp_path):
    assert run("lab work --no-open")[0] == 0
    first, second, *_ = sorted((tmp_path / "work").glob("*.ipynb"))
    first.write_text("my answers")
    second.unlink()
    assert "copied 1 " in run("lab work --no-open")[1]
    assert (first.read_text(), second.exists()) == ("my answers", True)
    code, _, err = run("notebooks 00 --out work")
    assert (code, "own notebook" in err, first.read_text()) == (2, True, "my answers")


def test_lab_starts_jupyterlab_in_the_folder_on_the_first_lesson(run, monkeypatch, tmp_path):
    real = subprocess.Popen

    def report_instead(command, cwd):
        script = "import sys; open('started', 'w').write(' '.join(sys.argv[1:]))"
        return real([command[0], "-c", script, *command[2:]], cwd=cwd)

    monkeypatch.setattr(subprocess, "Popen", report_instead)
    assert run("lab work --jupyter --no-browser")[0] == 0
    assert (tmp_path / "work/started").read_text() == "jupyterlab 00_start_here.ipynb --no-browser"


def test_doctor_passes_and_can_fail(run, monkeypatch):
    code, out, _ = run("doctor")
    assert (code, "a trial solve is optimal" in out) == (0, True)
    monkeypatch.setattr("snd_lib.cli.doctor.PACKAGES", ("not_installed",))
    code, out, _ = run("doctor")
    assert (code, "Reinstall not_installed" in out) == (1, True)


def test_the_doctor_names_the_clash_with_or_tools(tmp_path, monkeypatch, capsys):
    (tmp_path / "ortools.py").touch()
    monkeypatch.syspath_prepend(tmp_path)
    main(["doctor"])
    assert "OR-Tools is installed" in capsys.readouterr().out
