"""Finding, copying and executing the lessons."""

import json
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from threading import Event
from typing import NamedTuple

from snd_lib.core.errors import SndError, require_choice
from snd_lib.core.outputs.guard import FOLDER, Outputs
from snd_lib.course.executed import EXECUTED, with_cell_checksum
from snd_lib.files.bundled import bundled
from snd_lib.files.disk import read_text, write_text

CELL_SECONDS = 180
NOTEBOOK_SECONDS = 600
POLL_SECONDS = 0.1
KERNEL_STARTS, NO_KERNEL = 3, "Kernel died before replying to kernel_info"
# jsonschema does without this module, which takes seconds to import and which notebooks never need.
PAPERMILL = (
    "import sys; sys.modules['rfc3987_syntax'] = None; "
    "from papermill.cli import papermill; papermill()"
)
_PATTERN = "[0-9][0-9]_*.ipynb"


class Execution(NamedTuple):
    output: Path
    seconds: float
    error: str


def lessons() -> list[Path]:
    found = sorted(bundled("notebooks").glob(_PATTERN))
    if not found:
        raise SndError(f"There are no lessons in {bundled('notebooks')}. Reinstall the kit.")
    return found


def select(numbers: Sequence[str] = ()) -> list[Path]:
    """The lessons with these numbers, or all of them, followed by their solutions."""
    wanted = [number.zfill(2) for number in numbers]
    for number in wanted:
        require_choice("lesson", number, (path.name[:2] for path in lessons()))
    solutions = sorted((bundled("notebooks") / "solutions").glob(_PATTERN))
    return [path for path in lessons() + solutions if not wanted or path.name[:2] in wanted]


def copy_lessons(folder: Path) -> tuple[list[Path], list[Path]]:
    """Copy what `folder` lacks, and touch nothing it has. Returns the copied and the kept."""
    copied, kept = [], []
    for source in select():
        target = folder / source.relative_to(bundled("notebooks"))
        if os.path.lexists(target):
            kept.append(target)
        else:
            write_text(target, read_text(source))
            copied.append(target)
    return copied, kept


def execute_all(notebooks: Sequence[Path], folder: Path, solver: str) -> Iterator[Execution]:
    """Run each notebook through papermill on this very interpreter, two at a time."""
    outputs, stop = Outputs(), Event()
    targets = [folder / path.relative_to(bundled("notebooks")) for path in notebooks]
    outputs.add(folder, FOLDER)
    for target in targets:
        outputs.add(target, EXECUTED)
    with tempfile.TemporaryDirectory() as jupyter, ThreadPoolExecutor(2) as pool:
        _register_kernel(Path(jupyter))
        environment = os.environ | {"JUPYTER_PATH": jupyter, "SND_STATIC": "1"}

        def execute(source: Path, target: Path) -> Execution:
            draft = Path(jupyter, f"{targets.index(target)}.ipynb")
            execution = _execute(source, draft, solver, environment, stop)
            return execution if stop.is_set() else _placed(execution, outputs, target)

        try:
            yield from pool.map(execute, notebooks, targets)
        finally:
            stop.set()  # SIGTERM, unlike Ctrl-C, does not reach papermill


def _placed(execution: Execution, outputs: Outputs, target: Path) -> Execution:
    """A notebook that failed is kept too, unless papermill was stopped while it wrote it."""
    try:
        content = with_cell_checksum(execution.output.read_bytes())
    except (OSError, ValueError):
        return execution._replace(output=target)
    return execution._replace(output=outputs.write(target, content))


def _register_kernel(jupyter: Path) -> None:
    """A user's own "python3" kernel may belong to another environment. This one goes first."""
    argv = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    spec = {"argv": argv, "display_name": "Python 3", "language": "python"}
    write_text(jupyter / "kernels" / "python3" / "kernel.json", json.dumps(spec))


def _execute(
    source: Path, output: Path, solver: str, environment: dict[str, str], stop: Event
) -> Execution:
    """Jupyter picks a kernel's ports before it binds them, so a start can lose them to another."""
    for _ in range(KERNEL_STARTS):
        execution = _execute_once(source, output, solver, environment, stop)
        if NO_KERNEL not in execution.error:
            break
    return execution


def _execute_once(
    source: Path, output: Path, solver: str, environment: dict[str, str], stop: Event
) -> Execution:
    command = [sys.executable, "-c", PAPERMILL, str(source), str(output), "--kernel", "python3"]
    command += ["--no-progress-bar", "--execution-timeout", str(CELL_SECONDS)]
    command += ["--parameters", "solver", solver]
    started = time.perf_counter()
    with subprocess.Popen(
        command,
        env=environment,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        errors="replace",
    ) as papermill:
        error = _error_of(papermill, started + NOTEBOOK_SECONDS, stop)
    return Execution(output, time.perf_counter() - started, error)


def _error_of(papermill: subprocess.Popen[str], deadline: float, stop: Event) -> str:
    """Wait for the process. If it is killed, its kernel notices and ends too."""
    while time.perf_counter() < deadline and not stop.is_set():
        with suppress(subprocess.TimeoutExpired):
            _, printed = papermill.communicate(timeout=POLL_SECONDS)
            ending, code = re.sub(r"\x1b\[[\d;]*m", "", printed)[-3000:], papermill.returncode
            return (ending or f"papermill exited with {code}") if code else ""
    papermill.kill()
    return f"It did not finish within {NOTEBOOK_SECONDS} seconds."
