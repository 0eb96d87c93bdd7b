"""Filling in the released handout as a student does, and grading it."""

import csv
import json
import re
from pathlib import Path

from released import FOLDER, recorded
from snd_lib.cli import main

SECONDS = 900  # for a notebook that hangs
_CHECK = re.compile(r'(?:feedback = )?check\("(\d\d\.\d)"')


def _frozen(folder, lesson):
    (path,) = (FOLDER / folder).glob(f"{lesson}_*.ipynb")
    return json.loads(path.read_text(encoding="utf-8"))


def _source(cell):
    return "".join(cell["source"])


def _code(notebook):
    return [cell for cell in notebook["cells"] if cell["cell_type"] == "code"]


def _has_tag(cell, tag):
    return tag in cell["metadata"].get("tags", ())


def new_cell(source):
    return {"cell_type": "code", "metadata": {}, "outputs": [], "source": source}


def _answers(lesson, wrong):
    """The worked answers in order, with the imports of the solution in front of the first."""
    _, imports, *cells = map(_source, _code(_frozen("solutions", lesson)))
    answers, slips = [], recorded("slips")
    for answer, check in zip(cells[::2], cells[1::2], strict=True):
        answers.append(answer.replace(*slips[_CHECK.match(check)[1]]) if wrong else answer)
    return [f"{imports}\n{answers[0]}", *answers[1:]]


def filled(lesson, filling, *, whole):
    """The handout with "right", "wrong" or "blank" answers.

    Unless it is `whole`, it keeps only its title, parameters, imports, exercises and checks.
    """
    notebook = _frozen("handout", lesson)
    if filling != "blank":
        exercises = [cell for cell in _code(notebook) if _has_tag(cell, "exercise")]
        for cell, answer in zip(exercises, _answers(lesson, filling == "wrong"), strict=True):
            cell["source"] = answer
    if not whole:
        rest = notebook["cells"][3:]
        notebook["cells"][3:] = [
            cell for cell in rest if _has_tag(cell, "exercise") or _CHECK.match(_source(cell))
        ]
    return notebook


def checked(notebook):
    """Run it in this process. Returns what its checks tell the student, and its variables."""
    states, names = [], {}
    for source in map(_source, _code(notebook)):
        if _CHECK.match(source):
            states.append(eval(source, names).state)
        else:
            exec(source, names)
    return states, names


def watch(notebook, log):
    """Have the cells note their errors in `log`, and return how many will.

    The grader reads the parameters and the checks, so those cells stay as they are.
    """
    cells = [
        cell
        for cell in _code(notebook)
        if not (_has_tag(cell, "parameters") or _CHECK.match(_source(cell)))
    ]
    for cell in cells:
        cell["source"] = f"watched({_source(cell)!r}, {str(log)!r})"
    first = Path(__file__).with_name("watch.py").read_text(encoding="utf-8")
    notebook["cells"].insert(0, new_cell(first))
    return len(cells)


def noted(log):
    """For each watched cell that ran, its error, or "" if it had none."""
    return [*map(json.loads, log.read_text(encoding="utf-8").splitlines())]


def small_class():
    """Submissions that earn no marks, by file name."""
    return {
        f"{filling} {lesson}.ipynb": filled(lesson, filling, whole=False)
        for lesson in ("00", "08")
        for filling in ("blank", "wrong")
    }


def graded(submissions, folder):
    """The rows that `snd grade` writes for these notebooks."""
    (folder / "in").mkdir()
    for name, notebook in submissions.items():
        (folder / "in" / name).write_text(json.dumps(notebook), encoding="utf-8")
    out = folder / "grades.csv"
    flags = [f"--out={out}", f"--timeout={SECONDS}", "--jobs=1"]
    assert main(["grade", str(folder / "in"), *flags]) == 0
    return list(csv.DictReader(out.read_text(encoding="utf-8-sig").splitlines()))
