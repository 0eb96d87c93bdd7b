"""`snd lab` and `snd notebooks`."""

import argparse
import subprocess
import sys
from pathlib import Path

from snd_lib.cli.shared import Commands, writes
from snd_lib.core.interrupts import Terminated
from snd_lib.core.options import SOLVERS


def register(commands: Commands) -> None:
    lab = commands.add_parser("lab", help="copy the lessons to a folder and open JupyterLab")
    lab.add_argument("folder", type=Path, nargs="?", default=Path("lab"), metavar="DIR")
    lab.add_argument("--no-open", action="store_true", help="copy the lessons and stop")
    lab.add_argument(
        "--jupyter",
        nargs=argparse.REMAINDER,
        default=[],
        help="pass everything after this flag to JupyterLab",
    )
    lab.set_defaults(command=_lab)

    run = commands.add_parser("notebooks", help="execute the lessons and solutions with papermill")
    run.add_argument("numbers", nargs="*", metavar="NUMBER", help="lessons to run (default: all)")
    run.add_argument("--out", type=Path, default=Path("build/notebooks"), metavar="DIR")
    run.add_argument("--solver", choices=SOLVERS, default="auto")
    run.set_defaults(command=_notebooks)


@writes
def _lab(arguments: argparse.Namespace) -> int:
    from snd_lib.course.notebooks import copy_lessons, lessons

    folder = arguments.folder
    copied, kept = copy_lessons(folder)
    print(f"{folder}: copied {len(copied)} notebooks, left {len(kept)} existing ones as they are.")
    if arguments.no_open:
        return 0
    sys.stdout.flush()
    command = [sys.executable, "-m", "jupyterlab", lessons()[0].name, *arguments.jupyter]
    with subprocess.Popen(command, cwd=folder) as server:
        while True:
            try:
                return server.wait()
            except Terminated:
                server.terminate()
                raise
            except KeyboardInterrupt:  # JupyterLab gets it too, and asks before it shuts down
                continue


@writes
def _notebooks(arguments: argparse.Namespace) -> int:
    from snd_lib.course.notebooks import execute_all, select

    failures = 0
    for outcome in execute_all(select(arguments.numbers), arguments.out, arguments.solver):
        verdict = "FAILED" if outcome.error else "ok"
        print(f"{verdict:<7}{outcome.output} ({outcome.seconds:.0f} s)", flush=True)
        if outcome.error:
            print(outcome.error, file=sys.stderr)
            failures += 1
    return 1 if failures else 0
