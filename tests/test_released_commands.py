"""A script that calls the released `snd` keeps working."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
from released import commands, recorded
from released.compare import command_breaks, shape_breaks

COMMANDS, OUTPUTS = recorded("commands"), recorded("outputs")
SOLVED = "snd solve example:one-day --out result.json"
BARGES = "snd synchromodal example:chiscop-figure-6.1 --out result.json"
EXIT_CODES = {
    f"{SOLVED} && snd check example:one-day result.json": 0,
    f"{BARGES} && snd replay result.json worst": 0,
    "snd data list": 0,
    "snd data verify": 0,
    "snd lab --no-open": 0,
    f"{SOLVED} && snd check example:four-shipments result.json": 1,
    "snd solve example:one-day --method time-indexed --step 9": 1,
    "snd data verify ctsndp": 1,
    "snd solve nowhere": 2,
    "snd solve example:one-day --gap 5": 2,
    "snd solve example:one-day --method none": 2,
    "snd periodic example:one-day": 2,
    "snd": 2,
}


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SND_DATA", str(tmp_path / "benchmarks"))


@pytest.mark.parametrize("command", COMMANDS)
def test_the_arguments_of_a_command(command):
    parser = commands.parser_of(command)
    assert parser, "there is no such command"
    assert command_breaks(COMMANDS[command], commands.arguments(parser)) == []


@pytest.mark.parametrize("script", OUTPUTS)
def test_the_keys_files_and_columns_that_a_command_makes(script):
    assert shape_breaks(OUTPUTS[script], commands.output_shape(script)) == []


@pytest.mark.parametrize("script", EXIT_CODES)
def test_an_exit_code(script):
    *before, last = (commands.run(command)[0] for command in script.split(" && "))
    assert not any(before)
    assert last == EXIT_CODES[script]


def test_snd_data_names_the_folder_of_the_benchmarks(tmp_path):
    assert str(tmp_path / "benchmarks") in commands.run("snd data list")[1]


def test_python_runs_the_package_as_the_command():
    words = ["solve", "example:one-day", "--method=time-indexed", "--step=9", "--json"]
    done = subprocess.run([sys.executable, "-m", "snd_lib", *words], capture_output=True)
    assert (done.returncode, json.loads(done.stdout)["status"]) == (1, "infeasible")


def test_a_student_keeps_the_seed_of_the_released_handout():
    Path("class.txt").write_text("Ann Lee\n")
    assert commands.run("snd handout course --students class.txt --lessons 00")[0] == 0
    seed = recorded("grades")["blank 00.ipynb"]["seed"]
    rows = Path("course/seeds.csv").read_text(encoding="utf-8-sig").splitlines()
    assert [row.split(",")[:3] for row in rows] == [
        ["student", "folder", "seed"],
        ["Ann Lee", "Ann_Lee", seed],
    ]
