"""The process that runs one student's cells, and notes each check's verdict as it goes."""

import json
import sys
from pathlib import Path

from IPython.core.interactiveshell import InteractiveShell

from snd_lib.course.exercises import check


def mark(job: Path, marks: Path) -> None:
    """An exercise is checked where its check stands, so a later hang loses nothing before it."""
    told = json.loads(job.read_text(encoding="utf-8"))
    shell, correct = InteractiveShell.instance(), set()

    def try_exercise(exercise: str) -> None:
        feedback = check(exercise, shell.user_ns.get(told["answers"][exercise]), told["seed"])
        if feedback:
            correct.add(exercise)
        with marks.open("a", encoding="utf-8") as file:
            print(json.dumps([exercise, feedback.state]), file=file)

    for cell in told["cells"]:
        if not cell["only_checks"]:
            shell.run_cell(cell["code"], silent=True)
        for exercise in cell["checks"]:
            try_exercise(exercise)
    for exercise in sorted(told["answers"].keys() - correct):
        try_exercise(exercise)
    marks.with_suffix(".done").touch()


if __name__ == "__main__":
    mark(*map(Path, sys.argv[1:]))
