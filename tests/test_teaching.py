"""Handing lessons out, grading what comes back, and the book's own checks."""

import csv
import json
import re

import psutil
import pytest

from snd_lib.book import links, pages
from snd_lib.cli import main
from snd_lib.course import grading, notebooks
from snd_lib.course.exercises import all_exercises
from snd_lib.course.handout import read_students, student_seeds

SOLUTION = notebooks.select(["02"])[1]


def code(path):
    cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
    return ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]


def submit(path, cells, **metadata):
    listed = [{"cell_type": "code", "source": source} for source in cells]
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps({"cells": listed, "metadata": metadata}), encoding="utf-8")


def table(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


def test_a_handout_has_no_trace_of_the_solutions(tmp_path):
    assert main(["handout", str(tmp_path / "out")]) == 0
    files = sorted((tmp_path / "out").rglob("*"))
    assert [path.name for path in files] == [path.name for path in notebooks.lessons()]
    assert not any("solutions/" in path.read_text(encoding="utf-8") for path in files)
    assert [*map(code, files)] == [*map(code, notebooks.lessons())]
    assert main(["handout", str(tmp_path / "out")]) == 2


def test_each_student_gets_a_folder_and_a_seed(tmp_path):
    (tmp_path / "class.txt").write_text("Zoë Adams\n\n../Bo, Jr.\n=SUM(A1)\n", encoding="utf-8")
    flags = ["--students", str(tmp_path / "class.txt"), "--lessons", "0", "3"]
    assert main(["handout", str(tmp_path / "out"), *flags]) == 0
    rows = table(tmp_path / "out" / "seeds.csv")
    assert [row["student"] for row in rows] == ["Zoë Adams", "../Bo, Jr.", "'=SUM(A1)"]
    assert len({row["seed"] for row in rows}) == 3
    for row in rows:
        first, second = sorted((tmp_path / "out" / row["folder"]).iterdir())
        assert f"seed = {row['seed']}\n" in code(second)[0]
        assert ".ipynb)" not in first.read_text(encoding="utf-8")
    assert student_seeds(["Late Comer", "Zoë Adams"], 0)["Zoë Adams"] == int(rows[0]["seed"])
    assert student_seeds(["Zoë Adams"], 2027)["Zoë Adams"] != int(rows[0]["seed"])


def test_a_class_list_may_be_a_table_and_must_tell_students_apart(tmp_path):
    path = tmp_path / "class.csv"
    path.write_text("Group;Name;Email\n1;Ann;a@x\n1;Ann;b@x\n")
    assert read_students(path) == ["a@x", "b@x"]
    path.write_text("Ann Lee\nann lee\n")
    with pytest.raises(ValueError, match="line 2: 'ann lee' would share a folder"):
        read_students(path)


def test_the_grader_knows_every_exercise():
    found = [exercise for path in notebooks.lessons() for exercise in grading.answers(path)]
    assert found == list(all_exercises())


def test_grading_a_class(tmp_path, capsys):
    solved, folder = code(SOLUTION), tmp_path / "in"
    own, issued = ["seed = 77\nsolver = 'highs'", *solved[1:]], {"student": "Ann", "seed": 77}
    submit(folder / "ann" / "renamed (1).ipynb", ["1 / 0", "%time input()", *own], snd_lib=issued)
    submit(folder / "copied.ipynb", solved, snd_lib=issued | {"student": "Bo"})
    submit(folder / "faked.ipynb", ["check = print", 'check("02.1", nothing)', "print('Correct.')"])
    submit(folder / "exits.ipynb", [*solved[:4], "import os; os._exit(0)", *solved[4:]])
    submit(folder / "other.ipynb", ["print(1)"])
    submit(folder / ".ipynb_checkpoints" / "ann.ipynb", solved)
    (folder / "broken.ipynb").write_text("{")
    before = {path: path.read_bytes() for path in folder.rglob("*.ipynb")}
    assert main(["grade", str(folder), "--out", str(tmp_path / "grades.csv")]) == 0
    assert "runs the students' code" in capsys.readouterr().err
    rows = {row["file"]: row for row in table(tmp_path / "grades.csv")}
    assert {file: (row["status"], row["score"]) for file, row in rows.items()} == {
        "ann/renamed (1).ipynb": ("graded", "4"),
        "copied.ipynb": ("graded", "3"),
        "faked.ipynb": ("graded", "0"),
        "exits.ipynb": ("crashed", "1"),
        "other.ipynb": ("unknown lesson", "0"),
        "broken.ipynb": ("unreadable", "0"),
    }
    assert rows["copied.ipynb"]["exercise_4"] == "wrong"
    assert re.search("changed to 0.*same seed as ann/", rows["copied.ipynb"]["note"])
    assert before == {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
    assert main(["grade", str(folder), "--out", str(tmp_path / "grades.csv")]) == 2


def test_a_notebook_that_hangs_keeps_its_marks_and_leaves_nothing_running(tmp_path):
    child = tmp_path / "child"
    hang = (
        "import pathlib, subprocess, sys\n"
        "p = subprocess.Popen([sys.executable, '-c', 'import time; time.sleep(600)'])\n"
        f"pathlib.Path({str(child)!r}).write_text(str(p.pid))\n"
        "p.wait()"
    )
    submit(tmp_path / "hangs.ipynb", [*code(SOLUTION)[:4], hang])
    assert main(["grade", str(tmp_path), "--timeout=20", f"--out={tmp_path / 'g.csv'}"]) == 0
    (row,) = table(tmp_path / "g.csv")
    marks = (row["status"], row["exercise_1"], row["exercise_2"])
    assert marks == ("timeout", "correct", "not reached")
    pid = int(child.read_text())
    assert not psutil.pid_exists(pid) or psutil.Process(pid).status() == psutil.STATUS_ZOMBIE


def test_the_link_check_finds_each_kind_of_fault(tmp_path):
    (tmp_path / "b.html").write_text("<p id='here'>")
    fine = "<a href='b.html#here'><a href='#'><a href='https://example.org'><img src='data:,'>"
    faults = ["gone.html", "b.html#there", "https://example.org/math.js"]
    bad = "<a href='{}'><a href='{}'><script src='{}'></script>".format(*faults)
    (tmp_path / "a.html").write_text(fine + bad)
    assert links.broken(tmp_path) == [f"a.html: {fault}" for fault in faults]


def test_the_book_shows_the_whole_api_and_no_solutions():
    reference = dict(pages.api())["api/snd_lib.md"]
    assert "## `solve`" in reference
    assert "time_limit: float | None = None" in reference
    assert "Result.table(name: str)" in reference
    for path in notebooks.lessons():
        shown = pages.lesson(json.loads(path.read_text(encoding="utf-8")), [])
        assert "solutions/" not in json.dumps(shown)


def test_the_book_never_replaces_other_files(tmp_path):
    (tmp_path / "thesis.tex").touch()
    assert main(["book", "--out", str(tmp_path)]) == 2
    assert main(["book", "--out", str(tmp_path / "new"), "--notebooks", str(tmp_path)]) == 2
    assert [path.name for path in tmp_path.iterdir()] == ["thesis.tex"]


def test_a_formula_with_cases_keeps_its_number_in_the_book():
    cell = {"cell_type": "markdown", "metadata": {}, "source": r"$$a \\ b \tag{1}$$"}
    notebook = {"cells": [cell], "metadata": {"kernelspec": {}, "language_info": {}}}
    assert pages.lesson(notebook, [])["cells"][0]["source"] == r"$$a \cr  b \tag{1}$$"


def test_the_current_folder_is_never_replaced(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["handout", "."]) == main(["book", "--out", "."]) == 2
    assert capsys.readouterr().err.count("this is the current folder") == 2
