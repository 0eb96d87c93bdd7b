"""The lessons as students get them: without solutions, and each with a seed of their own."""

import hashlib
import json
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from snd_lib.core.errors import InputError
from snd_lib.core.numbers import whole_number
from snd_lib.core.outputs.guard import NEW_FOLDER, Outputs
from snd_lib.course.notebooks import lessons, select
from snd_lib.files.csv_table import csv_sheet, csv_text, for_spreadsheets
from snd_lib.files.disk import read_text
from snd_lib.files.headers import Columns, candidates
from snd_lib.files.table import located
from snd_lib.network.fields import name

METADATA = "snd_lib"
SEED_LINE = re.compile(r"^seed = (\d+)", re.MULTILINE)
SEEDS = 10**6
_ROSTER = Columns(("student",), ("id", "name", "email"))

Notebook = dict[str, Any]


def write_handout(
    folder: Path, numbers: Sequence[str], seed: int | None, students: Sequence[str] = ()
) -> int:
    """One copy, or a folder for each student and seeds.csv. Returns the number of lessons."""
    chosen = [path for path in select(numbers) if path in lessons()]
    outputs = Outputs()
    outputs.add(folder, NEW_FOLDER)
    seed = None if seed is None else whole_number("seed", seed)
    seeds = student_seeds(students, seed or 0)

    def files() -> Iterator[tuple[str, bytes]]:
        for student, own in seeds.items() if students else [("", seed)]:
            for path in chosen:
                notebook = without_solutions(json.loads(read_text(path)), [p.name for p in chosen])
                text = json.dumps(_seeded(notebook, student, own), indent=1, ensure_ascii=False)
                yield str(Path(folder_name(student), path.name)), f"{text}\n".encode()
        if students:
            rows = [
                ("student", "folder", "seed"),
                *((s, folder_name(s), n) for s, n in seeds.items()),
            ]
            yield "seeds.csv", for_spreadsheets(csv_text(rows)).encode()

    outputs.write_folder(folder, files)
    return len(chosen)


def without_solutions(notebook: Notebook, present: Sequence[str]) -> Notebook:
    """It neither mentions the solutions nor links to a lesson that is not `present`."""

    def linked(link: re.Match[str]) -> str:
        return link[0] if link[2] in present else link[1]

    for cell in notebook["cells"]:
        if cell["cell_type"] == "markdown":
            text = "".join(cell["source"]).replace(" Worked answers are in `solutions/`.", "")
            cell["source"] = re.sub(r"\[([^\]]*)\]\((\S+\.ipynb)\)", linked, text).splitlines(True)
    return notebook


def read_students(path: Path) -> list[str]:
    """A name on each line, or a table whose header has student, name, email or id."""
    text = read_text(path)
    sheet = csv_sheet(path, text, _ROSTER)
    line, header = sheet.header(_ROSTER)
    exact = {c: n for c, (n, *_) in candidates(header, _ROSTER.all).items()}
    if column := next((c for c in ("student", "email", "id", "name") if c in exact), None):
        listed = [
            (n, [*cells, *[""] * len(header)][exact[column]])
            for n, cells in sheet.lines
            if n > line
        ]
    else:
        listed = [(n, each) for n, each in enumerate(text.split("\n"), start=1) if each.strip()]
    students: dict[str, str] = {}
    for number, cell in listed:
        with located(sheet.place(number)):
            student = name("student", cell)
            if (key := folder_name(student).casefold()) in students:
                raise InputError(
                    f"'{student}' would share a folder with '{students[key]}'. Add a number."
                )
            students[key] = student
    if not students:
        raise InputError(f"{path}: it lists no students. Put a name on each line.")
    return list(students.values())


def student_seeds(students: Sequence[str], course_seed: int) -> dict[str, int]:
    """A seed depends on the name, so adding a student later changes nobody else's."""
    seeds: dict[str, int] = {}
    taken = {0, 1}  # the lessons' own
    for student in students:
        digest = hashlib.sha256(f"{course_seed} {student}".encode()).hexdigest()
        seed = int(digest, 16) % SEEDS
        while seed in taken:
            seed += 1
        taken.add(seed)
        seeds[student] = seed
    return seeds


def folder_name(student: str) -> str:
    return student and (re.sub(r"[^\w@-]+", "_", student).strip("_")[:80] or "student")


def _seeded(notebook: Notebook, student: str, seed: int | None) -> Notebook:
    if seed is not None:
        notebook["metadata"][METADATA] = {"student": student, "seed": seed}
        cell = next(c for c in notebook["cells"] if "parameters" in c["metadata"].get("tags", ()))
        cell["source"] = SEED_LINE.sub(f"seed = {seed}", "".join(cell["source"])).splitlines(True)
    return notebook
