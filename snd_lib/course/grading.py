"""Grading submitted notebooks. This runs the students' code, with the rights of whoever grades."""

import json
import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from threading import Event
from typing import Any, NamedTuple

import psutil

from snd_lib.core.errors import InputError
from snd_lib.course.handout import METADATA, SEED_LINE
from snd_lib.course.notebooks import lessons
from snd_lib.files.disk import read_text

POLL_SECONDS = 0.1
NOT_REACHED = "not reached"
_CHECK = re.compile(r"""\bcheck\(\s*["'](\d\d\.\d)["']\s*,\s*(\w+)[^()]*\)""")


class Grade(NamedTuple):
    """`exercises` maps each of the lesson's to correct, wrong, blank or not reached."""

    file: str
    status: str
    student: str = ""
    lesson: str = ""
    seed: int | None = None
    exercises: dict[str, str] | None = None
    note: str = ""

    @property
    def score(self) -> int:
        return sum(state == "correct" for state in (self.exercises or {}).values())


def submissions(folder: Path) -> list[Path]:
    if not folder.is_dir():
        raise InputError(f"{folder}: this is not a folder. Give the one that holds the notebooks.")
    found = sorted(
        path
        for path in folder.rglob("*")
        if path.suffix.casefold() == ".ipynb"
        and not any(part.startswith((".", "__MACOSX")) for part in path.relative_to(folder).parts)
    )
    if not found:
        raise InputError(f"{folder}: it holds no .ipynb file. Unpack the submissions into it.")
    return found


def grades(folder: Path, paths: Sequence[Path], timeout: float, jobs: int) -> Iterator[Grade]:
    stop = Event()
    with ThreadPoolExecutor(jobs) as pool:
        try:
            yield from pool.map(lambda path: _grade(folder, path, timeout, stop), paths)
        finally:
            stop.set()


def grade_table(found: Sequence[Grade]) -> list[list[Any]]:
    """A header and a row for each notebook. A personal seed that recurs in a lesson is noted."""
    most = max((len(grade.exercises or ()) for grade in found), default=0)
    header = ["file", "student", "lesson", "seed", "status", "score", "out_of"]
    rows: list[list[Any]] = [[*header, *(f"exercise_{n + 1}" for n in range(most)), "note"]]
    files = defaultdict(list)
    for grade in found:
        files[grade.lesson, grade.seed].append(grade.file)
    for grade in found:
        states = list((grade.exercises or {}).values())
        others = [file for file in files[grade.lesson, grade.seed] if file != grade.file]
        shared = f"The same seed as {others[0]}." if grade.student and others else ""
        row = [grade.file, grade.student, grade.lesson, grade.seed, grade.status, grade.score]
        padded = [*states, *[""] * (most - len(states))]
        rows.append([*row, len(states) or None, *padded, f"{grade.note} {shared}".strip()])
    return rows


def answers(lesson: Path) -> dict[str, str]:
    """The name under which the lesson asks for each answer."""
    return dict(_CHECK.findall("\n".join(_code(json.loads(read_text(lesson))))))


def _grade(folder: Path, path: Path, timeout: float, stop: Event) -> Grade:
    file = path.relative_to(folder).as_posix()
    try:
        notebook = json.loads(read_text(path))
        cells, issued = _code(notebook), dict(notebook.get("metadata", {}).get(METADATA, {}))
        typed = SEED_LINE.search("\n".join(cells))
        seed = int(issued["seed"] if "seed" in issued else typed[1] if typed else 0)
    except (AttributeError, KeyError, RecursionError, TypeError, ValueError):
        return Grade(file, "unreadable", note="It is not a notebook. Ask for it again.")
    votes = Counter(found[0][:2] for cell in cells for found in _CHECK.findall(cell))
    known = {lesson.name[:2]: lesson for lesson in lessons()}
    number = next((n for n in (*dict(votes.most_common()), path.name[:2]) if n in known), None)
    if number is None:
        return Grade(file, "unknown lesson", note="It has none of the lessons' checks.")
    wanted = answers(known[number])
    steps = [
        {"code": cell, "checks": [e for e, _ in _CHECK.findall(cell) if e in wanted]}
        | {"only_checks": bool(_CHECK.fullmatch(cell.strip()))}
        for cell in cells
    ]
    status, marks = _run({"cells": steps, "answers": wanted, "seed": seed}, timeout, stop)
    states = {exercise: marks.get(exercise, NOT_REACHED) for exercise in wanted}
    note = f"Its seed was changed to {typed[1]}." if typed and int(typed[1]) != seed else ""
    return Grade(file, status, str(issued.get("student", "")), number, seed, states, note)


def _code(notebook: Any) -> list[str]:
    return ["".join(cell["source"]) for cell in notebook["cells"] if cell["cell_type"] == "code"]


def _run(job: dict[str, Any], timeout: float, stop: Event) -> tuple[str, dict[str, str]]:
    """In a scratch folder, so that what a notebook writes touches no submission."""
    if stop.is_set():
        return "interrupted", {}
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        told, marks, work = (Path(scratch) / name for name in ("job", "marks", "work"))
        told.write_text(json.dumps(job), encoding="utf-8")
        marks.touch()
        work.mkdir()
        process = subprocess.Popen(
            [sys.executable, "-m", "snd_lib.course.marking", told, marks],
            cwd=work,
            env=os.environ | {"SND_STATIC": "1", "IPYTHONDIR": scratch, "MPLBACKEND": "agg"},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        deadline, done = time.monotonic() + timeout, marks.with_suffix(".done")
        while process.poll() is None and not done.exists() and time.monotonic() < deadline:
            if stop.wait(POLL_SECONDS):
                break
        status = "graded" if done.exists() else "timeout" if process.poll() is None else "crashed"
        _kill(process)
        lines = marks.read_text(encoding="utf-8", errors="replace") if marks.exists() else ""
    return status, dict(re.findall(r'\["([\d.]+)", "(correct|wrong|blank)"\]', lines))


def _kill(process: subprocess.Popen[bytes]) -> None:
    """With whatever the notebook started. It goes first, or a child's end could wake it up."""
    with suppress(psutil.Error):
        notebook = psutil.Process(process.pid)
        for each in (notebook, *notebook.children(recursive=True)):
            with suppress(psutil.Error):
                each.kill()
    if sys.platform != "win32":
        with suppress(OSError):
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()
    process.wait()
