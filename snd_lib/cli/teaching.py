"""`snd handout`, `snd grade` and `snd book`."""

import argparse
import sys
from pathlib import Path

from snd_lib.cli.shared import Commands, file_name, writes
from snd_lib.core.numbers import counted, number, whole_number
from snd_lib.core.outputs.guard import Format
from snd_lib.files.csv_table import csv_text, for_spreadsheets
from snd_lib.files.tabular import require_no_table

RUNS_CODE = (
    "This runs the students' code on this computer, with your rights. It is no sandbox: use a "
    "container or an account that holds nothing of value."
)
_GRADES = Format(
    "table of grades",
    (".csv",),
    "Give a name ending in .csv.",
    lambda *_: "it exists, and may hold your own marks",
    require_no_table,
)


def register(commands: Commands) -> None:
    handout = commands.add_parser("handout", help="write the lessons for students, no solutions")
    handout.set_defaults(command=_handout)
    add = handout.add_argument
    add("folder", type=Path, metavar="DIR", help="a new folder")
    add("--lessons", nargs="+", default=[], metavar="NUMBER", help="default: all")
    add(
        "--students", type=Path, metavar="FILE", help="a name per line: each gets a folder and seed"
    )
    add("--seed", type=int, help="the copy's seed; with --students, what varies theirs")

    summary = "grade submitted notebooks into a CSV file; runs the students' code"
    grade = commands.add_parser("grade", help=summary, description=RUNS_CODE)
    grade.set_defaults(command=_grade)
    add = grade.add_argument
    add("folder", type=Path, metavar="DIR", help="the notebooks, in any subfolders")
    add(
        "--out",
        type=file_name,
        default=Path("grades.csv"),
        metavar="FILE",
        help="default %(default)s",
    )
    add("--timeout", type=float, default=300, metavar="SECONDS", help="each (default %(default)s)")
    add("--jobs", type=int, default=2, help="notebooks at a time (default %(default)s)")

    book = commands.add_parser("book", help="build the lessons and the manual as a static site")
    book.set_defaults(command=_book)
    add = book.add_argument
    add("--out", type=Path, default=Path("build/book"), metavar="DIR", help="default %(default)s")
    add("--notebooks", type=Path, metavar="DIR", help="use what `snd notebooks` left there")
    add("--stored", action="store_true", help="start no runs for the reproduction report")


@writes
def _handout(arguments: argparse.Namespace) -> int:
    from snd_lib.course.handout import read_students, write_handout

    students = read_students(arguments.students) if arguments.students else []
    count = write_handout(arguments.folder, arguments.lessons, arguments.seed, students)
    each = f" for each of {len(students)} students" * bool(students)
    print(f"Wrote {counted(count, 'lesson')}{each} to {arguments.folder}, without solutions.")
    return 0


@writes
def _grade(arguments: argparse.Namespace) -> int:
    from snd_lib.course import grading

    timeout = number("timeout", arguments.timeout, positive=True)
    jobs, out = whole_number("jobs", arguments.jobs, least=1), arguments.out
    paths, found = grading.submissions(arguments.folder), []
    arguments.outputs.add(out, _GRADES)
    print(RUNS_CODE, file=sys.stderr, flush=True)
    for grade in grading.grades(arguments.folder, paths, timeout, jobs):
        found.append(grade)
        text = for_spreadsheets(csv_text(grading.grade_table(found)))
        out = arguments.outputs.write(arguments.out, text.encode())
        score = f"{grade.score}/{len(grade.exercises)}" if grade.exercises else "-"
        print(f"{score:<5}{grade.status:<15}{grade.file}", flush=True)
    print(f"Wrote {out}.")
    return 0


@writes
def _book(arguments: argparse.Namespace) -> int:
    from snd_lib.book.build import build

    page = build(arguments.out, arguments.notebooks, arguments.stored)
    print(f"The book is {page}.")
    return 0
